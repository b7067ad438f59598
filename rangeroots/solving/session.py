"""Incremental calls of `solve` on one model. Without an objective, the solver keeps what it learns."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import Interrupted, ModelError, Stop, TimeLimit, TooLarge, at_least, brief, located, warn
from rangeroots.expressions import BoolExpr, Hints, ModelData, lower
from rangeroots.kernel import Term, takes_all
from rangeroots.solving import stats
from rangeroots.solving.answer import Answer, ModelChanged
from rangeroots.solving.assistant import Assistant, Overtaken
from rangeroots.solving.hints import as_solution, follows
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Solver, Values, solve_within
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel, blaming_size

_CONFLICTS_FOR_A_CORE = 3000
_WITHOUT_HELPERS = (
    "out of time: with OR-Tools installed (pip install ortools), CP-SAT would search too, "
    "which is far better at schedules, tours, packing and proving an optimum"
)


class Request(NamedTuple):
    """The arguments of one call of `solve`, checked."""

    assumed: Sequence[BoolExpr]
    on_solution: Callable[[Result], object] | None
    hints: Hints
    workers: int | None
    progress: bool | None

    @staticmethod
    def of(
        data: ModelData, assume: Any, on_solution: Any, hint: Any, workers: object, progress: bool | None
    ) -> "Request":
        assumed = data.assumptions(assume)
        if on_solution is not None and not callable(on_solution):
            raise ModelError(f"on_solution: expected a function, not {brief(on_solution)}")
        with located("hint"):
            hints = data.hints | ({} if hint is None else data.values_in(hint))
        with located("workers"):
            cores = None if workers is None else at_least(1, workers)
            return Request(assumed, on_solution, hints, cores, progress)


Optimise: TypeAlias = Callable[[ModelData, Settings, Request, Answer], None]
"""Searches for the best solution, or with several workers for any, and leaves it in the answer."""


class Session:
    """The solver that a model keeps between calls of `solve`."""

    def __init__(self, data: ModelData, settings: Settings, optimise: Optimise) -> None:
        self.settings = settings
        self._data, self._optimise = data, optimise
        self._state: tuple[LoweredModel, Solver] | None = None
        self._size = 0, 0

    def solve(self, request: Request) -> Result:
        answer = Answer(self._data, request.assumed, request.on_solution, request.hints)
        spent = stats.Stats()
        try:
            with stats.recording(spent):
                while not self._finishes(answer, request):
                    pass
        except BaseException as error:
            # The encoding may have stopped halfway.
            with stats.recording(spent):
                self.close()
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted(result=replace(answer.best, stats=spent)) from None
            if not isinstance(error, TimeLimit | Stop):
                raise
            if isinstance(error, TimeLimit) and self.settings.lacks_helpers:
                warn(_WITHOUT_HELPERS)
        return replace(answer.best, stats=spent)

    def _finishes(self, answer: Answer, request: Request) -> bool:
        """Searches. Returns False if `on_solution` changed the model, so that the search must go on."""
        try:
            if answer.goal or (request.workers or 1) > 1:
                self._optimise(self._data, self.settings, request, answer)
                if answer.best.status == "unsat":
                    self._blame(answer)
            elif answer.best.status != "sat":
                self._satisfy(answer, request.workers)
        except ModelChanged:
            return False
        return True

    def _satisfy(self, answer: Answer, cores: int | None) -> None:
        @cache
        def whole() -> LoweredModel:
            also = list(map(lower, answer.assumed))
            return LoweredModel(self._data, replace(self.settings, takes=takes_all), also=also, projected=())

        try:
            with closing(Assistant(self.settings, cores)) as assistant:
                lowered, found = assistant.beside(lambda: self._search(answer), lambda: whole().conditions)
        except Overtaken as overtaken:
            # The encoding may have stopped halfway.
            self.close()
            lowered, found = whole(), overtaken.found
            if found is None:
                self._blame(answer)
        if found is not None:
            answer.take(lowered, found)

    def _search(self, answer: Answer) -> tuple[LoweredModel, Values | None]:
        lowered, solver = self._caught_up()
        assumed, hints = list(map(lowered.term, answer.assumed)), lowered.hinted(answer.hints)
        found = as_solution(hints, [*lowered.conditions, *assumed])
        with blaming_size(lowered.data):
            if found is None and (follows(solver, hints, assumed) or solver.solve(assumed)):
                found = solver.values()
        if found is None:
            answer.best = Result("unsat", core=_blamed(answer.assumed, assumed, solver))
        solver.idle()
        self._size = stats.current().variables, stats.current().clauses
        return lowered, found

    def _blame(self, answer: Answer) -> None:
        """Finds a small core of the assumptions, by a search of its own: an optimiser presolves them away."""
        answer.best = Result("unsat", core=list(answer.assumed))
        if len(answer.assumed) > 1:
            with suppress(TooLarge), closing(self):
                lowered, solver = self._caught_up()
                assumed = list(map(lowered.term, answer.assumed))
                if solve_within(solver, assumed, _CONFLICTS_FOR_A_CORE) is False:
                    answer.best = Result("unsat", core=_blamed(answer.assumed, assumed, solver))

    def _caught_up(self) -> tuple[LoweredModel, Solver]:
        settings, spent = self.settings, stats.current()
        if self._state:
            lowered, solver = self._state
            spent.variables, spent.clauses = self._size
            with stats.encoding():
                conditions = lowered.catch_up()
            with blaming_size(lowered.data):
                solver.add(conditions)
        else:
            with stats.encoding():
                by_shape = settings.backend.reads_clauses
                lowered = LoweredModel(self._data, settings, projected=(), by_shape=by_shape)
            with blaming_size(lowered.data):
                self._state = lowered, new_solver(settings, lowered.conditions)
        return self._state

    def close(self) -> None:
        if self._state:
            self._state[1].close()
        self._state = None


def _blamed(written: Sequence[BoolExpr], assumed: Sequence[Term], solver: Solver) -> list[BoolExpr]:
    core = set(solver.core()) if assumed else ()
    return [constraint for constraint, term in zip(written, assumed, strict=True) if term in core]
