"""A constraint of the catalog as one call in another language.

A language has a template for each, such as "among({n}, {xs}, {T:const set})". The words after a colon say
what the language needs of that argument. If one is not met, the constraint is decomposed instead. A word
with "?" is no rule of the language, but keeps clear of a known fault of its solvers.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.catalog.sequences import is_in
from rangeroots.expressions import ListExpr, SetExpr, as_int, lower
from rangeroots.expressions import operators as op
from rangeroots.kernel import Const, Term, scaled

_MOST_LISTED, _MOST_STATES = 100_000, 1000


class NotWhole(Exception):
    """The language's own constraint does not take these arguments."""


def unless(is_met: object) -> None:
    if not is_met:
        raise NotWhole


@dataclass
class Argument:
    """One argument, which `str.format` checks and writes."""

    value: Any
    indices: Domain
    """The indices of the constraint's list, as the language counts them."""
    taken: Domain
    """The values that the members of that list can take."""
    shift: int
    """What turns one of our indices into one of the language's."""
    avoids_faults: bool
    write: Callable[["Argument", set[str], list[Term]], str]

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, ListExpr | SetExpr | Domain | Sequence)

    def _members(self) -> Sequence[Any]:
        value = self.value
        unless(value is not None and (not isinstance(value, SetExpr) or value.operator is op.SET))
        if isinstance(value := value.args[0] if isinstance(value, SetExpr) else value, Domain):
            unless(value.size <= _MOST_LISTED)
        return list(value) if self.is_list else [value]

    def __format__(self, words: str) -> str:
        needs = {x.lstrip("?") for x in ["?some", *words.split()] if self.avoids_faults or x[0] != "?"}
        if "setvar" in needs and getattr(self.value, "operator", None) is op.SET_VARIABLE:
            terms, values = [], self.value.domain
        else:
            shift = self.shift if "index" in needs else 0
            terms = [scaled(1, lower(as_int(x)), shift) for x in self._members()]
            values = Domain.union(x.domain for x in terms)
        is_met = {
            "some": terms or "setvar" in needs,
            "pair": len(terms) > 1,
            "triple": len(terms) > 2,
            "taken": values <= self.taken or values.size > len(terms),
            "between": values.size > 1 or values <= Domain.between(1, self.indices.size - 1),
            "const": all(isinstance(x, Const) for x in terms),
            "natural": not values.at_most(-1),
            "positive": not values.at_most(0),
            "distinct": len(set(terms)) == len(terms),
            "alike": len(terms) == self.indices.size,
            "inside": values <= self.indices and ("index" in needs or not self.shift),
        }
        unless(all(is_met.get(need, True) for need in needs))
        return self.write(self, needs, terms)


def deterministic(transitions: Any, start: Any, accepting: Any) -> tuple[dict[Any, int], list[int]]:
    """An automaton's next state by state and value, and its accepting states. It starts at state 1."""
    leaving: dict[Any, dict[int, set[Any]]] = {}
    for state, value, following in transitions:
        leaving.setdefault(state, {}).setdefault(value, set()).add(following)
    subsets, numbers, moves = [frozenset([start])], {frozenset([start]): 1}, {}
    for number, subset in enumerate(subsets, 1):
        unless(number <= max(_MOST_STATES, len(transitions) + 1))
        exits = [leaving.get(state, {}) for state in subset]
        for value in sorted(set().union(*exits)):
            reached = frozenset().union(*(own.get(value, ()) for own in exits))
            subsets += [] if reached in numbers else [reached]
            moves[number, value] = numbers.setdefault(reached, len(numbers) + 1)
    ends = {state for state in frozenset().union(*subsets) if is_in(state, accepting)}
    return moves, [number for subset, number in numbers.items() if subset & ends]
