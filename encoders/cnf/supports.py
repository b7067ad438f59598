"""Support clauses (Gent 2002) that make an asserted element or maximum domain consistent.

They follow from the condition, and stand beside its usual encoding.
"""

from collections.abc import Callable, Collection, Sequence

from rangeroots.base.domain import ZERO, Domain
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.gates import FALSE, Gates
from rangeroots.kernel import Const, Term, at_most, card
from rangeroots.kernel import terms as t

# The values, over all its items, up to which a condition gets support clauses. Each takes about five.
_MOST_VALUES = 1000
# The values that all conditions of a formula may have together.
_BUDGET = 20_000


class Supports:
    """Recognises the conditions, and writes their clauses for as long as the formula can afford them."""

    def __init__(self, gates: Gates, encode: Callable[[Sequence[Term]], list[Integer]]) -> None:
        self._gates, self._encode, self._values_left = gates, encode, _BUDGET

    def add(self, conditions: Collection[Term]) -> None:
        for condition in conditions:
            match condition:
                case t.In(index, t.Roots(indices, items, targets)):
                    result = t.unrestricted(targets)
                    if isinstance(result, t.Values) and len(result.items.terms) == 1:
                        keys = list(map(Domain.single, indices))
                        self._add_element(index, keys, items.terms, result.items.terms[0])
                case t.Within(t.Extreme() as extreme, values) if values.size == 1:
                    self._add_extreme(extreme, Const(values.min), conditions)
                case t.Within(t.Linear((1, -1), pair, 0), values) if values == ZERO:
                    for x, other in (pair, pair[::-1]):
                        if isinstance(x, t.Select):
                            self._add_element(x.index, [keys for keys, _ in x.cases], x.options, other)
                        elif isinstance(x, t.Extreme):
                            self._add_extreme(x, other, conditions)

    def _by_value(self, terms: Sequence[Term]) -> list[Integer]:
        """The terms as integers, or none unless each has a literal for each value and those are few."""
        values = sum(x.domain.size for x in terms)
        if values > min(_MOST_VALUES, self._values_left):
            return []
        integers = self._encode(terms)
        if not all(x.direct for x in integers):
            return []
        self._values_left -= values
        return integers

    def _add_element(self, index: Term, keys: Sequence[Domain], items: Sequence[Term], result: Term) -> None:
        if integers := self._by_value([index, result, *items]):
            cases = list(zip(map(integers[0].within, keys), integers[2:], strict=True))
            _element(self._gates, cases, integers[1])

    def _add_extreme(self, extreme: t.Extreme, result: Term, asserted: Collection[Term]) -> None:
        certain, rest = t.certain_part(extreme.members)
        if not isinstance(taken := t.unrestricted(rest), t.Values):
            return
        # The constant that keeps a set from being empty is no option once the set is asserted not to be.
        worst = Domain.single(rest.domain.min if extreme.sign > 0 else rest.domain.max)
        is_idle = certain == worst and at_most(Const(1), card(rest)) in asserted
        constants = [] if is_idle else list(map(Const, certain))
        if integers := self._by_value([result, *taken.items.terms, *constants]):
            _extreme(self._gates, integers[1:], extreme.members.domain, extreme.sign, integers[0])


def _element(gates: Gates, cases: Sequence[tuple[int, Integer]], result: Integer) -> None:
    """The result is the integer whose literal is true. Each choice and each value needs a matching pair."""
    pairs = [
        {v: gates.all((chosen, is_v, result.equals(v))) for v, is_v in x.options.items()}
        for chosen, x in cases
    ]
    gates.add([(-chosen, *own.values()) for (chosen, _), own in zip(cases, pairs, strict=True)])
    gates.add([(-is_v, *[own.get(v, FALSE) for own in pairs]) for v, is_v in result.options.items()])


def _extreme(gates: Gates, items: Sequence[Integer], counted: Domain, sign: int, result: Integer) -> None:
    """The result is the largest (sign 1) or smallest (sign -1) of the `counted` values that the items take.

    A value of the result needs an item that takes it. Any other value of an item needs another item that is
    the result, and beyond that value.
    """
    beyond = [FALSE] * len(items)
    gates.require(result.within(counted))

    def needs_another(place: int, literal: int, *unless: int) -> None:
        gates.add([(-literal, *unless, *beyond[:place], *beyond[place + 1 :])])

    for v in list(counted)[::-sign]:
        is_result = result.equals(v)
        for place, x in enumerate(items):
            needs_another(place, x.equals(v), is_result)
        witnesses = [gates.all((x.equals(v), is_result)) for x in items]
        gates.add([(-is_result, *witnesses)])
        beyond = [gates.any(pair) for pair in zip(beyond, witnesses, strict=True)]
    for place, x in enumerate(items):
        needs_another(place, -x.within(counted))
