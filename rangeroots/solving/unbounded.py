"""Variables that have no bounds of their own, and were given some so that they can be encoded.

A solution found within those bounds is a solution. That there is no other, or no better one, may only be
claimed if the constraints themselves keep each such variable within its bounds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from rangeroots.base.clock import check_time
from rangeroots.base.errors import ModelError, brief, warn
from rangeroots.base.walk import bottom_up
from rangeroots.language import operators as op
from rangeroots.language.intervals import ANYTHING, Interval, Intervals, between, hull
from rangeroots.language.model_data import ModelData
from rangeroots.language.patterns import is_sum, listed_values, summands
from rangeroots.language.tree import Expr, Variable
from rangeroots.solving.result import Result

Bounds = dict[Expr, Interval]

_DIFFERENCES = {
    op.EQUAL: Interval(0, 0),
    op.AT_MOST: Interval(-inf, 0),
    op.LESS: Interval(-inf, -1),
    op.AT_LEAST: Interval(0, inf),
    op.GREATER: Interval(1, inf),
}
# Stopping early only means that less is claimed.
_ROUNDS = 50
_DEEPEST = 20


class Unbounded(ModelError):
    """The answer would depend on the bounds that a variable was given."""


class _Inference:
    """Narrows the bounds of the unbounded variables, by what the constraints say."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.bounds: Bounds = dict.fromkeys(variables, ANYTHING)
        self._intervals = Intervals(self.bounds)

    def run(self, constraints: Sequence[Expr]) -> None:
        above: set[Expr] = set(self.bounds)
        for expr in bottom_up(constraints, lambda expr: expr.children):
            if not above.isdisjoint(expr.children):
                above.add(expr)
        relevant = [constraint for constraint in constraints if constraint in above]
        for _ in range(_ROUNDS):
            before = dict(self.bounds)
            for constraint in relevant:
                check_time()
                self._intervals = Intervals(self.bounds)
                for x, interval in self._implied(constraint, _DEEPEST).items():
                    self.bounds[x] = self.bounds[x].meet(interval)
                    if self.bounds[x].low > self.bounds[x].high:
                        self.bounds = {}
                        return
            if self.bounds == before:
                return
            relevant.reverse()

    def _implied(self, condition: Expr, depth: int) -> Bounds:
        operator, args = condition.operator, condition.args
        found: list[tuple[Expr, Interval]] = []
        if operator is op.AND and depth:
            found = [pair for part in args for pair in self._implied(part, depth - 1).items()]
        elif operator is op.OR and depth and args:
            ways = [self._implied(part, depth - 1) for part in args]
            found = [(x, hull([way.get(x, ANYTHING) for way in ways])) for x in ways[0]]
        elif operator in _DIFFERENCES:
            found = list(self._within(args[0] - args[1], _DIFFERENCES[operator], depth))
        elif operator is op.IN and args[1].operator is op.SET and (values := args[1].args[0]):
            found = list(self._within(args[0], between(values.min, values.max), depth))
        bounds: Bounds = {}
        for x, interval in found:
            bounds[x] = bounds.get(x, ANYTHING).meet(interval)
        return bounds

    def _within(self, term: Expr, allowed: Interval, depth: int) -> Iterator[tuple[Expr, Interval]]:
        if term in self.bounds:
            yield term, allowed
        elif depth and allowed != ANYTHING:
            for operand, interval in self._operands_within(term, allowed):
                yield from self._within(operand, interval, depth - 1)

    def _operands_within(self, term: Expr, allowed: Interval) -> Iterator[tuple[Expr, Interval]]:
        operator, args, size = term.operator, term.args, allowed.magnitude
        if is_sum(term):
            yield from self._summands_within(term, allowed)
        elif operator is op.ABS:
            yield args[0], Interval(-allowed.high, allowed.high)
        elif operator is op.TIMES and (args[0] is args[1] or allowed.low > 0 or allowed.high < 0):
            yield from ((factor, Interval(-size, size)) for factor in args)
        elif operator in (op.LARGEST, op.SMALLEST) and args[1] == 1:
            side = Interval(-inf, allowed.high) if operator is op.LARGEST else Interval(allowed.low, inf)
            yield from ((x, side) for x in listed_values(args[0]) or ())

    def _summands_within(self, term: Expr, allowed: Interval) -> Iterator[tuple[Expr, Interval]]:
        """Each has the room that the others leave. Finite ends are summed apart from infinite ones."""
        parts = [(x, k, self._intervals(x).times(between(k, k))) for x, k in summands(term).items() if k]
        ends = [[own[side] for _, _, own in parts] for side in (0, 1)]
        infinite = [sum(abs(end) == inf for end in side) for side in ends]
        finite = [sum(end for end in side if abs(end) < inf) for side in ends]
        for x, factor, own in parts:
            lowest, highest = (
                sign * inf
                if infinite[side] > (abs(own[side]) == inf)
                else finite[side] - (own[side] if abs(own[side]) < inf else 0)
                for side, sign in ((0, -1), (1, 1))
            )
            low, high = allowed.low - highest, allowed.high - lowest
            low, high = (low, high) if factor > 0 else (-high, -low)
            yield x, between(*(end if abs(end) == inf else end // abs(factor) for end in (low, high)))


def _loose(data: ModelData, also: Sequence[Expr]) -> Variable | None:
    """A variable that a solution might take beyond its bounds, if there is one."""
    variables = [
        x
        for declaration in data.declarations.values()
        if declaration.is_unbounded
        for x in declaration.members
    ]
    if not variables:
        return None
    inference = _Inference(variables)
    inference.run([*data.statements, *also])
    bounds = inference.bounds
    return next(
        (
            x
            for x in variables
            if bounds and not x.domain.min <= bounds[x].low <= bounds[x].high <= x.domain.max
        ),
        None,
    )


def _cause(x: Variable) -> str:
    return f"{brief(x.name)} is unbounded, and only {x.domain} is searched"


def require_bounds(data: ModelData, also: Sequence[Expr] = ()) -> None:
    """For a question about all solutions."""
    if (x := _loose(data, also)) is not None:
        raise Unbounded(f"{_cause(x)}, so the answer could be wrong: give it a domain")


def warn_of_bounds(data: ModelData) -> None:
    if (x := _loose(data, ())) is not None:
        warn(f"{_cause(x)}: the formula may lack solutions")


def without_bound(data: ModelData, result: Result) -> Result:
    """A bound on the objective is only known to hold within the bounds given."""
    return replace(result, bound=None) if data.has_unbounded else result


def hedged(data: ModelData, result: Result, assumed: Sequence[Expr]) -> Result:
    """The result, without any claim that depends on the bounds given."""
    if result.status not in ("unsat", "optimal"):
        return without_bound(data, result)
    goal = data.goal() if data.has_unbounded and result.objective is not None else None
    better = [goal.better_than(result.objective)] if goal else []
    if (x := _loose(data, [*assumed, *better])) is None:
        return result
    warn(f"{_cause(x)}: there may be {'a better' if better else 'a'} solution beyond that")
    return replace(result, status="sat" if better else "unknown", bound=None)
