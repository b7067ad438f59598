"""The terms and connectives that models and decompositions are written in."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, cast

from rangeroots.base import Memo, ModelError, as_constant, at_least, brief, located, unboxed
from rangeroots.base.shapes import Shaped, is_array, is_foreign_array
from rangeroots.expressions import operators as op
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.arrays import chosen, each
from rangeroots.expressions.choices import by_condition
from rangeroots.expressions.expr import (
    BoolExpr,
    BoolLike,
    BoolVar,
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
    given_bool,
    listed,
    plain_bool_error,
    refuse_unordered,
)
from rangeroots.expressions.named_constants import table_reader
from rangeroots.expressions.operators import COMPARISONS, as_comparison
from rangeroots.expressions.tree import Expr

Built = TypeVar("Built", bound=Expr)


def _on_each(build: Callable[..., Built], *operands: object) -> Built:
    """One term of single operands, and an array of them if an operand is an array."""
    for operand in operands:
        if type(operand) is not BoolExpr and (isinstance(operand, Shaped) or is_foreign_array(operand)):
            return cast(Built, each(build, *operands))
    return build(*operands)


def constant(value: Any) -> Any:
    """True or False as a constraint, or an integer as a term. An array of those gives an array.

    A plain value is refused as a constraint and as the objective, since Python makes one of `x in S` and
    `len(set(xs))` too. This says that a constant is meant.
    """
    if is_array(value):
        return each(constant, value)
    return as_bool(value) if isinstance(unboxed(value), bool) else as_int(as_constant(value))


def roots(xs: Iterable[IntLike], T: SetLike, *, base: int = 1) -> SetExpr:
    """The indices of the `xs` that lie in `T`."""
    refuse_unordered(xs, "roots: xs")
    return SetOperation(op.ROOTS, as_ints(xs), as_set(T), as_constant(base))


def range_of(xs: Iterable[IntLike], S: "SetLike | None" = None, *, base: int = 1) -> SetExpr:
    """The values of the `xs` whose index lies in `S`, or of all. Members that are no index pick nothing."""
    if S is None:
        return SetOperation(op.RANGE, as_ints(xs), None, 1)
    refuse_unordered(xs, "range_of: xs")
    return SetOperation(op.RANGE, as_ints(xs), as_set(S), as_constant(base))


def image(f: Mapping[Any, Any], S: SetLike) -> SetExpr:
    """`range_of` over a table: {f[s] for s in S if s in f}."""
    return cast(SetExpr, applied(op.IMAGE, f, S))


def card(S: SetLike) -> IntExpr:
    """The size of `S`."""
    return IntOperation(op.CARD, as_set(S))


def weight(f: Mapping[Any, int], S: SetLike) -> IntExpr:
    """The sum of f[s] over `S`. Undefined if a member has no entry."""
    return cast(IntExpr, applied(op.WEIGHT, f, S))


def lookup(f: Mapping[Any, Any] | Sequence[Any], x: IntLike) -> IntExpr:
    """f[x], for a table or a list of constants. Undefined if there is no such entry."""
    readers = Memo[Any, Callable[[Expr], IntExpr]](partial(table_reader, op.LOOKUP, f))
    return _on_each(lambda key: readers[as_int(key).names](as_int(key)), x)


def at(values: Any, index: Any, *more: Any) -> Any:
    """`values[index][more]...` for lists or an ndarray. An index counts from 0, and is undefined outside."""
    with located("at"):
        return chosen(values, [index, *more])


def if_else(condition: BoolLike, then: Any, otherwise: Any) -> Any:
    """`then` if the condition holds, else `otherwise`. The other one may be undefined."""
    return _on_each(lambda c, a, b: by_condition(given_bool(c), a, b), condition, then, otherwise)


def largest(S: SetLike, k: int = 1) -> IntExpr:
    """The k-th largest member of `S`. Undefined if it has fewer."""
    return IntOperation(op.LARGEST, as_set(S), at_least(1, k))


def smallest(S: SetLike, k: int = 1) -> IntExpr:
    """The k-th smallest member of `S`. Undefined if it has fewer."""
    return IntOperation(op.SMALLEST, as_set(S), at_least(1, k))


def total(terms: Iterable[IntLike]) -> IntExpr:
    """`sum`, as one term even when there is nothing to add."""
    items = listed(terms, "a list of integer terms")
    if items and not isinstance(items[0], Expr) and all(type(unboxed(item)) is bool for item in items):
        raise plain_bool_error(items[0])
    return IntOperation(op.SUM, *map(as_int, items))


def member(x: IntLike, S: SetLike) -> BoolExpr:
    """x ∈ S."""
    members = as_set(S, x.names if isinstance(x, Expr) else None)
    return _on_each(lambda item: BoolExpr(op.IN, as_int(item), members), x)


def subset(S: SetLike, T: SetLike) -> BoolExpr:
    """S ⊆ T."""
    return as_set(S) <= T


def compare(a: IntLike, op: str, b: IntLike) -> BoolExpr:
    """`a op b`, with the comparison given as text."""
    return _on_each(lambda x, y: BoolExpr(COMPARISONS[as_comparison(op)], as_int(x), as_int(y)), a, b)


def implies(condition: BoolLike, consequence: BoolLike) -> BoolExpr:
    return _on_each(lambda x, y: BoolExpr(op.IMPLIES, given_bool(x), given_bool(y)), condition, consequence)


def iff(a: BoolLike, b: BoolLike) -> BoolExpr:
    return _on_each(lambda x, y: BoolExpr(op.IFF, given_bool(x), given_bool(y)), a, b)


def all_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """Every one holds. Takes constraints, or iterables of them."""
    return BoolExpr(op.AND, *map(given_bool, flattened(constraints)))


def any_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """At least one holds. Takes constraints, or iterables of them."""
    return BoolExpr(op.OR, *map(given_bool, flattened(constraints)))


def flattened(nested: Sequence[Any]) -> list[Any]:
    """The leaves of nested iterables, in order."""
    leaves = []
    pending = [iter(nested)]
    while pending:
        for item in pending[-1]:
            is_term = type(item) is BoolExpr or type(item) is BoolVar
            if not is_term and isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping):
                if len(pending) > 64:
                    raise ModelError(f"lists are nested too deep, or hold themselves: {brief(item)}")
                is_plain = type(item) in (list, tuple) or isinstance(item, Expr)
                pending.append(iter(item if is_plain else listed(item, "a list")))
                break
            leaves.append(item)
        else:
            pending.pop()
    return leaves
