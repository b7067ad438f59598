"""Constraints on the largest and smallest values."""

from typing import Any

from rangeroots.catalog import meaning
from rangeroots.catalog.classes import rests
from rangeroots.catalog.registry import constraint
from rangeroots.expressions.functions import compare, largest, member, range_of, roots, smallest
from rangeroots.kinds import Base, Bool, Indices, Int, Ints, Number, Numbers, Op, Positive


@constraint(lambda v, xs: max(xs, default=None) == v, example=(7, [4, 7, 5]))
def Max(v: Int, xs: Ints) -> Bool:
    """`v` is the largest value in `xs`."""
    return largest(range_of(xs)) == v


@constraint(lambda v, xs: min(xs, default=None) == v, example=(4, [4, 7, 5]))
def Min(v: Int, xs: Ints) -> Bool:
    """`v` is the smallest value in `xs`."""
    return smallest(range_of(xs)) == v


def _indexes(S: Any, xs: list[int], value: int | None, base: int) -> bool:
    return value is not None and meaning.same_set(S, {i for i, x in enumerate(xs, base) if x == value})


@constraint(lambda S, xs, base: _indexes(S, xs, max(xs, default=None), base), example=({1, 3}, [7, 4, 7]))
def MaxIndex(S: Indices, xs: Ints, *, base: Base = 1) -> Bool:
    """`xs` is not empty, and `S` is the set of all indices of its largest value."""
    return roots(xs, [largest(range_of(xs))], base=base) == S


@constraint(lambda S, xs, base: _indexes(S, xs, min(xs, default=None), base), example=({2}, [7, 4, 7]))
def MinIndex(S: Indices, xs: Ints, *, base: Base = 1) -> Bool:
    """`xs` is not empty, and `S` is the set of all indices of its smallest value."""
    return roots(xs, [smallest(range_of(xs))], base=base) == S


@constraint(lambda v, mod, xs: v in xs and v % mod == max(x % mod for x in xs), example=(5, 3, [5, 3, 7]))
def MaxModulo(v: Number, mod: Positive, xs: Numbers) -> Bool:
    """`v` occurs in `xs` and has the largest rest `x % mod`."""
    return member(v, range_of(xs)) & Max(v % mod, rests(xs, mod))


@constraint(lambda v, mod, xs: v in xs and v % mod == min(x % mod for x in xs), example=(3, 3, [5, 3, 7]))
def MinModulo(v: Number, mod: Positive, xs: Numbers) -> Bool:
    """`v` occurs in `xs` and has the smallest rest `x % mod`."""
    return member(v, range_of(xs)) & Min(v % mod, rests(xs, mod))


@constraint(lambda xs, v, k: meaning.kth(xs, k, largest=True) == v, example=([7, 4, 7], 4, 2))
def MaxN(xs: Ints, v: Int, k: Positive) -> Bool:
    """`v` is the `k`-th largest distinct value in `xs`."""
    return largest(range_of(xs), k) == v


@constraint(lambda xs, v, k: meaning.kth(xs, k, largest=False) == v, example=([4, 7, 4], 7, 2))
def MinN(xs: Ints, v: Int, k: Positive) -> Bool:
    """`v` is the `k`-th smallest distinct value in `xs`."""
    return smallest(range_of(xs), k) == v


@constraint(lambda v, xs: min((x for x in xs if x != 0), default=None) == v, example=(4, [0, 7, 4]))
def MinExcept0(v: Number, xs: Numbers) -> Bool:
    """`v` is the smallest value in `xs` that is not 0."""
    return smallest(range_of(xs) - [0]) == v


@constraint(lambda v1, v2, xs: min((x for x in xs if x > v2), default=None) == v1, example=(5, 4, [3, 7, 5]))
def MinGreaterThan(v1: Int, v2: Int, xs: Ints) -> Bool:
    """`v1` is the smallest value in `xs` above `v2`."""
    above = roots([x > v2 for x in xs], [1])
    return smallest(range_of(xs, above)) == v1


@constraint(
    lambda xs, op, n: bool(xs) and meaning.relates(max(xs) - min(xs), op, n), example=([4, 7, 5], "<=", 3)
)
def RangeCtr(xs: Numbers, op: Op, n: Number) -> Bool:
    """The largest value in `xs` less the smallest compares with `n` by `op`."""
    values = range_of(xs)
    return compare(largest(values) - smallest(values), op, n)
