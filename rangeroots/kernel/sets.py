"""Simplifying constructors for sets. They keep the constant members of a set apart: constants ∪ rest."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rangeroots.base.domain import Domain
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import disjunction, equal, within
from rangeroots.kernel.terms import FALSE, Const, SetTerm, Term


def items_of(terms: Iterable[Term]) -> t.Items:
    return t.Items(tuple(terms))


def indexed(indices: Domain, items: t.Items) -> Iterator[tuple[int, Term]]:
    return zip(indices, items.terms, strict=True)


def with_members(certain: Domain, rest: SetTerm) -> SetTerm:
    """The union of constants and a set that has no constant part."""
    if rest.domain <= certain:
        return t.SetConst(certain)
    return t.Union(t.SetConst(certain), rest) if certain else rest


def restrict(members: SetTerm, allowed: Domain) -> SetTerm:
    """The intersection of a set and constants."""
    certain, rest = t.certain_part(members)
    kept = rest.domain & allowed
    if kept.size < rest.domain.size:
        rest = t.Intersection(t.unrestricted(rest), t.SetConst(kept)) if kept else t.NOTHING
    return with_members(certain & allowed, rest)


def union(a: SetTerm, b: SetTerm) -> SetTerm:
    (certain_a, a), (certain_b, b) = t.certain_part(a), t.certain_part(b)
    rest = b if a is t.NOTHING or a is b else a if b is t.NOTHING else t.Union(a, b)
    return with_members(certain_a | certain_b, rest)


def intersection(a: SetTerm, b: SetTerm) -> SetTerm:
    if isinstance(a, t.SetConst):
        a, b = b, a
    if a is b or isinstance(b, t.SetConst):
        return restrict(a, b.domain)
    return t.Intersection(a, b) if a.domain & b.domain else t.NOTHING


def difference(a: SetTerm, b: SetTerm) -> SetTerm:
    if a is b:
        return t.NOTHING
    certain, rest = t.certain_part(b)
    if certain:
        a = restrict(a, a.domain - certain)
    return t.Difference(a, rest) if a.domain & rest.domain else a


def values_of(items: Iterable[Term]) -> SetTerm:
    distinct = dict.fromkeys(items)
    varying = [x for x in distinct if not isinstance(x, Const)]
    certain = Domain.of(x.value for x in distinct if isinstance(x, Const))
    return with_members(certain, t.Values(items_of(varying)) if varying else t.NOTHING)


def range_of(indices: Domain, items: t.Items, chosen: SetTerm) -> SetTerm:
    certain, rest = t.certain_part(chosen)
    taken = values_of(x for i, x in indexed(indices, items) if i in certain) if certain else t.NOTHING
    open_indices = (indices & rest.domain) - certain
    if not open_indices:
        return taken
    if open_indices != indices:
        items = items_of(x for i, x in indexed(indices, items) if i in open_indices)
    return union(taken, t.Range(open_indices, items, rest))


def roots(indices: Domain, items: t.Items, targets: SetTerm) -> SetTerm:
    targets = restrict(targets, items.domain)
    certain = t.certain_part(targets)[0]
    decided = {d: d <= certain for d in items.domains if d <= certain or not d & targets.domain}
    if not decided:
        return t.Roots(indices, items, targets) if indices else t.NOTHING
    members = Domain.of(i for i, x in indexed(indices, items) if decided.get(x.domain))
    undecided = {i: x for i, x in indexed(indices, items) if x.domain not in decided}
    if not undecided:
        return t.SetConst(members)
    return with_members(members, roots(Domain.of(undecided), items_of(undecided.values()), targets))


def member(x: Term, members: SetTerm) -> Term:
    certain, rest = t.certain_part(members)
    if rest is t.NOTHING:
        return within(x, certain)
    # Of "x is certain or x is in the rest", a solver could conclude nothing until one side fails.
    if certain and isinstance(rest, t.Roots) and x.domain & rest.domain and x.domain.size > 1:
        return t.In(x, with_members(certain & x.domain, rest))
    return disjunction([within(x, certain), _member_of_varying(x, rest)])


def memberships(items: t.Items, targets: SetTerm) -> list[Term]:
    return [member(x, targets) for x in items.terms]


def _member_of_varying(x: Term, members: SetTerm) -> Term:
    if not x.domain & members.domain:
        return FALSE
    if x.domain <= members.domain:
        members = t.unrestricted(members)
    match members:
        case t.Values(t.Items((only,))):
            return equal(only, x)
        case t.Roots(indices, items, t.SetConst(targets)) if isinstance(x, Const):
            return within(items.terms[indices.rank(x.value)], targets)
    return t.In(x, members)


class Distinct(NamedTuple):
    """The items all differ, and each takes one of the values."""

    items: tuple[Term, ...]
    values: Domain


def as_all_different(condition: t.AnyTerm) -> Distinct | None:
    match condition:
        case t.Within(t.Card(members), sizes) if isinstance(taken := t.unrestricted(members), t.Values):
            terms = taken.items.terms
            return Distinct(terms, members.domain) if sizes.min == len(terms) else None
    return None
