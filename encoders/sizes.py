"""Guessing from the terms how large a formula will be, and choosing its encoder by that."""

from collections.abc import Collection, Container, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from rangeroots.base.limits import limits
from rangeroots.encoders.cnf.integers import width_of
from rangeroots.encoders.cnf.representations import ALL_DIRECT, Representations, representations_for
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.kernel import terms as t
from rangeroots.kernel.pointwise import pair_clauses
from rangeroots.kernel.terms import AnyTerm, Term, Var, subterms

# A sum of more terms takes adders, so variables that occur nowhere else might as well be words.
_LONG_SUM = 200


def _literals(x: Term) -> int:
    size = x.domain.size
    return size if size <= MOST_LISTED else width_of(x.domain)


def _least_clauses(term: AnyTerm, per_value: bool) -> int:
    """About the fewest clauses that a term takes, its subterms aside."""
    match term:
        case t.Var() if per_value and term.domain.size > 2:
            return 2 * _literals(term)
        case t.Values(items) | t.Range(_, items):
            return (2 if per_value else 8) * sum(map(_literals, items.terms))
        case t.Card(members) if isinstance(values := t.unrestricted(members), t.Values):
            return pair_clauses(sum(x.domain.size > MOST_LISTED for x in values.items.terms))
        case t.Repeated():
            return term.total(lambda part: _least_clauses(part, per_value))
        case t.Occurrences(items):
            return 2 * len(items.terms)
        case t.Linear(_, terms) if per_value and len(terms) > 1:
            return _literals(min(terms, key=attrgetter("domain.size")))
    return 1


def suits_words(terms: Iterable[AnyTerm], variables: Sequence[Term], ordered: Container[AnyTerm]) -> bool:
    """Whether most variables are wide, or are only ever added up in sums so long that they take adders.

    `terms` are all of the formula's. Variables that are `ordered` afford a ladder, and do not count as wide.
    """
    added: set[Term] = set()
    otherwise_used: set[Term] = set()
    for term in terms:
        is_long_sum = isinstance(term, t.Linear) and len(term.terms) > _LONG_SUM
        (added if is_long_sum else otherwise_used).update(term.args)
    added -= otherwise_used
    suited = sum(
        (x.domain.is_wide(len(variables)) and x not in ordered) or (x in added and x.domain.size > 2)
        for x in variables
    )
    return 2 * suited > len(variables)


def check_size(terms: Iterable[AnyTerm], *, per_value: bool) -> None:
    """Refuses terms that are sure to be too large, before any is encoded. They come with their subterms."""
    least = sum([_least_clauses(term, per_value) for term in terms])
    advice = "narrow the domains or try the encoding 'bv'" if per_value else "split it"
    limits.check("clauses", least, "the formula", advice)


def least_clauses(terms: Sequence[Term]) -> int:
    return sum(_least_clauses(term, True) for term in t.subterms(terms))


class EncodingPlan(NamedTuple):
    """How one formula is to be encoded."""

    uses_words: bool
    representations: Representations

    @staticmethod
    def of(
        encoding: str | None,
        terms: Sequence[Term],
        variables: Sequence[Var],
        order_budget: int | None = None,
        direct: Collection[Var] = (),
    ) -> "EncodingPlan":
        """Plans a formula, or raises TooLarge. Without an `order_budget` every narrow variable is direct."""
        is_mixed = order_budget is not None and encoding != "bv"
        every = list(subterms([*terms, *variables]))
        chosen = representations_for(every, order_budget or 0, direct) if is_mixed else ALL_DIRECT
        ordered = {x for x in chosen.order if x.domain.size <= MOST_LISTED}
        uses_words = encoding == "bv" if encoding else suits_words(every, variables, ordered)
        check_size(every, per_value=not uses_words and not chosen.binary)
        return EncodingPlan(uses_words, chosen)
