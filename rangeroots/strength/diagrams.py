"""Any condition as a reduced decision diagram, whose support clauses make it domain consistent."""

from collections.abc import Generator
from typing import TypeVar

from rangeroots.base.clock import check_time
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.kernel.automata import reduced
from rangeroots.kernel.logic import conjuncts
from rangeroots.kernel.terms import FALSE, Arc, Term, variables_in
from rangeroots.tracking.orders import narrowest
from rangeroots.tracking.outline import Outline
from rangeroots.tracking.pieces import Pieces, Unsuited
from rangeroots.tracking.states import Machine
from rangeroots.tracking.tracking import Tracking

Value = TypeVar("Value")

# In tries of a value in a known state: what a tracker takes in a new one, and a variable to set up.
_WORK_OF_A_NEW_STATE, _WORK_OF_A_VARIABLE = 2, 200


def as_diagram(condition: Term, most_work: int) -> Term:
    """Raises Unsuited if that takes over `most_work`: about one for each value tried in each state."""
    declared, pieces = variables_in([condition]), Pieces()
    if (widest := max(x.domain.size for x in declared)) > MOST_LISTED:
        raise Unsuited(f"a variable has {widest:,} values, and so is kept in binary")
    too_large = Unsuited(f"its decision diagram takes over {most_work:,} steps to build")
    if len(declared) * _WORK_OF_A_VARIABLE > most_work:
        raise too_large
    conditions = pieces.of(conjuncts([condition]))
    variables = [declared[number] for number in narrowest(Outline(pieces, conditions, declared), [])[1]]
    tracking = Tracking(pieces, {x: place for place, x in enumerate(variables)})
    trackers = [tracking(piece) for whole in conditions for piece in pieces.in_pairs(whole)]
    if not all(tracker.start[1] for tracker in trackers):
        return FALSE
    machine, states, work = Machine(trackers, [x.domain.size for x in variables]), [0], 0
    layers: list[list[Arc]] = []
    for place, x in enumerate(variables):
        step, values, numbers = _finished(machine.step(place)), list(x.domain), dict[int, int]()
        layers.append([])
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
    return reduced(variables, layers, 0, range(len(states)))


def _finished(steps: Generator[None, None, Value]) -> Value:
    try:
        while True:
            next(steps)
    except StopIteration as finished:
        return finished.value  # type: ignore[no-any-return]
