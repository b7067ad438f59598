"""The terms and connectives that models and decompositions are written in."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rangeroots.core.constants import as_constant, as_table, at_least
from rangeroots.core.errors import ModelError, brief, one_of
from rangeroots.core.evaluate import COMPARISONS
from rangeroots.core.expr import (
    BoolExpr,
    BoolLike,
    Expr,
    IntExpr,
    IntLike,
    IntOperation,
    SetExpr,
    SetLike,
    SetOperation,
    as_bool,
    as_int,
    as_ints,
    as_set,
    listed,
)

OP_SPELLINGS = {op: op for op in COMPARISONS} | {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


def roots(xs: Iterable[IntLike], T: SetLike, *, base: int = 1) -> SetExpr:
    """The indices of the `xs` that lie in `T`."""
    return SetOperation("roots", as_ints(xs), as_set(T), as_constant(base))


def range_of(xs: Iterable[IntLike], S: "SetLike | None" = None, *, base: int = 1) -> SetExpr:
    """The values of the `xs` whose index lies in `S`, or of all. Members that are no index pick nothing."""
    if S is None:
        return SetOperation("values", as_ints(xs))
    return SetOperation("range_of", as_ints(xs), as_set(S), as_constant(base))


def image(f: Mapping[int, int], S: SetLike) -> SetExpr:
    """`range_of` over a table: {f[s] for s in S if s in f}."""
    return SetOperation("image", as_table(f), as_set(S))


def card(S: SetLike) -> IntExpr:
    """The size of `S`."""
    return IntOperation("card", as_set(S))


def weight(f: Mapping[int, int], S: SetLike) -> IntExpr:
    """The sum of f[s] over `S`. Undefined if a member has no entry."""
    return IntOperation("weight", as_table(f), as_set(S))


def lookup(f: Mapping[int, int], x: IntLike) -> IntExpr:
    """f[x]. Undefined if there is no such entry."""
    return IntOperation("lookup", as_table(f), as_int(x))


def largest(S: SetLike, k: int = 1) -> IntExpr:
    """The k-th largest member of `S`. Undefined if it has fewer."""
    return IntOperation("largest", as_set(S), at_least(1, k))


def smallest(S: SetLike, k: int = 1) -> IntExpr:
    """The k-th smallest member of `S`. Undefined if it has fewer."""
    return IntOperation("smallest", as_set(S), at_least(1, k))


def total(terms: Iterable[IntLike]) -> IntExpr:
    """`sum`, as one term even when there is nothing to add."""
    return IntOperation("+", *as_ints(terms))


def member(x: IntLike, S: SetLike) -> BoolExpr:
    """x ∈ S."""
    return BoolExpr("in", as_int(x), as_set(S))


def subset(S: SetLike, T: SetLike) -> BoolExpr:
    """S ⊆ T."""
    return as_set(S) <= T


def as_op(op: object) -> str:
    return OP_SPELLINGS[one_of("comparison", op.strip() if isinstance(op, str) else op, OP_SPELLINGS)]


def compare(a: IntLike, op: str, b: IntLike) -> BoolExpr:
    """`a op b`, with the comparison given as text."""
    return BoolExpr(as_op(op), as_int(a), as_int(b))


def implies(condition: BoolLike, consequence: BoolLike) -> BoolExpr:
    return BoolExpr("implies", as_bool(condition), as_bool(consequence))


def iff(a: BoolLike, b: BoolLike) -> BoolExpr:
    return BoolExpr("iff", as_bool(a), as_bool(b))


def all_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """Every one holds. Takes constraints, or iterables of them."""
    return BoolExpr("and", *map(as_bool, flattened(constraints)))


def any_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """At least one holds. Takes constraints, or iterables of them."""
    return BoolExpr("or", *map(as_bool, flattened(constraints)))


def flattened(nested: Sequence[Any]) -> list[Any]:
    """The leaves of nested iterables, in order."""
    leaves = []
    pending = [iter(nested)]
    while pending:
        for item in pending[-1]:
            if isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping):
                if len(pending) > 64:
                    raise ModelError(f"lists are nested too deep, or hold themselves: {brief(item)}")
                pending.append(iter(item if isinstance(item, Expr) else listed(item, "a list")))
                break
            leaves.append(item)
        else:
            pending.pop()
    return leaves
