"""Numbering an encoder's variables without gaps."""

from collections.abc import Callable, Sequence
from itertools import chain, count


class Compactor:
    """The new literal for each old one, given out on first use.

    Gates that no clause uses leave gaps, and each gap would double a model counter's answer.
    """

    def __init__(self, fresh: Callable[[], int] | None = None) -> None:
        self._fresh = fresh or count(1).__next__
        self.known: dict[int, int] = {}

    def __getitem__(self, literal: int) -> int:
        if literal not in self.known:
            self.bind(abs(literal), self._fresh())
        return self.known[literal]

    def bind(self, literal: int, number: int) -> None:
        self.known[literal], self.known[-literal] = number, -number

    def renumbered(self, clauses: Sequence[Sequence[int]]) -> list[list[int]]:
        """New variables keep their order."""
        new = self.known
        for variable in sorted({abs(x) for x in set(chain.from_iterable(clauses)) if x not in new}):
            self.bind(variable, self._fresh())
        # Most clauses are binary.
        return [[new[c[0]], new[c[1]]] if len(c) == 2 else [new[x] for x in c] for c in clauses]
