"""Which combinations of values some rows still miss, in bit sets.

A choice is one value of one variable, and has a number. A row is the bit set of its choices. A combination
is t choices of different variables, in rising order, and a prefix is a combination less any one of them.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain, combinations, compress, product
from operator import or_
from typing import TypeAlias

from rangeroots.base import Memo, timed

Choices: TypeAlias = tuple[int, ...]
_AS_FLAGS = bytes.maketrans(b"01", b"\0\1")


def members(bits: int) -> list[int]:
    """The numbers of the set bits, in rising order. For a few, a loop is quicker than reading all digits."""
    if bits.bit_count() * 16 > bits.bit_length():
        return list(compress(range(bits.bit_length()), f"{bits:b}"[::-1].encode().translate(_AS_FLAGS)))
    found = []
    while bits:
        found.append(top := bits.bit_length() - 1)
        bits ^= 1 << top
    return found[::-1]


def bits_of(choices: Sequence[int]) -> int:
    return sum(1 << choice for choice in choices)


class Coverage:
    """For each prefix, the choices that complete it to a combination which is missing."""

    def __init__(self, variables: Sequence[range], t: int) -> None:
        """Takes the choices of each variable. For t = 1, each choice is paired with those of the first."""
        self.variables, self.strength, self.t, self.rows = variables, t, max(2, t), list[int]()
        self.siblings = [bits for own in variables for bits in [bits_of(own)] for _ in own]
        """For each choice, all those of its variable."""
        every = (1 << len(self.siblings)) - 1
        self._partners = every if t > 1 else self.siblings[0]
        self.holders: list[list[int]] = [[] for _ in self.siblings]
        """For each choice, the rows that have it."""
        self._rare = Memo(self._rare_with)
        prefixes = chain.from_iterable(product(*own) for own in combinations(variables, self.t - 1))
        self.missing = {
            prefix: (self._partners if prefix[0] else every)
            & ~reduce(or_, map(self.siblings.__getitem__, prefix))
            for prefix in timed(prefixes)
        }

    def prefixes(self, choice: int, row: int) -> Sequence[Choices]:
        """The prefixes that are made of this choice and others of the row."""
        if self.t == 2:
            return ((choice,),)
        return [tuple(sorted((choice, *x))) for x in combinations(members(row & ~(1 << choice)), self.t - 2)]

    def add(self, row: int) -> None:
        self.rows.append(row)
        own, others, missing = members(row), ~row, self.missing
        for choice in own:
            self.holders[choice].append(row)
        for prefix in timed(combinations(own, self.t - 1)):
            missing[prefix] &= others

    def mark(self, combination: Choices, is_missing: bool) -> None:
        for place, choice in enumerate(combination):
            prefix = combination[:place] + combination[place + 1 :]
            self.missing[prefix] = self.missing[prefix] & ~(1 << choice) | is_missing << choice

    def gained(self, row: int, new: int) -> Iterator[tuple[Choices, int]]:
        """The missing combinations that the row has with one of its `new` choices, as prefixes and ends."""
        for choice in members(new):
            row ^= 1 << choice
            for prefix in self.prefixes(choice, row):
                yield prefix, self.missing[prefix] & row

    def lost(self, row: int, gone: int) -> Iterator[tuple[Choices, int]]:
        """The combinations that only this row has, with one of the choices that are to go."""
        for choice in members(gone):
            row ^= 1 << choice
            for prefix in self.prefixes(choice, row):
                yield prefix, row & self._rare[prefix]

    def _rare_with(self, prefix: Choices) -> int:
        """The choices that at most one row has together with the prefix."""
        once, twice = 0, (bits := bits_of(prefix))
        for row in self.holders[prefix[0]]:
            if not prefix[1:] or row & bits == bits:
                twice |= once & row
                once |= row
        return ~twice & (self._partners if prefix[0] else -1)

    def replace(self, place: int, new: int) -> tuple[set[Choices], set[Choices]]:
        """Replaces a row, or with 0 removes it. Returns the combinations that are lost and gained."""
        old = self.rows[place]
        lost, gained = (
            {tuple(sorted((*prefix, end))) for prefix, ends in changes if ends for end in members(ends)}
            for changes in (self.lost(old, old & ~new), self.gained(new, new & ~old))
        )
        for combination in lost | gained:
            self.mark(combination, combination in lost)
        for choice in members(old):
            self.holders[choice].remove(old)
        for choice in members(new):
            self.holders[choice].append(new)
        self.rows[place : place + 1] = [new] if new else []
        self._rare.clear()
        return lost, gained
