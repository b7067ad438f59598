"""Simplifying by the binary implication graph: equivalent literals merge, and transitive edges go.

A feature model has many of both, and they would make each component larger and slower to fall apart.
"""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from rangeroots.base import BINARY, bottom_up
from rangeroots.kernel import Substitution, conjuncts, disjunction, linear, negate
from rangeroots.kernel.terms import And, Not, Term, Var, Within

# What each literal reaches is kept as a bit mask, and that takes their number squared.
_MOST_LITERALS = 40_000


class Simplified(NamedTuple):
    """Conditions with the same solutions, once the merged variables follow those that are left."""

    conditions: Sequence[Term]
    followers: Mapping[Var, list[tuple[Var, bool]]]
    """For each variable that is left: those merged into it, each with whether it is its negation."""


def _boolean_in(literal: Term) -> Var | None:
    is_test = isinstance(literal, Within) and isinstance(literal.subject, Var)
    return literal.args[0] if is_test and literal.args[0].domain == BINARY else None


def simplified(conditions: Sequence[Term], projected: Container[Var]) -> Simplified:
    implied: dict[Term, list[Term]] = defaultdict(list)
    others = []
    for condition in conditions:
        match condition:
            case Not(And((a, b))) if _boolean_in(a) and _boolean_in(b):
                implied[a].append(negate(b))
                implied[b].append(negate(a))
            case _:
                others.append(condition)
    if not 0 < len(implied) <= _MOST_LITERALS:
        return Simplified(conditions, {})
    classes = _strong_components(implied)
    leaders: dict[Term, Term] = {}
    for members in classes:
        # The same choice must be made in the class of the negations.
        leader = max(members, key=lambda x: (x.args[0] in projected, str(x.args[0].key)))
        leaders |= dict.fromkeys(members, leader)
    if any(leader is leaders[negate(literal)] for literal, leader in leaders.items()):
        return Simplified(conditions, {})
    followers, replaced = defaultdict(list), {}
    for literal, leader in leaders.items():
        if literal is not leader and isinstance(literal, Within) and 1 in literal.values:
            is_negated = isinstance(leader, Within) and 0 in leader.values
            followers[leader.args[0]].append((literal.args[0], is_negated))
            replaced[literal.args[0].key] = linear([(1 - 2 * is_negated, leader.args[0])], int(is_negated))
    successors = {
        leaders[members[0]]: list(dict.fromkeys(leaders[y] for x in members for y in implied[x]))
        for members in reversed(classes)
    }
    return Simplified(conjuncts([*_reduced(successors), *map(Substitution({}, replaced), others)]), followers)


def _strong_components(implied: dict[Term, list[Term]]) -> list[list[Term]]:
    """The classes of equivalent literals, by Kosaraju's algorithm. No class implies an earlier one."""
    literals = [x for literal in implied for x in (literal, negate(literal))]
    finished, placed, classes = list(bottom_up(literals, implied.__getitem__)), set[Term](), []
    for literal in reversed(finished):
        if members := list(bottom_up([literal], lambda x: list(map(negate, implied[negate(x)])), placed)):
            placed.update(members)
            classes.append(members)
    return classes


def _reduced(successors: Mapping[Term, Sequence[Term]]) -> list[Term]:
    """The transitive reduction as clauses. Each literal comes after all that it implies."""
    bits = {literal: 1 << place for place, literal in enumerate(successors)}
    beyond: dict[Term, int] = {}
    clauses: dict[frozenset[Term], tuple[Term, Term]] = {}
    for literal, own in successors.items():
        nearest = [x for x in own if x is not literal]
        further = reduce(or_, map(beyond.__getitem__, nearest), 0)
        beyond[literal] = reduce(or_, map(bits.__getitem__, nearest), further)
        kept = ((negate(literal), x) for x in nearest if not bits[x] & further)
        clauses |= {frozenset(clause): clause for clause in kept}
    return list(map(disjunction, clauses.values()))
