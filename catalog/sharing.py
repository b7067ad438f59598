"""Constraints on the values that two lists have in common."""

from collections import Counter

from rangeroots.catalog import meaning
from rangeroots.catalog.classes import candidates, intervals, occurrences, rests, table
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import all_of, as_ints, card, compare, lookup, range_of, roots, subset
from rangeroots.kinds import Bool, Classes, Int, Ints, Number, Numbers, Parts, Positive, Set


def _each_count(xs: Ints, op: str, ys: Ints) -> Bool:
    """Each value's occurrences in `xs` and in `ys` compare by `op`."""
    xs, ys = as_ints(xs), as_ints(ys)
    return all_of(compare(occurrences(xs, v), op, occurrences(ys, v)) for v in candidates([*xs, *ys]))


def _are_common(xs: list[int], ys: list[int], in_ys: int, in_xs: int) -> bool:
    return meaning.how_many(xs, set(ys)) == in_ys and meaning.how_many(ys, set(xs)) == in_xs


@constraint(_are_common, example=([1, 2, 1], [1, 3], 2, 1))
def Common(xs: Ints, ys: Ints, n: Number, m: Number) -> Bool:
    """`n` of `xs` have a value that occurs in `ys`, and `m` of `ys` one that occurs in `xs`."""
    return (card(roots(xs, range_of(ys))) == n) & (card(roots(ys, range_of(xs))) == m)


@constraint(
    lambda xs, ys, n, m, mod: _are_common([x % mod for x in xs], [y % mod for y in ys], n, m),
    example=([1, 2, 3], [5, 7], 2, 2, 2),
)
def CommonModulo(xs: Numbers, ys: Numbers, n: Number, m: Number, mod: Positive) -> Bool:
    """`n` of `xs` have a rest that occurs in `ys`, and `m` of `ys` one that occurs in `xs`."""
    return Common(rests(xs, mod), rests(ys, mod), n, m)


@constraint(lambda xs, ys: set(xs).isdisjoint(ys), example=([1, 2, 1], [3, 4]))
def Disjoint(xs: Ints, ys: Ints) -> Bool:
    """No value occurs in both `xs` and `ys`."""
    return (range_of(xs) & range_of(ys)) == []


@constraint(lambda xs, ys: set(xs) == set(ys), example=([1, 2, 1], [2, 1]))
def Same1(xs: Ints, ys: Ints) -> Bool:
    """`xs` and `ys` take the same set of values."""
    return range_of(xs) == range_of(ys)


@constraint(lambda xs, ys: sorted(xs) == sorted(ys), example=([1, 2, 1], [2, 1, 1]))
def Same2(xs: Ints, ys: Ints) -> Bool:
    """`xs` and `ys` take the same multiset of values."""
    return _each_count(xs, "==", ys)


@constraint(
    lambda xs, ys, k: Counter(x // k for x in xs) == Counter(y // k for y in ys), example=([1, 2], [3, 0], 2)
)
def SameInterval(xs: Numbers, ys: Numbers, k: Positive) -> Bool:
    """Each interval `x // k` holds as many of `xs` as of `ys`."""
    return Same2(intervals(xs, k), intervals(ys, k))


@constraint(
    lambda xs, ys, mod: Counter(x % mod for x in xs) == Counter(y % mod for y in ys),
    example=([1, 2], [4, 3], 2),
)
def SameModulo(xs: Numbers, ys: Numbers, mod: Positive) -> Bool:
    """Each rest `x % mod` is that of as many of `xs` as of `ys`."""
    return Same2(rests(xs, mod), rests(ys, mod))


@constraint(
    lambda xs, ys, parts: sorted(meaning.parts_of(xs, parts)) == sorted(meaning.parts_of(ys, parts)),
    example=([1, 3], [4, 2], [{1, 2}, {3, 4}]),
)
def SamePartition(xs: Ints, ys: Ints, parts: Parts) -> Bool:
    """Each part holds as many of `xs` as of `ys`."""
    return all_of(card(roots(xs, part)) == card(roots(ys, part)) for part in parts)


@constraint(
    lambda v1, v2, f: v1 in f and v2 in f and f[v1] == f[v2],
    example=(1, 2, {1: 5, 2: 5, 3: 7}),
    subjects=["v1", "v2"],
)
def InSamePartition(v1: Int, v2: Int, f: Classes) -> Bool:
    """`v1` and `v2` both have a class, and it is the same."""
    return lookup(table(f), v1) == lookup(table(f), v2)


@constraint(lambda xs, S: all(s in xs for s in S), example=([1, 2, 3], {1, 3}))
def Surjection(xs: Ints, S: Set) -> Bool:
    """Every element of `S` occurs in `xs`."""
    return subset(S, range_of(xs))


@constraint(lambda xs, ys: Counter(ys) <= Counter(xs), example=([1, 2, 1], [1, 1]))
def UsedBy(xs: Ints, ys: Ints) -> Bool:
    """The multiset of `ys` is part of that of `xs`."""
    return _each_count(xs, ">=", ys)


@constraint(lambda xs, ys: set(ys) <= set(xs), example=([1, 2, 3], [1, 1]))
def Uses(xs: Ints, ys: Ints) -> Bool:
    """The set of `ys` is part of that of `xs`."""
    return subset(range_of(ys), range_of(xs))
