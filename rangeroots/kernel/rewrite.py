"""Rebuilding terms over narrower domains, or over other variables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, assert_never, cast

from rangeroots.base import Domain, bottom_up, check_time
from rangeroots.kernel import arithmetic, automata, logic, numbers, sets, tours
from rangeroots.kernel import terms as t
from rangeroots.kernel.global_terms import whole
from rangeroots.kernel.terms import AnyTerm, Replacement, Term


def rebuilt(term: AnyTerm, new: Replacement) -> AnyTerm:
    """The term with `new(part)` in place of each part, simplified."""
    match term:
        case t.Within(subject, values):
            return logic.within(new(subject), values)
        case t.Linear(coefficients, terms, constant):
            return logic.linear(zip(coefficients, map(new, terms), strict=True), constant)
        case t.And(conditions):
            return logic.conjunction(map(new, conditions))
        case t.Not(condition):
            return logic.negate(new(condition))
        case t.Items(terms):
            return sets.items_of(map(new, terms))
        case t.In(subject, members):
            return sets.member(new(subject), new(members))
        case t.Occurrences(items, targets, weights):
            return numbers.occurrences(new(items), new(targets), weights)
        case t.Card(members):
            return numbers.card(new(members))
        case t.Lookup(key, pairs, default):
            return numbers.lookup(pairs, new(key), default)
        case t.Quotient(dividend, divisor):
            return numbers.quotient(new(dividend), divisor)
        case t.Remainder(dividend, divisor):
            return numbers.remainder(new(dividend), divisor)
        case t.Absolute(subject):
            return arithmetic.absolute(new(subject))
        case t.Product(left, right):
            return arithmetic.product(new(left), new(right))
        case t.Division(left, right, is_remainder):
            return arithmetic.division(new(left), new(right), is_remainder)
        case t.Select(index, keys, options):
            return arithmetic.select(new(index), keys, list(map(new, options)))
        case t.Accepts(terms, layers):
            return automata.accepts(list(map(new, terms)), layers)
        case t.Tour(successors, base):
            return tours.tour(list(map(new, successors)), base)
        case t.Extreme(members, sign):
            return numbers.extreme(new(members), sign)
        case t.Greatest(guards, options, values):
            return t.Greatest(tuple(map(new, guards)), tuple(map(new, options)), values)
        case t.Repeated(template, terms):
            return _repeated(t.Repeated(template, tuple(map(new, terms))))
        case t.GlobalNode():
            return whole(type(term)(*term.fields_with(new)))
        case t.Values(items):
            return sets.values_of(new(items).terms)
        case t.Roots(indices, items, targets):
            return sets.roots(indices, new(items), new(targets))
        case t.Range(indices, items, chosen):
            return sets.range_of(indices, new(items), new(chosen))
        case t.Union(left, right):
            return sets.union(new(left), new(right))
        case t.Intersection(left, right):
            return sets.intersection(new(left), new(right))
        case t.Difference(left, right):
            return sets.difference(new(left), new(right))
        case t.Const() | t.SetConst() | t.Var():
            return term
    assert_never(term)


def instances(template: t.Template, rows: Iterable[Sequence[Term]]) -> list[Term]:
    """The template's conditions, written out for each row."""
    images = (dict(zip(template.placeholders, row, strict=True)) for row in rows)
    return [condition for own in images for condition in renamed(template.conditions, own)]


def _repeated(term: t.Repeated) -> Term:
    """The term without the rows that can now be simplified, which are written out beside it."""
    domains, kept, left = tuple(x.domain for x in term.template.placeholders), list[Term](), []
    plain: dict[Term, Domain] = {x: x.domain for x in term.terms if isinstance(x, (t.Var, t.BooleanNode))}
    for row in term.rows:
        if tuple(map(plain.get, row)) == domains and len(set(row)) == len(row):
            kept += row
        else:
            left.append(row)
    rest = [t.Repeated(term.template, tuple(kept))] if kept else []
    return logic.conjunction([*rest, *instances(term.template, left)])


class Substitution:
    """Gives variables narrower domains, and simplifies. With one value each, it evaluates."""

    def __init__(self, domains: Mapping[Any, Domain], replaced: Mapping[Any, Term] | None = None) -> None:
        """A variable in `replaced` gives way to that term, which is substituted in turn."""
        self._domains, self._replaced = domains, replaced or {}
        self._rebuilt: dict[AnyTerm, Any] = {}

    @property
    def terms_met(self) -> int:
        return len(self._rebuilt)

    def _parts(self, term: AnyTerm) -> Sequence[AnyTerm]:
        if isinstance(term, t.Var) and term.key in self._replaced:
            return (self._replaced[term.key],)
        return term.args

    def __call__(self, root: Term) -> Term:
        found, replaced = self._rebuilt, self._replaced
        if not (self._domains or replaced):
            return root
        for term in bottom_up([root], self._parts if replaced else t.arguments_of, found):
            if isinstance(term, t.Var) and term.key in replaced:
                found[term] = found[replaced[term.key]]
            elif isinstance(term, t.Var):
                domain = self._domains.get(term.key, term.domain)
                found[term] = term if domain == term.domain else t.variable(term.key, domain)
            elif tuple(map(found.__getitem__, term.args)) == term.args:
                found[term] = term
            else:
                check_time()
                found[term] = rebuilt(term, found.__getitem__)
        return cast(Term, found[root])


def renamed(roots: Sequence[Term], images: Mapping[t.Var, Term]) -> list[Term]:
    """The terms with all these variables replaced at once."""
    found: dict[Any, Any] = dict(images.items())
    for term in t.subterms(roots):
        if term not in found:
            found[term] = rebuilt(term, found.__getitem__) if term.args else term
    return [found[root] for root in roots]
