"""Orders in which to take the variables, from the structure of the conditions. The narrowest is chosen."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain, combinations
from typing import TypeAlias

from rangeroots.base.clock import check_time
from rangeroots.decision_diagrams.outline import Outline

# The families of like conditions that are tried as an order and for symmetry.
_FAMILIES_TRIED = 4

# For each variable. Comparing other orders with the declared one takes about as long.
_ARCS_WORTH_NO_SEARCH = 200

Family: TypeAlias = Sequence[Sequence[int]]
"""Lines of variables that share none, such as the rows of a grid."""

_LANDMARKS = 4


def narrowest(outline: Outline, families: Sequence[Family]) -> tuple[float, list[int]]:
    """The fewest estimated arcs, and the order of the variables that has them."""
    sizes = outline.sizes
    declared = list(range(len(sizes)))
    estimates = {tuple(declared): outline.arcs(declared)}

    def best_of(orders: Iterable[Sequence[int]]) -> tuple[int, ...]:
        for order in map(tuple, orders):
            estimates[order] = estimates.get(order) or outline.arcs(order)
        return min(estimates, key=estimates.__getitem__)

    if min(estimates.values()) > _ARCS_WORTH_NO_SEARCH * len(sizes):
        links = _Links(outline)
        by_lines = (list(dict.fromkeys(chain(*family, declared))) for family in families)
        best = best_of(chain(by_lines, map(links.closing, (1, -1)), links.sweeps()))
        # A total may be cheaper as a target that is known from the start, or as a result at the end.
        bits = [size.bit_length() for size in sizes]
        best_of([best[::-1], *(sorted(best, key=bits.__getitem__, reverse=first) for first in (True, False))])
    best = best_of(())
    return estimates[best], list(best)


def lines_among(scopes: Sequence[Sequence[int]]) -> list[Family]:
    """The largest families that the scopes of the conditions make."""
    by_length: dict[int, list[tuple[set[int], list[Sequence[int]]]]] = {}
    for scope in dict.fromkeys(tuple(scope) for scope in scopes if len(scope) > 1):
        rivals = by_length.setdefault(len(scope), [])
        # The rows, the columns and the boxes of a square may all be filling at once.
        family = next((family for family in rivals[-3:] if family[0].isdisjoint(scope)), None)
        if not family:
            rivals.append(family := (set(), []))
        family[0].update(scope)
        family[1].append(scope)
    found = [family for rivals in by_length.values() for family in rivals if len(family[1]) > 1]
    found.sort(key=lambda family: (-len(family[0]), len(family[1])))
    return [lines for _, lines in found[:_FAMILIES_TRIED]]


class _Links:
    """Which variables meet in a term. One over most of them says nothing about what is near."""

    def __init__(self, outline: Outline) -> None:
        self._count = len(outline.sizes)
        of_composites = (sorted(set(composite.variables)) for composite in outline.composites)
        scopes = chain(outline.scopes.values(), of_composites)
        longest = max(2, self._count // 2)
        self._scopes = list(dict.fromkeys(tuple(scope) for scope in scopes if 1 < len(scope) <= longest))
        self._scopes_of: list[list[int]] = [[] for _ in range(self._count)]
        for index, scope in enumerate(self._scopes):
            for x in scope:
                self._scopes_of[x].append(index)

    def _degree(self, x: int) -> int:
        return len(self._scopes_of[x])

    def closing(self, direction: int) -> list[int]:
        """Always completes the scope that lacks the fewest: of those the oldest (1), or the newest (-1)."""
        lacking = [len(scope) for scope in self._scopes]
        degrees = [sum(map(self._degree, scope)) for scope in self._scopes]
        waiting = [(lacks, self._count, degrees[index], index) for index, lacks in enumerate(lacking)]
        heapify(waiting)
        order: dict[int, None] = {}
        while waiting:
            check_time()
            index = heappop(waiting)[-1]
            unplaced = [x for x in self._scopes[index] if x not in order] if lacking[index] else []
            for x in sorted(unplaced, key=self._degree, reverse=True):
                for other in self._scopes_of[x]:
                    lacking[other] -= 1
                    if lacking[other]:
                        heappush(waiting, (lacking[other], direction * len(order), degrees[other], other))
                order[x] = None
        return list(order | dict.fromkeys(range(self._count)))

    def _distances(self, start: int) -> list[int]:
        """Each variable's distance from `start`. One that cannot be reached comes after all that can."""
        distances, entered = [-1] * self._count, set[int]()
        distance = 0
        for root in [start, *range(self._count)]:
            ring = {root} if distances[root] < 0 else set()
            while ring:
                check_time()
                for x in ring:
                    distances[x] = distance
                scopes = {index for x in ring for index in self._scopes_of[x]} - entered
                entered |= scopes
                ring = {x for index in scopes for x in self._scopes[index] if distances[x] < 0}
                distance += 1
        return distances

    def sweeps(self) -> Iterator[list[int]]:
        """Orders by the distance from two far-flung variables. From a grid's corners, that is row by row."""
        everyone, maps = range(self._count), [self._distances(0)]
        for _ in range(_LANDMARKS):
            nearest = map(min, zip(*(maps[1:] or maps), strict=True))
            *_, farthest = max((distance, -self._degree(x), x) for x, distance in enumerate(nearest))
            maps.append(self._distances(farthest))
        for near, far in combinations(maps[1:], 2):
            yield [x for *_, x in sorted((near[x] + far[x], near[x], x) for x in everyone)]
