"""Constraints on the most and the fewest occurrences."""

from collections.abc import Sequence
from typing import Any

from rangeroots.base import Domain, as_domain
from rangeroots.catalog import meaning
from rangeroots.catalog.classes import Class, candidates, intervals, occurrences, rests, value_classes
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import IntExpr, any_of, as_bool, as_int, card, compare, largest, roots, smallest
from rangeroots.kinds import Bool, Constants, Ints, Number, Numbers, Op, Over, Parts, Positive


def _most(counts: Sequence[IntExpr]) -> IntExpr:
    return largest([*counts, 0])


def _fewest(classes: Sequence[Class], ceiling: int) -> IntExpr:
    """The size of the smallest class that counts. One that does not is empty, and stands in as `ceiling`."""
    return smallest([*(card(c.members) + ceiling * ~c.counts for c in classes), ceiling])


def _spread(classes: Sequence[Class], xs: Ints) -> IntExpr:
    return _most([card(c.members) for c in classes]) - _fewest(classes, len(xs))


@constraint(
    lambda xs, op, n, over: meaning.relates(meaning.spread(xs, over), op, n), example=([1, 2, 1], "==", 1)
)
def Balance(xs: Ints, op: Op, n: Number, *, over: Over = None) -> Bool:
    """The most occurrences of a value less the fewest compares with `n` by `op`."""
    return compare(_spread(value_classes(xs, over), xs), op, n)


@constraint(
    lambda xs, n, k, over: meaning.spread([x // k for x in xs], meaning.intervals_of(over, k)) == n,
    example=([2, 3, 4], 1, 2),
)
def BalanceInterval(xs: Numbers, n: Number, k: Positive, *, over: Over = None) -> Bool:
    """`n` is the most of `xs` in one interval `x // k` less the fewest."""
    return Balance(intervals(xs, k), "==", n, over=as_domain(over).quotients(k))


@constraint(
    lambda xs, n, mod, over: meaning.spread([x % mod for x in xs], meaning.rests_of(over, mod)) == n,
    example=([1, 2, 3], 1, 2),
    default_over=lambda xs, n, mod: Domain.between(0, mod - 1),
)
def BalanceModulo(xs: Numbers, n: Number, mod: Positive, *, over: Over = None) -> Bool:
    """`n` is the most of `xs` with one rest `x % mod` less the fewest."""
    return Balance(rests(xs, mod), "==", n, over=as_domain(over).remainders(mod))


def _part_spread(xs: list[int], n: int, parts: list[Any], over: Any) -> bool:
    listed = [i for i, part in enumerate(parts) if over is None or any(v in over for v in part)]
    return meaning.spread(meaning.parts_of(xs, parts), listed) == n


@constraint(_part_spread, example=([1, 2, 3], 1, [{1, 2}, {3, 4}]), default_over=lambda *_: None)
def BalancePartition(xs: Ints, n: Number, parts: Parts, *, over: Over = None) -> Bool:
    """`n` is the most of `xs` in one part less the fewest."""
    classes = []
    for part in parts:
        members, is_listed = roots(xs, part), over is None or bool(as_domain(over) & as_domain(part))
        classes.append(Class(members, (card(members) >= 1) | as_bool(is_listed)))
    any_counts = any_of(c.counts for c in classes)
    return (any_counts & (_spread(classes, xs) == n)) | (~any_counts & (as_int(n) == 0))


@constraint(lambda xs, values, n: min(map(xs.count, values), default=0) == n, example=([1, 2, 1], [1, 2], 1))
def CardAtLeast(xs: Ints, values: Constants, n: Number) -> Bool:
    """`n` is the fewest occurrences in `xs` of one of `values`."""
    return smallest([occurrences(xs, value) for value in values] or [0]) == n


@constraint(lambda xs, values, n: max(map(xs.count, values), default=0) == n, example=([1, 2, 1], [1, 2], 2))
def CardAtMost(xs: Ints, values: Constants, n: Number) -> Bool:
    """`n` is the most occurrences in `xs` of one of `values`."""
    return _most([occurrences(xs, value) for value in values]) == n


@constraint(
    lambda xs, parts, n: max(meaning.frequencies(meaning.parts_of(xs, parts)), default=0) == n,
    example=([1, 2, 3], [{1, 2}, {3, 4}], 2),
)
def CardAtMostPartition(xs: Ints, parts: Parts, n: Number) -> Bool:
    """`n` is the most of `xs` in one part."""
    return _most([card(roots(xs, part)) for part in parts]) == n


@constraint(lambda xs, n: max(meaning.frequencies(xs), default=0) == n, example=([1, 2, 1], 2))
def MaxNValue(xs: Ints, n: Number) -> Bool:
    """`n` is the most occurrences of a value in `xs`."""
    return _most([occurrences(xs, value) for value in candidates(xs)]) == n


@constraint(lambda xs, n: min(meaning.frequencies(xs), default=0) == n, example=([1, 2, 1], 1))
def MinNValue(xs: Ints, n: Number) -> Bool:
    """`n` is the fewest occurrences of a value that occurs in `xs`."""
    return _fewest(value_classes(xs, over=()), len(xs)) == n
