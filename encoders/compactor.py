"""Numbering an encoder's variables without gaps."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

from rangeroots.encoders.circuit import Clause


class Compactor:
    """Gates that no clause uses leave gaps, and each gap would double a model counter's answer."""

    def __init__(self, fresh: Callable[[], int] | None = None) -> None:
        self._fresh = fresh or count(1).__next__
        self.numbers: dict[int, int] = {}
        """The new literal for each of the encoder's."""

    def bind(self, literal: int, number: int) -> None:
        self.numbers[literal], self.numbers[-literal] = number, -number

    def variable(self, literal: int) -> int:
        if literal not in self.numbers:
            self.bind(abs(literal), self._fresh())
        return self.numbers[literal]

    def renumbered(self, batches: Iterable[list[Clause] | str]) -> Iterator[list[list[int]]]:
        known, number = self.numbers.get, self.variable
        for batch in batches:
            assert not isinstance(batch, str)
            yield [[known(literal) or number(literal) for literal in clause] for clause in batch]
