"""Conditions in the form that trackers take: as small as possible, and over integers alone."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from rangeroots.base import ZERO, Domain, bottom_up
from rangeroots.kernel import AnyTerm, Const, Decomposition, Term, Var, as_all_different, member, pointwise
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import disjunction, equal, linear, negate, within

# A longer list of different items keeps one mask, since its pairs would be too many.
_MOST_PAIRED = 64
# Every value of a variable is tried in every state, and has a bit in the states before it.
WIDEST_TO_COMPILE = 20_000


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
    """The items of a condition which says that they all differ, if their values are few."""
    distinct = as_all_different(condition)
    return distinct.items if distinct and not distinct.values.is_wide() else ()


class Pieces:
    """Takes conditions apart, and knows for each term below them what its tracker is made of."""

    def __init__(self) -> None:
        self._variables: dict[AnyTerm, tuple[Var, ...]] = {}
        self.decomposition = Decomposition(_has_tracker, by_value=True)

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
                ways = ([_differs(x, Domain.single(v)), member(Const(v), members)] for v in x.domain)
                return list(map(disjunction, ways))
            case t.Within(subject, values):
                parts = subject.parts if isinstance(subject, t.Linear) else [(1, subject)]
                for factor, choice in parts if len(parts) <= 2 else ():
                    if isinstance(choice, t.Select):
                        rest = linear([(1, subject), (-factor, choice)])
                        cases = ((keys, linear([(1, rest), (factor, x)])) for keys, x in choice.cases)
                        ways = ([_differs(choice.index, keys), within(x, values)] for keys, x in cases)
                        return list(map(disjunction, ways))
        return None

    def in_pairs(self, piece: Term) -> Iterator[Term]:
        """Items that must all differ, two by two: each value then strikes itself from the later domains."""
        items = kept_apart(piece)
        if 0 < len(items) <= _MOST_PAIRED and all(map(self.is_table, items)):
            yield from (within(x, piece.args[0].args[0].domain) for x in items)
            yield from (negate(equal(x, y)) for x, y in combinations(items, 2))
        else:
            yield piece

    def parts(self, term: Term) -> Sequence[Term]:
        """The terms from whose trackers its own is made."""
        if self.is_table(term):
            return ()
        simpler = self.decomposition.of(term)
        return (simpler,) if simpler else listed_items(term) or term.args


def _has_tracker(term: AnyTerm) -> bool:
    if isinstance(term, t.Card):
        return bool(listed_items(term))
    return not isinstance(term, t.Occurrences | t.In | t.Extreme | t.Greatest | t.GlobalNode)
