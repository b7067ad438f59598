"""Columns, sums of them, and the constraints that every linear target takes in some form.

A column that stands for a term is tied to it only from the side that is needed, as Plaisted and Greenbaum
do for gates: a maximum that is only ever wanted low is just kept above its options.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from rangeroots.base import BINARY, ONE, ZERO, Domain, check_time, limits

TRUE = 1
"""The first column, which is fixed to 1. A literal is the number of a 0/1 column, or minus that."""


class Sum(NamedTuple):
    """constant + Σ weight · column, for a term whose value lies in `low..high`."""

    weights: Mapping[int, int]
    constant: int
    low: int
    high: int

    def value(self, columns: Sequence[int]) -> int:
        return self.constant + sum([weight * columns[column] for column, weight in self.weights.items()])


def constant(value: int) -> Sum:
    return Sum({}, value, value, value)


def truth(literal: int) -> Sum:
    """1 if the literal is true, and else 0."""
    if abs(literal) == TRUE:
        return constant(int(literal > 0))
    return Sum({literal: 1}, 0, 0, 1) if literal > 0 else Sum({-literal: -1}, 1, 0, 1)


def combined(parts: Iterable[tuple[int, Sum]], offset: int = 0) -> Sum:
    weights: dict[int, int] = {}
    low = high = offset
    for factor, part in parts:
        for column, weight in part.weights.items():
            weights[column] = weights.get(column, 0) + factor * weight
        offset += factor * part.constant
        low += factor * (part.low if factor > 0 else part.high)
        high += factor * (part.high if factor > 0 else part.low)
    return Sum({column: weight for column, weight in weights.items() if weight}, offset, low, high)


def count(literals: Iterable[int]) -> Sum:
    return combined((1, truth(literal)) for literal in literals)


class Program(ABC):
    """A linear program in the making. With `both_ways` the variables decide every other column."""

    def __init__(self, *, both_ways: bool = False) -> None:
        self.domains = [ZERO, ONE]
        """The domain of each column. Columns count from 1, so that each has two literals."""
        self.size = 0
        """The number of constraints so far."""
        self._both_ways = both_ways
        self._definitions: dict[int, Callable[[], None]] = {}
        self._needed: deque[tuple[int, Callable[[], None]]] = deque()
        self._defining = 0

    def column(self, domain: Domain = BINARY) -> int:
        self.domains.append(domain)
        return len(self.domains) - 1

    def integer(self, domain: Domain) -> Sum:
        return self.sum_of(self.column(domain))

    def sum_of(self, column: int) -> Sum:
        return Sum({column: 1}, 0, self.domains[column].min, self.domains[column].max)

    def define(self, column: int, at_most: Callable[[], None], at_least: Callable[[], None]) -> None:
        """The two functions keep the column at most, and at least, its term. Each runs once it is needed."""
        self._definitions[column], self._definitions[-column] = at_most, at_least
        if self._both_ways:
            self.use([column, -column])

    def use(self, columns: Iterable[int]) -> None:
        """Queues the definitions that a constraint needs: it wants each column high, or if negated low."""
        for column in columns:
            if column in self._definitions and abs(column) != self._defining:
                self._needed.append((abs(column), self._definitions.pop(column)))

    def later(self, write: Callable[[], None]) -> None:
        self._needed.append((0, write))

    def finish(self) -> None:
        """Writes the definitions that have become needed. Nothing recurses, however deep a term is."""
        while self._needed:
            check_time()
            self._defining, write = self._needed.popleft()
            write()
        self._defining = 0
        limits.check("clauses", self.size, "the linear program")

    def clause(self, literals: Sequence[int]) -> None:
        if TRUE not in literals:
            self.use(literals)
            self.size += 1
            self._clause([literal for literal in literals if literal != -TRUE])

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.row(count(literals), ONE)

    def row(self, total: Sum, values: Domain, when: Sequence[int] = ()) -> None:
        """The sum takes one of the values if all of `when` are true."""
        values &= Domain.between(total.low, total.high)
        if not total.weights:
            values = values if total.constant in values else Domain()
        if not values:
            self.clause([-literal for literal in when])
        elif total.weights and values.size <= total.high - total.low and -TRUE not in when:
            when = [literal for literal in when if literal != TRUE]
            self.use([-literal for literal in when])
            has_holes = len(values.edges) > 2
            for sign, is_bounded in ((1, values.min > total.low), (-1, values.max < total.high)):
                if is_bounded or has_holes:
                    self.use([c * sign if w > 0 else -c * sign for c, w in total.weights.items()])
            self.size += 1
            self._row(total, values, when)

    def at_most(self, a: Sum, b: Sum, when: Sequence[int] = ()) -> None:
        difference = combined([(1, a), (-1, b)])
        self.row(difference, Domain.between(difference.low, 0), when)

    def equate(self, a: Sum, b: Sum, when: Sequence[int] = ()) -> None:
        self.row(combined([(1, a), (-1, b)]), ZERO, when)

    def channel(self, total: Sum, literals: Mapping[int, int]) -> None:
        """The sum has the value whose literal is true, and exactly one is."""
        self.equate(total, combined((value, truth(literal)) for value, literal in literals.items()))

    def minimise(self, cost: Sum) -> None:
        self.use([-column if weight > 0 else column for column, weight in cost.weights.items()])

    @abstractmethod
    def _clause(self, literals: Sequence[int]) -> None:
        """Writes a clause, which may be empty."""

    @abstractmethod
    def _row(self, total: Sum, values: Domain, when: Sequence[int]) -> None:
        """Writes a row. The values are some, and not all, of `total.low..total.high`."""
