"""Which engine searches: a portfolio, the solver's own optimiser, or ours."""

from collections.abc import Generator
from dataclasses import replace

from rangeroots.optimising.delegating import delegated
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.portfolio import portfolio
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving.settings import Settings


def search_steps(
    problem: Problem, settings: Settings, incumbent: Incumbent, workers: int
) -> Generator[None, None, None]:
    """Pauses after each step, and ends once the incumbent is settled."""
    if settings.backend.has_threads:
        settings, workers = replace(settings, threads=workers), 1
    if workers > 1 or settings.helpers:
        settings.backend.require_portable()
        return portfolio(problem, settings, incumbent, workers)
    if settings.backend.minimises:
        return delegated(problem, settings, incumbent)
    return Optimiser(problem, settings, incumbent).steps()
