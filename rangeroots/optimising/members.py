"""The searches of a portfolio, and what each does in its process."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple, TypeAlias

from rangeroots.kernel.rewrite import Parcel
from rangeroots.lowering.grids import Grid
from rangeroots.optimising.delegating import READILY, delegated
from rangeroots.optimising.optimiser import (
    CORES,
    LNS_BY_BOUND,
    LNS_BY_CORES,
    MOVES,
    SAT_UNSAT,
    STRATEGIES,
    Optimiser,
)
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving import stats
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Values

Steps: TypeAlias = Callable[[Problem, Settings, Incumbent], Generator[None, None, None]]

_SECONDS_BETWEEN_REPORTS = 0.1

# The strategies, the solver and the encoding of each SAT search. Further ones repeat these with other seeds.
_TO_OPTIMISE = [
    (STRATEGIES, None, None),
    ((LNS_BY_CORES, LNS_BY_BOUND, MOVES), None, None),
    (STRATEGIES, "glucose42", None),
    ((CORES, SAT_UNSAT), None, None),
    (STRATEGIES, None, "bv"),
]
_TO_SATISFY = [
    ((), "cadical195", None),
    ((), "kissat404", None),
    ((), "glucose42", None),
    ((), "cadical300", "bv"),
]
# CP-SAT's own LNS. Each neighbourhood is presolved, so the whole model gets only a quick pass.
_LNS = {
    "interleave_search": True,
    "use_lns_only": True,
    "max_presolve_iterations": 1,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


class Member(NamedTuple):
    """One search of a portfolio."""

    steps: Steps
    settings: Settings
    share: float = 1
    """Its part of the time, when there are more members than cores and none is gaining."""
    bonus_for_the_bound: float = 1.5
    """What it gets on top while it has the best bound, if that is near the best cost."""
    needs_a_solution: bool = False


def on_cp_sat(settings: Settings, **parameters: object) -> Settings:
    return Settings("cpsat", seed=settings.seed, parameters=tuple(parameters.items()))


def _by_sat(
    strategies: tuple[str, ...], problem: Problem, settings: Settings, incumbent: Incumbent
) -> Generator[None, None, None]:
    return Optimiser(problem, settings, incumbent, strategies).steps()


def members(settings: Settings, cores: int, has_cost: bool) -> Iterator[Member]:
    """At least one for each core, in the order of their first turns."""
    others = []
    if settings.with_cp_sat:
        # A relaxation that comes near also leads to the best solutions, if it is left to work.
        others = [Member(delegated, on_cp_sat(settings), share=2, bonus_for_the_bound=20)]
    if settings.with_cp_sat and has_cost:
        lns = on_cp_sat(settings, **_LNS)
        others += [Member(partial(delegated, restarts=READILY), lns, share=2, needs_a_solution=True)]
    yield from others[:1]
    plans = _TO_OPTIMISE if has_cost else _TO_SATISFY
    for number in range(max(1, cores - len(others))):
        strategies, solver, encoding = plans[number % len(plans)]
        own = replace(
            settings,
            solver=settings.solver or (solver if settings.backend == "pysat" else None),
            encoding=settings.encoding or encoding,
            seed=(settings.seed or 0) + number if number else settings.seed,
        )
        yield Member(partial(_by_sat, strategies), own)
    yield from others[1:]


class Running:
    """A member in its process. The search goes on for a moment each time that it is called."""

    def __init__(self, terms: Parcel, hints: Parcel, grids: list[Grid], member: Member) -> None:
        cost, *conditions = terms.open()
        self._incumbent = Incumbent(cost.domain.min)
        problem = Problem(conditions, cost, grids, hints.open())
        self._steps = member.steps(problem, member.settings, self._incumbent)

    def __call__(self, cost: float, values: Values, bound: float) -> tuple[float, Values, float, stats.Stats]:
        """Takes in the best of all members, and gives its own, with values only if they are new."""
        incumbent, spent = self._incumbent, stats.Stats()
        if cost < incumbent.cost:
            incumbent.offer(int(cost), values)
        incumbent.raise_bound(bound)
        known, stop = incumbent.cost, monotonic() + _SECONDS_BETWEEN_REPORTS
        with stats.recording(spent):
            for _ in self._steps:
                if monotonic() > stop or (known == inf and incumbent.cost < inf):
                    break
        return incumbent.cost, incumbent.values if incumbent.cost < known else {}, incumbent.bound, spent
