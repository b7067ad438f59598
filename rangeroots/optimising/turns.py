"""Sharing time among strategies. Each gets some, and those that are paying get more."""

from collections.abc import Callable
from dataclasses import dataclass

from rangeroots.base.tuning import tuning


@dataclass
class Contender:
    """Something that can take a step, with what its recent steps gained and cost."""

    step: Callable[[], None]
    share: float
    """Its part of the time while nothing pays."""
    delay: float = 0
    """The work that others do in vain before its first step."""
    proves: bool = False
    """Whether its share grows while no better solution is found, since the best may be in hand."""
    gained: float = 0
    spent: float = 0
    clock: float = 0
    """Its work so far, each step divided by its share at the time. The lowest clock goes next."""

    @property
    def rate(self) -> float:
        return self.gained / (self.spent + 1)


class Turns:
    """Whose turn it is."""

    def __init__(self, contenders: list[Contender]) -> None:
        self._contenders = contenders
        self._work_in_vain = min(contender.delay for contender in contenders)
        self._stalled_for = 0.0

    def next(self) -> Contender:
        chosen = min((x for x in self._contenders if x.delay <= self._work_in_vain), key=lambda x: x.clock)
        for waiting in self._contenders:
            waiting.clock = max(waiting.clock, chosen.clock)
        return chosen

    def record(self, contender: Contender, from_above: float, from_below: float, work: float) -> None:
        """Its step has closed these parts of the gap: by a better solution, and by a higher bound."""
        self._work_in_vain += 0 if from_above else work
        self._stalled_for = 0 if from_above else self._stalled_for + work
        gain = from_above + tuning.worth_of_a_bound * from_below
        contender.gained = tuning.memory * contender.gained + min(gain, tuning.largest_gain)
        contender.spent = tuning.memory * contender.spent + work
        paying = contender.rate / (sum(other.rate for other in self._contenders) + tuning.negligible_rate)
        share = contender.share * (1 + contender.proves * self._stalled_for / tuning.work_of_a_stall)
        contender.clock += work / (share + tuning.bonus_for_paying * paying)
