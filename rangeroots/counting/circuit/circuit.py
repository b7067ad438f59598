"""A compiled AND/OR circuit (a smooth d-DNNF), and what one pass over it gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from math import prod
from random import Random
from typing import NamedTuple, Protocol, TypeAlias

from rangeroots.base import Domain, check_time, timed
from rangeroots.counting.weights import EVEN, Tallies, Weighings
from rangeroots.kernel.terms import Var


class Solutions(Protocol):
    """All the solutions of one component, in some form."""

    @property
    def total(self) -> int: ...

    def tallies(self) -> Tallies: ...

    def draw(self, random: Random) -> dict[Var, int]: ...


class Leaf(NamedTuple):
    """A node that says that a variable takes any of these values."""

    x: Var
    values: Domain


Branches: TypeAlias = list[tuple[int, ...]]
"""An OR of ANDs of earlier nodes. No two ANDs share a solution, and each holds every variable just once."""
Node: TypeAlias = Leaf | Branches | Solutions
"""A node of a circuit. `Solutions` is a diagram that symmetries keep small; it takes no weights or cube."""
Cube: TypeAlias = Mapping[Hashable, Domain]
"""The values left to some variables, by key."""
_Gate: TypeAlias = tuple[int, set[int], int, list[int]]
"""An AND node: the number of its OR, its shallow children, the product of their counts, and its others."""


class Graph:
    """The nodes of a circuit, of which the last is the root, with the indexes that its questions share."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        self.leaves: dict[Hashable, list[tuple[int, Leaf]]] = defaultdict(list)
        for number, node in enumerate(timed(nodes)):
            if isinstance(node, Leaf):
                self.leaves[node.x.key].append((number, node))
        self.has_diagrams = not all(isinstance(node, Leaf | list) for node in nodes)

    @cached_property
    def _stages(self) -> tuple[list[int], list[tuple[list[int], list[_Gate]]]]:
        """The count of each shallow node, and the ORs with their ANDs: first those of leaves alone.

        Most children are leaves or such ORs. Of those, a pass only asks whether it has changed one.
        """
        nodes = self.nodes
        counts = [x.values.size if isinstance(x, Leaf) else getattr(x, "total", 0) for x in nodes]
        ors = {number: node for number, node in enumerate(nodes) if isinstance(node, list)}
        shallow, stages = set(range(len(nodes))) - ors.keys(), []
        low = [number for number, node in ors.items() if all(map(shallow.issuperset, node))]
        for numbers in (low, sorted(ors.keys() - low)):
            gates = []
            for number in timed(numbers):
                for branch in ors[number]:
                    count = prod(map(counts.__getitem__, own := shallow.intersection(branch)))
                    gates.append((number, own, count, [child for child in branch if child not in own]))
                    counts[number] += count
            shallow.update(numbers)
            stages.append((numbers, gates))
        return counts, stages

    @staticmethod
    def product(graphs: Iterable["Graph"], free: Iterable[Var]) -> "Graph":
        """The circuit that joins some circuits and free variables, which have no variable in common."""
        nodes: list[Node] = [Leaf(x, x.domain) for x in free]
        factors = list(range(len(nodes)))
        for graph in graphs:
            moved = range(len(nodes), len(nodes) + len(graph.nodes))
            nodes += [
                [tuple(map(moved.__getitem__, branch)) for branch in node] if isinstance(node, list) else node
                for node in timed(graph.nodes)
            ]
            factors.append(moved[-1])
        return Graph([*nodes, [tuple(factors)]])

    def totals(self, weights: Weighings, cube: Cube) -> list[int]:
        """For each node, the weight of its solutions within the cube."""
        (counts, stages), changed, struck = self._stages, set[int](), set[int]()
        totals, settled = counts.copy(), []
        for key in {*weights, *cube}:
            for number, leaf in self.leaves.get(key, ()):
                totals[number] = weights.get(key, EVEN).total(_left(leaf, cube))
                settled.append(number)
        for numbers, gates in stages:
            changed.update([number for number in settled if totals[number] != counts[number]])
            struck.update([number for number in changed if not totals[number]])
            for number in (settled := numbers):
                totals[number] = 0
            check_time()
            for number, shallow, total, others in gates:
                if struck.isdisjoint(shallow):
                    total = total if changed.isdisjoint(shallow) else prod(map(totals.__getitem__, shallow))
                    for child in others:
                        total *= totals[child]
                    totals[number] += total
        return totals


def _left(leaf: Leaf, cube: Cube) -> Domain:
    return leaf.values & cube[leaf.x.key] if leaf.x.key in cube else leaf.values


@dataclass(frozen=True)
class Circuit:
    """The solutions of some conditions over their projected variables, within cubes that share none."""

    graph: Graph
    cubes: Sequence[Cube] = ({},)
    weights: Weighings = field(default_factory=dict)
    _running: dict[tuple[int, int], list[int]] = field(default_factory=dict, init=False)
    """For a cube and an OR, the running totals of its branches."""

    @cached_property
    def _totals(self) -> list[list[int]]:
        return [self.graph.totals(self.weights, cube) for cube in self.cubes]

    @property
    def total(self) -> int:
        return sum(totals[-1] for totals in self._totals)

    def tallies(self) -> Tallies:
        """The weight of each value of each variable, by one pass from the root down (Darwiche 2003)."""
        found: Tallies = defaultdict(int)
        for cube, totals in zip(self.cubes, self._totals, strict=True):
            through = [*[0] * (len(totals) - 1), totals[-1]]
            for number in timed(filter(through.__getitem__, reversed(range(len(totals))))):
                node, outside = self.graph.nodes[number], through[number] // totals[number]
                if isinstance(node, list):
                    for branch in node:
                        flow = outside * prod(map(totals.__getitem__, branch))
                        for child in branch if flow else ():
                            through[child] += flow
                elif isinstance(node, Leaf):
                    for value in _left(node, cube):
                        found[node.x, value] += outside * self.weights.get(node.x.key, EVEN)(value)
                else:
                    for choice, count in node.tallies().items():
                        found[choice] += outside * count
        return found

    def draw(self, random: Random) -> dict[Var, int]:
        roots = list(accumulate(totals[-1] for totals in self._totals))
        place = bisect_right(roots, random.randrange(self.total)) if roots[1:] else 0
        cube, totals, nodes = self.cubes[place], self._totals[place], self.graph.nodes
        drawn, pending = {}, [len(nodes) - 1]
        for number in pending:
            if isinstance(node := nodes[number], Leaf):
                values = _left(node, cube) if cube else node.values
                weighing = self.weights.get(node.x.key, EVEN)
                drawn[node.x] = weighing.draw(values, random) if values.size > 1 else values.min
            elif isinstance(node, list):
                if (place, number) not in self._running:
                    products = (prod(map(totals.__getitem__, branch)) for branch in node)
                    self._running[place, number] = list(accumulate(products))
                pending += node[bisect_right(self._running[place, number], random.randrange(totals[number]))]
            else:
                drawn |= node.draw(random)
        return drawn
