"""The terms of a goal one after another, each with the earlier ones held at their best."""

from contextlib import closing
from dataclasses import replace
from math import inf
from time import monotonic

from rangeroots.base.clock import seconds_left
from rangeroots.base.domain import Domain
from rangeroots.base.errors import SolverError, digits
from rangeroots.base.terminal import LiveLine
from rangeroots.base.tuning import tuning
from rangeroots.kernel.logic import equal, linear
from rangeroots.kernel.rewrite import Substitution
from rangeroots.kernel.terms import FALSE, Const
from rangeroots.language.lower import lower, lower_partial
from rangeroots.language.model_data import ModelData
from rangeroots.optimising.answer import Answer
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.portfolio import Portfolio
from rangeroots.optimising.state import Incumbent, Task
from rangeroots.solving.grids import grids_of
from rangeroots.solving.hints import as_solution
from rangeroots.solving.lowered_model import LoweredModel
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings


class Priorities:
    """Each search has a formula of its own, since it rules out for good all that is worse than its best."""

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
        """Until all is proved. A term that is not proved in its share of the time gets another turn."""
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
        handover = inf if is_last else monotonic() + tuning.share_of_a_priority * seconds_left()
        also = [*self._required, *(equal(cost, Const(v)) for cost, v in zip(self._costs, held, strict=False))]
        lowered = LoweredModel(self._data, presolved=settings.presolve, also=also, projected=())
        cost = lowered.narrowed(self._costs[rank])
        incumbent = Incumbent(cost.domain.min)
        task = Task(lowered.conditions, cost, grids_of(self._data), lowered.hinted(answer.hints))
        arguments = task, settings, incumbent
        search = Portfolio(*arguments, self._workers) if self._workers > 1 else Optimiser(*arguments)
        floors = [*held, *(later.domain.min for later in self._costs[rank:])] if is_next else None
        with (
            lowered.blaming_size(),
            LiveLine(self._progress) as line,
            answer.following(lowered, incumbent, rank, floors) as report_if_due,
            closing(search.steps()) as steps,
        ):
            if found := as_solution(task.hints, task.conditions, cost):
                value = Substitution({key: Domain.single(v) for key, v in found.items()})(cost)
                incumbent.offer(value.domain.min, found)
            for _ in steps:
                report_if_due()
                line.show(lambda: self._standing(incumbent, rank))
                if incumbent.cost < inf and monotonic() > handover:
                    break
        return incumbent

    def _standing(self, incumbent: Incumbent, rank: int) -> str:
        ends = incumbent.cost, incumbent.bound
        best, bound = ("none" if end == inf else digits(self._sign * int(end)) for end in ends)
        return f"priority {rank + 1}: " * (len(self._costs) > 1) + f"objective {best}, bound {bound}"
