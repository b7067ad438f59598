"""A Dask worker on the loopback interface. Unlike one of multiprocessing's, it imports no user's script."""

import asyncio


class Engine:
    def __init__(self, scheduler: str) -> None:
        asyncio.run(self._work(scheduler))
        raise SystemExit

    async def _work(self, scheduler: str) -> None:
        from distributed import Worker

        async with Worker(
            scheduler,
            nthreads=1,
            host="127.0.0.1",
            dashboard=False,
            dashboard_address="127.0.0.1:0",
            memory_limit=0,
        ) as worker:
            await worker.finished()
