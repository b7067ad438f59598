"""Sharing time among rivals: the optimiser's strategies, a portfolio's members, and the ways to count.

This is stride scheduling (Waldspurger 1995). Each rival has a clock, the lowest clock runs next, and a turn
moves it on by the turn's length over the rival's share. Shares follow what the rivals claim and what they
have lately gained, but none is below a third of an equal share. So of n rivals that have joined, each gets at
least 1/(4n) of the time, less one turn, whatever their estimates say.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

# The least share of a rival, as a part of an equal share.
_LEAST_SHARE = 1 / 3
# The factor by which earlier turns count less after each further one.
_MEMORY = 0.8
# The most of the gap that one turn is credited with, lest the first easy turns decide the shares.
_LARGEST_GAIN = 0.1
# The part of the gap closed in a second at which a rival hardly counts as gaining.
_NEGLIGIBLE_RATE = 0.02


class Rival:
    """Something that takes turns: a strategy, a member of a portfolio, or a counting method."""

    delay = 0.0
    """For a rival that is dear to start: the seconds that others spend in vain before it joins."""

    def claim(self) -> float:
        """This rival's weight among the others, by its own estimates."""
        return 1

    @property
    def is_ready(self) -> bool:
        """Whether this rival has something to work on."""
        return True


AnyRival = TypeVar("AnyRival", bound=Rival)


@dataclass
class _Account:
    clock: float
    gained: float = 0
    spent: float = 0

    @property
    def rate(self) -> float:
        return self.gained / self.spent if self.gained else 0


class Scheduler(Generic[AnyRival]):
    """Picks the rival that runs next. If the time charged is counted work, the turns repeat."""

    def __init__(self, rivals: Iterable[AnyRival] = (), bonus: float = 0) -> None:
        """The `bonus` is a further claim, which the rivals divide by their recent gains."""
        self._accounts = {rival: _Account(0) for rival in rivals}
        self._bonus = bonus
        self._now = self._in_vain = 0.0
        self.stalled = 0.0
        """The seconds since the last success."""

    @property
    def rivals(self) -> list[AnyRival]:
        return list(self._accounts)

    def add(self, rival: AnyRival) -> None:
        self._accounts[rival] = _Account(self._now)

    def retire(self, rival: AnyRival) -> None:
        del self._accounts[rival]

    def _is_waiting(self, rival: AnyRival) -> bool:
        return rival.delay > self._in_vain or not rival.is_ready

    def next(self, count: int = 1) -> list[AnyRival]:
        """The rivals that run now. A delayed one joins early, rather than leave a core idle."""
        accounts = self._accounts
        ready = [rival for rival in accounts if rival.is_ready] or self.rivals
        chosen = sorted(ready, key=lambda x: (max(x.delay, self._in_vain), accounts[x].clock))[:count]
        self._in_vain = max(self._in_vain, chosen[0].delay)
        self._now = accounts[chosen[0]].clock
        # Waiting earns no credit, or a latecomer would shut the others out.
        for account in accounts.values():
            account.clock = max(account.clock, self._now)
        return chosen

    def charge(self, rival: AnyRival, seconds: float, gain: float = 0, *, is_success: bool = False) -> None:
        """Records a turn, and the part of the gap between the best solution and the bound that it closed."""
        self._in_vain += 0 if is_success else seconds
        self.stalled = 0 if is_success else self.stalled + seconds
        if account := self._accounts.get(rival):
            account.gained = _MEMORY * account.gained + min(gain, _LARGEST_GAIN)
            account.spent = _MEMORY * account.spent + max(seconds, 1e-6)
            account.clock += seconds / self._share(rival)

    def _share(self, rival: AnyRival) -> float:
        joined = {x: own for x, own in self._accounts.items() if x is rival or not self._is_waiting(x)}
        rates = sum(account.rate for account in joined.values()) + _NEGLIGIBLE_RATE
        claims = {x: x.claim() + self._bonus * account.rate / rates for x, account in joined.items()}
        return max(claims[rival] / (sum(claims.values()) or 1), _LEAST_SHARE / len(joined))
