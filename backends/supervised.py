"""Runs an engine here while it is sure to come back soon, and in a child process from then on."""

import weakref
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from time import monotonic
from typing import Any

from rangeroots.backends.backend import Backend
from rangeroots.backends.child import Child, addition
from rangeroots.base import SolverDied, alarm, check_time

# Short searches in our own process, before starting over in a child that runs undisturbed.
_LOCAL_ATTEMPTS = 10
# Solver processes kept for later questions. Each holds memory and four descriptors.
_RESTING_CHILDREN = 4

_SECONDS_FOR_COUNTERS = 0.1

_resting: "dict[int, weakref.ref[Child]]" = {}
"""The children that wait for another question, by `id`, the longest waiting first."""


class Supervised(Backend):
    """A backend that keeps time limits although its solver cannot be interrupted."""

    def __init__(self, module: str, name: str, argument: str, local_limit: int) -> None:
        """Names the engine. It may run in this process on a formula up to the size `local_limit`."""
        self._engine, self._local_limit = (module, name, argument), local_limit
        self._local: Any = None
        self._child: Child | None = None
        # A child that was ended is started again from the log.
        self._log: list[bytes] = []
        self._unloaded: list[Any] = []
        self._size = 0
        self._is_resting = False

    @abstractmethod
    def _short_budget(self) -> int:
        """The work, in the solver's own measure, that is sure to be over soon."""

    def _add(self, batch: Any, size: int) -> None:
        self._wake()
        self._size += size
        self._log.append(addition(batch))
        if self._child:
            self._child.send(self._log[-1])
        elif self._size > self._local_limit:
            self._remote()
        else:
            self._unloaded.append(batch)

    def rest(self) -> None:
        """Lets the child be ended if too many others wait as well. It is started again when needed."""
        if self._child:
            self._is_resting = True
            _resting[id(self._child)] = weakref.ref(self._child)
            for key in list(_resting)[:-_RESTING_CHILDREN]:
                # Whoever takes a child off the list owns it, so threads need no lock.
                if (reference := _resting.pop(key, None)) and (child := reference()):
                    child.close()

    def _wake(self) -> None:
        """Forgets a child that was ended while it rested, or that belongs to the process we forked from."""
        if self._child:
            was_ended = self._is_resting and _resting.pop(id(self._child), None) is None
            if was_ended or self._child.is_inherited:
                self._child = None
        self._is_resting = False

    def _remote(self) -> Child:
        if not self._child:
            self.close()
            self._local_limit, self._unloaded = -1, []
            self._child = self._start_child()
        return self._child

    def _start_child(self) -> Child:
        child = Child(*self._engine)
        for request in self._log:
            child.send(request)
        return child

    def solve(self, assumptions: Sequence[int], seconds: float) -> bool | None:
        deadline, assumed = monotonic() + seconds, list(assumptions)
        answer = self._locally(assumed, _LOCAL_ATTEMPTS * self._short_budget(), deadline)
        if answer is not None or (self._local and monotonic() >= deadline):
            return answer
        return self._in_child(deadline, "solve", assumed)  # type: ignore[no-any-return]

    def _loaded(self, deadline: float) -> Any:
        """The engine in this process, with all its clauses unless the deadline has passed."""
        if not self._local:
            module, name, argument = self._engine
            self._local = getattr(import_module(f"{__package__}.engines.{module}"), name)(argument)
        while self._unloaded and monotonic() < deadline:
            self._local.add(self._unloaded.pop(0))
        return self._local

    def _locally(self, assumed: list[int], budget: int, deadline: float) -> bool | None:
        """Searches in this process, in short slices between which the clock is read."""
        while budget > 0 and self._local_limit >= 0:
            engine = self._loaded(deadline)
            if monotonic() >= deadline:
                break
            if (answer := engine.attempt(assumed, min(budget, self._short_budget()))) is not None:
                return bool(answer)
            budget -= self._short_budget()
        return None

    def _in_child(self, deadline: float, method: str, *arguments: Any) -> Any:
        """Calls a method of the engine in the child. Returns None if the deadline passes."""
        self._wake()
        child = self._remote()
        try:
            child.ask(method, *arguments)
            while (due := alarm()) and due.next_look < deadline:
                with suppress(TimeoutError):
                    return child.reply(due.next_look - monotonic())
                child.set_paused(due.needs_the_core)
                check_time()
                child.set_paused(False)
            return child.reply(deadline - monotonic())
        except BaseException as error:
            self.close()
            if not isinstance(error, TimeoutError):
                raise
            return None

    def model(self, count: int) -> list[int]:
        return self._call("model", count)  # type: ignore[no-any-return]

    def core(self) -> list[int]:
        return self._call("core")  # type: ignore[no-any-return]

    def counters(self) -> Counter[str]:
        """The solver's statistics, unless it is busy or gone."""
        with suppress(TimeoutError, SolverDied):
            if self._child and not self._is_resting and not self._child.is_inherited:
                self._child.ask("counters")
                return Counter(self._child.reply(_SECONDS_FOR_COUNTERS))
            return Counter(self._local.counters() if self._local else ())
        self.close()
        return Counter()

    def _call(self, method: str, *arguments: Any) -> Any:
        if self._child:
            self._child.ask(method, *arguments)
        return self._child.reply() if self._child else getattr(self._local, method)(*arguments)

    def close(self) -> None:
        self._wake()
        for engine in (self._local, self._child):
            if engine:
                engine.close()
        self._local = self._child = None
