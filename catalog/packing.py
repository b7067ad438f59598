"""Constraints on what each bin holds."""

from rangeroots.catalog import meaning
from rangeroots.catalog.classes import candidates, intervals, value_classes
from rangeroots.catalog.registry import constraint
from rangeroots.expressions.functions import all_of, card, compare, implies, range_of, roots, weight
from rangeroots.kinds import Bool, Constants, Ints, Number, Numbers, Op, Over, Positive, Weights


@constraint(
    lambda xs, c, weights: all(sum(held) <= c for held in meaning.bins(xs, weights)),
    example=([1, 2, 1], 5, [2, 4, 3]),
    parallel=[("xs", "weights")],
)
def BinPacking(xs: Ints, c: Number, weights: Weights) -> Bool:
    """The weights in each used bin sum to at most `c`. Item `i` goes in bin `xs[i]`."""
    # An idle bin needs no exception: it weighs 0, and no used one weighs less.
    by_index = dict(enumerate(weights, 1))
    return all_of(weight(by_index, roots(xs, [value])) <= c for value in candidates(xs))


@constraint(
    lambda colours, xs, ys, op, n, over: all(
        meaning.relates(meaning.how_many(held, colours), op, n) for held in meaning.bins(xs, ys, over)
    ),
    example=([7], [1, 2, 1], [7, 7, 8], "<=", 1),
    parallel=[("xs", "ys")],
    apart=["xs", "over"],
)
def AssignAndCounts(colours: Constants, xs: Ints, ys: Ints, op: Op, n: Number, *, over: Over = None) -> Bool:
    """In each bin of `xs`, the number of items whose `ys` is in `colours` compares with `n` by `op`."""
    coloured = roots(ys, colours)
    classes = value_classes(xs, over)
    return all_of(implies(c.counts, compare(card(c.members & coloured), op, n)) for c in classes)


@constraint(
    lambda xs, ys, op, n, over: all(
        meaning.relates(len(set(held)), op, n) for held in meaning.bins(xs, ys, over)
    ),
    example=([1, 2, 1], [7, 8, 7], "==", 1),
    parallel=[("xs", "ys")],
    apart=["xs", "over"],
)
def AssignAndNValues(xs: Ints, ys: Ints, op: Op, n: Number, *, over: Over = None) -> Bool:
    """In each bin of `xs`, the number of distinct `ys` compares with `n` by `op`."""
    classes = value_classes(xs, over)
    return all_of(implies(c.counts, compare(card(range_of(ys, c.members)), op, n)) for c in classes)


@constraint(
    lambda colours, xs, ys, k, n: all(
        meaning.how_many(held, colours) <= n for held in meaning.bins([x // k for x in xs], ys)
    ),
    example=([7], [1, 2, 3], [7, 7, 8], 2, 1),
    parallel=[("xs", "ys")],
)
def IntervalAndCount(colours: Constants, xs: Numbers, ys: Ints, k: Positive, n: Number) -> Bool:
    """In each used interval `x // k` of `xs`, at most `n` items have their `ys` in `colours`."""
    return AssignAndCounts(colours, intervals(xs, k), ys, "<=", n, over=())
