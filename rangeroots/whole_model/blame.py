"""Naming the constraint that is most likely at fault when a formula gets too large."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rangeroots.base.errors import Overflow, TooLarge, brief, located
from rangeroots.encoders.sizes import least_clauses
from rangeroots.expressions.lower import lower
from rangeroots.expressions.model_data import ModelData
from rangeroots.expressions.tree import Expr
from rangeroots.kernel.decompose import without_globals
from rangeroots.kernel.terms import Term, subterms


@contextmanager
def blaming_size(data: ModelData) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        measure = _largest_number if isinstance(error, Overflow) else least_clauses
        suspects: list[tuple[str, Expr]] = [(s.title, s.constraint) for s in data.statements]
        if isinstance(error, Overflow) and (goal := data.goal()):
            suspects += [("the objective", term) for term in goal.terms]
        if not suspects:
            raise
        title, expr = max(suspects, key=lambda pair: measure(without_globals([lower(pair[1])])))
        with located(f"{title}, {brief(expr)}"):
            raise


def _largest_number(terms: Sequence[Term]) -> int:
    return max(max(-x.domain.min, x.domain.max) for x in subterms(terms) if x.domain)
