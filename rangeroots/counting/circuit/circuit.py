"""A compiled AND/OR circuit (a smooth d-DNNF), and what one pass over it gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from math import prod
from random import Random
from typing import NamedTuple, TypeAlias

from rangeroots.base.clock import timed
from rangeroots.base.domain import Domain
from rangeroots.counting.weights import EVEN, Tallies, Weighings
from rangeroots.kernel.terms import Var


class Leaf(NamedTuple):
    """The variable takes any of the values."""

    x: Var
    values: Domain


Branches: TypeAlias = list[tuple[int, ...]]
"""An OR of ANDs of earlier nodes. No two ANDs share a solution, and each holds every variable just once."""
Cube: TypeAlias = Mapping[Hashable, Domain]
"""The values left to some variables, by key."""


class Circuit:
    """All the solutions of some conditions, over their projected variables. The last node is the root."""

    def __init__(self, nodes: Sequence[Leaf | Branches], weights: Weighings) -> None:
        self.nodes, self._weights = nodes, weights
        self._running: dict[int, list[int]] = {}

    @staticmethod
    def product(circuits: Iterable["Circuit"], free: Iterable[Var]) -> "Circuit":
        """Of circuits and free variables that have no variable in common."""
        nodes: list[Leaf | Branches] = [Leaf(x, x.domain) for x in free]
        factors = list(range(len(nodes)))
        for circuit in circuits:
            moved = range(len(nodes), len(nodes) + len(circuit.nodes))
            nodes += [
                node if isinstance(node, Leaf) else [tuple(map(moved.__getitem__, branch)) for branch in node]
                for node in timed(circuit.nodes)
            ]
            factors.append(moved[-1])
        return Circuit([*nodes, [tuple(factors)]], {})

    def within(self, cubes: Iterable[Cube]) -> "Circuit":
        """The solutions in some cubes, which share none. Only what a cube changes is copied."""
        nodes, roots = list(self.nodes), Branches()
        for cube in cubes:
            copies: dict[int, int] = {}
            changed = copies.keys()
            for number, node in enumerate(timed(self.nodes)):
                if isinstance(node, Leaf):
                    if node.x.key not in cube or node.values <= cube[node.x.key]:
                        continue
                    nodes.append(Leaf(node.x, node.values & cube[node.x.key]))
                elif all(map(changed.isdisjoint, node)):
                    continue
                else:
                    nodes.append([tuple(map(copies.get, branch, branch)) for branch in node])
                copies[number] = len(nodes) - 1
            roots.append((copies.get(len(self.nodes) - 1, len(self.nodes) - 1),))
        return Circuit([*nodes, roots], self._weights)

    @cached_property
    def _totals(self) -> list[int]:
        totals: list[int] = []
        of, weights = totals.__getitem__, self._weights
        for node in timed(self.nodes):
            if not isinstance(node, Leaf):
                totals.append(sum([prod(map(of, branch)) for branch in node]))
            else:
                totals.append(
                    weights[node.x.key].total(node.values) if node.x.key in weights else node.values.size
                )
        return totals

    @property
    def total(self) -> int:
        return self._totals[-1]

    def tallies(self) -> Tallies:
        """From the root down, the weight of all the solutions that go through each node (Darwiche 2003)."""
        totals, found = self._totals, defaultdict[tuple[Var, int], int](int)
        through = [*[0] * (len(totals) - 1), self.total]
        for number in timed(reversed(range(len(totals)))):
            if not through[number]:
                continue
            node, outside = self.nodes[number], through[number] // totals[number]
            if isinstance(node, Leaf):
                weighing = self._weights.get(node.x.key, EVEN)
                for value in node.values:
                    found[node.x, value] += outside * weighing(value)
                continue
            for branch in node:
                if flow := outside * prod(map(totals.__getitem__, branch)):
                    for child in branch:
                        through[child] += flow
        return found

    def draw(self, random: Random) -> dict[Var, int]:
        drawn, totals, pending = {}, self._totals, [len(self.nodes) - 1]
        for number in pending:
            node = self.nodes[number]
            if isinstance(node, Leaf):
                drawn[node.x] = self._weights.get(node.x.key, EVEN).draw(node.values, random)
                continue
            if number not in self._running:
                self._running[number] = list(accumulate(prod(map(totals.__getitem__, x)) for x in node))
            pending += node[bisect_right(self._running[number], random.randrange(totals[number]))]
        return drawn
