"""Several searches in processes of their own, which share their solutions and bounds through this one.

If they outnumber the cores, they take turns. One that waits is paused, and so keeps all that it has learned.
"""

from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import takewhile
from math import inf
from time import monotonic
from typing import Any

from rangeroots.backends.pool import Pool
from rangeroots.base.clock import check_time
from rangeroots.base.errors import ModelError, SolverDied, TooLarge
from rangeroots.kernel.rewrite import Parcel
from rangeroots.lowering.grids import Grid
from rangeroots.optimising.delegating import delegated
from rangeroots.optimising.members import Member, Running, members, on_cp_sat
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving import stats
from rangeroots.solving.settings import Settings

# A worker has the next request waiting when it answers one, and so never idles.
_REQUESTS_AHEAD = 2
# Starting a process takes about as long, so on a small model CP-SAT first tries here.
_SECONDS_HERE, _FEW_CONDITIONS = 0.4, 1000
_SECONDS_OF_A_TURN = 0.25
# The lead of the first member, so that an easy model needs no other.
_SECONDS_OF_A_LEAD = 0.75
# What a member's earlier gains count for after each further turn.
_MEMORY = 0.8
# Of the gap. Or the first easy gains would decide who gets the time for long after.
_LARGEST_GAIN = 0.1
# Gains below this hardly count as paying.
_NEGLIGIBLE_GAIN = 0.005
# The share that goes to those that pay, on top of their own.
_BONUS_FOR_PAYING = 3


@dataclass
class _Account:
    """The time that a member has had, and what it has recently gained."""

    member: Member
    clock: float
    """Its turns, each divided by its share at the time. The lowest clocks run."""
    gained: float = 0


def portfolio(
    problem: Problem, settings: Settings, incumbent: Incumbent, cores: int
) -> Generator[None, None, None]:
    if callable(settings.backend):
        raise ModelError("workers: a backend of your own cannot be sent to other processes")
    if settings.with_cp_sat and len(problem.conditions) <= _FEW_CONDITIONS:
        stop = monotonic() + _SECONDS_HERE
        with suppress(TooLarge), closing(delegated(problem, on_cp_sat(settings), incumbent)) as steps:
            yield from takewhile(lambda _: monotonic() < stop, steps)
    with closing(Pool()) as pool:
        yield from _Portfolio(problem, incumbent, pool, cores, settings).steps()


class _Portfolio:
    """Whatever a member finds is passed on at once, so one that dies loses nothing but its time."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, pool: Pool, cores: int, settings: Settings
    ) -> None:
        self._problem, self._incumbent, self._pool, self._cores = problem, incumbent, pool, cores
        chosen = members(settings, cores, has_cost=problem.cost.domain.size > 1)
        self._accounts = {
            n: _Account(member, _SECONDS_OF_A_LEAD * (n > 0)) for n, member in enumerate(chosen)
        }
        self._holds_the_bound: int | None = None

    @cached_property
    def _shared(self) -> tuple[Parcel, Parcel, list[Grid]]:
        problem = self._problem
        return Parcel([problem.cost, *problem.conditions]), Parcel(problem.hints), list(problem.grids)

    def steps(self) -> Generator[None, None, None]:
        while not self._incumbent.is_settled:
            running, stop = self._next_turn(), monotonic() + _SECONDS_OF_A_TURN
            while not self._incumbent.is_settled and monotonic() < stop:
                check_time()
                for number, reply in self._pool.replies():
                    self._take(number, reply)
                yield
            self._charge(running)

    def _next_turn(self) -> list[int]:
        accounts, pool = self._accounts, self._pool
        ready = [
            n for n, x in accounts.items() if self._incumbent.cost < inf or not x.member.needs_a_solution
        ]
        running = sorted(ready or accounts, key=lambda number: accounts[number].clock)[: self._cores]
        for number, account in accounts.items():
            account.clock = max(account.clock, accounts[running[0]].clock)
            if number in pool.workers:
                pool.workers[number].set_paused(number not in running)
            elif number in running:
                pool.start(number, partial(Running, *self._shared, account.member))
                for _ in range(_REQUESTS_AHEAD):
                    self._ask(number)
        return running

    def _charge(self, running: list[int]) -> None:
        total = sum(account.gained for account in self._accounts.values()) + _NEGLIGIBLE_GAIN
        for number in self._accounts.keys() & running:
            account = self._accounts[number]
            bonus = _BONUS_FOR_PAYING * account.gained / total
            if number == self._holds_the_bound:
                bonus += account.member.bonus_for_the_bound * self._closeness()
            share = account.member.share + bonus if self._incumbent.cost < inf else 1
            account.clock += _SECONDS_OF_A_TURN / share
            account.gained *= _MEMORY

    def _closeness(self) -> float:
        """From 0 to 1, how much the bound says. It says much once it is halfway to the best cost."""
        floor, incumbent = self._problem.cost.domain.min, self._incumbent
        return 0 if incumbent.is_settled else min(1, 2 * (incumbent.bound - floor) / (incumbent.cost - floor))

    def _ask(self, number: int) -> None:
        self._pool.ask(number, self._incumbent.cost, self._incumbent.values, self._incumbent.bound)

    def _take(self, number: int, reply: Any) -> None:
        incumbent = self._incumbent
        if isinstance(reply, Exception):
            self._pool.stop(number)
            del self._accounts[number]
            # Any other error says that an answer was wrong, which casts doubt on all.
            if not (self._accounts and isinstance(reply, SolverDied | TooLarge)):
                raise reply
            return
        cost, values, bound, spent = reply
        stats.current().add(spent)
        known, proved = incumbent.cost, incumbent.bound
        if cost < incumbent.cost or (values and cost == incumbent.cost):
            incumbent.offer(cost, values)
        if bound > incumbent.bound:
            self._holds_the_bound = number
        incumbent.raise_bound(bound)
        if proved < known < inf:
            gain = known - incumbent.cost + (incumbent.bound - proved) * self._closeness()
            self._accounts[number].gained += min(_LARGEST_GAIN, gain / (known - proved))
        self._ask(number)
