"""How far the cases may go. They grow step by step, so that a simple implementation is never left to hang.

One that tries every assignment cannot take wide domains, and one that loops from the lowest value to the
highest cannot take values that lie far apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

from rangeroots.checking.case import AnyCase
from rangeroots.checking.truth import MOST_TRIED

LONGEST, WIDEST = 14, 70
_MOST_SKIPS = 6
_SPACES = (MOST_TRIED, *(2**bits for bits in range(11, 24, 3)), inf)
_MAGNITUDES = tuple(2**bits - 1 for bits in (11, 14, 17, 20, 22, 24, 26, 31, 63, 66))


@dataclass
class SizeSteps:
    """Bounds on one measure of a case. A quick answer near one opens the next; a slow one ends the climb."""

    rungs: Sequence[float]
    patience: float
    """How many seconds beyond the usual make an answer slow."""
    height: int = 1
    stopped_by: str = ""
    _skips: int = 0

    @property
    def top(self) -> float:
        return self.rungs[self.height]

    @property
    def is_climbing(self) -> bool:
        return not self.stopped_by and self.height < len(self.rungs) - 1

    def passed(self, measure: int) -> None:
        if self.is_climbing and 2 * measure > self.top:
            self.height, self._skips = self.height + 1, 0

    def skipped(self, measure: int) -> None:
        self._skips += self.is_climbing and 2 * measure > self.top
        if self._skips == _MOST_SKIPS and self.is_climbing:
            self.stop(measure, "it skipped those")

    def stop(self, measure: int, reason: str) -> None:
        self.height = max(height for height, rung in enumerate(self.rungs) if rung < measure or not height)
        self.stopped_by = reason


@dataclass
class Reach:
    """The limits of one check."""

    size: int | None = None
    """The user's bound on lists and domains."""
    space: SizeSteps = field(default_factory=lambda: SizeSteps(_SPACES, 0.5))
    magnitude: SizeSteps = field(default_factory=lambda: SizeSteps(_MAGNITUDES, 0.1))

    @property
    def longest(self) -> int:
        return self.size or LONGEST

    @property
    def widest(self) -> int:
        return self.size or WIDEST

    def measures(self, case: AnyCase) -> list[tuple[SizeSteps, int]]:
        return [(self.magnitude, case.extent.largest), (self.space, case.space)]

    def allows(self, case: AnyCase) -> bool:
        fits = not self.size or max(case.extent.longest, case.extent.widest) <= self.size
        return fits and all(measure <= ladder.top for ladder, measure in self.measures(case))
