"""Leaving the search to a solver that has an optimiser of its own."""

from collections.abc import Generator
from contextlib import closing
from math import inf
from typing import NamedTuple

from rangeroots.kernel.terms import Var, Within
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Minimises, Phases
from rangeroots.solving.starting import new_solver


class Restarts(NamedTuple):
    """When a solver restarts from another search's solution, of which it cannot be told while it runs."""

    patience: int
    """How many reports without a gain it gives first. There are about 50 a second."""
    worth: float
    """The part of its own gap that the other solution must close."""


# A complete search loses all that it has learned, and its first relaxation alone can take seconds.
RARELY, READILY = Restarts(400, 1 / 3), Restarts(40, 0)


def delegated(
    problem: Problem, settings: Settings, incumbent: Incumbent, restarts: Restarts = RARELY
) -> Generator[None, None, None]:
    """Pauses whenever the solver reports, and ends once the incumbent is settled."""
    with new_solver(settings, problem.conditions) as solver:
        assert isinstance(solver, Minimises)
        patience = restarts.patience
        while not incumbent.is_settled:
            if isinstance(solver, Phases):
                solver.set_phases(_start(problem, incumbent))
            own, last_gain = Incumbent(problem.cost.domain.min, incumbent.cost), 0
            events = solver.minimise(problem.cost, int(min(incumbent.cost, problem.cost.domain.max)))
            with closing(events):
                for reports, event in enumerate(events):
                    before = own.cost, own.bound
                    if isinstance(event, int):
                        own.raise_bound(event)
                        incumbent.raise_bound(event)
                    else:
                        cost, values = problem.scored(event)
                        own.offer(cost, values)
                        incumbent.offer(cost, values)
                    yield
                    last_gain = last_gain if before == (own.cost, own.bound) else reports
                    gap = min(own.cost, problem.cost.domain.max + 1) - own.bound
                    lead = own.cost - incumbent.cost
                    is_behind = lead > 0 and lead >= restarts.worth * gap
                    if incumbent.is_settled or (is_behind and reports > last_gain + patience):
                        break
                else:
                    incumbent.raise_bound(inf)
            patience += patience // 2


def _start(problem: Problem, incumbent: Incumbent) -> dict[Var, int]:
    if incumbent.cost < inf:
        return {x: incumbent.values[x.key] for x in problem.variables}
    tests = (hint for hint in problem.hints if isinstance(hint, Within) and hint.values.size == 1)
    return {test.subject: test.values.min for test in tests if isinstance(test.subject, Var)}
