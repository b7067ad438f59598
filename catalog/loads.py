"""Companions that bound or name what each value receives."""

from rangeroots.base.limits import limits
from rangeroots.catalog.among import AmongLowUp
from rangeroots.catalog.classes import indices
from rangeroots.catalog.registry import constraint
from rangeroots.expressions.functions import all_of, member, roots, weight
from rangeroots.kinds import Base, Bool, Constants, Ints, Numbers


@constraint(
    lambda xs, values, lows, ups: all(
        low <= xs.count(v) <= up for v, low, up in zip(values, lows, ups, strict=True)
    ),
    example=([1, 2, 1], [1, 2], [1, 0], [2, 1]),
    parallel=[("values", "lows", "ups")],
)
def GCCLowUp(xs: Ints, values: Constants, lows: Numbers, ups: Numbers) -> Bool:
    """`values[j]` occurs between `lows[j]` and `ups[j]` times in `xs`. Other values are free."""
    limits.check("clauses", len(values) * len(xs), f"counting {len(values):,} values in {len(xs):,} terms")
    return all_of(AmongLowUp(low, up, xs, [value]) for value, low, up in zip(values, lows, ups, strict=True))


def _are_loads(xs: list[int], loads: list[int], weights: list[int], base: int) -> bool:
    held = dict.fromkeys(indices(loads, base), 0)
    for x, own in zip(xs, weights, strict=True):
        held[x] = held.get(x, 0) + own
    return list(held.values()) == loads


@constraint(_are_loads, example=([1, 2, 1], [5, 4], [2, 4, 3]), parallel=[("xs", "weights")])
def BinPackingLoad(xs: Numbers, loads: Numbers, weights: Constants, *, base: Base = 1) -> Bool:
    """Every one of `xs` is an index of `loads`, and each load is the weight in its bin."""
    limits.check("clauses", len(loads) * len(xs), f"weighing {len(xs):,} items in {len(loads):,} bins")
    by_index = dict(enumerate(weights, 1))
    return all_of(
        (member(x, indices(loads, base)) for x in xs),
        (weight(by_index, roots(xs, [i])) == load for i, load in enumerate(loads, base)),
    )
