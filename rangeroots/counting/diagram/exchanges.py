"""Proved symmetries as they act on the values of a prefix: some values, or some lines, in another order.

Any order gives a prefix with as many completions. So the signatures by which they are sorted cannot make a
count wrong. Good ones make more states meet.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial, prod
from typing import Any, NamedTuple, TypeAlias

from rangeroots.counting.weights import Choice, Tallies
from rangeroots.decision_diagrams.outline import Outline
from rangeroots.decision_diagrams.states import Machine
from rangeroots.kernel import Groups, Var

Order: TypeAlias = Sequence[int]
"""For each member of an exchange, the member that takes its place."""


class Sorter(NamedTuple):
    """How to order the members of an exchange after some place."""

    groups: list[list[int]]
    """The members that can change places there."""
    signatures: Callable[[int, Sequence[int]], Sequence[Any]]
    """Gives a signature for each member, from a state and a prefix that leads to it."""

    @property
    def gain(self) -> int:
        """The most states that can become one."""
        return prod(factorial(len(group)) for group in self.groups)

    def order(self, state: int, prefix: Sequence[int]) -> Order:
        signatures = self.signatures(state, prefix)
        order = list(range(len(signatures)))
        for group in self.groups:
            for place, member in zip(group, sorted(group, key=signatures.__getitem__), strict=True):
                order[place] = member
        return tuple(order)


@dataclass(eq=False)
class OfValues:
    """Values that can be permuted freely, in all the variables at `carriers` at once."""

    members: Sequence[int]
    carriers: frozenset[int]
    outline: Outline | None = None
    """The outline of the conditions, which with `places` only `sorter` needs."""
    places: Sequence[int] = ()

    def sorter(self, length: int, machine: Machine) -> Sorter:
        """A value's signature says how much of it each open term has had."""
        assert self.outline
        spans, codes = self.outline.spans(self.places), defaultdict[int, int](int)
        for composite in self.outline.composites:
            first, last = spans[composite.term]
            # Short terms that end at one variable share its field.
            code = 1 + hash((last, 0 if composite.is_short else first)) % 2**30
            for operand in composite.operands if first < length <= last else ():
                if isinstance(operand.source, int) and (place := self.places[operand.source]) < length:
                    codes[place] += code * operand.spread
        frontier = [(place, code) for place, code in codes.items() if place in self.carriers]
        numbers = {value: number for number, value in enumerate(self.members)}

        def signatures(_: int, prefix: Sequence[int]) -> list[int]:
            found = [0] * (len(numbers) + 1)
            for place, code in frontier:
                found[numbers.get(prefix[place], -1)] -= code
            return found[:-1]

        return Sorter([list(numbers.values())], signatures)

    def applied(self, values: Sequence[int], order: Order) -> list[int]:
        new = dict(zip(map(self.members.__getitem__, order), self.members, strict=True))
        carriers = self.carriers
        return [new.get(value, value) if place in carriers else value for place, value in enumerate(values)]

    def alike(self, variables: Sequence[Var]) -> Iterator[tuple[Choice, Choice]]:
        first, *others = self.members
        return (((variables[p], first), (variables[p], value)) for p in self.carriers for value in others)


@dataclass(eq=False)
class OfLines:
    """Lines that can be permuted freely, such as columns, each as the places of its variables."""

    members: Sequence[Sequence[int]]

    def sorter(self, length: int, machine: Machine) -> Sorter:
        """Lines can change places if the prefix has the same part of each."""
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for number, line in enumerate(self.members):
            if min(line) < length <= max(line):
                groups[tuple(place < length for place in line)].append(number)
        readers = list(map(machine.reader, self.members))
        several = [group for group in groups.values() if len(group) > 1]
        return Sorter(several, lambda state, _: [read(state) for read in readers])

    def applied(self, values: Sequence[int], order: Order) -> list[int]:
        new, length = list(values), len(values)
        for line, source in zip(self.members, map(self.members.__getitem__, order), strict=True):
            for place, other in zip(line, source, strict=True) if source is not line else ():
                if place < length:
                    new[place] = values[other]
        return new

    def alike(self, variables: Sequence[Var]) -> Iterator[tuple[Choice, Choice]]:
        first, *others = self.members
        pairs = ((variables[a], variables[b]) for line in others for a, b in zip(first, line, strict=True))
        return (((x, value), (y, value)) for x, y in pairs for value in x.domain)


Exchange: TypeAlias = OfValues | OfLines
"""A symmetry: `applied` reorders its members in a prefix, and `alike` pairs choices of equal tally."""


def evened(tallies: Tallies, alike: Iterable[tuple[Choice, Choice]]) -> Tallies:
    """The true tallies, from those in which solutions stood in for symmetric ones.

    A stand-in has as many choices from each class as the solution does, so only the spread within a class
    was wrong. And that is even.
    """
    groups = Groups[Choice]()
    for choice, other in alike:
        if choice[1] in choice[0].domain:
            groups.join(choice, [other])
    classes: dict[Choice, list[Choice]] = defaultdict(list)
    for choice in tallies:
        classes[groups.leader(choice)].append(choice)
    shares = {leader: sum(map(tallies.__getitem__, own)) // len(own) for leader, own in classes.items()}
    return {choice: shares[groups.leader(choice)] for choice in tallies}
