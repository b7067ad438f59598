"""The order of branching: along a tree decomposition, from its centre outwards, as in SharpSAT-TD."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import log2
from typing import NamedTuple

from rangeroots.base.clock import check_time

# A longer scope, or a larger bag, would take too long to join into a clique.
_LARGEST_CLIQUE = 200
_MOST_BITS = 100
_BAGS_PER_LEAF = 50


class Order(NamedTuple):
    """An order of branching, in which the variables of a separator come before those that it separates."""

    variables: list[int]
    estimate: float
    """The branches that the search takes if propagation does not help."""
    is_chain: bool
    """Whether the tree decomposition hardly branches."""


def order_of(sizes: Sequence[int], scopes: Iterable[Sequence[int]]) -> Order:
    near: list[set[int]] = [set() for _ in sizes]
    uses, bits, estimate = [0] * len(sizes), list(map(log2, sizes)), 0.0
    for scope in scopes:
        is_long = len(scope) > _LARGEST_CLIQUE
        estimate += is_long * 2.0**_MOST_BITS
        for x in scope:
            uses[x] += 1
            near[x].update(() if is_long else scope)
    bags = _eliminated(near, uses)
    estimate += sum(2 ** min(_MOST_BITS, sum(map(bits.__getitem__, [x, *bag]))) for x, bag in bags.items())
    turns = {x: turn for turn, x in enumerate(bags)}
    parents = {x: min(bag, key=turns.__getitem__) for x, bag in bags.items() if bag}
    separators = (sorted([x, *bags[x]], key=lambda y: (-uses[y], y)) for x in _centroids(bags, parents))
    leaves = len(bags) - len(set(parents.values()))
    variables = list(dict.fromkeys(x for separator in separators for x in separator))
    return Order(variables, estimate, leaves * _BAGS_PER_LEAF < len(bags))


def _eliminated(near: list[set[int]], uses: Sequence[int]) -> dict[int, set[int]]:
    """The variables in minimum-degree order, each with its neighbours when it is eliminated."""
    for x, others in enumerate(near):
        others.discard(x)
    waiting = [(len(others), uses[x], x) for x, others in enumerate(near)]
    heapify(waiting)
    bags: dict[int, set[int]] = {}
    while waiting:
        degree, _, x = heappop(waiting)
        if x not in bags and degree == len(bag := near[x]):
            check_time()
            bags[x] = bag
            for y in bag:
                near[y].update(bag if degree <= _LARGEST_CLIQUE else ())
                near[y] -= {x, y}
                heappush(waiting, (len(near[y]), uses[y], y))
    return bags


def _centroids(bags: Mapping[int, set[int]], parents: Mapping[int, int]) -> Iterator[int]:
    """The middle of the tree of bags, then those of the parts that it leaves, and so on."""
    links: dict[int, list[int]] = {x: [] for x in bags}
    for x, parent in parents.items():
        links[x].append(parent)
        links[parent].append(x)
    roots = [x for x, bag in bags.items() if not bag]
    for root in roots:
        check_time()
        part = [(root, root)]
        for x, parent in part:
            part += [(y, x) for y in links[x] if y != parent]
        sizes = {x: 1 for x, _ in part}
        for x, parent in reversed(part):
            if 2 * sizes[x] > len(part):
                break
            sizes[parent] += sizes[x]
        yield x
        for y in links[x]:
            links[y].remove(x)
        roots += links[x]
