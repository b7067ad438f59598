"""Enumerating cubes on a Dask cluster.

A task is a pure function from cubes to (the solutions counted, the cubes left). So one that is lost with its
worker just runs again, and each result is added once.
"""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import asdict
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any, Self

from rangeroots.backends.child import Child
from rangeroots.base.clock import Deadline, check_time, seconds_left, until
from rangeroots.base.errors import ModelError, SolverError, TimeLimit, brief, printable
from rangeroots.base.limits import limits
from rangeroots.base.tuning import tuning
from rangeroots.counting.job import Job
from rangeroots.solving.enumeration import Cube

# Dask cannot stop a running task, so each is short.
_SLICE_SECONDS = 1.0
_POLL_SECONDS = 0.05
_FETCH_SECONDS = 5.0
_CONNECT_SECONDS = 10.0
_MOST_RESTARTS = 20
# The profiler would take the GIL from the solver a hundred times a second.
_QUIET: dict[str, object] = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
}


def _explore(
    job: Job, cubes: list[Cube], patience: int, settings: list[dict[str, Any]]
) -> tuple[int, list[Cube]]:
    # Cubes name literals, so a worker must encode exactly as its client does.
    for record, values in zip((limits, tuning), settings, strict=True):
        for name, value in values.items():
            setattr(record, name, value)
    count, start = 0, monotonic()
    with job.start() as enumeration:
        enumeration.cubes = [Cube(cube.literals, list(cube.found)) for cube in cubes]
        seconds = max(_SLICE_SECONDS, 10 * (monotonic() - start))
        with suppress(TimeLimit), until(Deadline(seconds * patience)):
            for weight in job.weights_found(enumeration):
                count += weight
        enumeration.even_out()
        return count, enumeration.cubes


class Cluster:
    """Connects, or starts its workers, on first use."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        self._size, self._scheduler = workers or 0, scheduler
        self._client: Any = None
        self._workers: list[Child] = []
        self._restarts = 0
        self._cleanup = ExitStack()

    def connect(self) -> None:
        if self._client:
            return
        folder = self._cleanup.enter_context(TemporaryDirectory(prefix="rangeroots-"))
        self._config = _QUIET | {"temporary-directory": folder}
        # The workers load Dask while this process does.
        self._workers = [Child("worker", "Engine") for _ in range(self._size)]
        try:
            from distributed import Client

            address = self._scheduler if self._scheduler is not None else self._start_scheduler()
        finally:
            self._cleanup.callback(self._end_workers)
        for worker in self._workers:
            worker.ask("join", address, self._config)
        check_time()
        try:
            client = Client(address, timeout=min(_CONNECT_SECONDS, seconds_left()), set_as_default=False)
        except (OSError, ValueError) as error:
            check_time()
            raise ModelError(f"scheduler: cannot reach {brief(address)}: {printable(str(error))}") from error
        self._client = self._cleanup.enter_context(client)

    def _start_scheduler(self) -> str:
        import dask
        from distributed import LocalCluster

        # Even without a dashboard it serves HTTP, by default on a fixed port.
        options = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": _MOST_RESTARTS}
        with dask.config.set(self._config):
            local = LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=None,
                scheduler_kwargs=options,
                silence_logs=logging.CRITICAL,
            )
        return str(self._cleanup.enter_context(local).scheduler_address)

    def explore(self, job: Job, cubes: list[Cube]) -> Iterator[tuple[int, list[Cube]]]:
        """Now and then, the solutions counted since the last time and all the cubes left."""
        self.connect()
        finished: SimpleQueue[Any] = SimpleQueue()
        running: dict[Any, tuple[list[Cube], int]] = {}

        def submit(batch: list[Cube], patience: int) -> None:
            future = self._client.submit(
                _explore, job, batch, patience, [asdict(limits), asdict(tuning)], pure=False
            )
            running[future] = batch, patience
            future.add_done_callback(finished.put)

        for batch in _dealt(cubes, 2 * self._threads()):
            submit(batch, 1)
        while running:
            check_time()
            self._replace_dead_workers()
            count = 0
            with suppress(Empty, TimeoutError):
                future = finished.get(timeout=_POLL_SECONDS)
                count, left = _result(future, finished)
                given, patience = running.pop(future)
                # A cube that cannot be split any further needs more time instead.
                for batch in _dealt(left, 2 * self._threads() - len(running)):
                    submit(batch, 2 * patience if left == given else 1)
            yield count, [cube for batch, _ in running.values() for cube in batch]

    def _threads(self) -> int:
        return self._size or max(1, sum(self._client.nthreads().values()))

    def _replace_dead_workers(self) -> None:
        for i, worker in enumerate(self._workers):
            if not worker.is_alive:
                self._restarts += 1
                if self._restarts > _MOST_RESTARTS:
                    raise SolverError(f"the workers keep dying: {worker.last_words()}")
                worker.close()
                self._workers[i] = Child("worker", "Engine")
                self._workers[i].ask("join", self._client.scheduler.address, self._config)

    def _end_workers(self) -> None:
        for worker in self._workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()


def _dealt(cubes: list[Cube], wanted: int) -> list[list[Cube]]:
    hands = min(len(cubes), max(1, wanted))
    return [cubes[hand::hands] for hand in range(hands)]


def _result(future: Any, finished: "SimpleQueue[Any]") -> tuple[int, list[Cube]]:
    try:
        count, cubes = future.result(timeout=max(0.01, min(seconds_left(), _FETCH_SECONDS)))
    except TimeoutError:
        # It was lost with its worker, and is being computed again.
        finished.put(future)
        raise
    except (ModelError, SolverError):
        raise
    except Exception as error:
        raise SolverError(f"a task failed on the cluster: {printable(repr(error))}") from error
    return count, cubes
