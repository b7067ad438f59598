"""The deadline of the running call, which every long loop looks at."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from time import monotonic

from rangeroots.core.errors import ModelError, TimeLimit, brief

_deadline = ContextVar("deadline", default=math.inf)


def deadline_after(seconds: float | None) -> float:
    if seconds is None:
        return math.inf
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise ModelError(f"time_limit: expected seconds, 0 or more, not {brief(seconds)}")
    return monotonic() + float(seconds)


@contextmanager
def until(deadline: float) -> Iterator[None]:
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - monotonic()


def check_time(reserve: float = 0.0) -> None:
    """Raises TimeLimit unless more than `reserve` seconds are left."""
    if monotonic() + reserve >= _deadline.get():
        raise TimeLimit
