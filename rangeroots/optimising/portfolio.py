"""Several searches in processes of their own, which share their solutions and bounds through this one."""

from collections.abc import Collection, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic

from rangeroots.backends.pool import Pool
from rangeroots.base.clock import check_time
from rangeroots.base.errors import ModelError, SolverDied, TooLarge
from rangeroots.kernel.rewrite import Parcel
from rangeroots.lowering.grids import Grid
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

_SECONDS_BETWEEN_REPORTS = 0.1
# A worker has the next request waiting when it answers one, and so never idles.
_REQUESTS_AHEAD = 2

# The strategies, the solver and the encoding of each worker. Further ones repeat these with other seeds.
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


class _Search:
    """One worker's search, which goes on for a moment each time that it is called."""

    def __init__(
        self, terms: Parcel, hints: Parcel, grids: list[Grid], settings: Settings, strategies: Collection[str]
    ) -> None:
        cost, *conditions = terms.open()
        self._incumbent = Incumbent(cost.domain.min)
        self._steps = Optimiser(
            Problem(conditions, cost, grids, hints.open()), settings, self._incumbent, strategies
        ).steps()

    def __call__(self, cost: float, values: Values, bound: float) -> tuple[float, Values, float, stats.Stats]:
        """Takes in the best of all workers, and gives its own, with values only if they are new."""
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


def portfolio(
    problem: Problem, settings: Settings, incumbent: Incumbent, size: int
) -> Generator[None, None, None]:
    """Whatever a worker finds is passed on at once, so one that dies loses nothing but its time."""
    if callable(settings.backend):
        raise ModelError("workers: a backend of your own cannot be sent to other processes")
    shared = Parcel([problem.cost, *problem.conditions]), Parcel(problem.hints), list(problem.grids)
    plans = _TO_SATISFY if problem.cost.domain.size == 1 else _TO_OPTIMISE
    with closing(Pool()) as pool:
        for number in range(size):
            strategies, solver, encoding = plans[number % len(plans)]
            own = replace(
                settings,
                solver=settings.solver or (solver if settings.backend == "pysat" else None),
                encoding=settings.encoding or encoding,
                seed=(settings.seed or 0) + number if number else settings.seed,
            )
            pool.start(number, partial(_Search, *shared, own, strategies))
            for _ in range(_REQUESTS_AHEAD):
                pool.ask(number, incumbent.cost, incumbent.values, incumbent.bound)
        while not incumbent.is_settled:
            check_time()
            for number, reply in pool.replies():
                if isinstance(reply, Exception):
                    pool.stop(number)
                    # Any other error says that an answer was wrong, which casts doubt on all.
                    if not (pool.workers and isinstance(reply, SolverDied | TooLarge)):
                        raise reply
                    continue
                cost, values, bound, spent = reply
                stats.current().add(spent)
                if cost < incumbent.cost or (values and cost == incumbent.cost):
                    incumbent.offer(cost, values)
                incumbent.raise_bound(bound)
                pool.ask(number, incumbent.cost, incumbent.values, incumbent.bound)
            yield
