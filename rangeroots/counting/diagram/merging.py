"""Merging the states that a proved symmetry maps onto each other.

A prefix that leads to the state is put into a standard order, and followed through the steps again.
"""

from collections.abc import Callable, Generator, Sequence
from functools import cached_property

from rangeroots.counting.diagram.diagram import Layer
from rangeroots.counting.diagram.exchanges import Exchange, Order, Sorter
from rangeroots.decision_diagrams.states import Machine, Step

# A layer with fewer states is not worth a search for symmetries.
_LEAST_TO_MERGE = 48
# Symmetric states are merged again once the layers are this many times wider.
_GROWTH_TO_MERGE = 1.5
# After a merge that shrinks its layer less, the next one waits for twice the growth.
_LEAST_SHRINKING = 1.3
# A merge takes a step per state and earlier variable. Up to so many, any symmetry is worth it.
_CHEAP_MERGE = 20_000
# Otherwise it must be able to join this many states, and one per variable. Less is soon lost again.
_LEAST_GAIN = 24

_STATES_IN_A_TURN = 128


class Merger:
    """A merge costs as much as dozens of plain steps, so it waits until the layers have grown."""

    def __init__(self, machine: Machine, find_exchanges: Callable[[], list[Exchange]]) -> None:
        self._machine, self._find_exchanges = machine, find_exchanges
        self._steps: list[tuple[Step, dict[int, int]]] = []
        self._unread: list[Layer] = []
        self._prefixes: list[Sequence[int]] = [()]
        """A prefix for each node above the unread layers."""
        self._due, self._growth = float(_LEAST_TO_MERGE), _GROWTH_TO_MERGE
        self.is_of_use = True

    @cached_property
    def _exchanges(self) -> list[Exchange]:
        found = self._find_exchanges()
        self.is_of_use = bool(found)
        return found

    def after(self, step: Step, layer: Layer, states: list[int]) -> Generator[None, None, list[Layer]]:
        """The merges that follow a layer. They replace its `states`."""
        self._steps.append((step, {value: rank for rank, value in enumerate(layer.values)}))
        self._unread.append(layer)
        merges, width, length = [], len(states), len(self._steps)
        for exchange in self._exchanges if width >= self._due else ():
            sorter = exchange.sorter(length, self._machine)
            if sorter.gain >= (2 if width * length <= _CHEAP_MERGE else max(_LEAST_GAIN, length)):
                merges.append((yield from self._merged(exchange, sorter, states)))
        if merges:
            has_paid = len(states) * _LEAST_SHRINKING <= width
            self._growth = _GROWTH_TO_MERGE if has_paid else 2 * self._growth
            self._due = max(_LEAST_TO_MERGE, self._growth * len(states))
        elif width >= self._due:
            self._due *= _GROWTH_TO_MERGE
        return merges

    def _catch_up(self) -> Generator[None, None, None]:
        for layer in self._unread:
            found: list[Sequence[int]] = []
            sources = layer.by_arc(range(len(self._prefixes)))
            for source, label, target in zip(sources, layer.labels, layer.targets, strict=True):
                # Nodes are numbered as they are first reached.
                if target == len(found):
                    found.append((*self._prefixes[source], layer.values[label]))
            self._prefixes = found
            yield
        self._unread.clear()

    def _merged(self, exchange: Exchange, sorter: Sorter, states: list[int]) -> Generator[None, None, Layer]:
        yield from self._catch_up()
        layer, numbers, labels = Layer(exchange=exchange), dict[int, int](), dict[Order, int]()
        prefixes: list[Sequence[int]] = []
        for count, (state, prefix) in enumerate(zip(states, self._prefixes, strict=True), 1):
            order = sorter.order(state, prefix)
            is_sorted = list(order) == sorted(order)
            standard = prefix if is_sorted else exchange.applied(prefix, order)
            if (new := state if is_sorted else self._state_after(standard)) is not None:
                prefixes += [standard] * (new not in numbers)
                layer.labels.append(labels.setdefault(order, len(labels)))
                layer.targets.append(numbers.setdefault(new, len(numbers)))
            layer.ends.append(len(layer.targets))
            if not count % _STATES_IN_A_TURN:
                yield
        layer.orders, self._prefixes, states[:] = list(labels), prefixes, numbers
        return layer

    def _state_after(self, prefix: Sequence[int]) -> int | None:
        """The state after a prefix, or None if it breaks a condition, as its symmetric twin then does."""
        state = 0
        for (step, ranks), value in zip(self._steps, prefix, strict=True):
            own = state & step.reads
            if (effect := step[own].get(ranks[value])) is None:
                return None
            state = state ^ own | effect
        return state
