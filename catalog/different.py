"""Constraints that keep values apart, and their soft forms."""

from math import comb

from rangeroots.catalog import meaning
from rangeroots.catalog.classes import candidates, intervals, occurrences, rests
from rangeroots.catalog.registry import constraint
from rangeroots.expressions.functions import all_of, card, lookup, range_of, roots, total
from rangeroots.kinds import Bool, Ints, Number, Numbers, Parts, Positive


@constraint(lambda xs: meaning.distinct(xs), example=([3, 1, 2],))
def AllDifferent(xs: Ints) -> Bool:
    """No two of `xs` are equal."""
    return card(range_of(xs)) == len(xs)


@constraint(lambda xs: meaning.distinct([x for x in xs if x != 0]), example=([0, 2, 0],))
def AllDifferentExcept0(xs: Numbers) -> Bool:
    """No two of `xs` are equal, zeros aside."""
    return card(range_of(xs) - [0]) == len(xs) - occurrences(xs, 0)


@constraint(lambda xs, k: meaning.distinct([x // k for x in xs]), example=([1, 2, 5], 2))
def AllDifferentInterval(xs: Numbers, k: Positive) -> Bool:
    """No two of `xs` share an interval `x // k`."""
    return AllDifferent(intervals(xs, k))


@constraint(lambda xs, mod: meaning.distinct([x % mod for x in xs]), example=([1, 5, 3], 3))
def AllDifferentModulo(xs: Numbers, mod: Positive) -> Bool:
    """No two of `xs` share a rest `x % mod`."""
    return AllDifferent(rests(xs, mod))


@constraint(
    lambda xs, parts: meaning.distinct(meaning.parts_of(xs, parts)), example=([1, 3, 5], [{1, 2}, {3, 4}])
)
def AllDifferentPartition(xs: Ints, parts: Parts) -> Bool:
    """No two of `xs` share a part."""
    return all_of(card(roots(xs, part)) <= 1 for part in parts)


@constraint(
    lambda xs, n: sum(comb(count, 2) for count in meaning.frequencies(xs)) == n, example=([2, 2, 2], 3)
)
def SoftAllDifferentCtr(xs: Ints, n: Number) -> Bool:
    """`n` pairs of `xs` are equal."""
    if candidates(xs) is xs:
        return total(occurrences(xs[:i], x) for i, x in enumerate(xs)) == n
    pairs = {count: comb(count, 2) for count in range(len(xs) + 1)}
    return total(lookup(pairs, occurrences(xs, value)) for value in candidates(xs)) == n


@constraint(lambda xs, n: len(xs) - len(set(xs)) == n, example=([2, 2, 1], 1))
def SoftAllDifferentVar(xs: Ints, n: Number) -> Bool:
    """`n` of `xs` would have to change for all to differ."""
    return len(xs) - card(range_of(xs)) == n
