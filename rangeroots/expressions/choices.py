"""Choosing one of several terms: by an index that is a term, or by a condition."""

from collections.abc import Sequence
from typing import Any

from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import (
    BoolExpr,
    ChosenTruth,
    IntExpr,
    IntOperation,
    ListExpr,
    SetExpr,
    SetOperation,
    as_int,
    as_set,
)


def has_sets(options: Sequence[Any]) -> bool:
    return any(isinstance(option, SetExpr | set | frozenset) for option in options)


def _result_class(options: Sequence[Any]) -> type[IntExpr]:
    return ChosenTruth if all(isinstance(option, BoolExpr | bool) for option in options) else IntOperation


def by_index(options: Sequence[Any], index: object) -> Any:
    # A ListExpr holds terms of one sort.
    if has_sets(options.args[:1] if isinstance(options, ListExpr) else options):
        return SetOperation(op.SET_AT, ListExpr(map(as_set, options)), as_int(index))
    terms = options if isinstance(options, ListExpr) else ListExpr(map(as_int, options))
    return _result_class(options)(op.AT, terms, as_int(index))


def by_condition(condition: BoolExpr, then: Any, otherwise: Any) -> Any:
    if has_sets([then, otherwise]):
        return SetOperation(op.SET_IF, condition, as_set(then), as_set(otherwise))
    return _result_class([then, otherwise])(op.IF, condition, as_int(then), as_int(otherwise))
