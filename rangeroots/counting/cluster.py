"""Cube and conquer: enumerating cubes on local workers, or on a Dask cluster.

A task is a pure function from cubes to (the solutions counted, the cubes left). So one that is lost with its
worker just runs again, and each result is added once.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import asdict
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, TypeAlias

from rangeroots.backends.pool import Pool
from rangeroots.base import Deadline, check_time, in_time, limits, seconds_left, until
from rangeroots.base.errors import ModelError, SolverDied, SolverError, TimeLimit, brief, printable
from rangeroots.counting.job import Job
from rangeroots.solving.enumeration import Cube

Explored: TypeAlias = tuple[int, list[Cube]]

# A running task cannot be stopped or split, so each is short.
_SLICE_SECONDS = 1.0
_POLL_SECONDS = 0.05
_FETCH_SECONDS = 5.0
_CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 0.3
_MOST_RESTARTS = 20


def _explore(job: Job, cubes: list[Cube], patience: int, sizes: dict[str, int]) -> Explored:
    for name, size in sizes.items():
        setattr(limits, name, size)
    count, start = 0, monotonic()
    with job.start() as enumeration:
        enumeration.cubes = [Cube(cube.restrictions, list(cube.found)) for cube in cubes]
        seconds = max(_SLICE_SECONDS, 10 * (monotonic() - start))
        with suppress(TimeLimit), until(Deadline(seconds * patience)):
            for solution in enumeration:
                count += job.weight(solution)
        enumeration.even_out()
        return count, enumeration.cubes


def _explorer() -> Callable[..., Explored]:
    return _explore


class LocalWorkers:
    """Local processes that run tasks. Each is started on first use, and replaced if it dies."""

    def __init__(self, size: int) -> None:
        self.size, self._pool, self._restarts = size, Pool(), 0
        self._tasks: dict[int, tuple[Any, ...]] = {}

    def submit(self, *arguments: Any) -> Hashable:
        return self._assign(min(set(range(self.size)) - set(self._tasks)), arguments)

    def _assign(self, number: int, arguments: tuple[Any, ...]) -> int:
        if number not in self._pool.workers:
            self._pool.start(number, _explorer)
        self._tasks[number] = arguments
        self._pool.ask(number, *arguments)
        return number

    def finished(self) -> list[tuple[Hashable, Explored]]:
        done: list[tuple[Hashable, Explored]] = []
        for number, reply in self._pool.replies():
            arguments = self._tasks.pop(number)
            if isinstance(reply, SolverDied) and self._restarts < _MOST_RESTARTS:
                self._restarts += 1
                self._pool.stop(number)
                self._assign(number, arguments)
            elif isinstance(reply, Exception):
                raise reply
            else:
                done.append((number, reply))
        return done

    def close(self) -> None:
        self._pool.close()


class DaskCluster:
    """A running Dask cluster. Each call keeps to the time limit, even if the scheduler falls silent."""

    def __init__(self, address: str) -> None:
        from distributed import Client

        check_time()
        try:
            patience = min(_CONNECT_SECONDS, seconds_left())
            self._client = in_time(lambda: Client(address, timeout=patience, set_as_default=False))
        except (OSError, ValueError) as error:
            check_time()
            raise ModelError(f"scheduler: cannot reach {brief(address)}: {printable(str(error))}") from error
        self._done: SimpleQueue[Any] = SimpleQueue()

    @property
    def size(self) -> int:
        return 2 * max(1, sum(in_time(self._client.nthreads).values()))

    def submit(self, *arguments: Any) -> Hashable:
        future = in_time(lambda: self._client.submit(_explore, *arguments, pure=False))
        future.add_done_callback(self._done.put)
        return future  # type: ignore[no-any-return]

    def finished(self) -> list[tuple[Hashable, Explored]]:
        try:
            future = self._done.get(timeout=_POLL_SECONDS)
            return [(future, in_time(lambda: future.result(timeout=_FETCH_SECONDS)))]
        except Empty:
            return []
        except TimeoutError:
            # The result was lost with its worker, and is being computed again.
            self._done.put(future)
            return []
        except (ModelError, SolverError, TimeLimit):
            raise
        except Exception as error:
            raise SolverError(f"a task failed on the cluster: {printable(repr(error))}") from error

    def close(self) -> None:
        with suppress(TimeLimit), until(Deadline(_CLOSE_SECONDS)):
            in_time(self._client.close)


Cluster: TypeAlias = LocalWorkers | DaskCluster
"""Where tasks run, `size` at a time. `submit` gives a ticket, and `finished` the tasks that have ended."""


def explore(cluster: Cluster, job: Job, cubes: list[Cube]) -> Iterator[Explored]:
    """Now and then, the solutions counted since the last time and all the cubes left."""
    running: dict[Hashable, tuple[list[Cube], int]] = {}

    def deal(cubes: list[Cube], patience: int) -> None:
        hands = min(len(cubes), max(1, cluster.size - len(running)))
        for batch in (cubes[hand::hands] for hand in range(hands)):
            running[cluster.submit(job, batch, patience, asdict(limits))] = batch, patience

    deal(cubes, 1)
    while running:
        check_time()
        done = [(running.pop(ticket), *result) for ticket, result in cluster.finished() if ticket in running]
        # A cube that cannot be split any further needs more time instead.
        patience = max((2 * own if left == given else 1 for (given, own), _, left in done), default=1)
        if left := [cube for _, _, own in done for cube in own]:
            deal(left, patience)
        yield sum(count for _, count, _ in done), [cube for batch, _ in running.values() for cube in batch]
