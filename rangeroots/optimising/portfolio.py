"""Several searches in processes of their own, which share their solutions and bounds through this one."""

import pickle
from collections.abc import Generator
from dataclasses import asdict, replace
from time import sleep
from typing import Any

from rangeroots.backends.child import Child
from rangeroots.base.clock import check_time
from rangeroots.base.errors import ModelError, SolverError, TooLarge
from rangeroots.base.limits import limits
from rangeroots.base.tuning import tuning
from rangeroots.kernel.rewrite import Parcel
from rangeroots.optimising import worker
from rangeroots.optimising.optimiser import CORES, DESCENT, LOCAL_BOUND, LOCAL_CORES, MOVES, STRATEGIES
from rangeroots.optimising.state import Incumbent, Task
from rangeroots.solving.settings import Settings

_POLL_SECONDS = 0.01
# A worker has the next request waiting when it answers one, and so never idles.
_REQUESTS_AHEAD = 2

# The strategies, the solver and the encoding of each worker. Further ones repeat these with other seeds.
_TO_OPTIMISE = [
    (STRATEGIES, None, None),
    ((LOCAL_CORES, LOCAL_BOUND, MOVES), None, None),
    (STRATEGIES, "glucose42", None),
    ((CORES, DESCENT), None, None),
    (STRATEGIES, None, "bv"),
]
_TO_SATISFY = [
    ((), "cadical195", None),
    ((), "kissat404", None),
    ((), "glucose42", None),
    ((), "cadical300", "bv"),
]


class Portfolio:
    """Whatever a worker finds is passed on at once, so one that dies loses nothing but its time."""

    def __init__(self, task: Task, settings: Settings, incumbent: Incumbent, size: int) -> None:
        if callable(settings.backend):
            raise ModelError("workers: a backend of your own cannot be sent to other processes")
        self._task, self._settings, self._incumbent, self._size = task, settings, incumbent, size

    def steps(self) -> Generator[None, None, None]:
        workers: list[Child] = []
        try:
            task = self._task
            shared = pickle.dumps((Parcel([task.cost, *task.conditions]), task.grids, Parcel(task.hints)))
            for place in range(self._size):
                workers.append(self._start(place, shared))
            while not self._incumbent.is_settled:
                check_time()
                if not sum([self._hear(child, workers) for child in list(workers)]):
                    sleep(_POLL_SECONDS)
                yield
        finally:
            for child in workers:
                child.close()

    def _start(self, place: int, shared: bytes) -> Child:
        """What the user has chosen is kept, and the rest is varied."""
        plans, settings = _TO_SATISFY if self._task.cost.domain.size == 1 else _TO_OPTIMISE, self._settings
        strategies, solver, encoding = plans[place % len(plans)]
        own = replace(
            settings,
            solver=settings.solver or (solver if settings.backend == "pysat" else None),
            encoding=settings.encoding or encoding,
            seed=(settings.seed or 0) + place if place else settings.seed,
        )
        child = Child(
            worker.__file__, "Worker", shared, pickle.dumps(own), strategies, [asdict(limits), asdict(tuning)]
        )
        for _ in range(_REQUESTS_AHEAD):
            self._ask(child)
        return child

    def _ask(self, child: Child) -> None:
        child.ask("search", self._incumbent.cost, self._incumbent.values, self._incumbent.bound)

    def _hear(self, child: Child, workers: list[Child]) -> bool:
        """Whether it had anything to say."""
        try:
            reply: Any = child.reply(0)
            if isinstance(reply, str):
                raise TooLarge(reply)
        except TimeoutError:
            return False
        except (SolverError, TooLarge):
            child.close()
            workers.remove(child)
            if not workers:
                raise
            return True
        cost, values, bound = reply
        if cost < self._incumbent.cost or (cost == self._incumbent.cost and values):
            self._incumbent.offer(cost, values)
        self._incumbent.raise_bound(bound)
        self._ask(child)
        return True
