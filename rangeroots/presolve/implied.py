"""Conditions that follow from counts in lists, and that a SAT solver would take very long to find.

Each rule is a function with a worked example. Below, #(xs, T) is how many of xs lie in T.
"""

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rangeroots.base import ZERO, Domain, check_time
from rangeroots.kernel import Const, Items, SetConst, Term, at_most, linear, occurrences, values_of, within
from rangeroots.kernel import terms as t


class Tally(NamedTuple):
    """A condition read as low <= #(items, targets) <= high, with the items weighed if there are weights."""

    items: Items
    weights: tuple[int, ...] | None
    targets: Domain
    low: Term
    high: Term


def implied(conditions: Sequence[Term]) -> list[Term]:
    tallies = [tally for tally in map(_tally, conditions) if tally]
    found = [term for condition in conditions for term in _no_value_twice(condition)]
    if len(tallies) < 2:
        return found
    found[:0] = _rows_equal_columns(tallies)
    windows = _windows_by_first_item(conditions)
    for family in _families(tallies):
        # Loose bounds on a few of the values add up to a bound that is looser still, and of no use.
        covers_all = sum(tally.targets.size for tally in family) == family[0].items.domain.size
        if covers_all or all(tally.low is tally.high for tally in family):
            found += _counts_add_up(family)
        if family[0].weights is None:
            found += [*_values_add_up(family), *_window_totals(family, windows)]
    return found


def _counts_add_up(family: Sequence[Tally]) -> Iterator[Term]:
    """The count of all the targets lies between the sums of the bounds.

    For 5 variables over {1, 2}: #(xs, 1) = a and #(xs, 2) = b give a + b = #(xs, {1, 2}) = 5.
    """
    targets = SetConst(Domain.union(tally.targets for tally in family))
    count = occurrences(family[0].items, targets, family[0].weights)
    yield at_most(linear((1, tally.low) for tally in family), count)
    yield at_most(count, linear((1, tally.high) for tally in family))


def _values_add_up(family: Sequence[Tally]) -> Iterator[Term]:
    """Σ value · count = Σ items. It is worth its clauses where the counts are themselves among the items.

    In a magic sequence, #(xs, v) = xs[v] for v in 0..3 gives x1 + 2·x2 + 3·x3 = x0 + x1 + x2 + x3.
    """
    items = family[0].items
    counts = {tally.targets.min: tally.low for tally in family if tally.low is tally.high}
    if len(counts) == items.domain.size and not set(counts.values()).isdisjoint(items.terms):
        yield within(linear([*counts.items(), *((-1, x) for x in items.terms)]), ZERO)


def _window_totals(family: Sequence[Tally], windows: Mapping[Term, list[t.Occurrences]]) -> Iterator[Term]:
    """The total, over the whole list, of whatever is counted in windows of it.

    Cars of the classes 1 and 2 have a sunroof, and 1 of any 3 in a row may. #(line, 1) = 4 and #(line, 2) = 3
    give #(line, {1, 2}) = 7, which the encoder then joins to the windows on {1, 2}.
    """
    items = family[0].items
    on_list = [
        window
        for start, x in enumerate(items.terms)
        for window in windows.get(x, ())
        if window.items is not items
        and items.terms[start : start + len(window.items.terms)] == window.items.terms
    ]
    for targets in dict.fromkeys(window.targets.domain for window in on_list):
        check_time()
        inside = [tally for tally in family if tally.targets <= targets]
        if len(inside) > 1 and sum(tally.targets.size for tally in inside) == targets.size:
            yield from _counts_add_up(inside)


def _rows_equal_columns(tallies: Sequence[Tally]) -> Iterator[Term]:
    """Lists that split the same items in two ways count the same in all.

    If each of 7 days has 2 night shifts and nurse i works n[i] of them, then Σ n[i] = 14.
    """
    firsts: dict[tuple[Domain, frozenset[Term]], list[Tally]] = {}
    for members, rows in _splits(tallies):
        columns = firsts.setdefault((rows[0].targets, frozenset(members)), rows)
        for a, b in () if columns is rows else ((rows, columns), (columns, rows)):
            yield at_most(linear((1, tally.low) for tally in a), linear((1, tally.high) for tally in b))


