"""One cycle through all places: each has a predecessor, and there is no cycle that avoids the first.

Cycles are found by vertex elimination (Rankooh and Rintanen 2022): taking a place out joins each of its
predecessors to each of its successors, so every cycle shrinks until it is a loop. Where that takes too many
clauses, places are numbered along the tour in binary instead (Zhou 2020).
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from heapq import heappop, heappush

from rangeroots.base import Domain, check_time, limits
from rangeroots.encoders import arithmetic
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates

# Vertex elimination takes a clause per triangle. With more, a tour numbers its places in binary.
_MOST_TRIANGLES = 400_000

Edges = Mapping[tuple[int, int], int]
"""The literal that says that one place follows another. Places count from 0."""

Places = list[int]
Ways = Sequence[tuple[int, int]]
"""Pairs of literals. The place is reached if both of some pair are true."""


def tour(gates: Gates, successors: Sequence[Integer], base: int) -> int:
    count = len(successors)
    places = Domain.between(base, base + count - 1)
    edges = {(i, v - base): x.equals(v) for i, x in enumerate(successors) for v in x.domain & places}
    entering: list[list[int]] = [[] for _ in successors]
    for (_, j), literal in edges.items():
        entering[j].append(literal)
    # With n successors, this also makes each of them a place.
    is_permutation = gates.all([*map(gates.any, entering), *(x.within(places) for x in successors)])
    within_budget = cache(lambda: _cycles(gates, edges, count, _MOST_TRIANGLES))

    def holds(unless: int, _: None) -> list[Clause]:
        found = within_budget()
        no_cycle = _numbered(gates, edges, count, unless) if found is None else [(unless, -x) for x in found]
        return [(unless, is_permutation), *no_cycle]

    def fails(unless: int, _: None) -> list[Clause]:
        return [(unless, -is_permutation, *(within_budget() or _cycles(gates, edges, count, math.inf) or ()))]

    return gates.define(holds, fails, None)


def _elimination_order(edges: Edges, count: int, most: float) -> list[tuple[int, Places, Places]] | None:
    """Each place but the first, least joined first, with its predecessors and successors when it goes."""
    before: list[set[int]] = [set() for _ in range(count)]
    after: list[set[int]] = [set() for _ in range(count)]
    for i, j in edges:
        if i and j and i != j:
            after[i].add(j)
            before[j].add(i)
    waiting = sorted((len(before[i]) * len(after[i]), i) for i in range(1, count))
    order, gone, triangles = [], set(), 0
    while waiting:
        check_time()
        cost, place = heappop(waiting)
        if place in gone or cost != len(before[place]) * len(after[place]):
            continue
        if (triangles := triangles + cost) > most:
            return None
        limits.check("clauses", triangles, "ruling out a tour")
        gone.add(place)
        order.append((place, sorted(before[place]), sorted(after[place])))
        for i in before[place]:
            after[i] = (after[i] | after[place]) - {place, i}
        for j in after[place]:
            before[j] = (before[j] | before[place]) - {place, j}
        for i in before[place] | after[place]:
            heappush(waiting, (len(before[i]) * len(after[i]), i))
    return order


def _cycles(gates: Gates, edges: Edges, count: int, budget: float) -> list[int] | None:
    """Literals of which one is true exactly if some cycle avoids the first place. None if over the budget."""
    order = _elimination_order(edges, count, budget)
    if order is None:
        return None
    ways: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for edge, literal in edges.items():
        ways[edge].append((literal, TRUE))

    def joined(i: int, j: int) -> int:
        """Whether a path leads from i to j through places that are gone."""
        found = ways.pop((i, j), [])
        return gates.define(_some_way, _no_way, (gates, found)) if found else FALSE

    loops = []
    for place, predecessors, successors in order:
        check_time()
        loops.append(joined(place, place))
        exits = [(j, joined(place, j)) for j in successors]
        for i in predecessors:
            entry = joined(i, place)
            for j, way_out in exits:
                ways[i, j].append((entry, way_out))
    return loops


def _some_way(unless: int, data: tuple[Gates, Ways]) -> list[Clause]:
    gates, ways = data
    return [(unless, *map(gates.all, ways))]


def _no_way(unless: int, data: tuple[Gates, Ways]) -> list[Clause]:
    return [(unless, -a, -b) for a, b in data[1]]


def _numbered(gates: Gates, edges: Edges, count: int, unless: int) -> Iterator[Clause]:
    """The first place is 0, and each other is 1 more than its predecessor.

    A cycle that avoids the first is shorter than `count`, so its numbers cannot wrap around.
    """
    width = count.bit_length()
    numbers = [[FALSE] * width, *(list(gates.block(width)) for _ in range(1, count))]
    following = [arithmetic.weighted_sum(gates, [(1, bits)], 1, width) for bits in numbers]
    for (i, j), literal in edges.items():
        check_time()
        for own, wanted in zip(numbers[j], following[i], strict=True) if j else ():
            yield unless, -literal, -own, wanted
            yield unless, -literal, own, -wanted
    # Where there need be no tour all are 0, so that a counter finds them determined.
    yield from [(-unless, -bit) for bits in numbers for bit in bits]
