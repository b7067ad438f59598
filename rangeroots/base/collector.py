"""Pausing the cycle collector, which would spend a third of an encoding's time on objects that all stay."""

import gc
from contextlib import ContextDecorator


class collector_paused(ContextDecorator):
    """A context manager and a decorator. As a generator it would cost more than a small encoding."""

    def __init__(self) -> None:
        self._were_on: list[bool] = []

    def __enter__(self) -> None:
        # Whoever turned it off turns it on, so overlapping pauses in several threads end with it on.
        self._were_on.append(is_on := gc.isenabled())
        if is_on:
            gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._were_on.pop():
            gc.enable()
