"""Helpers for the plain definitions. Nothing here touches a term."""

from collections import Counter
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.expressions.operators import COMPARISONS


def relates(a: int, op: str, b: int) -> bool:
    return bool(COMPARISONS[op].meaning(a, b))


def distinct(items: Collection[Hashable]) -> bool:
    return len(set(items)) == len(items)


def how_many(xs: Iterable[int], values: Container[int]) -> int:
    return sum(x in values for x in xs)


def same_set(members: Collection[int], expected: set[int]) -> bool:
    return len(members) == len(expected) and all(value in members for value in expected)


def picked(xs: Sequence[int], S: Collection[int] | None, base: int) -> list[int] | None:
    """The values at the indices in S, or None if S holds something else."""
    if S is None:
        return list(xs)
    values = [x for i, x in enumerate(xs, base) if i in S]
    return values if len(values) == len(S) else None


def parts_of(xs: Iterable[int], parts: Sequence[Container[int]]) -> list[int]:
    """The number of each value's part, leaving out values in none."""
    return [i for x in xs for i, part in enumerate(parts) if x in part]


def kth(xs: Iterable[int], k: int, *, largest: bool) -> int | None:
    ranked = sorted(set(xs), reverse=largest)
    return ranked[k - 1] if k <= len(ranked) else None


def bins(keys: Iterable[int], items: Iterable[Any], over: Iterable[int] = ()) -> list[list[Any]]:
    """The items grouped by key, and an empty group if some key of `over` has none."""
    groups: dict[int, list[Any]] = {}
    for key, item in zip(keys, items, strict=True):
        groups.setdefault(key, []).append(item)
    return [*groups.values(), *([[]] if any(key not in groups for key in over) else [])]


def spread(keys: Sequence[int], over: Iterable[int]) -> int:
    sizes = [len(group) for group in bins(keys, keys, over)]
    return max(sizes, default=0) - min(sizes, default=0)


def intervals_of(values: Iterable[int], k: int) -> Iterable[int]:
    # A Domain stands in for a set that is too large to go through.
    return values.quotients(k) if isinstance(values, Domain) else {value // k for value in values}


def rests_of(values: Iterable[int], mod: int) -> Iterable[int]:
    return values.remainders(mod) if isinstance(values, Domain) else {value % mod for value in values}


def frequencies(xs: Iterable[int]) -> Collection[int]:
    return Counter(xs).values()


def is_bag(values: Iterable[int] | None, bag: Mapping[int, int]) -> bool:
    return values is not None and Counter(values) == Counter(bag)
