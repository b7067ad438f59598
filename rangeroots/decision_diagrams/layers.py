"""Building a decision diagram a layer at a time."""

from array import array
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, starmap
from typing import NamedTuple, TypeVar

from rangeroots.base.clock import check_time
from rangeroots.decision_diagrams.orders import narrowest
from rangeroots.decision_diagrams.outline import Outline
from rangeroots.decision_diagrams.pieces import Pieces, Unsuited
from rangeroots.decision_diagrams.states import Machine, Step
from rangeroots.decision_diagrams.tracking import Tracking
from rangeroots.kernel.terms import Arc, Term, Var, variables_in

ARCS_IN_A_TURN, _FIRST_BATCH, _TRACKERS_IN_A_TURN = 8000, 16, 64
Value = TypeVar("Value")

# In tries of a value in a known state: what a tracker takes in a new one, and a variable to set up.
_WORK_OF_A_NEW_STATE, _WORK_OF_A_VARIABLE = 2, 200


@dataclass(kw_only=True)
class Arcs:
    """The arcs that leave the nodes of one layer. Those of node n are `ends[n]` up to `ends[n + 1]`."""

    ends: "array[int]" = field(default_factory=lambda: array("I", [0]))
    labels: "array[int]" = field(default_factory=lambda: array("I"))
    """For each arc, the rank of its value."""
    targets: "array[int]" = field(default_factory=lambda: array("I"))


def machine_for(
    pieces: Pieces, conditions: Sequence[Term], variables: Sequence[Var]
) -> Generator[None, None, Machine | None]:
    """The states of the conditions along this order, or None if one cannot hold. It pauses now and then."""
    tracking, trackers = Tracking(pieces, {x: place for place, x in enumerate(variables)}), []
    for count, piece in enumerate((piece for whole in conditions for piece in pieces.in_pairs(whole)), 1):
        trackers.append(tracking(piece))
        if not count % _TRACKERS_IN_A_TURN:
            yield
    can_hold = all(tracker.start[1] for tracker in trackers)
    return Machine(trackers, [x.domain.size for x in variables]) if can_hold else None


def fill_layer(step: Step, states: Sequence[int], layer: Arcs, numbers: dict[int, int]) -> Iterator[int]:
    """Adds the arcs from these states and `numbers` the new ones. Now and then it gives how many it has."""
    reads, ones, guards, targets = step.reads, step.ones, step.guards, layer.targets
    add_label, add_end = layer.labels.append, layer.ends.append
    add_target, number = targets.append, numbers.setdefault
    most, first = 1 + ARCS_IN_A_TURN // (len(step.effects) + len(step.rows)), 0
    while first < len(states):
        # The first states of a layer are the dear ones, since the trackers have not met their like.
        batch = states[first : first + min(most, _FIRST_BATCH + first)]
        first += len(batch)
        for state in batch:
            own = state & reads
            rest = state ^ own
            for rank, effect in step[own].items():
                if not ((new := rest | effect) + ones) & guards:
                    add_label(rank)
                    add_target(number(new, len(numbers)))
            add_end(len(targets))
        yield len(numbers)


class Unrolled(NamedTuple):
    """A layer of arcs for each variable. The first leaves node 0, and some paths may end early."""

    variables: list[Var]
    layers: list[list[Arc]]


def unrolled(conditions: Sequence[Term], most_work: int) -> Unrolled:
    """The decision diagram of the conditions. Raises Unsuited past `most_work`, about one for each arc."""
    declared, pieces = variables_in(conditions), Pieces()
    too_large = Unsuited(f"its decision diagram takes over {most_work:,} steps to build")
    if len(declared) * _WORK_OF_A_VARIABLE > most_work:
        raise too_large
    conditions = pieces.of(conditions)
    _, order = narrowest(Outline(pieces, conditions, declared), [])
    variables = [declared[number] for number in order]
    machine, work = _finished(machine_for(pieces, conditions, variables)), 0
    states = [0] if machine else []
    layers: list[list[Arc]] = []
    for place, x in enumerate(variables):
        arcs, values, numbers = Arcs(), list(x.domain), dict[int, int]()
        if machine and states:
            step, before = _finished(machine.step(place)), work
            for _ in fill_layer(step, states, arcs, numbers):
                check_time()
                tries = len(arcs.ends) - 1 + _WORK_OF_A_NEW_STATE * sum(map(len, step.rows))
                if (work := before + len(values) * tries) > most_work:
                    raise too_large
        spans = enumerate(starmap(range, pairwise(arcs.ends)))
        layers.append([(node, values[arcs.labels[i]], arcs.targets[i]) for node, own in spans for i in own])
        states = list(numbers)
    return Unrolled(variables, layers)


def _finished(steps: Generator[None, None, Value]) -> Value:
    try:
        while True:
            next(steps)
    except StopIteration as finished:
        return finished.value  # type: ignore[no-any-return]
