"""Successors that make one cycle through all indices."""

from collections.abc import Sequence

from rangeroots.base.domain import Domain
from rangeroots.kernel.arithmetic import select
from rangeroots.kernel.logic import conjunction, within
from rangeroots.kernel.terms import FALSE, TRUE, Const, Term, Tour


def tour(successors: Sequence[Term], base: int) -> Term:
    choices = zip(successors, allowed_successors(successors, base), strict=True)
    if not all(x.domain & allowed for x, allowed in choices):
        return FALSE
    if len(successors) <= 1 or all(isinstance(x, Const) for x in successors):
        return as_walk(successors, base)
    return Tour(tuple(successors), base)


def allowed_successors(successors: Sequence[Term], base: int) -> list[Domain]:
    """For each index, all the others; or itself, if it is alone."""
    indices = Domain.between(base, base + len(successors) - 1)
    return [indices - Domain.single(i) or indices for i in indices]


def as_walk(successors: Sequence[Term], base: int) -> Term:
    """A tour, unrolled: the walk from the first index is back after n steps, and no sooner."""
    if not successors:
        return TRUE
    indices = Domain.between(base, base + len(successors) - 1)
    home = Domain.single(base)
    place, conditions = successors[0], []
    for _ in successors[1:]:
        conditions.append(within(place, indices - home))
        place = select(place, indices, successors)
    return conjunction([*conditions, within(place, home)])
