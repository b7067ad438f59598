"""Narrowing, simplifying and replacing variables, in turns. The solutions stay the same, one for one."""

from collections.abc import Container, Hashable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

from rangeroots.base import Domain, check_time
from rangeroots.kernel import FALSE, Substitution, Term, Var, conjunction, conjuncts, within
from rangeroots.kernel.valuation import table_of
from rangeroots.presolve.capacities import overfull
from rangeroots.presolve.cliques import with_cliques
from rangeroots.presolve.implied import implied
from rangeroots.presolve.narrowing import PRESOLVE_ROUNDS, Infeasible, Narrowing
from rangeroots.presolve.parities import eliminated
from rangeroots.presolve.replacing import defined, merged

# The terms of a condition, and the values of its variable, up to which it is evaluated for each value.
_MOST_TABULATED = 32


class Presolved(NamedTuple):
    """Conditions that have, over the narrowed domains, the same solutions as those given."""

    conditions: list[Term]
    domains: dict[Hashable, Domain]
    """The narrowed domains, by the variable's key."""
    replaced: dict[Hashable, Term]
    """The variables that are gone from the conditions, each with the term that gives its value."""


def presolve(conditions: Sequence[Term], projected: Container[Hashable] | None = None) -> Presolved:
    """Presolves. Variables are replaced only given `projected`: the keys that tell solutions apart."""
    domains: dict[Hashable, Domain] = {}
    replaced: dict[Hashable, Term] = {}

    def without(found: dict[Var, Term], conditions: list[Term]) -> list[Term]:
        by_key = {x.key: term for x, term in found.items()}
        replaced.update(by_key)
        in_range = [within(term, x.domain) for x, term in found.items()]
        return conjuncts([*map(Substitution({}, by_key), conditions), *in_range]) if found else conditions

    try:
        current = with_cliques(conjuncts(conditions))
        # Merging first saves narrowing along each chain of equations, one step a round.
        current = current if projected is None else without(merged(current, projected), current)
        if overfull(current):
            raise Infeasible
        current = _narrowed([*_tabulated(eliminated(current)), *implied(current)], domains)
        for _ in range(PRESOLVE_ROUNDS):
            if projected is None or not (found := merged(current, projected) or defined(current, projected)):
                break
            current = _narrowed(without(found, current), domains)
    except Infeasible:
        return Presolved([FALSE], {}, {})
    return Presolved(current, domains, replaced)


def _tabulated(conditions: Sequence[Term]) -> Iterator[Term]:
    """A short condition on one narrow variable becomes a test of its values, however it was written."""
    for condition in conditions:
        pending, found = list(condition.args), set[Var]()
        for _ in range(_MOST_TABULATED):
            if not pending or len(found) > 1:
                break
            term = pending.pop()
            found.update([term] if type(term) is Var else ())
            pending += term.args[:_MOST_TABULATED]
        x = found.pop() if len(found) == 1 and not pending else None
        if x is None or x in condition.args or x.domain.size > _MOST_TABULATED:
            yield condition
        else:
            yield within(x, Domain.of(compress(x.domain, table_of(condition, x))))


def narrowed(conditions: Sequence[Term]) -> Presolved:
    """Narrowing alone, for conditions that were presolved before."""
    domains: dict[Hashable, Domain] = {}
    try:
        return Presolved(_narrowed(list(conditions), domains), domains, {})
    except Infeasible:
        return Presolved([FALSE], {}, {})


def _narrowed(conditions: list[Term], domains: dict[Hashable, Domain]) -> list[Term]:
    examined: set[Term] = set()
    for _ in range(PRESOLVE_ROUNDS):
        # As one conjunction, tests of the same term merge.
        conditions = conjuncts([conjunction(conjuncts(conditions))])
        narrowing = Narrowing()
        for condition in conditions:
            check_time()
            if condition not in examined:
                narrowing.require(condition)
        narrowing.settle()
        if not narrowing.domains:
            break
        examined = set(conditions)
        domains |= narrowing.domains
        conditions = list(map(Substitution(narrowing.domains), conditions))
    return conjuncts(conditions)
