"""Constraints on how many variables take their value in a set."""

from itertools import pairwise

from rangeroots import kinds
from rangeroots.base import ModelError, limits
from rangeroots.catalog import meaning
from rangeroots.catalog.classes import occurrences, rests
from rangeroots.catalog.different import AllDifferentPartition
from rangeroots.catalog.registry import constraint
from rangeroots.catalog.sequences import Regular
from rangeroots.expressions.functions import all_of, card, compare, roots, total
from rangeroots.kinds import Bool, Constants, Int, Ints, Number, Numbers, Op, Parts, Positive, Set


@constraint(lambda xs, T, n: meaning.how_many(xs, T) == n, example=([1, 2, 3], {1, 3}, 2))
def Among(xs: Ints, T: Set, n: Number) -> Bool:
    """`n` of `xs` lie in `T`."""
    return card(roots(xs, T)) == n


@constraint(lambda xs, lo, hi, n: sum(lo <= x <= hi for x in xs) == n, example=([1, 2, 3], 2, 4, 2))
def AmongInterval(xs: Ints, lo: kinds.Constant, hi: kinds.Constant, n: Number) -> Bool:
    """`n` of `xs` lie in `lo..hi`."""
    return Among(xs, range(lo, hi + 1), n)


@constraint(lambda low, up, xs, T: low <= meaning.how_many(xs, T) <= up, example=(1, 2, [1, 2, 3], {1, 3}))
def AmongLowUp(low: Number, up: Number, xs: Ints, T: Set) -> Bool:
    """Between `low` and `up` of `xs` lie in `T`."""
    count = card(roots(xs, T))
    return (count >= low) & (count <= up)


def _check_rest(xs: object, rem: int, mod: int, n: object) -> None:
    if rem >= mod:
        raise ModelError(f"rem: must be below mod, which is {mod}, not {rem}")


@constraint(
    lambda xs, rem, mod, n: sum(x % mod == rem for x in xs) == n,
    example=([1, 2, 3], 1, 2, 2),
    validate=_check_rest,
)
def AmongModulo(xs: Numbers, rem: kinds.Natural, mod: Positive, n: Number) -> Bool:
    """`n` of `xs` have the rest `rem` when divided by `mod`."""
    return Among(rests(xs, mod), [rem], n)


@constraint(
    lambda low, up, seq, xs, T: all(
        low <= meaning.how_many(xs[i : i + seq], T) <= up for i in range(len(xs) - seq + 1)
    ),
    example=(0, 1, 2, [1, 2, 1], {1}),
    ordered=["xs"],
)
def AmongSeq(low: Number, up: Number, seq: Positive, xs: Ints, T: Set) -> Bool:
    """In every window of `seq` neighbours, between `low` and `up` lie in `T`."""
    starts = range(len(xs) - seq + 1)
    limits.check("clauses", len(starts) * seq, f"{len(starts):,} windows of {seq:,} terms")
    return all_of(AmongLowUp(low, up, xs[i : i + seq], T) for i in starts)


@constraint(lambda xs, v, op, n: meaning.relates(xs.count(v), op, n), example=([1, 2, 1], 1, ">=", 2))
def Count(xs: Ints, v: Int, op: Op, n: Number) -> Bool:
    """The number of occurrences of `v` in `xs` compares with `n` by `op`."""
    return compare(occurrences(xs, v), op, n)


@constraint(lambda xs, v, n: xs.count(v) >= n, example=([1, 2, 1], 1, 2))
def AtLeast(xs: Ints, v: Int, n: Number) -> Bool:
    """`v` occurs at least `n` times in `xs`."""
    return occurrences(xs, v) >= n


@constraint(lambda xs, v, n: xs.count(v) <= n, example=([1, 2, 1], 2, 1))
def AtMost(xs: Ints, v: Int, n: Number) -> Bool:
    """`v` occurs at most `n` times in `xs`."""
    return occurrences(xs, v) <= n


@constraint(
    lambda xs, values, counts: [xs.count(value) for value in values] == counts,
    example=([1, 2, 1], [1, 2], [2, 1]),
    parallel=[("values", "counts")],
)
def GCC(xs: Ints, values: Constants, counts: Numbers) -> Bool:
    """`values[j]` occurs `counts[j]` times in `xs`. Other values are free."""
    limits.check("clauses", len(values) * len(xs), f"counting {len(values):,} values in {len(xs):,} terms")
    return all_of(occurrences(xs, value) == count for value, count in zip(values, counts, strict=True))


@constraint(
    lambda xs: sum(b == 1 and a != 1 for a, b in pairwise([0, *xs])) <= 1,
    example=([0, 1, 1],),
    ordered=["xs"],
)
def GlobalContinuity(xs: Numbers) -> Bool:
    """The 1s in `xs`, if any, are consecutive."""
    before, among, after = range(3)
    steps = [(before, 0, before), (before, 1, among), (among, 1, among), (among, 0, after), (after, 0, after)]
    return Regular([x == 1 for x in xs], steps, before, [before, among, after])


@constraint(
    lambda n, xs, parts: sum(meaning.distinct(meaning.parts_of(pair, parts)) for pair in pairwise(xs)) == n,
    example=(1, [1, 2, 3], [{1, 2}, {3, 4}]),
    ordered=["xs"],
)
def ChangePartition(n: Number, xs: Ints, parts: Parts) -> Bool:
    """`n` pairs of neighbours in `xs` do not share a part."""
    return total(AllDifferentPartition(pair, parts) for pair in pairwise(xs)) == n
