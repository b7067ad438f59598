"""Bounds consistency through the counts of intervals of values.

These are the decompositions of AllDifferent, GCC and NValue by Bessiere, Katsirelos, Narodytska, Quimper and
Walsh (2009, 2010). Each returns conditions that follow from the given one, or None if that has another form.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from rangeroots.base.domain import ONE, ZERO, Domain
from rangeroots.kernel import Const, Items, SetConst, Term, as_all_different, items_of, member, occurrences
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import at_most, conjuncts, equal, linear, minus, within
from rangeroots.strength.forms import are_distinct_variables

# With more terms, the sums of the counts would no longer stay unary.
_LONGEST_SUMMED = 60
# About the clauses that all intervals may take. There are n d² tests of O(d) clauses each.
_MOST_CLAUSES = 3_000_000


def by_intervals(condition: Term) -> list[Term] | None:
    parts = conjuncts([condition])
    if len(parts) == 1 and (distinct := as_all_different(parts[0])):
        return _all_different(Items(distinct.items), distinct.values)
    return _cardinalities(parts) or (_distinct_values(parts[0]) if len(parts) == 1 else None)


def _is_affordable(items: Items) -> bool:
    return len(items.terms) * items.domain.size**3 // 2 <= _MOST_CLAUSES


def _count(items: Items, low: int, high: int) -> Term:
    return occurrences(items, SetConst(Domain.between(low, high)))


def _all_different(items: Items, allowed: Domain) -> list[Term] | None:
    """The conditions that no interval holds more items than values, which find the Hall intervals."""
    if not (are_distinct_variables(items.terms, or_shifted=True) and _is_affordable(items)):
        return None
    values = list(allowed)
    return [within(x, allowed) for x in items.terms] + [
        at_most(_count(items, values[first], values[last]), Const(last - first + 1))
        for first, last in combinations_with_replacement(range(len(values)), 2)
        if last - first + 1 < len(items.terms)
    ]


def _cardinalities(parts: Sequence[Term]) -> list[Term] | None:
    """Constant bounds on how often single values occur in one list. The counts of intervals add up."""
    lists, bounds = set(), {}
    for part in parts:
        match part:
            case t.Within(t.Occurrences(items, SetConst(value), None), counts) if (
                value.size == 1 and len(counts.edges) == 2
            ):
                lists.add(items)
                bounds[value.min] = counts
            case _:
                return None
    if len(lists) != 1 or len(items.terms) > _LONGEST_SUMMED:
        return None
    if not (are_distinct_variables(items.terms, or_shifted=True) and _is_affordable(items)):
        return None
    values, anything, found = list(items.domain), Domain.between(0, len(items.terms)), []
    for first, last in combinations_with_replacement(range(len(values)), 2):
        count, own = _count(items, values[first], values[last]), values[first : last + 1]
        allowed = [bounds.get(value, anything) for value in own]
        found.append(within(count, Domain.between(sum(x.min for x in allowed), sum(x.max for x in allowed))))
        if first:
            below, whole = _count(items, values[0], values[first - 1]), _count(items, values[0], values[last])
            found.append(within(linear([(1, below), (1, count), (-1, whole)]), ZERO))
    return found


def _distinct_values(condition: Term) -> list[Term] | None:
    """The number of values taken compares with a variable or a constant.

    Over intervals, the values taken add up, and so do the items that repeat a value.
    """
    match condition:
        case t.Within(t.Card(t.Values(items) as taken), sizes) if len(sizes.edges) == 2:
            others: list[Term] = []
        case t.Within(t.Linear((1, -1), (t.Card(t.Values(items) as taken), other), 0), sizes) if (
            len(sizes.edges) == 2
        ):
            others = [other]
        case _:
            return None
    is_short = len(items.terms) <= _LONGEST_SUMMED // 2 and _is_affordable(items)
    if not (is_short and are_distinct_variables([*items.terms, *others], or_shifted=True)):
        return None
    values, found = list(items.domain), []

    @cache
    def used(first: int, last: int) -> Term:
        # The size of a set would not do: the encoder tests some of its bounds without the counter.
        flags = items_of(member(Const(value), taken) for value in values[first : last + 1])
        return occurrences(flags, SetConst(ONE))

    @cache
    def repeats(first: int, last: int) -> Term:
        # It is never negative. As a maximum it stays one term, with bounds of its own, inside a sum.
        excess = minus(_count(items, values[first], values[last]), used(first, last))
        return t.folded(t.Greatest((t.TRUE, t.TRUE), (excess, Const(0)), excess.domain.at_least(0) or ZERO))

    for first, last in combinations_with_replacement(range(len(values)), 2):
        interval, size = Domain.between(values[first], values[last]), last - first + 1
        found += [at_most(within(x, interval), used(first, last)) for x in items.terms]
        found.append(at_most(_count(items, values[first], values[last]), repeats(first, last), size))
        for part in (used, repeats) if first else ():
            found.append(equal(linear([(1, part(0, first - 1)), (1, part(first, last))]), part(0, last)))
    total = linear([(1, used(0, len(values) - 1)), (1, repeats(0, len(values) - 1))])
    compared = linear([(1, used(0, len(values) - 1)), *((-1, other) for other in others)])
    return [*found, equal(total, Const(len(items.terms))), within(compared, sizes)]
