"""Checking what a user passes against the kind of its parameter."""

import re
from collections.abc import Callable
from functools import cached_property, partial
from itertools import chain
from typing import Any, assert_never

from rangeroots.base import ModelError, Names, Shaped, brief, check_time, is_foreign_array, timed
from rangeroots.base.constants import as_collection, as_constant, as_domain, at_least, table_entries
from rangeroots.expressions import expr
from rangeroots.expressions.arrays import TermList
from rangeroots.expressions.expr import BoolExpr, IntOperation, SetExpr, SetOperation
from rangeroots.expressions.named_constants import table_reader
from rangeroots.expressions.operators import as_comparison
from rangeroots.expressions.parameters import PATTERNS, Kind, Member, Structure
from rangeroots.expressions.tree import Bag, Operator, Sort

_CLASSES = {Sort.CONDITION: BoolExpr, Sort.INTEGER: IntOperation, Sort.SET: SetOperation}


class CheckedRows(tuple[tuple[Any, ...], ...]):
    """The rows of a table, all of one length and of integers and "*". Many constraints may share millions."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """The hash of "*" differs in another process."""
        return CheckedRows, (tuple(self),)


def applied(operator: Operator, *operands: Any, **keywords: Any) -> Any:
    """The expression for an operator on these operands, which are checked first."""
    if operator.repeats:
        member = _reader_of_members(operator.positional[0].kind)
        return _CLASSES[operator.sort](operator, *map(member, operands))
    if operator.positional[0].kind.structure is Structure.TABLE:
        subject = coerced(operator.positional[1].kind, operands[1])
        return table_reader(operator, operands[0], subject.names)(subject)
    args = [coerced(kind, operand) for (_, kind), operand in zip(operator.positional, operands, strict=True)]
    args += [coerced(kind, keywords.get(name, kind.default)) for name, kind in operator.keywords]
    return _CLASSES[operator.sort](operator, *args)


def coerced(kind: Kind, value: Any, names: Names | None = None) -> Any:
    """The argument as an expression holds it, or ModelError. `names` are those that its values will have."""
    if names and kind.structure is Structure.ONE and kind.holds_terms:
        return (expr.as_set if kind.member is Member.SET else expr.as_int)(value, names)
    if value is None and kind.takes_none:
        return None
    if kind.read:
        return kind.read(value)
    member = _reader_of_members(kind)
    match kind.structure:
        case Structure.ONE:
            return member(value)
        case Structure.LIST if kind.member is Member.INTEGER:
            is_checked = isinstance(value, TermList) and not (value and isinstance(value[0], SetExpr))
            return value if is_checked else TermList(map(member, expr.listed(value, kind.description)))
        case Structure.LIST if kind.holds_terms:
            return TermList(map(member, _sets_in(value)))
        case Structure.LIST:
            return tuple(map(member, as_collection(value, "a list of integer constants")))
        case Structure.TABLE:
            entries = {key: member(entry) for key, entry in table_entries(value).items()}
            return Bag(entries) if kind.holds_terms else entries
        case Structure.ROWS:
            return _rows(kind, value, member)
    assert_never(kind.structure)


def _rows(kind: Kind, value: Any, member: Callable[[Any], Any]) -> tuple[tuple[Any, ...], ...]:
    if kind is PATTERNS and isinstance(value, CheckedRows):
        return value
    rows, given = [], as_collection(value, kind.description)
    is_plain = kind is PATTERNS and set(map(type, given)) <= {list, tuple} and len(set(map(len, given))) == 1
    if is_plain and set(map(type, chain.from_iterable(timed(given)))) == {int}:
        return CheckedRows(map(tuple, given))
    for row in given:
        check_time()
        if isinstance(row, set | frozenset):
            raise ModelError(f"a row has an order, and a Python set has none: {brief(row)}")
        rows.append(tuple(map(member, row if type(row) in (list, tuple) else as_collection(row, "a row"))))
        width = len(rows[0]) if kind.width is None else kind.width
        if len(rows[-1]) != width:
            raise ModelError(f"expected {width} entries in each row, not {brief(row)}")
    return CheckedRows(rows) if kind is PATTERNS else tuple(rows)


def _reader_of_members(kind: Kind) -> Callable[[Any], Any]:
    match kind.member:
        case Member.INTEGER:
            return expr.as_int
        case Member.CONDITION:
            return expr.as_bool
        case Member.SET:
            return expr.as_set
        case Member.CONSTANT if kind.text:
            return partial(_constant_or_text, kind.text)
        case Member.CONSTANT:
            return as_constant if kind.least is None else partial(at_least, kind.least)
        case Member.VALUES:
            return as_domain
        case Member.COMPARISON:
            return as_comparison
    assert_never(kind.member)


def _constant_or_text(pattern: str, value: object) -> int | str:
    return str(value) if isinstance(value, str) and re.fullmatch(pattern, value) else as_constant(value)


def _sets_in(value: Any) -> list[Any]:
    """The members of a list of sets. In an array of integers, each row is a set."""
    members = expr.listed(value, "") if isinstance(value, Shaped) or is_foreign_array(value) else []
    of_sets = members and all(isinstance(x, SetExpr) for x in members)
    return members if of_sets else as_collection(value, "a list of sets")
