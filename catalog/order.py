"""Companions on order: in a list, between lists, and among first occurrences."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from rangeroots.catalog.registry import constraint
from rangeroots.catalog.sequences import Regular
from rangeroots.expressions import all_of, any_of, as_bool, as_int, compare, implies, lookup, possible_values
from rangeroots.kinds import Bool, Constants, Ints

# Beyond this many values an automaton takes too many clauses, and each pair of values gets a rule instead.
_FEW_PRECEDED = 12


@constraint(lambda xs: len(set(xs)) <= 1, example=([2, 2, 2],))
def AllEqual(xs: Ints) -> Bool:
    """At most one value occurs in `xs`."""
    return all_of(a == b for a, b in pairwise(xs))


@constraint(lambda xs: xs == sorted(xs), example=([1, 1, 3],), ordered=["xs"])
def Increasing(xs: Ints) -> Bool:
    """Each of `xs` is at most the next."""
    return all_of(a <= b for a, b in pairwise(xs))


@constraint(lambda xs: xs == sorted(set(xs)), example=([1, 2, 4],), ordered=["xs"])
def StrictlyIncreasing(xs: Ints) -> Bool:
    """Each of `xs` is less than the next."""
    return all_of(a < b for a, b in pairwise(xs))


def _comes_first(xs: Sequence[Any], ys: Sequence[Any], if_all_tie: bool) -> Bool:
    """The lexicographic order: each pair is in order, and is strictly so or leaves it to the rest."""
    pairs = list(zip(xs, ys, strict=False))
    if not pairs:
        return as_bool(if_all_tie)
    rest = compare(pairs[-1][0], "<=" if if_all_tie else "<", pairs[-1][1])
    for x, y in reversed(pairs[:-1]):
        rest = (x <= y) & ((x < y) | rest)
    return rest


@constraint(lambda xs, ys: xs < ys, example=([1, 2], [1, 3]), ordered=["xs", "ys"])
def LexLess(xs: Ints, ys: Ints) -> Bool:
    """`xs < ys`, as Python compares lists."""
    return _comes_first(xs, ys, len(xs) < len(ys))


@constraint(lambda xs, ys: xs <= ys, example=([1, 2], [1, 2]), ordered=["xs", "ys"])
def LexLessEq(xs: Ints, ys: Ints) -> Bool:
    """`xs <= ys`, as Python compares lists."""
    return _comes_first(xs, ys, len(xs) <= len(ys))


@constraint(
    lambda xs, values: all(a in xs[: xs.index(b)] for a, b in pairwise(dict.fromkeys(values)) if b in xs),
    example=([1, 1, 2], [1, 2]),
    ordered=["xs", "values"],
)
def ValuePrecede(xs: Ints, values: Constants) -> Bool:
    """Each of the distinct `values`, if it occurs in `xs`, is first seen after the one listed before it."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values), 1)}
    domains = [possible_values(as_int(x)) for x in xs]
    if len(places) <= _FEW_PRECEDED and all(domain.size <= _FEW_PRECEDED**2 for domain in domains):
        # A state is how many of the values were seen. A term reads as its place among them, or as 0.
        tables = ({value: places.get(value, 0) for value in own} for own in domains)
        read = list(map(lookup, tables, xs))
        states = range(len(places) + 1)
        transitions = [(seen, p, max(seen, p)) for seen in states for p in states[: seen + 2]]
        return Regular(read, transitions, 0, states)
    rules = []
    for earlier, later in pairwise(places):
        seen = None
        for x in xs:
            rules.append(x != later if seen is None else implies(x == later, seen))
            seen = any_of(x == earlier, () if seen is None else seen)
    return all_of(rules)
