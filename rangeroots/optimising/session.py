"""The calls of `solve` on one model. Without an objective, each builds on what the solver has learned."""

from collections.abc import Callable, Sequence
from contextlib import closing
from math import inf
from typing import NamedTuple

from rangeroots.base.errors import Interrupted, Stop, TimeLimit, digits
from rangeroots.base.terminal import LiveLine
from rangeroots.kernel.logic import linear
from rangeroots.kernel.terms import FALSE, TRUE
from rangeroots.language.expr import BoolExpr
from rangeroots.language.lower import lower, lower_partial
from rangeroots.language.model_data import ModelData
from rangeroots.optimising.answer import Answer, ModelChanged
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.portfolio import Portfolio
from rangeroots.optimising.state import Incumbent, Task, Values
from rangeroots.solving.grids import grids_of
from rangeroots.solving.hints import follows, spelled
from rangeroots.solving.lowered_model import LoweredModel
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.term_solver import TermSolver


class Request(NamedTuple):
    """The arguments of one call of `solve`, checked."""

    assumed: Sequence[BoolExpr]
    on_solution: Callable[[Result], object] | None
    hints: Values
    workers: int
    progress: bool | None


class Session:
    """The solver that a model keeps between calls of `solve`."""

    def __init__(self, data: ModelData, settings: Settings) -> None:
        self.settings = settings
        self._data = data
        self._state: tuple[LoweredModel, TermSolver] | None = None

    def solve(self, request: Request) -> Result:
        answer = Answer(self._data, request.assumed, request.on_solution, request.hints)
        try:
            while not self._finishes(answer, request):
                pass
        except BaseException as error:
            # The encoding may have stopped halfway.
            self.close()
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted(result=answer.best) from None
            if not isinstance(error, TimeLimit | Stop):
                raise
        return answer.best

    def _finishes(self, answer: Answer, request: Request) -> bool:
        """False if `on_solution` changed the model, so that the search must take that in and go on."""
        try:
            if self._data.objective or request.workers > 1:
                self._search(answer, request)
            elif answer.best.status != "sat":
                self._satisfy(answer)
        except ModelChanged:
            return False
        return True

    def _satisfy(self, answer: Answer) -> None:
        lowered, solver = self._caught_up()
        with lowered.blaming_size():
            assumptions = [solver.literal(lowered.term(constraint)) for constraint in answer.assumed]
            if follows(solver, spelled(solver, answer.hints), assumptions) or solver.is_satisfiable(
                assumptions
            ):
                found = solver.values()
                solver.rest()
                answer.take(lowered, found)
            else:
                solver.rest()
                answer.best = Result("unsat")

    def _search(self, answer: Answer, request: Request) -> None:
        """With a formula of its own, since a search for the best rules out all that is worse for good."""
        objective = self._data.objective
        term, is_defined = lower_partial(objective.term) if objective else (FALSE, TRUE)
        also = [is_defined, *map(lower, answer.assumed)]
        lowered = LoweredModel(self._data, presolved=self.settings.presolve, also=also, projected=())
        cost = linear([(answer.sign, lowered.narrowed(term))])
        task = Task(lowered.conditions, cost, grids_of(self._data), answer.hints)
        incumbent = Incumbent(cost.domain.min)
        arguments = task, self.settings, incumbent
        search = Portfolio(*arguments, request.workers) if request.workers > 1 else Optimiser(*arguments)
        with (
            lowered.blaming_size(),
            LiveLine(request.progress if objective else False) as line,
            answer.following(lowered, incumbent) as report_if_due,
            closing(search.steps()) as steps,
        ):
            for _ in steps:
                report_if_due()
                line.show(lambda: _standing(incumbent, answer.sign))

    def _caught_up(self) -> tuple[LoweredModel, TermSolver]:
        if self._state:
            lowered, solver = self._state
            conditions = lowered.catch_up()
            with lowered.blaming_size():
                solver.require(conditions)
        else:
            lowered = LoweredModel(self._data, presolved=self.settings.presolve, projected=())
            with lowered.blaming_size():
                self._state = lowered, TermSolver(self.settings, lowered.conditions)
        return self._state

    def close(self) -> None:
        if self._state:
            self._state[1].close()
        self._state = None


def _standing(incumbent: Incumbent, sign: int) -> str:
    best, bound = ("none" if x == inf else digits(sign * int(x)) for x in (incumbent.cost, incumbent.bound))
    return f"objective {best}, bound {bound}"
