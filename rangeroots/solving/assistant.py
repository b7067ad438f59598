"""A second solver that joins in, in a process of its own, when the first takes long over one question."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from time import monotonic
from typing import TypeVar

from rangeroots.backends.pool import Pool
from rangeroots.base import Alarm, SolverDied, TooLarge, check_time, until
from rangeroots.kernel.pickling import PickledTerms
from rangeroots.kernel.terms import Term
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Solver, Values, solve_within
from rangeroots.solving.starting import new_solver

Value = TypeVar("Value")
Terms = Sequence[Term]
Lazy = Callable[[], Terms]

# Most questions that SAT answers at all it answers by then.
_LEAD_SECONDS = 1.5
_FIRST_CONFLICTS = 100
_SECONDS_OF_A_TURN, _SECONDS_BETWEEN_LOOKS = 0.25, 0.03


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Overtaken(Exception):
    """The assistant has answered first: with a solution, or with None if there is none."""

    def __init__(self, found: Values | None) -> None:
        self.found = found


def _decide(settings: Settings, conditions: PickledTerms) -> Values | None:
    with new_solver(settings, conditions.open()) as solver:
        return solver.values() if solver.solve() else None


class Assistant:
    """Runs the first of the settings' helpers, if there is one. On one core the solvers take turns."""

    def __init__(self, settings: Settings, cores: int | None = None) -> None:
        self._settings = [settings.for_helper(row, row.to_decide) for row in settings.helpers[:1]]
        self._takes_turns, self._pool = (cores or usable_cores()) == 1, Pool()
        self._is_busy = False

    def beside(self, search: Callable[[], Value], conditions: Lazy, lead: float = _LEAD_SECONDS) -> Value:
        """The result of `search`. Raises `Overtaken` if the assistant decides the `conditions` first."""
        if not self._settings:
            return search()
        interval = _SECONDS_OF_A_TURN if self._takes_turns else _SECONDS_BETWEEN_LOOKS
        try:
            with until(Alarm(partial(self._take_a_turn, conditions), lead, interval, self._takes_turns)):
                return search()
        finally:
            if self._is_busy:
                self.close()

    def solve(self, solver: Solver, assumed: Terms, held: Terms, lead: float = _LEAD_SECONDS) -> bool:
        """`solver.solve`, for a solver that has the conditions `held`. If overtaken, it is still of use."""
        # The first try encodes what is assumed, which must not be broken off.
        if self._settings and (answer := solve_within(solver, assumed, _FIRST_CONFLICTS)) is not None:
            return answer
        return self.beside(lambda: solver.solve(assumed), lambda: [*held, *assumed], lead)

    def _take_a_turn(self, conditions: Lazy) -> None:
        try:
            replies = self._replies(conditions) if self._settings else []
        except (SolverDied, TooLarge) as error:
            replies = [error]
        for reply in replies:
            self._is_busy = False
            if not isinstance(reply, SolverDied | TooLarge):
                raise reply if isinstance(reply, Exception) else Overtaken(reply)
            self._settings = []
            self.close()

    def _replies(self, conditions: Lazy) -> list[Values | Exception | None]:
        pool = self._pool
        if not self._is_busy:
            self._is_busy = True
            if not pool.workers:
                pool.start(0, partial(partial, _decide, self._settings[0]))
            pool.ask(0, PickledTerms(conditions()))
        stop = monotonic() + _SECONDS_OF_A_TURN * self._takes_turns
        pool.workers[0].set_paused(False)
        while not (replies := pool.replies(may_wait=self._takes_turns)) and monotonic() < stop:
            check_time()
        pool.workers[0].set_paused(self._takes_turns)
        return [reply for _, reply in replies]

    def close(self) -> None:
        self._is_busy = False
        self._pool.close()
