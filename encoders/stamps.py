"""Clauses in bulk: flat lists of places in a table of literals, and their renumbering."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, filterfalse, repeat
from operator import neg
from typing import NamedTuple, TypeAlias

Clause: TypeAlias = tuple[int, ...]


class Stamp(NamedTuple):
    """Clauses that are spelled out only at the end, so that renumbering them takes just another table."""

    table: Sequence[int]
    """The literal at each place from 1 on. A negative place stands for its negation."""
    places: list[tuple[int, list[int]]]
    """For each width, the clauses of that width, end to end."""
    occurring: list[int]
    """The positive places whose variables the clauses hold."""
    inputs_used: list[int]
    """The places, with their signs, of those literals in the clauses that may be gates of someone else."""
    length: int

    def lookup(self) -> Callable[[int], int]:
        # Python counts a negative place from the end, where the negated literals lie in reverse.
        return [*self.table, *map(neg, self.table[:0:-1])].__getitem__

    def clauses(self) -> Iterator[Clause]:
        literal_at = self.lookup()
        return chain(*[zip(*[map(literal_at, own)] * width, strict=False) for width, own in self.places])


class Copies(NamedTuple):
    """Many copies of one pattern. For each place from 1 on, a column has the literals of them all."""

    columns: Sequence[Sequence[int]]
    clauses_over: Callable[[Sequence[int]], list[list[int]]]

    def clauses(self) -> Iterator[list[int]]:
        return chain.from_iterable(map(self.clauses_over, zip(repeat(0), *self.columns)))


class Batch(NamedTuple):
    """A part of a formula."""

    clauses: list[Clause]
    stamps: list[Stamp]
    copies: list[Copies]

    def spelled_out(self) -> list[Sequence[int]]:
        stamped = chain(*map(Stamp.clauses, self.stamps), *map(Copies.clauses, self.copies))
        return [*self.clauses, *stamped]


class Compactor:
    """The new literal for each old one, given out on first use.

    Gates that no clause uses leave gaps, and each gap would double a model counter's answer.
    """

    def __init__(self, fresh: Callable[[int], Sequence[int]] | None = None) -> None:
        """`fresh(n)` gives n new variables. By default they count from 1."""
        self._fresh = fresh
        self.known: dict[int, int] = {}

    def __getitem__(self, literal: int) -> int:
        if literal not in self.known:
            (number,) = self._new_numbers(1)
            self.known[abs(literal)], self.known[-abs(literal)] = number, -number
        return self.known[literal]

    def bind(self, literals: Sequence[int], numbers: Sequence[int]) -> None:
        self.known.update(zip(literals, numbers, strict=True))
        self.known.update(zip(map(neg, literals), map(neg, numbers), strict=True))

    def number(self, literals: Iterable[int]) -> None:
        """Gives numbers to the variables that have none yet, in their order."""
        if new := sorted(set(map(abs, filterfalse(self.known.__contains__, literals)))):
            self.bind(new, self._new_numbers(len(new)))

    def _new_numbers(self, count: int) -> Sequence[int]:
        first = len(self.known) // 2 + 1
        return self._fresh(count) if self._fresh else list(range(first, first + count))

    def restamped(self, stamp: Stamp) -> Stamp:
        self.number(map(stamp.table.__getitem__, stamp.occurring))
        return Stamp(list(map(self.known.get, stamp.table, repeat(0))), *stamp[1:])

    def spelled_out(self, batch: Batch) -> list[list[int]]:
        clauses = self.renumbered(batch.clauses) if batch.clauses else []
        for stamp in batch.stamps:
            clauses += map(list, self.restamped(stamp).clauses())
        for copies in batch.copies:
            self.number(chain.from_iterable(copies.columns))
            columns = [[*map(self.known.__getitem__, x)] for x in copies.columns]
            clauses += copies._replace(columns=columns).clauses()
        return clauses

    def renumbered(self, clauses: Sequence[Sequence[int]]) -> list[list[int]]:
        self.number(set(chain.from_iterable(clauses)))
        new, number_of = self.known, self.known.__getitem__
        # Nearly all clauses have two or three literals.
        return [
            [new[c[0]], new[c[1]]]
            if (width := len(c)) == 2
            else [new[c[0]], new[c[1]], new[c[2]]]
            if width == 3
            else [*map(number_of, c)]
            for c in clauses
        ]
