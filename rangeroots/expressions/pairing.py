"""Pairing each member of an array with its entry in what a user gives for the whole array."""

from collections.abc import Iterator, Mapping
from typing import Any

from rangeroots.base import Axis, ModelError, as_collection, brief, is_pandas, places_of, row_labels, rows_in
from rangeroots.expressions.tree import Variable


def paired(variables: object, entries: Any, is_partial: bool) -> Iterator[tuple[Variable, Any]]:
    """Nested lists go by position. With an array that has labels, pandas objects and dicts go by label.

    If `is_partial`, entries may be left out, or be None or NaN.
    """
    if not isinstance(variables, Variable | list):
        raise ModelError(f"expected a variable or its name, not {brief(variables)}")
    if is_partial and _is_missing(entries):
        return
    if isinstance(variables, Variable):
        yield variables, entries
        return
    labels = row_labels(variables)
    if labels and (is_pandas(entries) or isinstance(entries, Mapping)):
        is_dict = isinstance(entries, Mapping)
        own = tuple(entries) if is_dict else row_labels(entries) or ()
        axis, rows = Axis(labels), list(entries.values()) if is_dict else rows_in(entries)
        places = list(map(axis.place, own))
        if not is_partial or len(set(places)) < len(places):
            places_of(labels, own)
    else:
        expected = f"a list of {len(variables)}"
        rows = rows_in(entries) if is_pandas(entries) else as_collection(entries, expected)
        if len(rows) > len(variables) or (len(rows) < len(variables) and not is_partial):
            raise ModelError(f"expected a list of {len(variables)}, not {brief(entries)}")
        places = list(range(len(rows)))
    for place, row in zip(places, rows, strict=True):
        yield from paired(variables[place], row, is_partial)


def _is_missing(entry: object) -> bool:
    return entry is None or type(entry).__name__ == "NAType" or (isinstance(entry, float) and entry != entry)
