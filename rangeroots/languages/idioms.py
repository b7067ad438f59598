"""What MiniZinc, XCSP3 and CPMpy all have, and the catalog has in another form."""

import operator
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any, TypeAlias

from rangeroots import catalog
from rangeroots.base import Domain, ModelError
from rangeroots.catalog.classes import indices
from rangeroots.expressions import Expr, by_condition, by_index, possible_values
from rangeroots.expressions import functions as fn
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr, ChosenTruth, IntExpr, IntOperation, as_bool, as_int, as_ints

Terms: TypeAlias = Sequence[IntExpr]

# Up to so many terms are compared in pairs to find the index of the best.
_MOST_COMPARED = 16


def truth(x: Any) -> BoolExpr:
    """A term as a condition: a number is true unless it is 0."""
    return as_bool(x) if isinstance(x, BoolExpr | bool) else as_int(x) != 0


def connective(kind: Any) -> Callable[..., BoolExpr]:
    return lambda *operands: BoolExpr(kind, *map(truth, operands))


def are_defined(operands: Sequence[Any]) -> list[BoolExpr]:
    """For each term in these nested lists that can be undefined, the condition that it is not."""
    terms: list[Any] = [x for x in fn.flattened(operands) if isinstance(x, Expr) and x.can_be_undefined]
    return [x == x for x in terms]


def strict(result: Any, operands: Sequence[Any]) -> Any:
    """The result, made false if it is a constraint and else undefined, wherever an operand is undefined."""
    if not (guards := are_defined(operands)):
        return result
    if isinstance(result, Expr) and not result.operator.chooses:
        # An operator treats its own operands like that already.
        lists = (child.children for child in result.children if child.operator is op.LIST)
        own = set(result.children).union(*lists)
        guards = [guard for guard in guards if guard.args[0] not in own]
    if not guards:
        return result
    if isinstance(result, BoolExpr | bool) and not isinstance(result, ChosenTruth):
        return fn.all_of(guards, as_bool(result))
    return by_index([result], ~fn.all_of(guards))


def weighted(factors: Sequence[Any], terms: Terms) -> IntExpr:
    if len(factors) != len(terms):
        raise ModelError(f"it has {len(factors)} coefficients for {len(terms)} terms")
    pairs = zip(factors, terms, strict=True)
    return IntOperation(op.SUM, *[x if isinstance(k, int) and k == 1 else x * k for k, x in pairs])


def _is_natural(x: IntExpr) -> bool:
    return possible_values(x).min >= 0


def quotient(x: IntExpr, y: IntExpr) -> Any:
    """The quotient rounded toward zero, where Python rounds down."""
    if _is_natural(x) and _is_natural(y):
        return x // y
    size = abs(x) // abs(y)
    return by_condition((x < 0) == (y < 0), size, -size)


def remainder(x: IntExpr, y: IntExpr) -> Any:
    """The remainder with the sign of `x`, where Python's has that of `y`."""
    size = abs(x) % abs(y)
    return size if _is_natural(x) else by_condition(x < 0, -size, size)


def power(x: IntExpr, exponent: int) -> Any:
    """A power. For an exponent below 0 it is 1 div x^-exponent: so 0, unless x is 1 or -1."""
    return x**exponent if exponent >= 0 else quotient(as_int(1), x) ** -exponent


def inverse(xs: Terms, ys: Terms, x_base: int, y_base: int) -> BoolExpr:
    """The Inverse constraint on two lists that each count from their own base."""
    if len(xs) != len(ys):
        return fn.any_of()
    shift = x_base - y_base
    return catalog.Inverse([x + shift for x in xs], ys, base=x_base)


def different_except(xs: Terms, excepted: Domain) -> BoolExpr:
    return fn.card(fn.range_of(xs) - excepted) == len(xs) - fn.card(fn.roots(xs, excepted))


def equal_except(xs: Terms, excepted: Domain) -> BoolExpr:
    return fn.card(fn.range_of(xs) - excepted) <= 1


def closed(xs: Terms, values: Sequence[int], counted: BoolExpr) -> BoolExpr:
    """A cardinality constraint that allows no other values."""
    covered = Domain.of(values)
    return fn.all_of((fn.member(x, covered) for x in xs), counted)


def within_capacities(capacities: Sequence[int], xs: Terms, weights: Sequence[int], base: int) -> BoolExpr:
    items, by_index = as_ints(xs), dict(enumerate(weights, 1))
    loads = (fn.weight(by_index, fn.roots(items, [i])) for i in indices(capacities, base))
    are_bins = (fn.member(x, indices(capacities, base)) for x in xs)
    return fn.all_of(are_bins, map(operator.le, loads, capacities))


def strictly_apart(starts: Terms, lengths: Terms) -> BoolExpr:
    """The strict form of NoOverlap, in which even a task of length 0 must not start inside another."""
    apart = catalog.NoOverlap(starts, lengths)
    if 0 not in possible_values(as_ints(lengths)):
        return apart
    tasks = combinations(zip(starts, lengths, strict=True), 2)
    in_turn = ((a + m <= b) | (b + n <= a) for (a, m), (b, n) in tasks)
    return fn.all_of((length >= 0 for length in lengths), in_turn)


def precede(values: Sequence[int], xs: Terms) -> BoolExpr:
    """The constraint that each value is first seen after the one before it. A repeated one cannot occur."""
    if len(set(values)) == len(values):
        return catalog.ValuePrecede(xs, values)
    return fn.all_of(
        catalog.AtMost(xs, a, 0) if a == b else catalog.ValuePrecede(xs, [a, b]) for a, b in pairwise(values)
    )


def first_index(sign: int, xs: Terms, base: int) -> IntExpr:
    """The index of the first extreme term. Comparing in pairs spares encoding the extreme itself."""
    if len(xs) > _MOST_COMPARED:
        return fn.smallest(fn.roots(xs, [(fn.largest if sign > 0 else fn.smallest)(xs)], base=base))
    beats = operator.ge if sign > 0 else operator.le
    unbeaten = [fn.all_of(beats(x, y) for y in xs[i + 1 :]) for i, x in enumerate(xs)]
    return fn.smallest(fn.roots(unbeaten, [1], base=base))
