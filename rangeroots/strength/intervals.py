"""Bounds consistency through the counts of intervals of values.

These are the decompositions of AllDifferent and GCC by Bessiere, Katsirelos, Narodytska, Quimper and Walsh
(2009). Each returns conditions that follow from the given one, or None if that has another form.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

from rangeroots.base.domain import ZERO, Domain
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import at_most, conjuncts, linear, within
from rangeroots.kernel.numbers import occurrences
from rangeroots.kernel.terms import Const, Items, SetConst, Term
from rangeroots.strength.forms import are_distinct_variables

# With more terms, the sums of a GCC's counts would no longer stay unary.
_LONGEST_GCC = 60
# About the clauses that all intervals may take. There are n d² tests of O(d) clauses each.
_MOST_CLAUSES = 3_000_000


def by_intervals(condition: Term) -> list[Term] | None:
    parts = conjuncts([condition])
    return (
        _all_different(parts[0])
        if len(parts) == 1 and _all_different_items(parts[0])
        else _cardinalities(parts)
    )


def _is_affordable(items: Items) -> bool:
    return len(items.terms) * items.domain.size**3 // 2 <= _MOST_CLAUSES


def _count(items: Items, low: int, high: int) -> Term:
    return occurrences(items, SetConst(Domain.between(low, high)))


def _all_different_items(condition: Term) -> Items | None:
    match condition:
        case t.Within(t.Card(members), sizes) if isinstance(taken := t.unrestricted(members), t.Values):
            return taken.items if sizes == Domain.single(len(taken.items.terms)) else None
    return None


def _all_different(condition: Term) -> list[Term] | None:
    """No interval holds more items than values. So once one is full, a Hall interval, the others keep out."""
    items, allowed = _all_different_items(condition), condition.args[0].members.domain
    if not (items and are_distinct_variables(items.terms, or_shifted=True) and _is_affordable(items)):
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
    if len(lists) != 1 or len(items.terms) > _LONGEST_GCC:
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
