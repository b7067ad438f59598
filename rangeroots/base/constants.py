"""Reading constants from whatever a user passes: Python's and numpy's numbers, collections and text."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief
from rangeroots.base.limits import limits

_SPAN = re.compile(r"\s*([-+]?\d{1,4000})\s*(?:\.\.\s*([-+]?\d{1,4000})\s*)?")

# Above this a float no longer tells neighbouring integers apart.
_EXACT_FLOATS = 2**53


def unboxed(value: Any) -> Any:
    """A scalar, array, series or frame of numpy or pandas as plain Python. A frame is a list of rows."""
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        return value.to_numpy().tolist()
    return value.tolist() if hasattr(value, "dtype") and hasattr(value, "tolist") else value


def as_constant(value: object, expected: str = "an integer constant") -> int:
    if type(value) is int:
        return value
    number = unboxed(value)
    if isinstance(number, float) and number.is_integer() and abs(number) < _EXACT_FLOATS:
        return int(number)
    with suppress(TypeError):
        return int(operator.index(number))
    raise ModelError(f"expected {expected}, not {brief(value)}")


def at_least(least: int, value: object) -> int:
    number = as_constant(value)
    if number < least:
        raise ModelError(f"must be at least {least}, not {number}")
    return number


def as_collection(value: object, expected: str) -> list[Any]:
    if type(value) is list:
        return value[:]
    value = unboxed(value)
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise ModelError(f"expected {expected}, not {brief(value)}")
    if isinstance(value, range):
        limits.check("values", (value.stop - value.start) // value.step, f"{value} as a list")
    return list(value)


def refuse_unordered(value: object, place: str) -> None:
    if isinstance(value, set | frozenset) and len(value) > 1:
        raise ModelError(f"{place}: order matters here, and a Python set has none: write a list")


def as_constants(value: object) -> tuple[int, ...]:
    return tuple(map(as_constant, as_collection(value, "a list of integer constants")))


def as_domain(value: object) -> Domain:
    """A Domain from an iterable of integers, or from text such as "1..4, 7"."""
    if isinstance(value, Domain):
        return value
    if isinstance(value, range) and abs(value.step) == 1:
        return Domain.between(min(value[0], value[-1]), max(value[0], value[-1])) if value else Domain()
    if isinstance(value, str):
        return Domain.of_spans(map(_span, value.split(","))) if value.strip() else Domain()
    return Domain.of(as_constants(value))


def _span(text: str) -> tuple[int, int]:
    match = _SPAN.fullmatch(text)
    if not match:
        raise ModelError(f"expected integers such as '1..4' or '1..4, 7', not {brief(text)}")
    low, high = int(match[1]), int(match[2] or match[1])
    if low > high:
        raise ModelError(f"{brief(text.strip())} is empty: it ends before it starts")
    return low, high


def pairs_in(table: Any) -> list[Sequence[Any]]:
    """The entries of a mapping, a pandas series or a list of pairs."""
    if hasattr(table, "items") and not hasattr(table, "columns"):
        return list(table.items())
    pairs = as_collection(table, "a table")
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ModelError(f"expected a table of (key, value) pairs, but it holds {brief(pair)}")
    return pairs


def pairs_or_places(table: Any) -> list[Sequence[Any]]:
    """`pairs_in`, which also reads a plain list as the table from each place to its entry."""
    if hasattr(table, "items") or isinstance(table, set | frozenset):
        return pairs_in(table)
    items = as_collection(table, "a table or a list")
    return pairs_in(items if any(isinstance(x, tuple | list) for x in items) else list(enumerate(items)))


def table_entries(value: object) -> dict[int, Any]:
    """A table with its keys read as integers."""
    entries: dict[int, Any] = {}
    for written, entry in pairs_in(value):
        if (key := as_constant(written, "an integer key")) in entries:
            raise ModelError(f"the key {key} stands twice")
        entries[key] = entry
    return dict(sorted(entries.items()))


def as_table(value: object) -> dict[int, int]:
    return {key: as_constant(entry) for key, entry in table_entries(value).items()}


def as_entries(value: object) -> dict[int, int]:
    return as_table(pairs_or_places(value))


def as_parts(value: object) -> tuple[Domain, ...]:
    parts = tuple(map(as_domain, as_collection(value, "a list of parts")))
    spans = sorted(span for part in parts for span in part.spans)
    for (_, high), (low, _) in pairwise(spans):
        if low <= high:
            raise ModelError(f"the parts overlap: {low} is in two of them")
    return parts
