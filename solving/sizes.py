"""Guessing from the terms how large a formula will be."""

from collections.abc import Sequence

from rangeroots.core.declarations import Statement
from rangeroots.core.errors import brief
from rangeroots.core.kernel import terms as t
from rangeroots.core.kernel.terms import Term
from rangeroots.core.lower import lower
from rangeroots.encoders.cnf.integers import MOST_LISTED


def _literals(x: Term) -> int:
    size = x.domain.size
    return size if size <= MOST_LISTED else (x.domain.max - x.domain.min).bit_length()


def least_clauses(term: Term) -> int:
    """About the fewest clauses that a term takes in CNF, its subterms aside."""
    match term:
        case t.Var():
            return 2 * _literals(term) if term.domain.size > 2 else 0
        case t.Values(args=(items,)) | t.Range(args=(items, _)):
            return sum(map(_literals, items.args))
        case t.Occurrences(args=(items, _)):
            return len(items.args)
    return 1


def largest_statement(statements: Sequence[Statement]) -> str:
    largest = max(statements, key=lambda s: sum(map(least_clauses, t.subterms([lower(s.constraint)]))))
    return f"{largest.title}, {brief(largest.constraint)}"
