"""Simplifying constructors for the integers that are not sums: sizes, weights, extremes and tables."""

from collections.abc import Iterable, Mapping, Sequence

from rangeroots.base.domain import Domain
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import linear
from rangeroots.kernel.sets import items_of, member, restrict, with_members
from rangeroots.kernel.terms import Const, SetTerm, Term


def card(members: SetTerm) -> Term:
    certain, rest = _disjoint_parts(members)
    match rest:
        case t.SetConst():
            return Const(certain.size)
        case t.Roots(_, items, targets):
            size = occurrences(items, targets)
        case t.Difference(t.SetConst(whole), removed):
            # The constant may be wide, so count what it loses.
            size = linear([(-1, t.folded(t.Card(restrict(removed, whole))))], whole.size)
        case _:
            size = t.folded(t.Card(rest))
    return linear([(1, size)], certain.size) if certain else size


def weight(table: Mapping[int, int], members: SetTerm) -> Term:
    """The sum of the members' weights. One without an entry weighs nothing."""
    certain, rest = _disjoint_parts(members)
    fixed = sum(value for key, value in table.items() if key in certain) if certain else 0
    if isinstance(rest, t.Roots):
        weights = [table.get(i, 0) for i in rest.indices]
        return linear([(1, occurrences(rest.items, rest.targets, weights))], fixed)
    return linear([(value, member(Const(key), rest)) for key, value in table.items()], fixed)


def _disjoint_parts(members: SetTerm) -> tuple[Domain, SetTerm]:
    certain, rest = t.certain_part(members)
    return certain, restrict(rest, rest.domain - certain) if certain else rest


def occurrences(items: t.Items, targets: SetTerm, weights: Sequence[int] | None = None) -> Term:
    terms = items.terms
    if len(terms) > 1 and not items.has_constants:
        targets = restrict(targets, items.domain)
        unweighted = weights is None or all(w == 1 for w in weights)
        return t.folded(t.Occurrences(items, targets, None if unweighted else tuple(weights or ())))
    pairs = list(zip(weights or (1,) * len(terms), terms, strict=True))
    varying = [pair for pair in pairs if not isinstance(pair[1], Const)]
    if len(varying) <= 1:
        return linear([(w, member(x, targets)) for w, x in pairs])
    rest = occurrences(items_of(x for _, x in varying), targets, [w for w, _ in varying])
    return linear([(1, rest), *((w, member(x, targets)) for w, x in pairs if isinstance(x, Const))])


def extreme(members: SetTerm, sign: int) -> Term:
    """The largest (sign 1) or smallest (sign -1) member. For an empty set any value: the caller guards."""
    certain, rest = t.certain_part(members)
    if certain:
        members = with_members(Domain.single(certain.max if sign > 0 else certain.min), rest)
    elif rest is t.NOTHING:
        return Const(0)
    elif not isinstance(rest, t.Values):
        # The worst possible member changes no result, and keeps the set from being empty.
        members = with_members(Domain.single(rest.domain.min if sign > 0 else rest.domain.max), rest)
    elif len(rest.items.terms) == 1:
        return rest.items.terms[0]
    return t.folded(t.Extreme(members, sign))


def lookup(pairs: Iterable[tuple[int, int]], key: Term, default: int) -> Term:
    reachable = sorted(pair for pair in pairs if pair[0] in key.domain and pair[1] != default)
    return t.folded(t.Lookup(key, tuple(reachable), default))


def quotient(x: Term, divisor: int) -> Term:
    return x if divisor == 1 else t.folded(t.Quotient(x, divisor))


def remainder(x: Term, divisor: int) -> Term:
    laps = x.domain.min // divisor
    if laps == x.domain.max // divisor:
        return linear([(1, x)], -laps * divisor)
    return t.folded(t.Remainder(x, divisor))
