"""The interface that a solver stands behind."""

from abc import ABC, abstractmethod
from collections.abc import Sequence


class Backend(ABC):
    """An incremental SAT solver. Pass a subclass, or a function that makes an instance, as `backend=`."""

    takes_smtlib = False
    """Whether bit-vector formulas go to `add_smtlib`. If not, they arrive bit-blasted as clauses."""

    @abstractmethod
    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        """Clauses of DIMACS literals, none empty. They hold in every later `solve`."""

    def add_smtlib(self, commands: str) -> None:
        """Declarations, definitions and assertions in QF_BV. Variable 7 is the Boolean `p7`."""
        raise NotImplementedError

    @abstractmethod
    def solve(self, assumptions: Sequence[int], seconds: float) -> bool | None:
        """Whether the clauses and assumptions can all hold, or None if `seconds` (perhaps inf) ran out."""

    @abstractmethod
    def model(self, count: int) -> Sequence[int]:
        """After True: the true literals of the variables 1 to `count`."""

    def core(self) -> Sequence[int] | None:
        """After False: some of the assumptions that already cannot hold, or None for all of them."""
        return None

    def close(self) -> None:  # noqa: B027
        """Frees the solver. Nothing is called afterwards."""
