"""The seam: all that counting, optimising and explaining ask of a solver, in kernel terms."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol, Self, TypeAlias, runtime_checkable

from rangeroots.base.domain import Domain
from rangeroots.kernel import AnyTerm, Term, Var, all_but_globals, conjunction, negate, within

Values: TypeAlias = dict[Hashable, int]
"""The value of each variable, by its key. One that is left out has its lowest."""


class Solver(ABC):
    """An incremental solver of conditions. After an exception it may be incomplete, and is only closed."""

    @staticmethod
    def takes(term: AnyTerm) -> bool:
        """Whether the solver takes a term whole. What it does not take, it hands to `decompose`."""
        return all_but_globals(term)

    @abstractmethod
    def add(self, conditions: Sequence[Term]) -> None:
        """Adds conditions, which hold in every later call until the end of the innermost `scope`."""

    @abstractmethod
    def solve(self, assumed: Sequence[Term] = ()) -> bool:
        """Whether the conditions and the assumptions can all hold. Raises TimeLimit at the deadline."""

    @abstractmethod
    def values(self) -> Values:
        """The solution just found."""

    @abstractmethod
    def core(self) -> Sequence[Term]:
        """Some of the assumptions just refuted, in their order, that already cannot hold together."""

    @abstractmethod
    def scope(self) -> AbstractContextManager[None]:
        """A context in which what is added is taken back at the end."""

    def values_of(self, variables: Sequence[Var]) -> tuple[int, ...]:
        values = self.values()
        return tuple(values.get(x.key, x.domain.min) for x in variables)

    def block(self, variables: Sequence[Var], values: Sequence[int]) -> None:
        """Adds that the variables do not take all these values."""
        self.add([negate(conjunction(map(taking, variables, values)))])

    def effort(self) -> "Effort":
        return Effort(0, None)

    def idle(self) -> None:  # noqa: B027
        """Says that the last answer has been read, and that the next question may be long in coming."""

    def close(self) -> None:  # noqa: B027
        """Frees the solver."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Effort(NamedTuple):
    """Measures of work that repeat from run to run, unlike the clock."""

    clauses: int
    propagations: int | None


@runtime_checkable
class ConflictLimit(Protocol):
    """A solver that can give up."""

    def solve_within(self, assumed: Sequence[Term], conflicts: int) -> bool | None:
        """The answer of `solve`, or None if it is not found within about so many conflicts."""


@runtime_checkable
class Phases(Protocol):
    """A solver that can be told where to search."""

    def set_phases(self, values: Mapping[Var, int]) -> None:
        """The values to try first, from now on."""


@runtime_checkable
class Fixes(Protocol):
    """A solver that searches faster if many conditions are facts, and not only added in a scope."""

    def fixing(self, facts: Sequence[Term]) -> AbstractContextManager[None]:
        """A scope in which the facts hold."""

    def refuted(self, conditions: Sequence[Term]) -> Sequence[Term]:
        """While fixing: some of the conditions that propagation makes false."""


@runtime_checkable
class Minimises(Protocol):
    """A solver with an optimiser of its own, which then replaces ours."""

    def minimise(self, cost: Term, at_most: int) -> Generator[Values | int, None, None]:
        """Ever better solutions within `at_most`, and between them any lower bounds. The last is the best."""


def taking(x: Var, value: int) -> Term:
    return within(x, Domain.single(value))


def solve_within(solver: Solver, assumed: Sequence[Term], conflicts: int) -> bool | None:
    """`solver.solve` within so many conflicts, or None. A solver that cannot give up is left to run."""
    limited = getattr(solver, "solve_within", None)
    return limited(assumed, conflicts) if limited else solver.solve(assumed)
