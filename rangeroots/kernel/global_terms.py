"""The constraints that stay whole until a solver that lacks them asks for their decomposition."""

from typing import assert_never

from rangeroots.kernel import automata, schedules
from rangeroots.kernel.terms import Const, Cumulative, Global, NoOverlap, Table, Term


def decomposed(term: Global) -> Term:
    match term:
        case Table(terms, rows):
            return automata.table(terms, rows)
        case NoOverlap():
            return schedules.in_pairs(term)
        case Cumulative():
            return schedules.by_moments(term)
    assert_never(term)


def whole(term: Global) -> Term:
    """The term, or its truth if all its operands are constants."""
    return decomposed(term) if all(isinstance(x, Const) for x in term.args) else term
