"""What rangeroots raises, and the wording its messages share."""

from __future__ import annotations

import reprlib
import sys
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from inspect import cleandoc
from typing import Any

_NOT_THE_USER = ("rangeroots", "contextlib", "numpy", "pandas")


class ModelError(ValueError):
    """Bad input. The message names the place and the cause."""


class TooLarge(ModelError):
    """A model is past one of `rangeroots.limits`."""


class Overflow(TooLarge):
    """A number is too large for the solver or the format that was chosen."""


class NoNumber(ModelError, TypeError):
    """A term stands where Python needs a number. Python and numpy expect a TypeError there."""


class MissingExtra(ModelError):
    """An optional dependency is not installed."""


class ModelWarning(UserWarning):
    """A spelling that works, but is probably a slip. The message names the plain one."""


class SolverError(RuntimeError):
    """A solver died, or gave an answer that the definitions refute."""


class SolverDied(SolverError):
    """A solver's process ended without an answer, which says nothing against its earlier ones."""


class TimeLimit(Exception):
    """Time ran out. At least `lower_bound` solutions exist, and `explain` leaves a `conflict`."""

    def __init__(self, lower_bound: int = 0, advice: str = "") -> None:
        super().__init__(lower_bound)
        self.lower_bound = lower_bound
        self.advice = advice
        """How far a count has got, and what to try."""
        self.conflict: list[Any] | None = None
        """From `explain`: constraints that cannot hold together, though some may be needless."""

    def __str__(self) -> str:
        reached = self.lower_bound and f"at least {digits(self.lower_bound)} solutions exist"
        return "; ".join(part for part in ("out of time", reached, self.advice) if part)


class Stop(Exception):
    """Raised by your `on_solution` to end the search. `solve` then returns the best solution so far."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what was reached: a count's `lower_bound`, or an optimisation's best `result`."""

    def __init__(self, lower_bound: int = 0, result: Any = None) -> None:
        super().__init__()
        self.lower_bound = lower_bound
        self.result = result


def warn(message: str) -> None:
    """Gives a ModelWarning that points at the user's line, however deep inside our own code we are."""
    level, frame = 1, sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USER:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ModelWarning, stacklevel=level)


class located:
    """A context that puts `place` in front of any complaint about the input."""

    __slots__ = ("_place",)

    def __init__(self, place: object) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is not None and isinstance(error, ModelError) and not isinstance(error, MissingExtra):
            raise type(error)(f"{self._place}: {error}") from error.__cause__


def printable(text: str) -> str:
    """A user's text with line breaks and terminal escapes spelled out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def digits(number: int) -> str:
    """An integer as text. `str` refuses one of more than 4,300 digits."""
    return str(Decimal(number))


class _Short(reprlib.Repr):
    """A `repr` that also copes with integers of thousands of digits."""

    def repr_int(self, x: int, level: int) -> str:
        return super().repr_int(x, level) if x.bit_length() < 4000 else f"{Decimal(x):.3e}"


_short = _Short()
_short.maxlevel, _short.maxstring, _short.maxother = 3, 60, 60


def brief(value: object) -> str:
    """A short, printable `repr`."""
    return printable(_short.repr(value))


def unknown(what: str, name: object, known: Iterable[str]) -> ModelError:
    """The error for a name that is not one of `known`, with the nearest one if it is a near miss."""
    import difflib

    spellings = {option.casefold(): option for option in known}
    text = name.casefold() if isinstance(name, str) else ""
    if near := difflib.get_close_matches(text[:200], spellings, n=1):
        hint = f"; did you mean {brief(spellings[near[0]])}?"
    elif 0 < len(spellings) <= 8:
        hint = f"; choose from {', '.join(map(brief, spellings.values()))}"
    else:
        hint = ""
    return ModelError(f"unknown {what} {brief(name)}{hint}")


def one_of(what: str, name: object, known: Iterable[str]) -> str:
    options = list(known)
    if not isinstance(name, str) or name not in options:
        raise unknown(what, name, options)
    return name


def explain_arguments(functions: Iterable[Any], meanings: Mapping[str, str]) -> None:
    """Ends each function's docstring with the meanings of those of these arguments that it takes."""
    for function in functions:
        taken = [name for name in getattr(function, "__annotations__", ()) if name in meanings]
        if taken and function.__doc__:
            lines = (f"{name}: {meanings[name]}" for name in taken)
            function.__doc__ = "\n".join([cleandoc(function.__doc__), "", *lines])
