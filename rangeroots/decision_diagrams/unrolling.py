"""Some conditions as a layered graph, in which each path from the first layer to the last is a solution."""

from collections.abc import Generator, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple, TypeVar

from rangeroots.base.clock import check_time
from rangeroots.decision_diagrams.layers import Arcs, fill_layer, machine_for
from rangeroots.decision_diagrams.orders import narrowest
from rangeroots.decision_diagrams.outline import Outline
from rangeroots.decision_diagrams.pieces import Pieces, Unsuited
from rangeroots.kernel.terms import Arc, Term, Var, variables_in

Value = TypeVar("Value")

# In tries of a value in a known state: what a tracker takes in a new one, and a variable to set up.
_WORK_OF_A_NEW_STATE, _WORK_OF_A_VARIABLE = 2, 200


class Unrolled(NamedTuple):
    """A layer of arcs for each variable. The first leaves node 0, and some paths may end early."""

    variables: list[Var]
    layers: list[list[Arc]]


def unrolled(conditions: Sequence[Term], most_work: int) -> Unrolled:
    """Raises Unsuited past `most_work`, which is about one for each arc."""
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
