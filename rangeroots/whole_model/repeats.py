"""Gathering the constraints of one shape into one term, which presolving and encoding take whole."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from itertools import chain

from rangeroots.base.clock import timed
from rangeroots.base.domain import BINARY
from rangeroots.expressions.templates import FEWEST_REPEATS, Generalised, ShapeReader, generalised
from rangeroots.expressions.tree import Expr
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Repeated, Template, Term
from rangeroots.presolve.presolver import presolve


def gathered(constraints: Iterable[Expr], may_replace: bool = False) -> dict[Expr, Term]:
    """For the first constraint of each shape, a term for them all; and TRUE for the others.

    A constraint that is missing from the result is better off alone. `may_replace` is whether presolving may
    replace variables.
    """
    read = ShapeReader()
    by_shape: dict[Hashable, dict[Expr, tuple[Term, ...]]] = defaultdict(dict)
    for constraint in timed(constraints):
        if (shaped := read(constraint)) and not shaped[3]:
            by_shape[shaped[0]][constraint] = shaped[1]
    groups: list[tuple[Generalised, dict[Expr, tuple[Term, ...]], list[tuple[int, ...]]]] = []
    for rows in by_shape.values():
        shaped = read(first := next(iter(rows))) if len(rows) >= FEWEST_REPEATS else None
        if shaped and (general := generalised(first, shaped[2])):
            columns = (map(hash, map(frozenset, map(scope, rows.values()))) for scope in general.scopes)
            groups.append((general, rows, list(zip(*columns, strict=True))))
    users = Counter(chain.from_iterable(own for _, _, fingerprints in groups for own in fingerprints))
    shared = {fingerprint for fingerprint, count in users.items() if count > 1}
    terms: dict[Expr, Term] = {}
    for general, rows, fingerprints in groups:
        kept = [x for x, own in zip(rows, fingerprints, strict=True) if shared.isdisjoint(own)]
        if len(kept) >= FEWEST_REPEATS and _stands_alone(general.template, may_replace):
            terms |= dict.fromkeys(kept, t.TRUE)
            terms[kept[0]] = Repeated(
                general.template, tuple(chain.from_iterable(map(rows.__getitem__, kept)))
            )
    return terms


def _stands_alone(template: Template, may_replace: bool) -> bool:
    """Whether presolving would change nothing, and there is no count for its rules to join with others."""
    for term in t.subterms(template.conditions):
        is_long_sum = isinstance(term, t.Linear) and len(term.terms) > 2
        if isinstance(term, t.Occurrences) or (is_long_sum and all(x.domain == BINARY for x in term.args)):
            return False
    conditions = list(template.conditions)
    return bool(conditions) and presolve(conditions, () if may_replace else None) == (conditions, {}, {})
