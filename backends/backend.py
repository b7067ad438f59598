"""The interface that a solver stands behind."""

from abc import ABC, abstractmethod
from collections.abc import Sequence


class Backend(ABC):
    """An incremental SAT solver. Pass a subclass, or a function that makes an instance, as `backend=`."""

    takes_smtlib = False
    """Whether bit-vector formulas go to `add_smtlib`. If not, they arrive bit-blasted as clauses."""

    @abstractmethod
    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        """Adds `clauses` of DIMACS literals, none of them empty. They hold in every later `solve`."""

    def add_smtlib(self, commands: str) -> None:
        """Adds `commands` in QF_BV, if `takes_smtlib`. Variable 7 is the Boolean `p7`."""
        raise NotImplementedError

    @abstractmethod
    def solve(self, assumptions: Sequence[int], seconds: float) -> bool | None:
        """Returns whether the clauses and `assumptions` can all hold, or None if `seconds` ran out."""

    @abstractmethod
    def model(self, count: int) -> Sequence[int]:
        """Returns the true literals of the variables 1 to `count`, after `solve` has given True."""

    def core(self) -> Sequence[int] | None:
        """Returns some assumptions that cannot hold, or None for all, after `solve` has given False."""
        return None

    def solve_within(self, assumptions: Sequence[int], conflicts: int, seconds: float) -> bool | None:
        """Calls `solve` on `assumptions` and `seconds`, but may give None after about so many `conflicts`."""
        return self.solve(assumptions, min(seconds, conflicts / 1000))

    def prefer(self, literals: Sequence[int]) -> None:  # noqa: B027
        """Sets the phases: the `literals` to try first, from now on."""

    def focus(self, literals: Sequence[int]) -> bool:
        """Returns whether the solver takes these `literals` as facts until `unfocus`, to search faster."""
        return False

    def unfocus(self) -> None:  # noqa: B027
        """Ends a `focus`."""

    def refuted(self, literals: Sequence[int]) -> Sequence[int]:
        """Returns some of the `literals` that the facts of the current `focus` make false."""
        return ()

    def work(self) -> int | None:
        """Returns the propagations so far, if they are counted. They measure effort in a way that repeats."""
        return None

    def close(self) -> None:  # noqa: B027
        """Frees the solver. Nothing is called afterwards."""
