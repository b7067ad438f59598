"""What a count has established so far, and the bar that shows it."""

from collections.abc import Callable
from math import prod

from rangeroots.base.terminal import LiveLine

_WIDTH = 24


def amount_text(count: int) -> str:
    digits = int(count.bit_length() * 0.30102) - 1
    return f"{count:,}" if count < 10**18 else f"10^{digits}"


class Progress(LiveLine):
    """A lower bound on the count, kept up to date for the bar and for a time-out."""

    def __init__(self, show: bool | None, disjoint: bool = True) -> None:
        """Starts at 0. `disjoint` says that successive counts share no solution, and so add up."""
        super().__init__(show)
        self._disjoint = disjoint
        self.earlier = 0
        """The lower bound from the counts that are finished."""
        self.factors = [0]
        """A lower bound on each factor of the count."""
        self.orbit_size = 1
        """The most solutions that may count as one."""
        self.diagram: object = None
        """As text, how far the diagram in hand has got, or why there is none."""

    @property
    def lower_bound(self) -> int:
        current = prod(self.factors)
        return self.earlier + current if self._disjoint else max(self.earlier, current)

    @property
    def least_answer(self) -> int:
        return -(-self.lower_bound // self.orbit_size)

    def close_count(self) -> None:
        self.earlier, self.factors = self.lower_bound, [0]

    def draw(self, share_left: Callable[[], float]) -> None:
        def bar() -> str:
            share_done = max(0.0, 1 - share_left())
            filled = ("#" * int(share_done * _WIDTH)).ljust(_WIDTH, "-")
            return f"[{filled}] {share_done:4.0%}  at least {amount_text(self.least_answer)}"

        self.show(bar)
