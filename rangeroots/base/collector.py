"""Pausing the cycle collector, which would spend a third of an encoding's time on objects that all stay."""

import gc
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
_Value = TypeVar("_Value")


class collector_paused:
    """A context manager and a decorator. As a generator it would cost more than a small encoding."""

    __slots__ = ("_was_on",)

    def __enter__(self) -> None:
        # Whoever turned it off turns it on, so overlapping pauses in several threads end with it on.
        self._was_on = gc.isenabled()
        if self._was_on:
            gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_on:
            gc.enable()

    def __call__(self, function: Callable[Arguments, _Value]) -> Callable[Arguments, _Value]:
        @wraps(function)
        def paused(*args: Arguments.args, **keywords: Arguments.kwargs) -> _Value:
            with collector_paused():
                return function(*args, **keywords)

        return paused
