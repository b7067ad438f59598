"""The order of branching: backwards along a tree decomposition, found by minimum-degree elimination."""

from collections.abc import Container, Iterable, Sequence
from heapq import heapify, heappop, heappush
from math import log2
from typing import NamedTuple

from rangeroots.base.clock import check_time

# A longer scope, or a larger bag, would take too long to join into a clique.
_LARGEST_CLIQUE = 200
_MOST_BITS = 100


class Order(NamedTuple):
    """The variables of a separator come before those that it separates."""

    ranks: list[int]
    """By variable. The highest goes first."""
    estimate: float
    """The branches that the search takes if propagation does not help."""


def order_of(sizes: Sequence[int], scopes: Iterable[Sequence[int]], projected: Container[int]) -> Order:
    """The projected variables all go before the others."""
    near: list[set[int]] = [set() for _ in sizes]
    uses, heights, bits = [0] * len(sizes), [0] * len(sizes), list(map(log2, sizes))
    estimate = 0.0
    for scope in scopes:
        is_long = len(scope) > _LARGEST_CLIQUE
        estimate += is_long * 2.0**_MOST_BITS
        for x in scope:
            uses[x] += 1
            near[x].update(() if is_long else scope)

    def priority(x: int) -> tuple[bool, int, int, int, int]:
        # Taking the inner nodes of a path as readily as its ends keeps the decomposition shallow.
        return x in projected, max(len(near[x]), 2), heights[x], uses[x], x

    for x, others in enumerate(near):
        others.discard(x)
    current: list[object] = list(waiting := list(map(priority, range(len(sizes)))))
    heapify(waiting)
    ranks, rank = [0] * len(sizes), 0
    while waiting:
        if (entry := heappop(waiting)) is not current[x := entry[-1]]:
            continue
        check_time()
        ranks[x], rank, bag = rank, rank + 1, near[x]
        estimate += 2 ** min(_MOST_BITS, bits[x] + sum(map(bits.__getitem__, bag)))
        for y in bag:
            near[y].update(bag if len(bag) <= _LARGEST_CLIQUE else ())
            near[y].discard(x)
            near[y].discard(y)
            heights[y] = max(heights[y], heights[x] + 1)
            current[y] = entry = priority(y)
            heappush(waiting, entry)
    return Order(ranks, estimate)
