"""Recognising the forms of expression that lowering and `reach` treat as a whole."""

from collections.abc import Sequence
from typing import Any

from rangeroots.base.walk import bottom_up
from rangeroots.expressions import operators as op
from rangeroots.expressions.tree import Expr


def listed_values(members: Expr) -> Any:
    """The list `xs`, if a set is `range_of(xs)`, and otherwise None."""
    return members.args[0] if members.operator is op.RANGE and members.args[1] is None else None


def is_sum(expr: Expr) -> bool:
    """Whether an expression is a sum, a difference or a constant multiple."""
    return expr.operator.run == "sum" or (expr.operator is op.TIMES and expr.args[0].operator is op.NUMBER)


def _added(expr: Expr) -> Sequence[Expr]:
    return expr.children[expr.operator is op.TIMES :] if is_sum(expr) else ()


def _own_factors(expr: Expr) -> Sequence[int]:
    if expr.operator is op.TIMES:
        return [expr.args[0].args[0]]
    return [1, -1] if expr.operator is op.MINUS else [1] * len(expr.args)


def summands(root: Expr) -> dict[Expr, int]:
    """Nested sums as one, with a factor for each leaf. Level by level would take quadratic time."""
    if root.operator is op.SUM and not any(map(is_sum, root.children)):
        factors = dict.fromkeys(root.children, 1)
        if len(factors) == len(root.children):
            return factors
    order = list(bottom_up([root], _added))
    factors = dict.fromkeys(order, 0) | {root: 1}
    for expr in reversed(order):
        if is_sum(expr):
            factor = factors.pop(expr)
            for child, own in zip(_added(expr), _own_factors(expr), strict=True):
                factors[child] += own * factor
    return factors