def _no_value_twice(condition: Term) -> Iterator[Term]:
    """If the items outside some targets take as many values as there are of them, none is taken twice.

    AllDifferentExcept0 on 3 variables is |values(xs) − {0}| + #(xs, 0) = 3. It gives #(xs, v) <= 1 for v ≠ 0.
    """
    match condition:
        case t.Within(
            t.Linear((1, 1), (t.Card(others), t.Occurrences(items, SetConst(excepted), None)), 0), sums
        ):
            of_all_items = t.unrestricted(others) is values_of(items.terms) and sums.min == len(items.terms)
            if of_all_items and not others.domain & excepted and not others.domain.is_wide(len(items.terms)):
                for value in others.domain:
                    yield at_most(occurrences(items, SetConst(Domain.single(value))), Const(1))
                # The values that constants of the list have taken.
                yield within(occurrences(items, SetConst(items.domain - others.domain - excepted)), ZERO)


def _tally(condition: Term) -> Tally | None:
    """The tally of a condition that bounds one count: #(xs, T) - n <= 2 has the high n + 2."""
    if not isinstance(condition, t.Within):
        return None
    x, allowed = condition.subject, condition.values
    if t.Occurrences not in map(type, (x, *x.args)):
        return None
    parts = x.parts if isinstance(x, t.Linear) else [(1, x)]
    counts = [(f, y) for f, y in parts if isinstance(y, t.Occurrences) and isinstance(y.targets, SetConst)]
    if len(counts) != 1 or abs(counts[0][0]) != 1:
        return None
    sign, count = counts[0]
    # On a side where the condition allows all that the domains do, the count's own bound is the tighter.
    own = [Const(count.domain.min), Const(count.domain.max)][::sign]
    ends = zip((allowed.min, allowed.max), (x.domain.min, x.domain.max), own, strict=True)
    bounds = [
        linear([(1, count), (-sign, x)], sign * end) if end != most or allowed.size == 1 else idle
        for end, most, idle in ends
    ]
    return Tally(count.items, count.weights, count.targets.domain, *bounds[::sign])


def _families(tallies: Sequence[Tally]) -> list[list[Tally]]:
    """For each list, two or more of its tallies whose targets are disjoint."""
    families: dict[tuple[Items, object], list[Tally]] = defaultdict(list)
    taken: dict[tuple[Items, object], list[tuple[int, int]]] = defaultdict(list)
    for tally in sorted(tallies, key=lambda tally: tally.targets.size):
        check_time()
        key, spans = (tally.items, tally.weights), tally.targets.spans
        if not any(_overlaps(taken[key], span) for span in spans):
            families[key].append(tally)
            for span in spans:
                insort(taken[key], span)
    return [family for family in families.values() if len(family) > 1]


def _overlaps(in_order: Sequence[tuple[int, int]], span: tuple[int, int]) -> bool:
    before = bisect_left(in_order, (span[1] + 1,))
    return before > 0 and in_order[before - 1][1] >= span[0]


def _windows_by_first_item(conditions: Sequence[Term]) -> dict[Term, list[t.Occurrences]]:
    windows = defaultdict(list)
    for condition in conditions:
        match condition:
            case t.Within(t.Occurrences(items, SetConst(), None) as count):
                windows[items.terms[0]].append(count)
    return windows


def _splits(tallies: Sequence[Tally]) -> list[tuple[set[Term], list[Tally]]]:
    """Groups of tallies that count the same targets in disjoint lists of one length, with all their items."""
    splits: dict[tuple[Domain, int], list[tuple[set[Term], list[Tally]]]] = defaultdict(list)
    lists = Counter(tally.targets for tally in tallies)
    for tally in tallies:
        check_time()
        items = tally.items.terms
        # Two ways to split take at least four lists.
        if lists[tally.targets] >= 4 and not tally.weights and len(members := set(items)) == len(items):
            rivals = splits[tally.targets, len(members)]
            # Rows and columns of a square have one length, so two groups may be filling at once.
            split = next((split for split in rivals[-2:] if members.isdisjoint(split[0])), None)
            if not split:
                rivals.append(split := (set(), []))
            split[0].update(members)
            split[1].append(tally)
    return [split for rivals in splits.values() for split in rivals if len(split[1]) > 1]
