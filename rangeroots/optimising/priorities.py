"""Lexicographic optimisation: each term of a goal in turn, with the earlier ones held at their best."""

from contextlib import closing
from dataclasses import replace
from math import inf
from time import monotonic

from rangeroots.base import LiveLine, SolverError, digits, seconds_left
from rangeroots.expressions import ModelData, lower, lower_partial
from rangeroots.kernel import FALSE, Const, equal, linear, takes_all, without_globals
from rangeroots.optimising.following import following
from rangeroots.optimising.portfolio import search_steps
from rangeroots.optimising.slacks import with_slacks
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving import stats
from rangeroots.solving.answer import Answer
from rangeroots.solving.assistant import usable_cores
from rangeroots.solving.hints import as_solution
from rangeroots.solving.result import Result
from rangeroots.solving.session import Request, Session
from rangeroots.solving.settings import Settings
from rangeroots.whole_model import LoweredModel, blaming_size, grids_of

# Of the time left. If an objective is not proved the best by then, the next gets its turn.
_SHARE_OF_A_PRIORITY = 0.75


class Priorities:
    """Optimises the terms in turn, each on a new formula, since a search rules out all that is worse."""

    def __init__(
        self, data: ModelData, settings: Settings, answer: Answer, workers: int, progress: bool | None
    ) -> None:
        self._data, self._settings, self._answer, self._workers = data, settings, answer, workers
        goal = answer.goal
        self._sign, self._progress = (goal.sign, progress) if goal else (1, False)
        partial = list(map(lower_partial, goal.terms)) if goal else []
        self._costs = [linear([(self._sign, term)]) for term, _ in partial] or [FALSE]
        self._required = [*(is_defined for _, is_defined in partial), *map(lower, answer.assumed)]

    def search(self) -> None:
        """Searches until all is proved. A term not proved in its share of the time gets another turn."""
        answer, proved = self._answer, 0
        while proved < len(self._costs):
            for rank in range(proved, len(self._costs)):
                incumbent = self._lower(rank, is_next=rank == proved)
                if incumbent.cost == inf:
                    if answer.best.status == "sat":
                        raise SolverError("the solver denies a solution that it gave before")
                    answer.best = Result("unsat")
                    return
                proved += rank == proved and incumbent.is_settled
        if answer.goal:
            answer.best = replace(answer.best, status="optimal", bound=answer.best.objective)

    def _lower(self, rank: int, *, is_next: bool) -> Incumbent:
        answer, settings, held = self._answer, self._settings, self._answer.costs[:rank]
        is_last = rank == len(self._costs) - 1
        handover = inf if is_last else monotonic() + _SHARE_OF_A_PRIORITY * seconds_left()
        also = [*self._required, *(equal(cost, Const(v)) for cost, v in zip(self._costs, held, strict=False))]
        takes = takes_all if settings.helpers else settings.takes
        with stats.encoding():
            lowered = LoweredModel(self._data, replace(settings, takes=takes), also=also, projected=())
        (cost,) = map(lowered.narrowed, without_globals([self._costs[rank]], takes))
        # Presolving may have put a sum in the place of a variable whose own domain says more.
        incumbent = Incumbent(max(cost.domain.min, self._costs[rank].domain.min))
        hints = lowered.hinted(answer.hints)
        task = with_slacks(Problem(lowered.conditions, cost, grids_of(self._data), hints))
        floors = [*held, *(later.domain.min for later in self._costs[rank:])] if is_next else None
        with (
            blaming_size(lowered.data),
            LiveLine(self._progress) as line,
            following(answer, lowered, incumbent, rank, floors) as report_if_due,
            closing(search_steps(task, settings, incumbent, self._workers)) as steps,
        ):
            if found := as_solution(task.hints, task.conditions, task.cost):
                incumbent.offer(*task.scored(found))
            for _ in steps:
                report_if_due()
                line.show(lambda: self._progress_line(incumbent, rank))
                if incumbent.cost < inf and monotonic() > handover:
                    break
        return incumbent

    def _progress_line(self, incumbent: Incumbent, rank: int) -> str:
        ends = incumbent.cost, incumbent.bound
        best, bound = ("none" if end == inf else digits(self._sign * int(end)) for end in ends)
        return f"priority {rank + 1}: " * (len(self._costs) > 1) + f"objective {best}, bound {bound}"


def optimise(data: ModelData, settings: Settings, request: Request, answer: Answer) -> None:
    searches = 1 + sum(len(helper.searches) for helper in settings.helpers)
    workers = request.workers or min(searches, usable_cores())
    Priorities(data, settings, answer, workers, request.progress).search()


def solved_once(data: ModelData, settings: Settings, request: Request) -> Result:
    """Solves a model as `Model.solve` does, with a solver that is not kept."""
    with closing(Session(data, settings, optimise)) as session:
        return session.solve(request)
