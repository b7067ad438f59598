"""Gathering the constraints of one shape into one term, which presolving and encoding take whole."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from itertools import chain, compress

from rangeroots.base import BINARY, Memo, timed
from rangeroots.expressions.templates import FEWEST_REPEATS, Inputs, ShapeReader, fingerprint, generalised
from rangeroots.expressions.tree import Expr
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Repeated, Template, Term
from rangeroots.presolve.parities import parity_test
from rangeroots.presolve.presolver import presolve


def gathered(constraints: Iterable[Expr], may_replace: bool = False) -> dict[Expr, Term]:
    """For the first constraint of each shape, a term for them all; and TRUE for the others.

    A constraint that is missing from the result is better off alone. `may_replace` is whether presolving may
    replace variables.
    """
    read = ShapeReader()
    by_shape: dict[Hashable, dict[Expr, Inputs]] = defaultdict(dict)
    for constraint in timed(constraints):
        if (shaped := read(constraint)) and not shaped[3]:
            by_shape[shaped[0]][constraint] = shaped[1]
    groups: list[tuple[Template, dict[Expr, Inputs], list[list[int]]]] = []
    for rows in by_shape.values():
        shaped = read(first := next(iter(rows))) if len(rows) >= FEWEST_REPEATS else None
        if shaped and (general := generalised(first, shaped[2])):
            scoped = [rows.values(), *(map(scope, rows.values()) for scope in general.scopes)]
            groups.append((general.template, rows, [list(map(fingerprint, own)) for own in scoped]))
    users = Counter(chain.from_iterable(own for _, _, fingerprints in groups for own in fingerprints))
    shared = {own for own, count in users.items() if count > 1}
    terms, term_of = dict[Expr, Term](), Memo[int, Term](read.term)
    for template, rows, fingerprints in groups:
        kept = list(compress(rows, map(shared.isdisjoint, zip(*fingerprints, strict=True))))
        if len(kept) >= FEWEST_REPEATS and _stands_alone(template, may_replace):
            inputs = chain.from_iterable(map(rows.__getitem__, kept))
            terms |= dict.fromkeys(kept, t.TRUE)
            terms[kept[0]] = Repeated(template, tuple(map(term_of.__getitem__, inputs)))
    return terms


def _stands_alone(template: Template, may_replace: bool) -> bool:
    """Whether presolving would change nothing, and has no count, long sum or parity to join with others."""
    for term in t.subterms(template.conditions):
        are_flags = (x.domain == BINARY for x in term.args)
        is_long = isinstance(term, t.Linear) and len(term.terms) > 3 - all(are_flags)
        if is_long or isinstance(term, t.Occurrences):
            return False
    for parts, _ in filter(None, map(parity_test, template.conditions)):
        if len(parts) > 1 and len(template.placeholders) > 2:
            return False
    conditions = list(template.conditions)
    return bool(conditions) and presolve(conditions, () if may_replace else None) == (conditions, {}, {})
