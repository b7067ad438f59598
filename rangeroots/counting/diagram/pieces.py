"""Conditions in the form that trackers take: as small as possible, and over integers alone."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from rangeroots.base.domain import ZERO, Domain
from rangeroots.base.tuning import tuning
from rangeroots.base.walk import bottom_up
from rangeroots.encoders import pointwise
from rangeroots.kernel import terms as t
from rangeroots.kernel.arithmetic import if_else
from rangeroots.kernel.logic import conjunction, disjunction, equal, linear, negate, within
from rangeroots.kernel.sets import member, memberships
from rangeroots.kernel.terms import AnyTerm, Const, Term, Var


class Unsuited(Exception):
    """There can be no diagram. The message tells the user why."""


def _differs(x: Term, values: Domain) -> Term:
    return within(x, x.domain - values)


def listed_items(term: AnyTerm) -> Sequence[Term]:
    """The items whose distinct values a term counts, if that is what it does."""
    if isinstance(term, t.Card) and not term.members.domain.is_wide():
        values = t.unrestricted(term.members)
        return values.items.terms if isinstance(values, t.Values) else ()
    return ()


def kept_apart(condition: AnyTerm) -> Sequence[Term]:
    """The items of a condition which says that they all differ."""
    if isinstance(condition, t.Within) and condition.values.min == len(
        items := listed_items(condition.subject)
    ):
        return items
    return ()


class Pieces:
    """Takes conditions apart, and knows for each term below them what its tracker is made of."""

    def __init__(self) -> None:
        self._variables: dict[AnyTerm, tuple[Var, ...]] = {}
        self._restated: dict[Term, Term | None] = {}

    def few_variables(self, root: Term) -> tuple[Var, ...]:
        """The term's variables, but no more than two of them."""
        found = self._variables
        for term in bottom_up([root], t.arguments_of, found):
            own = [term] if isinstance(term, Var) else [x for arg in term.args for x in found[arg]]
            found[term] = tuple(dict.fromkeys(own))[:2]
        return found[root]

    def is_table(self, term: Term) -> bool:
        return len(self.few_variables(term)) < 2 or term.domain.size == 1

    def of(self, conditions: Sequence[Term]) -> list[Term]:
        """Conditions that say the same together. A small one is open only briefly, and forgets sooner."""
        splits: dict[Term, Sequence[Term] | None] = {}

        def split(condition: Term) -> Sequence[Term]:
            splits[condition] = None if self.is_table(condition) else self._split(condition)
            return splits[condition] or ()

        return [condition for condition in bottom_up(conditions, split) if splits[condition] is None]

    def _split(self, condition: Term) -> Sequence[Term] | None:
        match condition:
            case t.And(conditions):
                return conditions
            case t.Within(t.Card(members), values) if values == ZERO and not members.domain.is_wide():
                return [negate(pointwise.contains(members, Const(v))) for v in members.domain]
            case t.In(x, members) if x.domain.size > 1 and not x.domain.is_wide():
                return [
                    disjunction([_differs(x, Domain.single(v)), member(Const(v), members)]) for v in x.domain
                ]
            case t.Within(subject, values):
                parts = subject.parts if isinstance(subject, t.Linear) else [(1, subject)]
                for factor, choice in parts if len(parts) <= 2 else ():
                    if isinstance(choice, t.Select):
                        return [
                            disjunction(
                                [
                                    _differs(choice.index, keys),
                                    within(
                                        linear([(1, subject), (-factor, choice), (factor, option)]), values
                                    ),
                                ]
                            )
                            for keys, option in choice.cases
                        ]
        return None

    def in_pairs(self, piece: Term) -> Iterator[Term]:
        """Items that must all differ, two by two: each value then strikes itself from the later domains."""
        items = kept_apart(piece)
        if 0 < len(items) <= tuning.most_paired and all(map(self.is_table, items)):
            yield from (within(x, piece.args[0].args[0].domain) for x in items)
            yield from (negate(equal(x, y)) for x, y in combinations(items, 2))
        else:
            yield piece

    def parts(self, term: Term) -> Sequence[Term]:
        """The terms from whose trackers its own is made."""
        if self.is_table(term):
            return ()
        restated = self.restated(term)
        return (restated,) if restated else listed_items(term) or term.args

    def restated(self, term: Term) -> Term | None:
        """An equal term to track instead, if this one has no tracker of its own."""
        if term not in self._restated:
            self._restated[term] = _restated(term)
        return self._restated[term]


def _restated(term: Term) -> Term | None:
    match term:
        case t.Occurrences(items, targets):
            return linear(zip(term.each_weight, memberships(items, targets), strict=True))
        case t.In(x, members):
            values = x.domain & members.domain
            if isinstance(x, Const) or values.is_wide():
                return pointwise.contains(members, x)
            return disjunction(conjunction([equal(x, Const(v)), member(Const(v), members)]) for v in values)
        case t.Card(members) if not listed_items(term):
            if members.domain.is_wide():
                return pointwise.size(members)
            return linear((1, pointwise.contains(members, Const(v))) for v in members.domain)
        case t.Extreme(members, sign):
            if members.domain.is_wide() or isinstance(t.certain_part(members)[1], t.Values):
                return pointwise.as_greatest(term, pointwise.contains)
            guards = tuple(pointwise.contains(members, Const(v)) for v in term.domain)
            options = tuple(Const(sign * v) for v in term.domain)
            return linear([(sign, t.Greatest(guards, options, Domain.of(x.value for x in options)))])
        case t.Greatest(guards, options, values) if any(guard is not t.TRUE for guard in guards):
            guarded = [if_else(guard, x, Const(values.min)) for guard, x in zip(guards, options, strict=True)]
            return t.Greatest((t.TRUE,) * len(guarded), tuple(guarded), values)
        case t.Derived():
            return term.expansion()
    return None
