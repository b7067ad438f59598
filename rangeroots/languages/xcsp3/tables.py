"""The tuples of a table: plain, with stars, or hybrid, where an entry restricts its column."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rangeroots import catalog
from rangeroots.base import ModelError, brief, timed
from rangeroots.expressions import BoolExpr, IntExpr, all_of, any_of, as_int, compare, member, total
from rangeroots.expressions.arguments import CheckedRows
from rangeroots.languages.idioms import Terms
from rangeroots.languages.xcsp3.elements import Element
from rangeroots.languages.xcsp3.fields import Fields

_PLAIN_TUPLES = re.compile(r"[-0-9(),*\s]*")
_PLAIN_ENTRY = re.compile(r"\*|[-+]?[0-9]+")
_RELATIONS = {"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "\ufe64": "<", "\ufe65": ">", "<": "<", ">": ">"}
_SUM = re.compile(r"[-+]?c?[0-9]{1,100}(?:[-+]{1,2}c?[0-9]{1,100})?")
_SUMMAND = re.compile(r"([-+]*)(c?)([0-9]+)")
_COMPLEMENT = "\u2201"


def matches(xs: Terms, element: Element, read: Fields) -> BoolExpr:
    """The condition that the terms match one of the element's tuples."""
    if (text := read.text(element)) is not read.last_table[0]:
        read.last_table = text, _plain_and_hybrid_rows(text, element, read)
    plain, hybrid = read.last_table[1] or (CheckedRows(), ())
    if not hybrid:
        return catalog.Table(xs, plain)
    if len(hybrid[0]) != len(xs):
        raise ModelError(f"its list has {len(xs)} variables, and its tuples {len(hybrid[0])} entries")
    restricted = (
        all_of(_restriction(x, entry, xs, read) for x, entry in zip(xs, row, strict=True) if entry != "*")
        for row in hybrid
    )
    return any_of([catalog.Table(xs, plain)] if plain else [], restricted)


def _plain_and_hybrid_rows(text: str, element: Element, read: Fields) -> tuple[CheckedRows, list[list[str]]]:
    if rows := _by_json(text):
        return CheckedRows(rows), []
    variables, plain, hybrid = read.variables, [], []
    for row in timed(read.tuples(element)):
        if all(entry in variables.symbols or _PLAIN_ENTRY.fullmatch(entry) for entry in row):
            plain.append(tuple(entry if entry == "*" else variables.constant(entry) for entry in row))
        else:
            hybrid.append(row)
    return CheckedRows(plain), hybrid


def _by_json(text: str) -> list[tuple[Any, ...]] | None:
    """Plain tuples by the JSON parser, which is many times faster than Python, or None for others."""
    joined = "".join(text.split())
    if not _PLAIN_TUPLES.fullmatch(joined) or joined.count("(") != joined.count(")(") + 1:
        return None
    with suppress(ValueError, TypeError):
        listed = joined.replace(")(", "],[").replace("*", '"*"')
        rows = list(map(tuple, json.loads(f"[[{listed[1:-1]}]]")))
        return rows if (joined[0], joined[-1]) == ("(", ")") and len(set(map(len, rows))) == 1 else None
    return None


def _restriction(x: IntExpr, entry: str, xs: Sequence[IntExpr], read: Fields) -> BoolExpr:
    """An entry such as 3, 1..4, {0,2}, their complement, ≥2, or ≠c0+1, where c0 is the first column."""
    if entry.startswith(_COMPLEMENT):
        return ~member(x, read.set_of(entry[1:]))
    if entry.startswith("{") or ".." in entry:
        return member(x, read.set_of(entry))
    relation, operand = (_RELATIONS[entry[0]], entry[1:]) if entry[:1] in _RELATIONS else ("==", entry)
    if operand in read.variables.symbols:
        return compare(x, relation, read.variables.constant(operand))
    if not _SUM.fullmatch(operand):
        raise ModelError(f"expected a value, *, a range, a set or a comparison, not {brief(entry)}")
    summands = []
    for signs, is_column, digits in _SUMMAND.findall(operand):
        if is_column and int(digits) >= len(xs):
            raise ModelError(f"{brief(entry)}: there are only {len(xs)} columns, counted from 0")
        term = xs[int(digits)] if is_column else as_int(int(digits))
        summands.append(-term if signs.count("-") % 2 else term)
    return compare(x, relation, total(summands))
