"""What every encoder offers, whichever formula it writes."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, Protocol

from rangeroots.base.domain import Domain
from rangeroots.kernel.terms import Term, Var

# An integer with more values is kept in binary: a literal per value would cost more than it prunes.
MOST_LISTED = 4096
# A bound on a variable with so few values lists them, and is not worth a ladder.
FEW_VALUES = 16

IntegerEncoding = Literal["direct", "order", "binary"]
"""A literal for each `x = v`; one for each `x >= v` but the first; or the bits of x - lowest."""
Assignment = Sequence[int]
"""DIMACS literals in order: `assignment[v - 1]` is `v` or `-v`."""


class Layout(NamedTuple):
    """The consecutive propositional variables that spell out one kernel variable."""

    domain: Domain
    variables: range
    encoding: IntegerEncoding

    def value(self, assignment: Assignment) -> int:
        return self.read(assignment[self.variables.start - 1 : self.variables.stop - 1])

    def read(self, own: Sequence[int]) -> int:
        """The value, from a true literal for each of `variables`."""
        first = self.variables.start
        if self.encoding == "binary":
            return self.domain.min + sum(1 << place for place, literal in enumerate(own) if literal > 0)
        return self.domain.at(max(own) - first if self.encoding == "direct" else max(0, max(own) - first + 1))

    def is_spelled_by(self, own: Sequence[int]) -> bool:
        is_single = self.encoding != "direct" or sum(literal > 0 for literal in own) == 1
        return is_single and self.read(own) in self.domain

    def literals(self, value: int) -> list[int]:
        """The fewest literals that give the variable this value."""
        if self.encoding == "binary":
            offset = value - self.domain.min
            return [v if offset >> place & 1 else -v for place, v in enumerate(self.variables)]
        rank = self.domain.rank(value)
        if self.encoding == "direct":
            return [self.variables[rank]]
        return [*self.variables[max(0, rank - 1) : rank], *[-v for v in self.variables[rank : rank + 1]]]

    def phases(self, value: int) -> list[int]:
        """The literal of each propositional variable that this value makes true."""
        if self.encoding == "binary":
            return self.literals(value)
        rank = self.domain.rank(value)
        true = self.variables[rank : rank + 1] if self.encoding == "direct" else self.variables[:rank]
        return [v if v in true else -v for v in self.variables]


def last_variable(layouts: Iterable[Layout]) -> int:
    """How long an assignment must be for these to be read from it."""
    return max([layout.variables[-1] for layout in layouts], default=0)


class Encoder(Protocol):
    """Turns kernel terms into a formula, piece by piece as they are asked for."""

    layouts: dict[Var, Layout]

    def declare(self, variable: Var) -> Layout:
        """Gives a variable its place, if it has none yet."""

    def require(self, conditions: Sequence[Term]) -> None: ...

    def literal(self, condition: Term) -> int:
        """A literal that implies the condition, and can be true whenever that holds."""
