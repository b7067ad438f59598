"""Counts of distinct values in terms of pairs, so that a proof cannot lean on the pigeonhole principle.

The catalog says that all differ by counting the values taken, and the kernel knows that a set has no more
members than there are values. Together they refute 7 pigeons in 6 holes before any clause is written.
"""

from collections.abc import Sequence
from typing import Any

from rangeroots.base.walk import bottom_up
from rangeroots.expressions import BoolExpr, Definition, IntExpr, ListExpr, Statement, all_of, member, total
from rangeroots.expressions import operators as op
from rangeroots.expressions.tree import Expr

# For each comparison that may bound a count from above, the place of that count.
_BOUNDED_ABOVE = {op.AT_MOST: 0, op.LESS: 0, op.AT_LEAST: 1, op.GREATER: 1}


def in_pairs(constraints: Sequence[Expr]) -> list[Any]:
    """Equal constraints. A count stays as it is only as an upper bound, where it proves nothing by itself."""
    bodies: dict[Expr, Expr] = {}

    def parts(expr: Expr) -> Sequence[Expr]:
        if isinstance(expr.operator, Definition):
            bodies[expr] = expr.operator.decompose(expr.args)
            return [bodies[expr], *expr.children]
        return expr.children

    new: dict[Expr, Any] = {}
    by_values: dict[Expr, IntExpr] = {}
    for expr in bottom_up(constraints, parts):
        if expr in bodies:
            partial = [new[x] for child in expr.children for x in _members(child) if x.can_be_undefined]
            new[expr] = all_of([x == x for x in partial], new[bodies[expr]])
        elif isinstance(expr, Statement):
            new[expr] = new[expr.constraint]
        elif expr.children:
            new[expr] = _rebuilt(expr, [new[x] if isinstance(x, Expr) else x for x in expr.args], by_values)
        else:
            new[expr] = expr
    return [new[constraint] for constraint in constraints]


def _members(expr: Expr) -> Sequence[Expr]:
    return expr.children if isinstance(expr, ListExpr) else [expr]


def _rebuilt(expr: Any, args: list[Any], by_values: dict[Expr, IntExpr]) -> Expr:
    """An expression over new arguments. `by_values` has the usual form of each count put in pairs."""
    if isinstance(expr, ListExpr):
        return ListExpr(args)
    if (place := _BOUNDED_ABOVE.get(expr.operator)) is not None:
        args[place] = by_values.get(args[place], args[place])
    if expr.operator is op.EQUAL and any(x in by_values for x in args):
        a, b = args
        return BoolExpr(op.AND, by_values.get(a, a) <= b, by_values.get(b, b) <= a)
    rebuilt: IntExpr = type(expr)(expr.operator, *args)
    if expr.operator is op.CARD and (pairwise := _first_occurrences(args[0])) is not None:
        # Times 0, the count adds nothing but that it can be undefined.
        pairwise = pairwise + 0 * rebuilt if rebuilt.can_be_undefined else pairwise
        by_values[pairwise] = rebuilt
        return pairwise
    return rebuilt


def _first_occurrences(members: Any) -> IntExpr | None:
    """The size of the values of a list, perhaps filtered: the items that differ from all before them."""
    filters = []
    while members.operator in (op.DIFFERENCE, op.INTERSECTION):
        filters.append((members.args[1], members.operator is op.INTERSECTION))
        members = members.args[0]
    if members.operator is not op.RANGE or members.args[1] is not None:
        return None
    xs = list(members.args[0])
    return total(
        all_of(
            (member(x, other) if is_kept else ~member(x, other) for other, is_kept in filters),
            (x != earlier for earlier in xs[:i]),
        )
        for i, x in enumerate(xs)
    )
