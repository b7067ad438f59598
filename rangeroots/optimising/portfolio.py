"""Several searches in processes of their own, which share their solutions and bounds through this one.

If they outnumber the cores, they take turns. One that waits is paused, and so keeps all that it has learned.
"""

from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from time import monotonic
from typing import Any

from rangeroots.backends.pool import Pool
from rangeroots.base import SolverDied, TimeLimit, TooLarge, check_time, deadline_after, seconds_left, until
from rangeroots.base.scheduler import Rival, Scheduler
from rangeroots.kernel.pickling import PickledTerms
from rangeroots.optimising.members import Member, Running, delegated, members
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.solving import stats
from rangeroots.solving.settings import Settings
from rangeroots.whole_model.grids import Grid

# A worker has the next request waiting when it answers one, and so never idles.
_REQUESTS_AHEAD = 2
# Starting the helpers takes about as long, so our own search first tries here.
_SECONDS_HERE = 0.5
_SECONDS_OF_A_TURN = 0.25
# The lead of the first member, so that an easy model needs no other.
_SECONDS_OF_A_LEAD = 0.75
# The claim of the members that have lately gained, beside their own of 1 or 2.
_BONUS_FOR_GAINS = 3
# The claim of the member that is ahead. The others restart from its solutions, and seldom catch up.
_BONUS_FOR_THE_LEAD = 8

Steps = Generator[None, None, None]


def search_steps(problem: Problem, settings: Settings, incumbent: Incumbent, workers: int) -> Steps:
    """Pauses after each step, and ends once the incumbent is settled."""
    if settings.backend.has_threads:
        settings, workers = replace(settings, threads=workers), 1
    if workers > 1 or settings.helpers:
        settings.backend.require_portable()
        return portfolio(problem, settings, incumbent, workers)
    if settings.backend.minimises:
        return delegated(problem, settings, incumbent)
    return Optimiser(problem, settings, incumbent).steps()


def portfolio(problem: Problem, settings: Settings, incumbent: Incumbent, cores: int) -> Steps:
    lead = deadline_after(min(_SECONDS_HERE, max(0, seconds_left())))
    with suppress(TooLarge, TimeLimit), closing(Optimiser(problem, settings, incumbent).steps()) as steps:
        while settings.helpers and not incumbent.is_settled:
            with until(lead):
                check_time()
                next(steps, None)
            yield
    check_time()
    with closing(Pool()) as pool:
        yield from _Portfolio(problem, incumbent, pool, cores, settings).steps()


@dataclass(eq=False)
class _Seat(Rival):
    """A member as a rival for the cores."""

    number: int
    member: Member
    incumbent: Incumbent
    delay: float
    closeness: float = 0
    """From 0 to 1, how much the best bound says, if that is this member's."""
    leads: bool = False
    """Whether this member has found the best solution so far."""
    gain: float = 0
    """The part of the gap that this member has closed since it was last charged."""

    def claim(self) -> float:
        has_solution = self.incumbent.cost < inf
        bonus = self.member.bonus_for_the_bound * self.closeness + _BONUS_FOR_THE_LEAD * self.leads
        return self.member.share + bonus if has_solution else 1

    @property
    def is_ready(self) -> bool:
        return self.incumbent.cost < inf or not self.member.needs_a_solution


class _Portfolio:
    """Runs the members in turns. What one finds is passed on at once, so its death loses only time."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, pool: Pool, cores: int, settings: Settings
    ) -> None:
        self._problem, self._incumbent, self._pool, self._cores = problem, incumbent, pool, cores
        chosen = enumerate(members(settings, cores, has_cost=problem.cost.domain.size > 1))
        self._seats = [_Seat(n, member, incumbent, _SECONDS_OF_A_LEAD * (n > 0)) for n, member in chosen]
        self._scheduler = Scheduler(self._seats, _BONUS_FOR_GAINS)
        self._holds_the_bound: _Seat | None = None

    @cached_property
    def _shared(self) -> tuple[PickledTerms, PickledTerms, list[Grid]]:
        problem = self._problem
        terms = PickledTerms([problem.cost, *problem.conditions])
        return terms, PickledTerms(problem.hints), list(problem.grids)

    def steps(self) -> Steps:
        while not self._incumbent.is_settled:
            running, stop = self._next_turn(), monotonic() + _SECONDS_OF_A_TURN
            while not self._incumbent.is_settled and monotonic() < stop:
                check_time()
                for number, reply in self._pool.replies():
                    self._take(self._seats[number], reply)
                yield
            for seat in self._seats:
                seat.closeness = self._closeness() if seat is self._holds_the_bound else 0
            for seat in running:
                self._scheduler.charge(seat, _SECONDS_OF_A_TURN, seat.gain)
                seat.gain = 0

    def _next_turn(self) -> list[_Seat]:
        pool, running = self._pool, self._scheduler.next(self._cores)
        for seat in self._scheduler.rivals:
            if seat.number in pool.workers:
                pool.workers[seat.number].set_paused(seat not in running)
            elif seat in running:
                pool.start(seat.number, partial(Running, *self._shared, seat.member))
                for _ in range(_REQUESTS_AHEAD):
                    self._ask(seat)
        return running

    def _closeness(self) -> float:
        """From 0 to 1, how much the bound says. It says much once it is halfway to the best cost."""
        floor, incumbent = self._problem.cost.domain.min, self._incumbent
        return 0 if incumbent.is_settled else min(1, 2 * (incumbent.bound - floor) / (incumbent.cost - floor))

    def _ask(self, seat: _Seat) -> None:
        self._pool.ask(seat.number, self._incumbent.cost, self._incumbent.values, self._incumbent.bound)

    def _take(self, seat: _Seat, reply: Any) -> None:
        incumbent = self._incumbent
        if isinstance(reply, Exception):
            self._pool.stop(seat.number)
            self._scheduler.retire(seat)
            # Any other error says that an answer was wrong, which casts doubt on all.
            if not (self._scheduler.rivals and isinstance(reply, SolverDied | TooLarge)):
                raise reply
            return
        cost, values, bound, spent = reply
        stats.current().add(spent)
        known, proved = incumbent.cost, incumbent.bound
        for other in self._seats if cost < known else ():
            other.leads = other is seat
        if cost < incumbent.cost or (values and cost == incumbent.cost):
            incumbent.offer(cost, values)
        if bound > incumbent.bound:
            self._holds_the_bound = seat
        incumbent.raise_bound(bound)
        if proved < known < inf:
            gained = known - incumbent.cost + (incumbent.bound - proved) * self._closeness()
            seat.gain += gained / (known - proved)
        self._ask(seat)
