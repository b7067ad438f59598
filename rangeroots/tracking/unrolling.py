"""Some conditions as a layered graph, in which each path from the first layer to the last is a solution."""

from collections.abc import Generator, Sequence
from math import inf
from typing import NamedTuple, TypeVar

from rangeroots.base.clock import check_time
from rangeroots.kernel.terms import Arc, Term, Var, variables_in
from rangeroots.tracking.orders import narrowest
from rangeroots.tracking.outline import Outline
from rangeroots.tracking.pieces import Pieces, Unsuited
from rangeroots.tracking.states import Machine
from rangeroots.tracking.tracking import Tracking

Value = TypeVar("Value")

# In tries of a value in a known state: what a tracker takes in a new one, and a variable to set up.
_WORK_OF_A_NEW_STATE, _WORK_OF_A_VARIABLE = 2, 200


class Unrolled(NamedTuple):
    """A layer of arcs for each variable. The first leaves node 0, and some paths may end early."""

    variables: list[Var]
    layers: list[list[Arc]]


def unrolled(conditions: Sequence[Term], most_work: int, most_expected: float = inf) -> Unrolled:
    """Raises Unsuited past `most_work`, which is about one for each arc, or if more arcs are expected."""
    declared, pieces = variables_in(conditions), Pieces()
    too_large = Unsuited(f"its decision diagram takes over {most_work:,} steps to build")
    if len(declared) * _WORK_OF_A_VARIABLE > most_work:
        raise too_large
    conditions = pieces.of(conditions)
    expected, order = narrowest(Outline(pieces, conditions, declared), [])
    if expected > most_expected:
        raise too_large
    variables = [declared[number] for number in order]
    tracking = Tracking(pieces, {x: place for place, x in enumerate(variables)})
    trackers = [tracking(piece) for whole in conditions for piece in pieces.in_pairs(whole)]
    machine, work = Machine(trackers, [x.domain.size for x in variables]), 0
    states = [0] if all(tracker.start[1] for tracker in trackers) else []
    layers: list[list[Arc]] = []
    for place, x in enumerate(variables):
        layers.append([])
        if not states:
            continue
        step, values, numbers = _finished(machine.step(place)), list(x.domain), dict[int, int]()
        for node, state in enumerate(states):
            check_time()
            known = sum(map(len, step.rows))
            layers[-1] += [
                (node, values[rank], numbers.setdefault(new, len(numbers)))
                for rank, new in step.successors(state)
            ]
            work += len(values) * (1 + _WORK_OF_A_NEW_STATE * (sum(map(len, step.rows)) - known))
            if work > most_work:
                raise too_large
        states = list(numbers)
    return Unrolled(variables, layers)


def _finished(steps: Generator[None, None, Value]) -> Value:
    try:
        while True:
            next(steps)
    except StopIteration as finished:
        return finished.value  # type: ignore[no-any-return]
