"""Leaving the search to a solver that has an optimiser of its own."""

from collections.abc import Generator
from math import inf

from rangeroots.kernel.terms import Var, Within
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Minimises, Phases
from rangeroots.solving.starting import new_solver


def delegated(problem: Problem, settings: Settings, incumbent: Incumbent) -> Generator[None, None, None]:
    """Pauses whenever the solver reports, and ends once the incumbent is settled."""
    with new_solver(settings, problem.conditions) as solver:
        assert isinstance(solver, Minimises)
        if isinstance(solver, Phases):
            solver.set_phases(_start(problem, incumbent))
        for event in solver.minimise(problem.cost, int(min(incumbent.cost, problem.cost.domain.max))):
            if isinstance(event, int):
                incumbent.raise_bound(event)
            else:
                incumbent.offer(*problem.scored(event))
            yield
            if incumbent.is_settled:
                return
    incumbent.raise_bound(inf)


def _start(problem: Problem, incumbent: Incumbent) -> dict[Var, int]:
    if incumbent.cost < inf:
        return {x: incumbent.values[x.key] for x in problem.variables}
    tests = (hint for hint in problem.hints if isinstance(hint, Within) and hint.values.size == 1)
    return {test.subject: test.values.min for test in tests if isinstance(test.subject, Var)}
