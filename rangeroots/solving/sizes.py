"""Guessing from the terms how large a formula will be."""

from collections.abc import Container, Sequence

from rangeroots.base.errors import brief
from rangeroots.base.limits import limits
from rangeroots.base.tuning import tuning
from rangeroots.encoders.cnf.integers import width_of
from rangeroots.encoders.pointwise import pair_clauses
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import AnyTerm, Term
from rangeroots.language.lower import lower
from rangeroots.language.statement import Statement


def _literals(x: Term) -> int:
    size = x.domain.size
    return size if size <= tuning.most_listed else width_of(x.domain)


def _least_clauses(term: AnyTerm, per_value: bool) -> int:
    """About the fewest clauses that a term takes, its subterms aside."""
    match term:
        case t.Var() if per_value and term.domain.size > 2:
            return 2 * _literals(term)
        case t.Values(items) | t.Range(_, items):
            return (2 if per_value else 8) * sum(map(_literals, items.terms))
        case t.Card(members) if isinstance(values := t.unrestricted(members), t.Values):
            return pair_clauses(sum(x.domain.size > tuning.most_listed for x in values.items.terms))
        case t.Occurrences(items):
            return 2 * len(items.terms)
        case t.Linear(_, terms) if per_value and len(terms) > 1:
            return min(map(_literals, terms))
    return 1


def suits_words(
    conditions: Sequence[Term], variables: Sequence[Term], ordered: Container[AnyTerm] = ()
) -> bool:
    """Whether most variables are wide, or are only ever added up in sums so long that they take adders.

    Those that are `ordered` can afford a ladder, and do not count as wide.
    """
    added: set[Term] = set()
    otherwise_used: set[Term] = set()
    for term in t.subterms(conditions):
        is_long_sum = isinstance(term, t.Linear) and len(term.terms) > tuning.long_sum
        (added if is_long_sum else otherwise_used).update(term.args)
    added -= otherwise_used
    suited = sum(
        (x.domain.is_wide(len(variables)) and x not in ordered) or (x in added and x.domain.size > 2)
        for x in variables
    )
    return 2 * suited > len(variables)


def check_size(conditions: Sequence[Term], *, per_value: bool) -> None:
    """Refuses a formula that is sure to be too large, before any of it is made."""
    least = sum(_least_clauses(term, per_value) for term in t.subterms(conditions))
    limits.check(
        "clauses",
        least,
        "the formula",
        "narrow the domains or try the encoding 'bv'" if per_value else "split it",
    )


def largest_statement(statements: Sequence[Statement]) -> str:
    def size(statement: Statement) -> int:
        return sum(_least_clauses(term, True) for term in t.subterms([lower(statement.constraint)]))

    largest = max(statements, key=size)
    return f"{largest.title}, {brief(largest.constraint)}"
