"""Clauses in bulk: flat lists of places in a table of literals."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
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
