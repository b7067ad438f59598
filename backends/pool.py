"""Local workers, for a portfolio of searches or the cubes of a count. They import no user's script."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from time import sleep
from typing import Any, TypeAlias

from rangeroots.backends.child import Child
from rangeroots.base import SolverDied, limits

Maker: TypeAlias = Callable[[], Callable[..., Any]]
"""Makes, in the worker, the function that answers its requests. It must pickle."""

_POLL_SECONDS = 0.005


class Pool:
    """Child processes by number, each of which answers calls of one function."""

    def __init__(self) -> None:
        self.workers: dict[int, Child] = {}

    def start(self, number: int, make: Maker) -> None:
        self.workers[number] = Child("worker", "PoolEngine", pickle.dumps(make), asdict(limits))

    def ask(self, number: int, *arguments: Any) -> None:
        self.workers[number].ask("call", pickle.dumps(arguments))

    def replies(self, may_wait: bool = True) -> list[tuple[int, Any]]:
        """The replies that have come, after a short wait if there are none. A reply may be an exception."""
        found: list[tuple[int, Any]] = []
        for number, worker in list(self.workers.items()):
            try:
                with suppress(TimeoutError):
                    found.append((number, pickle.loads(worker.reply(0))))
            except SolverDied as error:
                found.append((number, error))
        if may_wait and not found:
            sleep(_POLL_SECONDS)
        return found

    def stop(self, number: int) -> None:
        self.workers.pop(number).close()

    def close(self) -> None:
        for number in list(self.workers):
            self.stop(number)
