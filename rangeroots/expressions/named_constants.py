"""Names in the constant arguments of a constraint, and in the tables of terms such as `lookup`."""

from collections.abc import Callable, Sequence
from typing import Any

from rangeroots.base import ModelError, as_collection, as_table, pairs_in, pairs_or_places, unboxed
from rangeroots.base.names import Names, Origin, is_name
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import IntOperation, SetOperation
from rangeroots.expressions.naming import with_names
from rangeroots.expressions.parameters import CLASSES, PATTERNS, Kind, Member, Structure
from rangeroots.expressions.tree import Expr, Operator

Columns = Names | Sequence[Names | None]
"""The names of all values in an argument, or of each column of its rows."""
Change = Callable[[Names, Sequence[Any]], Sequence[Any]]


def holds_values(kind: Kind) -> bool:
    """Whether a kind can hold the values of variables, unlike a length, a comparison or a state."""
    is_other = kind.member is Member.COMPARISON or (kind.text and kind.structure is Structure.ONE)
    return kind.least is None and kind.keyword != "base" and not is_other


def mentions_names(value: Any) -> bool:
    value = pairs_in(value) if hasattr(value, "items") and not hasattr(value, "columns") else unboxed(value)
    is_collection = isinstance(value, list | tuple | set | frozenset)
    return is_name(value) or (is_collection and any(map(mentions_names, value)))


def names_in(kind: Kind, given: Any) -> list[Any]:
    found: list[Any] = []

    def noted(_: Names, values: Sequence[Any]) -> Sequence[Any]:
        found.extend(values)
        return tuple(values)

    if mentions_names(given):
        _mapped(kind, given, Names(()), noted)
    return list(filter(is_name, found))


def coded(kind: Kind, given: Any, names: Columns) -> Any:
    """A constant argument with codes in place of names."""
    return _mapped(kind, given, names, Names.codes)


def spelled(kind: Kind, checked: Any, names: Columns) -> Any:
    """A checked argument with names in place of codes."""
    return _mapped(kind, checked, names, Names.spelled)


def _mapped(kind: Kind, value: Any, names: Columns, change: Change) -> Any:
    if value is None and kind.takes_none:
        return None
    if kind.structure is Structure.ROWS or not isinstance(names, Names):
        return _mapped_rows(kind, as_collection(value, kind.description), names, change)
    if kind.structure is Structure.ONE and kind.member is Member.CONSTANT:
        return change(names, [value])[0]
    is_flat = kind.structure is Structure.LIST and kind.member is Member.CONSTANT
    if kind.structure is Structure.ONE or is_flat:
        return change(names, as_collection(value, "a list of names"))
    if kind.structure is Structure.LIST or (kind is CLASSES and not hasattr(value, "items")):
        parts = as_collection(value, kind.description)
        return tuple(change(names, as_collection(part, "a list of names")) for part in parts)
    table = {}
    for key, entry in (pairs := pairs_in(value)):
        is_several = isinstance(key, tuple | list | frozenset)
        own = change(names, list(key)) if is_several else change(names, [key])[0]
        table[own] = change(names, [entry])[0] if is_name(entry) and kind is not CLASSES else entry
    if len(table) < len(pairs):
        raise ModelError("a key stands twice")
    return table


def _mapped_rows(kind: Kind, given: list[Any], names: Columns, change: Change) -> Any:
    """The rows with their names changed. Malformed ones are left for the check of their kind to refuse."""
    rows = given if set(map(type, given)) <= {list, tuple} else list(map(unboxed, given))
    if not all(isinstance(row, list | tuple) and len(row) == len(rows[0]) for row in rows) or not any(rows):
        return tuple(rows)
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    if isinstance(names, Names):
        names = [None, names] if kind.width else [names] * len(columns)
    for place, (column, own) in enumerate(zip(columns, names, strict=False)):
        if own and kind is PATTERNS and "*" in column:
            if "*" in own.texts:
                raise ModelError('"*" stands for any value in a row, so it cannot be the name of one')
            columns[place] = [x if x == "*" else change(own, [x])[0] for x in column]
        elif own:
            columns[place] = change(own, column)
    return tuple(zip(*columns, strict=True))


def table_reader(operator: Operator, table: Any, keys: Names | None) -> Callable[[Expr], Any]:
    """Builds `lookup`, `image` or `weight` with this table, on terms whose values are called `keys`."""
    pairs = pairs_or_places(table) if operator is op.LOOKUP else pairs_in(table)
    kind = SetOperation if operator is op.IMAGE else IntOperation
    results = None
    if operator is not op.WEIGHT and any(is_name(entry) and not isinstance(entry, int) for _, entry in pairs):
        results = Names(dict.fromkeys(entry for _, entry in pairs if is_name(entry)), Origin.RESULTS)
    codes = as_table((keys.code(k) if keys else k, results.code(x) if results else x) for k, x in pairs)
    if not (keys or results):
        return lambda subject: kind(operator, codes, subject)
    # The names of the results are in the order of the keys, which a saved model keeps.
    written = {keys.texts[k] if keys else k: results.texts[x] if results else x for k, x in codes.items()}
    if results:
        order = Names(map(results.values.__getitem__, dict.fromkeys(codes.values())), Origin.RESULTS)
        results, codes = order, {key: order.code(results.values[x]) for key, x in codes.items()}
    return lambda subject: with_names(kind(operator, codes, subject), results, written, subject)
