"""What one call of `solve` would return if it had to stop now, and telling the user of each improvement."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import monotonic
from typing import Any

from rangeroots.base import NEVER, until, warn
from rangeroots.expressions import BoolExpr, Evaluator, Expr, Hints, ModelData, Score, costs_of
from rangeroots.solving import stats
from rangeroots.solving.result import Result
from rangeroots.solving.solver import Values
from rangeroots.whole_model import LoweredModel, cause, loose_variable

Callback = Callable[[Result], object] | None


class ModelChanged(Exception):
    """`on_solution` has added to the model, or set another objective."""


class Answer:
    """The best solution and bound of one call. A solution is held against the definitions first."""

    def __init__(self, data: ModelData, assumed: Sequence[BoolExpr], report: Callback, hints: Hints) -> None:
        self.best = Result("unknown")
        self.assumed, self.hints = assumed, hints
        self._data, self._report = data, report
        with until(NEVER):
            self.goal = data.goal()
        self._aims = data.objective, len(data.soft)
        self.costs: tuple[int, ...] = ()
        """The costs of the best solution: one for each term of the goal."""
        self._floors: tuple[int, ...] = ()
        """A lower bound on the costs, in lexicographic order."""
        self._first_names: list[str] = []
        self._reported: set[str] = set()
        self.seconds_to_check, self._start = 0.0, monotonic()

    def _scored(self, costs: Sequence[int]) -> Score | None:
        return self.goal.score([self.goal.sign * cost for cost in costs]) if self.goal and costs else None

    @property
    def is_watched(self) -> bool:
        return self._report is not None

    @property
    def has_one_cost(self) -> bool:
        return self.goal is not None and len(self.goal.terms) == 1

    def note_improvement(self, costs: Sequence[int]) -> None:
        improvement = stats.Improvement(monotonic() - self._start, self._scored(costs), self.best.bound)
        stats.current().improvements.append(improvement)

    def raise_floors(self, floors: tuple[int, ...]) -> None:
        if floors > self._floors:
            self._floors = floors
            self.best = replace(self.best, bound=self._scored(floors))

    def take(self, lowered: LoweredModel, found: Values) -> None:
        start, goal = monotonic(), self.goal
        # A solution in hand is not given up because the deadline passes while it is checked.
        with until(NEVER):
            evaluate = (solution := lowered.decoded(found)).verified(self.assumed)
            self.costs = tuple(goal.sign * int(evaluate(term)) for term in goal.terms) if goal else ()
            broken = [statement for statement in self._data.soft if not evaluate(statement)]
            values, score = solution.values(), self._scored(self.costs)
            costs, owner = costs_of(self._data.soft, evaluate), self._data.owner
            bound = self.best.bound
            self.best = Result("sat", values, score, bound, owner, broken, [], stats.current(), costs)
            self.hints = {x: evaluate(x) for x in self._data.variables()}
        self.seconds_to_check = monotonic() - start
        if len(self.costs) > 1:
            self.note_improvement(self.costs)
        if self._report and not self._was_reported(self.best.values):
            # A TimeLimit must not be raised in the middle of the user's callback.
            with until(NEVER), stats.recording(None):
                try:
                    self._report(without_bound(self._data, self.best))
                finally:
                    has_changed = self._revise(lowered, evaluate)
            if has_changed:
                raise ModelChanged

    def _was_reported(self, values: dict[str, Any]) -> bool:
        """Whether the callback has had this solution. It may declare a new variable each time."""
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


def without_bound(data: ModelData, result: Result) -> Result:
    """The result without its bound, if that is only known to hold within bounds that we gave."""
    return replace(result, bound=None) if data.has_unbounded else result


def without_unproved_claims(data: ModelData, result: Result, assumed: Sequence[Expr]) -> Result:
    """The result, without any claim that depends on the bounds given."""
    if result.status not in ("unsat", "optimal"):
        return without_bound(data, result)
    goal = data.goal() if data.has_unbounded and result.objective is not None else None
    better = [goal.better_than(result.objective)] if goal else []
    if (x := loose_variable(data, [*assumed, *better])) is None:
        return result
    warn(f"{cause(x)}: there may be {'a better' if better else 'a'} solution beyond that")
    return replace(result, status="sat" if better else "unknown", bound=None)
