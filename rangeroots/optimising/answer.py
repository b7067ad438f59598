"""What one call of `solve` would return if it had to stop now, and telling the user of each improvement."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import inf
from time import monotonic
from typing import Any

from rangeroots.base.clock import NEVER, seconds_left, until
from rangeroots.base.errors import SolverError, Stop, TimeLimit
from rangeroots.language.evaluate import Evaluator
from rangeroots.language.expr import BoolExpr
from rangeroots.language.model_data import Hints, ModelData
from rangeroots.language.objective import Score
from rangeroots.optimising.state import Incumbent, Values
from rangeroots.solving.lowered_model import LoweredModel
from rangeroots.solving.result import Result
from rangeroots.solving.unbounded import without_bound

# Checking a solution of a large model takes long, and the next comes soon. So checks get a share of the time.
_QUICK_SECONDS = 0.02
_SEARCH_PER_CHECK = 8


class ModelChanged(Exception):
    """`on_solution` has added to the model, or set another objective."""


class Answer:
    """Only a solution that was held against the definitions becomes `best`."""

    def __init__(
        self,
        data: ModelData,
        assumed: Sequence[BoolExpr],
        report: Callable[[Result], object] | None,
        hints: Hints,
    ) -> None:
        self.best = Result("unknown")
        self.assumed, self.hints = assumed, hints
        self._data, self._report = data, report
        with until(NEVER):
            self.goal = data.goal()
        self._aims = data.objective, len(data.soft)
        self.costs: tuple[int, ...] = ()
        """Those of the best solution: one for each term of the goal."""
        self._floors: tuple[int, ...] = ()
        """No solution's costs come before these in the order of a dictionary."""
        self._first_names: list[str] = []
        self._reported: set[str] = set()
        self._seconds_to_check = 0.0

    def _scored(self, costs: Sequence[int]) -> Score | None:
        return self.goal.score([self.goal.sign * cost for cost in costs]) if self.goal and costs else None

    def raise_floors(self, floors: tuple[int, ...]) -> None:
        if floors > self._floors:
            self._floors = floors
            self.best = replace(self.best, bound=self._scored(floors))

    def take(self, lowered: LoweredModel, found: Values) -> None:
        start, goal = monotonic(), self.goal
        # A solution in hand is not given up because the deadline passes while it is checked.
        with until(NEVER):
            evaluate = lowered.verified(found, self.assumed)
            self.costs = tuple(goal.sign * int(evaluate(term)) for term in goal.terms) if goal else ()
            broken = [statement for statement in self._data.soft if not evaluate(statement)]
            values, score = lowered.values(found), self._scored(self.costs)
            self.best = Result("sat", values, score, self.best.bound, self._data.owner, broken)
            self.hints = {x: evaluate(x) for x in self._data.variables()}
        self._seconds_to_check = monotonic() - start
        if self._report and not self._was_reported(self.best.values):
            # A TimeLimit must not be raised in the middle of the user's callback.
            with until(NEVER):
                try:
                    self._report(without_bound(self._data, self.best))
                finally:
                    has_changed = self._revise(lowered, evaluate)
            if has_changed:
                raise ModelChanged

    @contextmanager
    def following(
        self, lowered: LoweredModel, incumbent: Incumbent, rank: int, floors: list[int] | None
    ) -> Iterator[Callable[[], None]]:
        """Keeps up with a search on one term of the goal. Call the function that it gives between steps.

        `floors` has a bound on each term, unless an earlier term is not proved the best.
        """
        taken, due = inf, 0.0

        def take_if_better() -> None:
            nonlocal taken, due
            if floors and incumbent.bound < inf:
                self.raise_floors((*floors[:rank], int(incumbent.bound), *floors[rank + 1 :]))
            # A search that starts again may not yet have caught up with the best solution.
            stands = bool(self.costs) and self.costs[rank] <= incumbent.cost
            if incumbent.cost < taken and not stands:
                taken = incumbent.cost
                self.take(lowered, incumbent.values)
                if self.costs and self.costs[rank] != taken:
                    raise SolverError("the objective of the solver's answer is not what the definitions give")
                is_slow = self._seconds_to_check > _QUICK_SECONDS
                due = monotonic() + is_slow * _SEARCH_PER_CHECK * self._seconds_to_check

        def take_if_due() -> None:
            is_wanted = self._report is not None or taken == inf
            if (is_wanted and monotonic() >= due) or seconds_left() < 2 * self._seconds_to_check:
                take_if_better()

        incumbent.on_improvement = take_if_due
        try:
            yield take_if_due
        except (TimeLimit, KeyboardInterrupt):
            with until(NEVER), suppress(ModelChanged, Stop):
                take_if_better()
            raise
        take_if_better()

    def _was_reported(self, values: dict[str, Any]) -> bool:
        """A callback that declares a variable each time would otherwise get the same solution for ever."""
        self._first_names = self._first_names or list(values)
        text = repr([values[name] for name in self._first_names])
        is_known = text in self._reported
        self._reported.add(text)
        return is_known

    def _revise(self, lowered: LoweredModel, evaluate: Evaluator) -> bool:
        """Drops the best solution unless it suits the model as it is now. Says if the model has changed."""
        data = self._data
        added = data.statements[len(lowered.statements) :]
        if data.objective is not self._aims[0] or len(data.soft) != self._aims[1]:
            self.goal, self._aims = data.goal(), (data.objective, len(data.soft))
            self.best, self.costs, self._floors = Result("unknown"), (), ()
        elif len(data.declarations) > len(self.best.values) or not all(map(evaluate, added)):
            self.best, self.costs = Result("unknown", bound=self.best.bound), ()
        return bool(added) or self.best.status == "unknown"
