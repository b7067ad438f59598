"""Constraints on how many distinct values, or classes of values, occur."""

from rangeroots import kinds
from rangeroots.catalog.classes import intervals, rests, table
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import as_ints, card, image, possible_values, range_of, weight
from rangeroots.kinds import Bool, Classes, Ints, Number, Numbers, Positive


@constraint(lambda xs, n: len(set(xs)) == n, example=([1, 2, 1], 2))
def NValue(xs: Ints, n: Number) -> Bool:
    """`n` distinct values occur in `xs`."""
    return card(range_of(xs)) == n


@constraint(lambda xs, n: len(set(xs)) >= n, example=([1, 2, 1], 2))
def AtLeastNValue(xs: Ints, n: Number) -> Bool:
    """At least `n` distinct values occur in `xs`."""
    return card(range_of(xs)) >= n


@constraint(lambda xs, n: len(set(xs)) <= n, example=([1, 2, 1], 2))
def AtMostNValue(xs: Ints, n: Number) -> Bool:
    """At most `n` distinct values occur in `xs`."""
    return card(range_of(xs)) <= n


@constraint(lambda xs: len(set(xs)) > 1, example=([1, 2, 1],))
def NotAllEqual(xs: Ints) -> Bool:
    """More than one value occurs in `xs`."""
    return card(range_of(xs)) > 1


@constraint(
    lambda xs, n, f: len({f[x] for x in xs if x in f}) == n, example=([1, 2, 3], 2, {1: 5, 2: 5, 3: 7})
)
def NClass(xs: Ints, n: Number, f: Classes) -> Bool:
    """`n` distinct classes occur in `xs`."""
    return card(image(table(f), range_of(xs))) == n


@constraint(lambda xs, n, mod: len({x % mod for x in xs}) == n, example=([1, 4, 2], 2, 3))
def NEquivalence(xs: Numbers, n: Number, mod: Positive) -> Bool:
    """`n` distinct rests `x % mod` occur in `xs`."""
    return NValue(rests(xs, mod), n)


@constraint(lambda xs, n, k: len({x // k for x in xs}) == n, example=([2, 3, 4], 2, 2))
def NInterval(xs: Numbers, n: Number, k: Positive) -> Bool:
    """`n` distinct intervals `x // k` occur in `xs`."""
    return NValue(intervals(xs, k), n)


@constraint(
    lambda xs, ys, n: len(set(zip(xs, ys, strict=True))) == n,
    example=([1, 1, 1], [2, 3, 2], 2),
    parallel=[("xs", "ys")],
    apart=["xs"],
)
def NPair(xs: Ints, ys: Ints, n: Number) -> Bool:
    """`n` distinct pairs `(xs[i], ys[i])` occur."""
    second = possible_values(as_ints(ys))
    width = second.max - second.min + 1 if second else 1
    return NValue([width * x + y for x, y in zip(xs, ys, strict=True)], n)


@constraint(
    lambda xs, f, c: all(x in f for x in xs) and sum(f[x] for x in set(xs)) == c,
    example=([1, 2, 1], {1: 5, 2: -3, 3: 4}, 2),
)
def SumOfWeightsOfDistinctValues(xs: Ints, f: kinds.Table, c: Number) -> Bool:
    """Every value of `xs` has a weight in `f`, and those of the distinct values sum to `c`."""
    return weight(table(f), range_of(xs)) == c
