"""Conditions that follow from counts of disjoint values in one list, and that a solver would miss."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rangeroots.core.domain import EMPTY, Domain
from rangeroots.core.kernel import terms as t
from rangeroots.core.kernel.logic import at_most, linear, within
from rangeroots.core.kernel.numbers import occurrences
from rangeroots.core.kernel.sets import set_const
from rangeroots.core.kernel.terms import Term, const


class Tally(NamedTuple):
    """The occurrences of `targets` are at least `low` and at most `high`."""

    targets: Domain
    low: Term
    high: Term


Family = tuple[Term, tuple[int, ...] | None]
"""The items, and their weights."""


def _is_count(term: Term) -> bool:
    return isinstance(term, t.Occurrences) and isinstance(term.args[1], t.SetConst)


def _tally(condition: Term) -> tuple[Family, Tally] | None:
    if not isinstance(condition, t.Within):
        return None
    x, allowed = condition.args[0], condition.data
    parts = x.parts if isinstance(x, t.Linear) else [(1, x)]
    counts = [(factor, y) for factor, y in parts if _is_count(y)]
    if len(counts) != 1 or abs(counts[0][0]) != 1:
        return None
    sign, count = counts[0]
    # A bound that the domains give anyway says no more than the count's own.
    own = [const(count.domain.min), const(count.domain.max)][::sign]
    ends = zip((allowed.min, allowed.max), (x.domain.min, x.domain.max), own, strict=True)
    bounds = [
        linear([(1, count), (-sign, x)], sign * end) if end != most or allowed.size == 1 else idle
        for end, most, idle in ends
    ]
    return (count.args[0], count.data), Tally(count.args[1].domain, *bounds[::sign])


def _families(found: Sequence[tuple[Family, Tally]]) -> dict[Family, list[Tally]]:
    """For each list, tallies whose targets are disjoint."""
    families: dict[Family, list[Tally]] = defaultdict(list)
    taken: dict[Family, Domain] = {}
    for family, tally in sorted(found, key=lambda pair: pair[1].targets.size):
        if not taken.get(family, EMPTY) & tally.targets:
            taken[family] = taken.get(family, EMPTY) | tally.targets
            families[family].append(tally)
    return {family: tallies for family, tallies in families.items() if len(tallies) > 1}


def _summed(family: Family, tallies: Sequence[Tally]) -> Iterator[Term]:
    """The count of all the targets lies between the sums of the bounds."""
    count = occurrences(family[0], set_const(Domain.union(tally.targets for tally in tallies)), family[1])
    yield at_most(linear((1, tally.low) for tally in tallies), count)
    yield at_most(count, linear((1, tally.high) for tally in tallies))


def _value_sum(items: Term, tallies: Sequence[Tally]) -> Iterator[Term]:
    """Σ value · count = Σ items. It is worth its clauses where the counts are among the items."""
    exact = all(tally.low is tally.high and tally.targets.size == 1 for tally in tallies)
    if (
        exact
        and len(tallies) == items.domain.size
        and not {tally.low for tally in tallies}.isdisjoint(items.args)
    ):
        parts = [*((tally.targets.min, tally.low) for tally in tallies), *((-1, x) for x in items.args)]
        yield within(linear(parts), Domain.single(0))


def _crossed(found: Sequence[tuple[Family, Tally]]) -> Iterator[Term]:
    """Lists that split the same items in two ways, like rows and columns, count the same in all."""
    splits: dict[tuple[Domain, int], list[tuple[set[Term], list[Tally]]]] = defaultdict(list)
    for (items, weights), tally in found:
        if weights is None and len(members := set(items.args)) == len(items.args):
            rivals = splits[tally.targets, len(members)]
            split = next((split for split in rivals[-2:] if members.isdisjoint(split[0])), None)
            if not split:
                rivals.append(split := (set(), []))
            split[0].update(members)
            split[1].append(tally)
    firsts: dict[tuple[Domain, frozenset[Term]], list[Tally]] = {}
    for (targets, _), rivals in splits.items():
        for members, tallies in rivals:
            if (
                len(tallies) > 1
                and (others := firsts.setdefault((targets, frozenset(members)), tallies)) is not tallies
            ):
                for a, b in ((tallies, others), (others, tallies)):
                    yield at_most(
                        linear((1, tally.low) for tally in a), linear((1, tally.high) for tally in b)
                    )


def _distinct_outside(condition: Term) -> Iterator[Term]:
    """As many values outside some targets as there are items outside them: none is taken twice."""
    match condition:
        case t.Within(args=(t.Linear(args=(t.Card(args=(members,)), count), data=((1, 1), 0)),)) if _is_count(
            count
        ):
            items, values = count.args[0], t.unrestricted(members)
            is_exact = condition.data.min == len(items.args) and not members.domain & count.args[1].domain
            same_items = isinstance(values, t.Values) and values.args[0] is items and count.data is None
            if is_exact and same_items and not members.domain.is_wide(len(items.args)):
                yield from (
                    at_most(occurrences(items, set_const(Domain.single(v))), const(1)) for v in members.domain
                )


def implied(conditions: Sequence[Term]) -> list[Term]:
    tallied = [pair for pair in map(_tally, conditions) if pair]
    families = _families(tallied)
    windows = [x for c in conditions if isinstance(c, t.Within) and _is_count(x := c.args[0]) and not x.data]
    by_first_item: dict[Term, list[Term]] = defaultdict(list)
    for window in windows:
        by_first_item[window.args[0].args[0]].append(window)
    found = [*_crossed(tallied), *(term for condition in conditions for term in _distinct_outside(condition))]
    for family, tallies in families.items():
        items, weights = family
        # Loose bounds on a few of the values add up to a bound that is looser still.
        covers_all = sum(tally.targets.size for tally in tallies) == items.domain.size
        if covers_all or all(tally.low is tally.high for tally in tallies):
            found += _summed(family, tallies)
        if weights is None:
            found += _value_sum(items, tallies)
            # Windows on the list that count a union of its targets get their total demand.
            on_list = [
                w for x in items.args for w in by_first_item.get(x, ()) if _follows_on(w.args[0], items)
            ]
            for targets in dict.fromkeys(window.args[1].domain for window in on_list):
                inside = [tally for tally in tallies if tally.targets <= targets]
                if len(inside) > 1 and sum(tally.targets.size for tally in inside) == targets.size:
                    found += _summed(family, inside)
    return found


def _follows_on(window: Term, items: Term) -> bool:
    start = items.args.index(window.args[0])
    return window is not items and items.args[start : start + len(window.args)] == window.args
