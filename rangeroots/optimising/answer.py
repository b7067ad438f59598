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
from rangeroots.language.model_data import ModelData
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
        hints: Values,
    ) -> None:
        self.best = Result("unknown")
        self.assumed, self.hints = assumed, hints
        self._data, self._report = data, report
        self._objective = data.objective
        self._first_names: list[str] = []
        self._reported: set[str] = set()
        self._seconds_to_check = 0.0

    @property
    def sign(self) -> int:
        """The cost is the objective times this."""
        return -1 if self._data.objective and self._data.objective.sense == "maximize" else 1

    def take(self, lowered: LoweredModel, found: Values) -> None:
        start = monotonic()
        # A solution in hand is not given up because the deadline passes while it is checked.
        with until(NEVER):
            evaluate = lowered.verified(found, self.assumed)
            self._objective = objective = self._data.objective
            value = int(evaluate(objective.term)) if objective else None
            self.best = Result("sat", lowered.values(found), value, self.best.bound, self._data.owner)
        self._seconds_to_check = monotonic() - start
        if self._report and not self._was_reported(self.best.values):
            # A TimeLimit must not be raised in the middle of the user's callback.
            with until(NEVER):
                try:
                    self._report(without_bound(self._data, self.best))
                finally:
                    has_changed = self._revise(lowered, evaluate)
            if has_changed:
                self.hints = found
                raise ModelChanged

    @contextmanager
    def following(self, lowered: LoweredModel, incumbent: Incumbent) -> Iterator[Callable[[], None]]:
        """Keeps up with a search. The function that it gives is to be called between steps."""
        taken, due, sign = inf, 0.0, self.sign

        def note_bound() -> None:
            if self._data.objective is not None and incumbent.bound < inf:
                self.best = replace(self.best, bound=sign * int(incumbent.bound))

        def take_if_better() -> None:
            nonlocal taken, due
            note_bound()
            # After a change of the model, the search starts again, but the best solution may still stand.
            stands = self.best.objective is not None and sign * self.best.objective <= incumbent.cost
            if incumbent.cost < taken and not stands:
                taken = incumbent.cost
                self.take(lowered, incumbent.values)
                if self.best.objective not in (None, sign * taken):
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
        if incumbent.cost == inf:
            self.best = Result("unsat")
        elif self.best.objective is not None:
            self.best = replace(self.best, status="optimal", bound=self.best.objective)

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
        if data.objective is not self._objective:
            self.best = Result("unknown")
        elif len(data.declarations) > len(self.best.values) or not all(map(evaluate, added)):
            self.best = Result("unknown", bound=self.best.bound)
        return bool(added) or self.best.status == "unknown"
