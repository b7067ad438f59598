"""The calls of `solve` on one model. Without an objective, each builds on what the solver has learned."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from rangeroots.base.constants import at_least
from rangeroots.base.errors import Interrupted, ModelError, Stop, TimeLimit, brief, located
from rangeroots.language.expr import BoolExpr
from rangeroots.language.hinting import read_hints
from rangeroots.language.model_data import Hints, ModelData
from rangeroots.optimising.answer import Answer, ModelChanged
from rangeroots.optimising.priorities import Priorities
from rangeroots.solving.hints import as_solution, follows
from rangeroots.solving.lowered_model import LoweredModel
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.term_solver import TermSolver


class Request(NamedTuple):
    """The arguments of one call of `solve`, checked."""

    assumed: Sequence[BoolExpr]
    on_solution: Callable[[Result], object] | None
    hints: Hints
    workers: int
    progress: bool | None

    @staticmethod
    def of(
        data: ModelData, assume: Any, on_solution: Any, hint: Any, workers: object, progress: bool | None
    ) -> "Request":
        assumed = data.assumptions(assume)
        if on_solution is not None and not callable(on_solution):
            raise ModelError(f"on_solution: expected a function, not {brief(on_solution)}")
        with located("hint"):
            hints = data.hints | ({} if hint is None else read_hints(data, hint))
        with located("workers"):
            return Request(
                assumed, on_solution, hints, 1 if workers is None else at_least(1, workers), progress
            )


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
            if answer.goal or request.workers > 1:
                Priorities(self._data, self.settings, answer, request.workers, request.progress).search()
            elif answer.best.status != "sat":
                self._satisfy(answer)
        except ModelChanged:
            return False
        return True

    def _satisfy(self, answer: Answer) -> None:
        lowered, solver = self._caught_up()
        assumed, hints = list(map(lowered.term, answer.assumed)), lowered.hinted(answer.hints)
        if found := as_solution(hints, [*lowered.conditions, *assumed]):
            answer.take(lowered, found)
            return
        with lowered.blaming_size():
            assumptions, wanted = (list(map(solver.literal, terms)) for terms in (assumed, hints))
            if follows(solver, wanted, assumptions) or solver.is_satisfiable(assumptions):
                found = solver.values()
                solver.rest()
                answer.take(lowered, found)
            else:
                solver.rest()
                answer.best = Result("unsat")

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


def solved_once(data: ModelData, settings: Settings, request: Request) -> Result:
    """With a solver that is not kept."""
    with closing(Session(data, settings)) as session:
        return session.solve(request)
