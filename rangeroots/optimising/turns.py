"""Sharing time among strategies. Each gets some, and those that are paying get more."""

from collections.abc import Callable
from dataclasses import dataclass

# For so much work without a better solution, the search for a proof gets its share of the time again.
_WORK_OF_A_STALL = 1_000_000
# What a strategy's earlier gains count for after each further step.
_MEMORY = 0.8
# Of the gap. Or the first easy steps would decide who gets the time for long after.
_LARGEST_GAIN = 0.1
# The part of the gap closed per unit of work at which a strategy hardly counts as paying.
_NEGLIGIBLE_RATE = 2e-8
# The share of time that the strategy that pays best gets on top of its own.
_BONUS_FOR_PAYING = 15
# What raising the bound counts against lowering the cost: it is the solution that the user keeps.
_WORTH_OF_A_BOUND = 0.1


@dataclass
class Contender:
    """Something that can take a step, with what its recent steps gained and cost."""

    step: Callable[[], bool | None]
    """True if it has nothing more to give."""
    share: float
    """The part of the time while nothing pays."""
    delay: float = 0
    """The work that others do in vain before its first step."""
    proves: bool = False
    """Whether its share grows while no better solution is found, since the best may be in hand."""
    gained: float = 0
    spent: float = 0
    clock: float = 0
    """The work so far, each step divided by its share at the time. The lowest clock goes next."""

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

    def retire(self, contender: Contender) -> None:
        self._contenders.remove(contender)
        self._work_in_vain = max(self._work_in_vain, min(x.delay for x in self._contenders))

    def record(self, contender: Contender, from_above: float, from_below: float, work: float) -> None:
        """A step has closed these parts of the gap: by a better solution, and by a higher bound."""
        self._work_in_vain += 0 if from_above else work
        self._stalled_for = 0 if from_above else self._stalled_for + work
        gain = from_above + _WORTH_OF_A_BOUND * from_below
        contender.gained = _MEMORY * contender.gained + min(gain, _LARGEST_GAIN)
        contender.spent = _MEMORY * contender.spent + work
        paying = contender.rate / (sum(other.rate for other in self._contenders) + _NEGLIGIBLE_RATE)
        share = contender.share * (1 + contender.proves * self._stalled_for / _WORK_OF_A_STALL)
        contender.clock += work / (share + _BONUS_FOR_PAYING * paying)
