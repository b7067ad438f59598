"""A Dask worker on the loopback interface. Unlike one of multiprocessing's, it imports no user's script."""

import asyncio
import gc

import dask
from distributed import Worker

# The profiler would take the GIL from the solver a hundred times a second.
_QUIET = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "1s"}


class Engine:
    def join(self, scheduler: str) -> None:
        # Or each collection would go through all that the imports left.
        gc.freeze()
        with dask.config.set(_QUIET):
            asyncio.run(self._work(scheduler))
        raise SystemExit

    async def _work(self, scheduler: str) -> None:
        loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
        async with Worker(scheduler, nthreads=1, memory_limit=0, **loopback) as worker:
            await worker.finished()
