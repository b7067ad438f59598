"""Grouping variables into classes by value, interval, rest or part: the one idea behind many entries."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from rangeroots.base import Domain, as_domain, as_table, limits
from rangeroots.expressions import card, member, possible_values, range_of, roots, subset
from rangeroots.expressions.expr import BoolExpr, IntExpr, IntLike, SetExpr, as_ints, as_set


class Class(NamedTuple):
    """The variables that share a value, an interval, a rest or a part."""

    members: SetExpr
    """The indices of the variables in it."""
    counts: BoolExpr
    """The class is used, or holds a value of `over`."""


def intervals(xs: Sequence[Any], k: int) -> list[Any]:
    return [x // k for x in xs]


def rests(xs: Sequence[Any], mod: int) -> list[Any]:
    return [x % mod for x in xs]


def indices(xs: Sequence[Any], base: int = 1) -> range:
    return range(base, base + len(xs))


def table(f: object) -> Mapping[int, int]:
    """A table argument, which by now is no longer a callable or a list of parts."""
    return as_table(f)


def occurrences(xs: Sequence[IntLike], v: IntLike) -> IntExpr:
    return card(roots(xs, [v]))


def candidates(xs: Sequence[IntLike]) -> Sequence[IntLike]:
    """Terms that cover every value taken: the possible values, or where those are too many, `xs`."""
    domain = possible_values(as_ints(xs))
    chosen = xs if domain.is_wide(len(xs)) else domain.listed()
    limits.check("clauses", len(chosen) * len(xs), f"counting each value among {len(xs):,} terms", "split it")
    return chosen


def value_classes(xs: Sequence[IntLike], over: Iterable[int] | None) -> list[Class]:
    """A class for each value of `xs`, and one that stands for all the idle values of `over`."""
    xs, listed = as_ints(xs), as_domain(over or ())
    values = candidates(xs)
    classes = []
    for value in values:
        members = roots(xs, [value])
        classes.append(Class(members, member(value, listed) | (card(members) >= 1)))
    if unlisted := listed - Domain.of(value for value in values if isinstance(value, int)):
        classes.append(Class(as_set(()), ~subset(unlisted, range_of(xs))))
    return classes
