"""Putting the terms that an encoder does not take in terms of those that it does."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from rangeroots.base import Domain, bottom_up
from rangeroots.kernel import global_terms, pointwise
from rangeroots.kernel import terms as t
from rangeroots.kernel.arithmetic import as_unsigned, if_else, is_unsigned
from rangeroots.kernel.automata import as_runs
from rangeroots.kernel.logic import conjunction, disjunction, equal, linear, within
from rangeroots.kernel.rewrite import instances, rebuilt
from rangeroots.kernel.sets import member, memberships
from rangeroots.kernel.terms import TRUE, AnyTerm, Const, SetTerm, Term
from rangeroots.kernel.tours import as_walk

Takes: TypeAlias = Callable[[AnyTerm], bool]
"""Whether an encoder takes a term as it is. It is asked only about sets and the `_OPTIONAL` terms."""

_OPTIONAL = (t.Card, t.In, t.Occurrences, t.Extreme, t.Greatest, t.Division, t.Accepts, t.Tour, t.GlobalNode)


class Decomposition:
    """Decomposes on demand, one level at a time, so that an encoder still sees the domain of each term."""

    def __init__(self, takes: Takes, *, by_value: bool = False) -> None:
        """`takes` says which terms stay. With `by_value`, a narrow set is decomposed value by value."""
        self._takes, self._by_value = takes, by_value
        self._taken_sets: dict[SetTerm, bool] = {}
        self._found: dict[AnyTerm, Term | None] = {}

    def of(self, term: AnyTerm) -> Term | None:
        """An equal term to encode instead, or None if the term is taken."""
        if not isinstance(term, _OPTIONAL):
            is_size_test = type(term) is t.Within and type(term.subject) is t.Card and not self._by_value
            size = self.of(term.args[0]) if is_size_test else None
            return within(size, term.values) if size and isinstance(term, t.Within) else None
        if term not in self._found:
            of_a_set = isinstance(term, t.Card | t.In)
            is_taken = self._takes(term) and (not of_a_set or self._is_taken(term.args[-1]))
            self._found[term] = None if is_taken else self._decomposed(term)
        return self._found[term]

    def needs(self, term: AnyTerm) -> Iterable[AnyTerm]:
        """What must be encoded before `term`. A constant set is read where it is used."""
        if not term.args:
            return ()
        if simpler := self.of(term):
            return (simpler,)
        if isinstance(term, t.Roots) and not isinstance(term.targets, t.SetConst):
            return memberships(term.items, term.targets)
        has_constant = t.SetConst in map(type, term.args)
        return [arg for arg in term.args if type(arg) is not t.SetConst] if has_constant else term.args

    def _decomposed(self, term: AnyTerm) -> Term | None:
        match term:
            case t.Repeated():
                return conjunction(instances(term.template, term.rows))
            case t.GlobalNode():
                return global_terms.decomposed(term)
            case t.Occurrences(items, targets):
                return linear(zip(term.each_weight, memberships(items, targets), strict=True))
            case t.Card(members):
                size = pointwise.size_by_value if self._lists(members.domain) else pointwise.size
                return size(members)
            case t.In(x, members) if type(x) is not Const and self._lists(both := x.domain & members.domain):
                ways = ([equal(x, Const(v)), member(Const(v), members)] for v in both)
                return disjunction(map(conjunction, ways))
            case t.In(x, members):
                return pointwise.contains(members, x)
            case t.Extreme(members, sign) if self._lists(members.domain) and not _is_of_a_list(members):
                guards = tuple(pointwise.contains(members, Const(v)) for v in term.domain)
                options = tuple(Const(sign * v) for v in term.domain)
                return linear([(sign, t.Greatest(guards, options, Domain.of(x.value for x in options)))])
            case t.Extreme():
                return pointwise.as_greatest(term, self._holds_point)
            case t.Greatest(guards, options, values) if any(guard is not TRUE for guard in guards):
                guarded = [if_else(c, x, Const(values.min)) for c, x in zip(guards, options, strict=True)]
                return t.Greatest((TRUE,) * len(guarded), tuple(guarded), values)
            case t.Division() if not is_unsigned(term):
                return as_unsigned(term)
            case t.Accepts():
                return as_runs(term)
            case t.Tour(successors, base):
                return as_walk(successors, base)
        return None

    def _lists(self, values: Domain) -> bool:
        return self._by_value and not values.is_wide()

    def _holds_point(self, members: SetTerm, point: Term) -> Term:
        is_direct = isinstance(point, Const) and self._is_taken(members)
        return member(point, members) if is_direct else pointwise.contains(members, point)

    def _is_taken(self, root: SetTerm) -> bool:
        taken = self._taken_sets
        for members in bottom_up([root], _sets_under, taken):
            taken[members] = self._takes(members) and all(map(taken.get, _sets_under(members)))
        return taken[root]


def _is_of_a_list(members: SetTerm) -> bool:
    return isinstance(t.certain_part(members)[1], t.Values)


def _sets_under(members: SetTerm) -> Sequence[SetTerm]:
    if isinstance(members, t.Range):
        return [members.chosen]
    if isinstance(members, t.Intersection) and isinstance(members.right, t.SetConst):
        return [members.left]
    return pointwise.set_operands(members)


def decompose(terms: Sequence[Term], takes: Takes) -> list[Term]:
    """Equal terms in which every part is taken."""
    decomposition = Decomposition(takes)
    found: dict[AnyTerm, Any] = {}

    def parts(term: AnyTerm) -> Sequence[AnyTerm]:
        return (simpler,) if (simpler := decomposition.of(term)) else term.args

    roots: Sequence[AnyTerm] = terms
    for term in bottom_up(roots, parts):
        if simpler := decomposition.of(term):
            found[term] = found.get(simpler, simpler)
        elif found and not found.keys().isdisjoint(term.args):
            found[term] = rebuilt(term, lambda x: found.get(x, x))  # type: ignore[arg-type]
    return [found.get(term, term) for term in terms]


def takes_all(term: AnyTerm) -> bool:
    return True


def all_but_globals(term: AnyTerm) -> bool:
    return not isinstance(term, t.GlobalNode)


def without_globals(terms: Sequence[Term], takes: Takes = all_but_globals) -> Sequence[Term]:
    """Decomposes just the global terms that are not taken, so that presolving can work on their parts."""
    if takes is takes_all or not any(term.has_global for term in terms):
        return terms
    return decompose(terms, lambda term: all_but_globals(term) or takes(term))
