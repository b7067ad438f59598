"""A compiled diagram, and what is read off it. Each path from the first node to the last is one solution."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, islice, repeat
from operator import mul, sub
from random import Random

from rangeroots.base.clock import check_time
from rangeroots.counting.diagram.exchanges import Exchange, Order, evened
from rangeroots.counting.weights import Tallies
from rangeroots.decision_diagrams.layers import Arcs
from rangeroots.decision_diagrams.outline import places_in
from rangeroots.kernel.terms import Var


@dataclass
class Layer(Arcs):
    """The arcs of one layer, and what their labels stand for."""

    values: Sequence[int] = ()
    """The values of the layer's variable, by label. An unprojected variable has none, nor has a merge."""
    weights: Sequence[int] | None = None
    exchange: Exchange | None = None
    """The symmetry of a merge, which decides no variable but sends each node to a symmetric one."""
    orders: list[Order] = field(default_factory=list)
    """For each label of a merge, the order into which it puts the members of the symmetry."""

    def by_arc(self, by_node: Sequence[int]) -> Iterator[int]:
        """For each arc, the entry of the node that it leaves."""
        return chain.from_iterable(map(repeat, by_node, map(sub, islice(self.ends, 1, None), self.ends)))

    def weighed(self, by_arc: Iterator[int]) -> Iterator[int]:
        return map(mul, by_arc, map(self.weights.__getitem__, self.labels)) if self.weights else by_arc

    def counts_above(self, below: Sequence[int]) -> list[int]:
        check_time()
        running = [0, *accumulate(self.weighed(map(below.__getitem__, self.targets)))]
        at_ends = list(map(running.__getitem__, self.ends))
        return list(map(sub, islice(at_ends, 1, None), at_ends))


class Diagram:
    """The solutions of one component, as the paths of a decision diagram."""

    def __init__(self, variables: Sequence[Var], layers: Sequence[Layer]) -> None:
        """Takes a layer for each variable in turn, with the merges between them."""
        self.variables, self.layers = variables, layers

    def _counts_upwards(self) -> Iterator[list[int]]:
        return accumulate(reversed(self.layers), lambda below, layer: layer.counts_above(below), initial=[1])

    @cached_property
    def _counts(self) -> list[list[int]]:
        """For each node of each layer, the solutions from there on."""
        return list(self._counts_upwards())[::-1]

    @cached_property
    def total(self) -> int:
        return sum(deque(self._counts_upwards(), maxlen=1)[0])

    def tallies(self) -> Tallies:
        found: Tallies = {}
        variables, above = iter(self.variables), [1]
        for layer, below in zip(self.layers, self._counts[1:], strict=True):
            check_time()
            arriving, by_label = [0] * len(below), [0] * max(1, len(layer.values), len(layer.orders))
            flows = layer.weighed(layer.by_arc(above))
            for ways, label, target in zip(flows, layer.labels, layer.targets, strict=True):
                arriving[target] += ways
                by_label[label] += ways * below[target]
            if not layer.exchange:
                x = next(variables)
                found |= {(x, value): count for value, count in zip(layer.values, by_label, strict=False)}
            above = arriving
        exchanges = dict.fromkeys(layer.exchange for layer in self.layers if layer.exchange)
        return evened(found, [pair for exchange in exchanges for pair in exchange.alike(self.variables)])

    def draw(self, random: Random) -> dict[Var, int]:
        """Picks a solution by its number, and follows the path that has that number."""
        node, number = 0, random.randrange(self.total)
        values: list[int] = []
        merges: list[tuple[int, Exchange, Order]] = []
        for layer, below in zip(self.layers, self._counts[1:], strict=True):
            for arc in range(layer.ends[node], layer.ends[node + 1]):
                label, node = layer.labels[arc], layer.targets[arc]
                weight = layer.weights[label] if layer.weights else 1
                if number < weight * below[node]:
                    break
                number -= weight * below[node]
            number //= weight
            if layer.exchange:
                merges.append((len(values), layer.exchange, layer.orders[label]))
            else:
                values.append(layer.values[label] if layer.values else 0)
        # After a merge the path went on from the symmetric node, so its later values are turned back.
        for place, exchange, order in reversed(merges):
            values[place:] = exchange.applied(values, places_in(order))[place:]
        own = (layer for layer in self.layers if not layer.exchange)
        return {x: value for x, value, layer in zip(self.variables, values, own, strict=True) if layer.values}
