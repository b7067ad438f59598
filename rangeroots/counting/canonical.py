"""Proving a symmetry: with some variables or two values swapped, the conditions keep their canonical form.

A form is a number. Two terms get the same one only if they are equal up to the order of operands that
commute: x + y and y + x share a form. So equal forms mean equal functions.
"""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from rangeroots.base import Domain, bottom_up, check_time
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import AnyTerm, Term, Var


class _ListForm(NamedTuple):
    """The form of a list, in the ways in which its users look at it."""

    in_order: int
    in_any_order: int
    of_each: tuple[int, ...]


class CanonicalForms:
    """The form of every term under some conditions, and tests of whether a swap changes them."""

    def __init__(self, conditions: Sequence[Term]) -> None:
        self.terms = list(t.subterms(conditions))
        self.parents: dict[AnyTerm, list[AnyTerm]] = {term: [] for term in self.terms}
        self._conditions: set[AnyTerm] = set(conditions)
        self._numbers: dict[Hashable, int] = {}
        self._forms: dict[AnyTerm, Any] = {}
        for term in self.terms:
            self._forms[term] = self._form(term, self._forms.__getitem__)
            for arg in dict.fromkeys(term.args):
                self.parents[arg].append(term)
        self.uses: dict[AnyTerm, int] = {}
        """For each term, a digest of the terms above it. Terms that can be swapped mostly have the same."""
        for term in reversed(self.terms):
            self.uses[term] = sum(hash((self.uses[user], len(user.args))) for user in self.parents[term])
        self._whole = {self._forms[condition] for condition in conditions}

    def of(self, condition: Term) -> int:
        return int(self._forms[condition])

    def swaps_variables(self, pairs: Sequence[tuple[Var, Var]]) -> bool:
        """Whether exchanging the two variables of each pair, which have one domain, keeps the solutions."""
        changed: dict[AnyTerm, Any] = {x: self._forms[y] for pair in pairs for x, y in (pair, pair[::-1])}
        above = list(bottom_up(list(changed), self.parents.__getitem__))
        for term in reversed(above):
            if term.args:
                changed[term] = self._form(term, lambda arg: changed.get(arg, self._forms[arg]))
        return self._is_same(changed)

    def swaps_values(self, moved: Container[AnyTerm], a: int, b: int) -> bool:
        """Whether exchanging two values keeps the solutions. `moved` are the terms that carry values.

        The two values are exchanged in every constant that one of those terms is compared with.
        """
        pair = Domain.of([a, b])

        def swapped(values: Domain) -> Domain:
            return (values - pair) | (pair - values) if (a in values) != (b in values) else values

        def compared(arg: AnyTerm) -> Any:
            match arg:
                case t.SetConst(values):
                    return self._number((t.SetConst, (swapped(values),)))
                case t.Const():
                    return self._number((t.Const, (swapped(arg.domain).min,)))
            return changed[arg]

        changed: dict[AnyTerm, Any] = {}
        for term in self.terms:
            if not any(arg in moved for arg in term.args[:2]):
                changed[term] = self._form(term, changed.__getitem__)
            elif isinstance(term, t.Within):
                changed[term] = self._test_form(term.subject, swapped(term.values), compared)
            else:
                changed[term] = self._form(term, compared)
        return self._is_same(changed)

    def _is_same(self, changed: Mapping[AnyTerm, Any]) -> bool:
        # A swap undoes itself, so it is enough that each condition turns into one of the conditions.
        check_time()
        return all(form in self._whole for term, form in changed.items() if term in self._conditions)

    def _number(self, key: tuple[object, ...]) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _form(self, term: AnyTerm, form_of: Callable[[AnyTerm], Any]) -> Any:
        key: Hashable
        match term:
            case t.Items(terms):
                forms = tuple(map(form_of, terms))
                return _ListForm(self._number(forms), self._number(tuple(sorted(forms))), forms)
            case t.Within(subject, values):
                return self._test_form(subject, values, form_of)
            case t.And() | t.Union() | t.Intersection():
                key = frozenset(map(form_of, term.args))
            case t.Linear():
                key = tuple(sorted((factor, form_of(x)) for factor, x in term.parts)), term.constant
            case t.Values(items):
                key = form_of(items).in_any_order
            case t.Occurrences(items, targets, None):
                key = form_of(items).in_any_order, form_of(targets)
            case t.Occurrences(items, targets):
                weighted = sorted(zip(term.each_weight, form_of(items).of_each, strict=True))
                key = tuple(weighted), form_of(targets)
            case _:
                # Taking every field as it stands is right for any term. At worst it misses a symmetry.
                key = term.fields_with(lambda x: form_of(x).in_order if type(x) is t.Items else form_of(x))
        return self._number((type(term), key))

    def _test_form(self, subject: Term, values: Domain, form_of: Callable[[AnyTerm], Any]) -> int:
        if not isinstance(subject, t.Linear):
            return self._number((t.Within, form_of(subject), values))
        # x - y != 0 is also y - x != 0, so the lesser of the two spellings stands for both.
        parts = [(factor, form_of(x)) for factor, x in subject.parts]
        as_given = tuple(sorted(parts)), subject.constant, values.edges
        negated = sorted((-factor, x) for factor, x in parts)
        mirrored = tuple(negated), -subject.constant, values.negated().edges
        return self._number((t.Within, min(as_given, mirrored)))
