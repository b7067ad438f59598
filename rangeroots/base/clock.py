"""The deadline of the running call, which every long loop looks at."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from time import monotonic
from typing import TypeVar

from rangeroots.base.errors import ModelError, TimeLimit, brief

Item = TypeVar("Item")

# Longer than anyone waits, and short enough for every timer and float.
_FOREVER = 10**9

_SECONDS_TO_FREE_A_BLOCK = 2.5e-7
_TOLERATED_OVERRUN = 0.15
# Counting the blocks of a large heap takes a millisecond.
_SECONDS_BETWEEN_LOOKS = 0.05


class Deadline:
    """When a call must stop working. That comes early if freeing what it has built will take long."""

    def __init__(self, seconds: float) -> None:
        self._start = monotonic()
        self._end = self.stop = self._start + seconds
        self._blocks = sys.getallocatedblocks() if seconds < math.inf else 0
        self.next_look = self._start if seconds < math.inf else math.inf

    def look(self) -> None:
        now = monotonic()
        built = sys.getallocatedblocks() - self._blocks
        # Freeing is quicker than building was, whatever other threads have allocated meanwhile.
        freeing = min(built * _SECONDS_TO_FREE_A_BLOCK, (now - self._start) / 2)
        self.stop = self._end - max(0, freeing - _TOLERATED_OVERRUN)
        self.next_look = min(self.stop, now + _SECONDS_BETWEEN_LOOKS)
        if now >= self.stop:
            raise TimeLimit


NEVER = Deadline(math.inf)

_deadline = ContextVar("deadline", default=NEVER)


class Alarm(Deadline):
    """The current deadline, with a task that a look runs: after `delay`, and then at each `interval`."""

    def __init__(self, task: Callable[[], None], delay: float, interval: float, needs_the_core: bool) -> None:
        """If the task `needs_the_core`, a solver in a child process pauses for it."""
        self._outer, self._task, self._interval = _deadline.get(), task, interval
        self._due, self.needs_the_core = monotonic() + delay, needs_the_core
        self.stop, self.next_look = self._outer.stop, min(self._outer.next_look, self._due)

    def look(self) -> None:
        with until(self._outer):
            check_time()
            if monotonic() >= self._due:
                self._task()
                self._due = monotonic() + self._interval
        self.stop, self.next_look = self._outer.stop, min(self._outer.next_look, self._due)


def alarm() -> Alarm | None:
    """The current deadline if it is an `Alarm`, for which a long wait must wake up."""
    return deadline if isinstance(deadline := _deadline.get(), Alarm) else None


def deadline_after(seconds: float | None) -> Deadline:
    if seconds is None:
        return NEVER
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds >= 0:
        raise ModelError(f"time_limit: expected seconds, 0 or more, not {brief(seconds)}")
    return Deadline(float(seconds)) if seconds < _FOREVER else NEVER


@contextmanager
def until(deadline: Deadline) -> Iterator[None]:
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get().stop - monotonic()


def check_time() -> None:
    """Raises TimeLimit if the deadline has passed."""
    deadline = _deadline.get()
    if deadline is not NEVER and monotonic() >= deadline.next_look:
        deadline.look()


def in_time(call: Callable[[], Item]) -> Item:
    """A call that may block, as on a pipe or a socket. At the deadline it is left behind in its thread."""
    if _deadline.get() is NEVER:
        return call()
    from concurrent.futures import Future
    from threading import Thread

    outcome = Future[Item]()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    (thread := Thread(target=run, daemon=True)).start()
    thread.join(max(0, seconds_left()))
    if thread.is_alive():
        raise TimeLimit
    return outcome.result()


def timed(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a look at the clock now and then."""
    for number, item in enumerate(items):
        if not number & 1023:
            check_time()
        yield item
