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

    def solve_within(self, assumptions: Sequence[int], conflicts: int, seconds: float) -> bool | None:
        """A `solve` that may give up after about so many conflicts: by default, a millisecond each."""
        return self.solve(assumptions, min(seconds, conflicts / 1000))

    def prefer(self, literals: Sequence[int]) -> None:  # noqa: B027
        """Sets the phases: the values to try first, from now on."""

    def focus(self, literals: Sequence[int]) -> bool:
        """Whether it can take these literals as facts until `unfocus`, and so search faster."""
        return False

    def unfocus(self) -> None:  # noqa: B027
        """Ends a `focus`."""

    def refuted(self, literals: Sequence[int]) -> Sequence[int]:
        """During a `focus`: some of the literals that its facts make false."""
        return ()

    def work(self) -> int | None:
        """The propagations so far, if they are counted. They measure effort in a way that repeats."""
        return None

    def close(self) -> None:  # noqa: B027
        """Frees the solver. Nothing is called afterwards."""
