"""From the conditions of one component to its diagram, a layer at a time."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from functools import cached_property
from math import inf
from typing import Any

from rangeroots.base import check_time, limits
from rangeroots.counting.canonical import CanonicalForms
from rangeroots.counting.diagram.diagram import Diagram, Layer
from rangeroots.counting.diagram.exchanges import Exchange, OfLines, OfValues
from rangeroots.counting.diagram.merging import Merger
from rangeroots.counting.job import Job
from rangeroots.counting.symmetry import interchangeable_lines, interchangeable_values
from rangeroots.decision_diagrams.layers import ARCS_IN_A_TURN, fill_layer, machine_for
from rangeroots.decision_diagrams.orders import Family, lines_among, narrowest
from rangeroots.decision_diagrams.outline import Outline, places_in
from rangeroots.decision_diagrams.pieces import WIDEST_TO_COMPILE, Pieces, Unsuited
from rangeroots.decision_diagrams.states import Machine, Step
from rangeroots.kernel.terms import Var, variables_in

# A merge takes the earlier steps again, and what they have worked out saves it time.
_MOST_MOVES_KEPT = 5000
# Rough sizes in CPython: a node with its count, an arc, and a state in the dicts of the layer being made.
_NODE_BYTES, _ARC_BYTES, _STATE_BYTES = 48, 8, 400


class DiagramCompiler:
    """Compiles the conditions of one component to a diagram, in short turns."""

    def __init__(self, job: Job) -> None:
        self._job, self._pieces = job, Pieces()
        self._declared = sorted(variables_in(job.conditions), key=_declared_place)
        self._projected = set(job.projected)
        self._layers: list[Layer] = []
        self._bytes = 0
        self.estimate = 0.0
        """The arcs to expect, once the first step is taken."""
        self._decided, self._width = 0, 1
        self.arcs = 0
        """The arcs made so far, also in the layer that is under way."""
        self._layer_arcs = [0]
        self._steps = self._compiled()

    def advance(self) -> Diagram | None:
        """Compiles for some milliseconds. Raises `Unsuited` if there can be no diagram."""
        try:
            next(self._steps)
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]
        return None

    def close(self) -> None:
        self._steps.close()

    @property
    def arcs_at_this_growth(self) -> float:
        """The arcs still to come, if the layers grow once more as the last three have, and then level off."""
        *earlier, last = self._layer_arcs[-4:]
        growth = max(1, last / max(1, earlier[0])) if earlier else inf
        return max(last, 1) * growth * (len(self._declared) - self._decided or 1)

    def __str__(self) -> str:
        taken = f"{self._decided:,} of {len(self._declared):,} variables"
        return f"the diagram had taken {taken}, with {self._width:,} states"

    def _compiled(self) -> Generator[None, None, Diagram]:
        if (widest := max((x.domain.size for x in self._declared), default=0)) > WIDEST_TO_COMPILE:
            raise Unsuited(f"a variable has {widest:,} values, too many for a diagram")
        conditions = self._pieces.of(self._job.conditions)
        self._outline = Outline(self._pieces, conditions, self._declared)
        self.estimate, order = narrowest(self._outline, self._families)
        self._places = places_in(order)
        variables = [self._declared[number] for number in order]
        yield
        if not (machine := (yield from machine_for(self._pieces, conditions, variables))):
            return Diagram([], [Layer()])
        yield from self._fill(machine, variables)
        return Diagram(variables, self._layers)

    def _fill(self, machine: Machine, variables: Sequence[Var]) -> Generator[None, None, None]:
        """Builds a layer. A node is a state, or after an unprojected variable a set of possible states."""
        merger: Merger | None = Merger(machine, self._exchanges)
        nodes: list[Any] = [0]
        are_sets = False
        for place, x in enumerate(variables):
            step, is_projected = (yield from machine.step(place)), x in self._projected
            if not is_projected and not are_sets:
                nodes, are_sets, merger = [frozenset([state]) for state in nodes], True, None
            weighing = self._job.weights.get(x.key)
            weights = [weighing(value) for value in x.domain] if weighing else None
            layer = Layer(list(x.domain) * is_projected, weights)
            numbers: dict[Any, int] = {}
            earlier = self.arcs
            for held in (_from_sets if are_sets else fill_layer)(step, nodes, layer, numbers):
                self.arcs = earlier + len(layer.targets)
                self._check_memory(layer, (held + len(nodes)) * (_STATE_BYTES + machine.bits // 4))
                yield
            if not merger or len(step) > _MOST_MOVES_KEPT:
                step.clear()
            nodes = list(numbers)
            merges = (yield from merger.after(step, layer, nodes)) if merger else []
            merger = merger if merger and merger.is_of_use else None
            self._layers += [layer, *merges]
            self._bytes += sum(map(_bytes_of, [layer, *merges]))
            self._decided, self._width = place + 1, len(nodes)
            self._layer_arcs.append(len(layer.targets))
            self.arcs = earlier + len(layer.targets)
            if not nodes:
                return

    def _check_memory(self, layer: Layer, for_states: int) -> None:
        check_time()
        if self._bytes + _bytes_of(layer) + for_states > limits.megabytes * 2**20:
            raise Unsuited(f"{self}, when it outgrew rangeroots.limits.megabytes (--limit megabytes=N)")

    @cached_property
    def _families(self) -> list[Family]:
        """The slices of the declared arrays along each axis, and the lines that the conditions make."""
        numbers = {x: number for number, x in enumerate(self._declared)}
        axes = self._job.axes.lines(self._declared)
        by_axes = [[[numbers[x] for x in line] for line in lines] for lines in axes]
        found = [*by_axes, *lines_among(list(self._outline.scopes.values()))]
        return list(dict.fromkeys(tuple(map(tuple, family)) for family in found))

    def _exchanges(self) -> list[Exchange]:
        job, declared, places = self._job, self._declared, self._places
        forms, place_of = CanonicalForms(job.conditions), dict(zip(declared, places, strict=True))
        carriers, classes = interchangeable_values(forms, job.weights)
        at = frozenset(place_of[x] for x in carriers)
        found: list[Exchange] = [OfValues(members, at, self._outline, places) for members in classes]
        for family in self._families:
            lines = [[declared[number] for number in line] for line in family]
            for members in interchangeable_lines(forms, lines, self._projected, job.weights):
                found.append(OfLines([[place_of[x] for x in line] for line in members]))
        return found


def _declared_place(x: Var) -> Any:
    return x.key if isinstance(x.key, tuple) else (x.key,)


def _bytes_of(layer: Layer) -> int:
    return _NODE_BYTES * len(layer.ends) + _ARC_BYTES * len(layer.targets)


def _from_sets(
    step: Step, nodes: Sequence[frozenset[int]], layer: Layer, numbers: dict[frozenset[int], int]
) -> Iterator[int]:
    """Builds one layer over sets of states. The values of an unprojected variable share one arc."""
    held = arcs = 0
    for node in nodes:
        reached: dict[int, set[int]] = defaultdict(set)
        for state in node:
            for rank, new in step.successors(state):
                reached[rank if layer.values else 0].add(new)
            if (arcs := arcs + len(step.effects)) > ARCS_IN_A_TURN:
                arcs = 0
                yield held + sum(map(len, reached.values()))
        for label in sorted(reached):
            states = frozenset(reached[label])
            held += len(states) * (states not in numbers)
            layer.labels.append(label)
            layer.targets.append(numbers.setdefault(states, len(numbers)))
        layer.ends.append(len(layer.targets))
    yield held
