"""Companions on tasks in time. A task covers the moments from its start to just before its end."""

from rangeroots.catalog.registry import constraint
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr
from rangeroots.kinds import Bool, Number, Numbers


def _peak(starts: list[int], lengths: list[int], demands: list[int]) -> int:
    """The highest load at any moment. An end sorts before a start at the same moment."""
    tasks = list(zip(starts, lengths, demands, strict=True))
    changes = sorted([*((s, d) for s, _, d in tasks), *((s + n, -d) for s, n, d in tasks)])
    load = peak = 0
    for _, change in changes:
        load += change
        peak = max(peak, load)
    return peak


@constraint(
    lambda starts, lengths: min(lengths, default=0) >= 0 and _peak(starts, lengths, [1] * len(starts)) <= 1,
    example=([1, 3], [2, 1]),
    parallel=[("starts", "lengths")],
)
def NoOverlap(starts: Numbers, lengths: Numbers) -> Bool:
    """No length is negative, and no moment lies in two tasks."""
    return BoolExpr(op.NO_OVERLAP, starts, lengths)


@constraint(
    lambda starts, lengths, demands, c: (
        min([*lengths, *demands], default=0) >= 0 and _peak(starts, lengths, demands) <= c
    ),
    example=([1, 2], [2, 2], [1, 1], 2),
    parallel=[("starts", "lengths", "demands")],
)
def Cumulative(starts: Numbers, lengths: Numbers, demands: Numbers, c: Number) -> Bool:
    """No length or demand is negative, and at every moment the demands sum to at most `c`."""
    return BoolExpr(op.CUMULATIVE, starts, lengths, demands, c)
