"""The terms and connectives that models and decompositions are written in."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, cast

from rangeroots.base import Memo, ModelError, as_constant, at_least, brief, located, refuse_unordered, unboxed
from rangeroots.base.shapes import Shaped, is_array, is_foreign_array
from rangeroots.expressions import expr
from rangeroots.expressions import operators as op
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.arrays import chosen, each
from rangeroots.expressions.expr import BoolExpr, BoolLike, IntExpr, IntLike, SetExpr, SetLike, as_int, as_set
from rangeroots.expressions.named_constants import table_reader
from rangeroots.expressions.operators import COMPARISONS, as_comparison
from rangeroots.expressions.tree import Expr, Operator

Built = TypeVar("Built", bound=Expr)


def _on_each(build: Callable[..., Built], *operands: object) -> Built:
    """One term of single operands, and an array of them if an operand is an array."""
    for operand in operands:
        if type(operand) is not BoolExpr and (isinstance(operand, Shaped) or is_foreign_array(operand)):
            return cast(Built, each(build, *operands))
    return build(*operands)


def constant(value: Any) -> Any:
    """Returns the `value` True or False as a constraint, or an integer as a term. An array gives an array.

    A plain value is refused as a constraint and as the objective, since Python makes one of `x in S` and
    `len(set(xs))` too. This says that a constant is meant.
    """
    if is_array(value):
        return each(constant, value)
    return expr.as_bool(value) if isinstance(unboxed(value), bool) else as_int(as_constant(value))


def roots(xs: Iterable[IntLike], T: SetLike, *, base: int = 1) -> SetExpr:
    """Returns the set of the indices of the `xs` that lie in the set `T`. The first index is `base`."""
    refuse_unordered(xs, "roots: xs")
    return expr.SetOperation(op.ROOTS, expr.as_ints(xs), as_set(T), as_constant(base))


def range_of(xs: Iterable[IntLike], S: "SetLike | None" = None, *, base: int = 1) -> SetExpr:
    """Returns the set of values of the `xs` whose index, counted from `base`, is in `S`, or of all."""
    if S is None:
        return expr.SetOperation(op.RANGE, expr.as_ints(xs), None, 1)
    refuse_unordered(xs, "range_of: xs")
    return expr.SetOperation(op.RANGE, expr.as_ints(xs), as_set(S), as_constant(base))


def image(f: Mapping[Any, Any], S: SetLike) -> SetExpr:
    """Returns the set {f[s] for s in S if s in f}, for a table `f` of constants and a set `S`."""
    return cast(SetExpr, applied(op.IMAGE, f, S))


def card(S: SetLike) -> IntExpr:
    """Returns the size of the set `S`, as a term."""
    return expr.IntOperation(op.CARD, as_set(S))


def weight(f: Mapping[Any, int], S: SetLike) -> IntExpr:
    """Returns the sum of `f[s]` over the set `S`. It is undefined if a member has no entry in `f`."""
    return cast(IntExpr, applied(op.WEIGHT, f, S))


def lookup(f: Mapping[Any, Any] | Sequence[Any], x: IntLike) -> IntExpr:
    """Returns `f[x]`, for a table or a list of constants. It is undefined if there is no such entry."""
    readers = Memo[Any, Callable[[Expr], IntExpr]](partial(table_reader, op.LOOKUP, f))
    return _on_each(lambda key: readers[as_int(key).names](as_int(key)), x)


def at(values: Any, index: Any, *more: Any) -> Any:
    """Returns `values[index][more]...`, where an index may be a term. It is undefined outside 0..len - 1."""
    with located("at"):
        return chosen(values, [index, *more])


def if_else(condition: BoolLike, then: Any, otherwise: Any) -> Any:
    """Returns the term `then` if the `condition` holds, else `otherwise`. The other may be undefined."""
    return _on_each(lambda c, a, b: expr.by_condition(expr.given_bool(c), a, b), condition, then, otherwise)


def largest(S: SetLike, k: int = 1) -> IntExpr:
    """Returns the `k`-th largest member of the set `S`. It is undefined if `S` has fewer."""
    return expr.IntOperation(op.LARGEST, as_set(S), at_least(1, k))


def smallest(S: SetLike, k: int = 1) -> IntExpr:
    """Returns the `k`-th smallest member of the set `S`. It is undefined if `S` has fewer."""
    return expr.IntOperation(op.SMALLEST, as_set(S), at_least(1, k))


def total(terms: Iterable[IntLike]) -> IntExpr:
    """Returns the sum of the `terms`. Unlike `sum`, it is a term even when there is nothing to add."""
    items = expr.listed(terms, "a list of integer terms")
    if items and not isinstance(items[0], Expr) and all(type(unboxed(item)) is bool for item in items):
        raise expr.plain_bool_error(items[0])
    return expr.IntOperation(op.SUM, *map(as_int, items))


def member(x: IntLike, S: SetLike) -> BoolExpr:
    """Returns the constraint that the term `x` lies in the set `S`."""
    members = as_set(S, x.names if isinstance(x, Expr) else None)
    return _on_each(lambda item: BoolExpr(op.IN, as_int(item), members), x)


def subset(S: SetLike, T: SetLike) -> BoolExpr:
    """Returns the constraint that every member of the set `S` lies in the set `T`."""
    return as_set(S) <= T


def compare(a: IntLike, op: str, b: IntLike) -> BoolExpr:
    """Returns the constraint `a op b`, where `op` is a comparison as text, such as "<="."""
    return _on_each(lambda x, y: BoolExpr(COMPARISONS[as_comparison(op)], as_int(x), as_int(y)), a, b)


def _connected(connective: Operator, *constraints: object) -> BoolExpr:
    return BoolExpr(connective, *map(expr.given_bool, constraints))


def implies(condition: BoolLike, consequence: BoolLike) -> BoolExpr:
    """Returns the constraint that the `consequence` holds if the `condition` does."""
    return _on_each(partial(_connected, op.IMPLIES), condition, consequence)


def iff(a: BoolLike, b: BoolLike) -> BoolExpr:
    """Returns the constraint that both or neither of the constraints `a` and `b` hold."""
    return _on_each(partial(_connected, op.IFF), a, b)


def all_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """Returns the constraint that all `constraints` hold. They may stand in iterables."""
    return _connected(op.AND, *flattened(constraints))


def any_of(*constraints: "BoolLike | Iterable[BoolLike]") -> BoolExpr:
    """Returns the constraint that at least one of the `constraints` holds. They may stand in iterables."""
    return _connected(op.OR, *flattened(constraints))


def flattened(nested: Sequence[Any]) -> list[Any]:
    """The leaves of nested iterables, in order."""
    leaves = []
    pending = [iter(nested)]
    while pending:
        for item in pending[-1]:
            is_term = type(item) is BoolExpr or type(item) is expr.BoolVar
            if not is_term and isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping):
                if len(pending) > 64:
                    raise ModelError(f"lists are nested too deep, or hold themselves: {brief(item)}")
                is_plain = type(item) in (list, tuple) or isinstance(item, Expr)
                pending.append(iter(item if is_plain else expr.listed(item, "a list")))
                break
            leaves.append(item)
        else:
            pending.pop()
    return leaves
