"""The solutions of one component that enumeration has found."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from random import Random

from rangeroots.counting.job import Job
from rangeroots.counting.weights import Choice, Tallies
from rangeroots.kernel.terms import Var


class Listing:
    """Their total weight. On request also their tallies, or up to `room` of the solutions themselves."""

    def __init__(self, job: Job, *, tallied: bool = False, room: int = 0) -> None:
        self.job, self.is_tallied, self.room = job, tallied, room
        self.length = self.total = 0
        self._tallies = Counter[Choice]()
        self._kept: list[tuple[Sequence[int], int]] = []

    @property
    def is_full(self) -> bool:
        return 0 < self.room < self.length

    def add(self, solution: Sequence[int]) -> None:
        weight = self.job.weight(solution)
        self.length += 1
        self.total += weight
        if self.room:
            self._kept.append((solution, weight))
        if self.is_tallied:
            for choice in zip(self.job.projected, solution, strict=True):
                self._tallies[choice] += weight

    def tallies(self) -> Tallies:
        return self._tallies

    @cached_property
    def _running_totals(self) -> list[int]:
        # In a fixed order, a seed draws the same whichever way the solver went.
        self._kept.sort()
        return list(accumulate(weight for _, weight in self._kept))

    def draw(self, random: Random) -> dict[Var, int]:
        place = bisect_right(self._running_totals, random.randrange(self.total))
        return dict(zip(self.job.projected, self._kept[place][0], strict=True))
