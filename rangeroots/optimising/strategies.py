"""The optimiser's strategies. Each is a function that gives the rivals which take turns for it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TypeAlias

from rangeroots.base.scheduler import Rival, Scheduler
from rangeroots.kernel.terms import Var
from rangeroots.optimising.core_guided import CoreGuided
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.lns import ByCores, ByLinearSearch, Lns, Method
from rangeroots.optimising.moves import Moves, suits_moves
from rangeroots.optimising.neighbourhoods import Neighbourhoods, arrays_in, decisions, some_of
from rangeroots.optimising.sat_unsat import SatUnsat
from rangeroots.optimising.state import Incumbent, Problem

# The clauses up to which a formula is written twice: with the bound on the cost, and without.
LARGEST_COPY = 400_000
# The arrays that get a neighbourhood of their own. The first declared tend to be the decisions.
_SINGLE_ARRAYS = 4
# In seconds of work: what cores get before the cost is encoded, and what passes before one array is held
# alone, which leaves much of the formula to solve.
_HEAD_START, _BEFORE_SINGLE_ARRAYS = 0.2, 2
# The claim of the strategies that have lately gained, beside about 1 for each strategy.
_BONUS_FOR_GAINS = 15


@dataclass(eq=False)
class Turn(Rival):
    """A step that is taken again and again, until it returns True."""

    step: Callable[[], bool | None]
    weight: Callable[[], float] | float = 1
    delay: float = 0

    def claim(self) -> float:
        return self.weight() if callable(self.weight) else self.weight


Strategy: TypeAlias = Callable[["Search"], Iterator[Turn]]
Strategies: TypeAlias = Collection[Strategy]
Formulas: TypeAlias = tuple[Formula, Formula]


class Search:
    """What the strategies share on one formula, and their scheduler."""

    def __init__(
        self, task: Problem, incumbent: Incumbent, formulas: Formulas, random: Random, strategies: Strategies
    ) -> None:
        """Takes two `formulas`, of which the second is the one in which the cost may be encoded."""
        self.task, self.incumbent, self.random = task, incumbent, random
        self.formula, self.bounded = formula, bounded = formulas
        self.scope: list[Var] = decisions(formula, task.grids, incumbent.values)
        suits_cores = formula.problem.suits_cores
        self.uses_cores = suits_cores or {sat_unsat, lns_by_sat_unsat}.isdisjoint(strategies)
        self.can_move = local_search in strategies and suits_moves(formula, self.scope)
        # Moves need no clause, so they go first. While cores pay, the cost as a whole need not be encoded.
        self.before_cores = self.can_move * formula.seconds / 2
        head_start = _HEAD_START + formula.seconds * (bounded is not formula)
        self.before_bounds = self.before_cores + head_start * suits_cores
        self.scheduler = Scheduler((turn for own in strategies for turn in own(self)), _BONUS_FOR_GAINS)


def local_search(search: Search) -> Iterator[Turn]:
    """Local search. Its claim is low, since on most models a move breaks a constraint."""
    if search.can_move:
        yield Turn(Moves(search.formula, search.incumbent, search.random).step, 0.3)


def core_guided(search: Search) -> Iterator[Turn]:
    if search.uses_cores:
        yield Turn(CoreGuided(search.formula, search.incumbent).step, 1, search.before_cores)


def sat_unsat(search: Search) -> Iterator[Turn]:
    """SAT-UNSAT search. Without cores it is the only way to a proof, so its claim grows while none gains."""

    def weight() -> float:
        return 1 if search.formula.problem.suits_cores else 2 * (1 + search.scheduler.stalled)

    yield Turn(SatUnsat(search.bounded, search.incumbent).step, weight, search.before_bounds)


def lns_by_cores(search: Search) -> Iterator[Turn]:
    """LNS by cores, which gains most on long weighted costs."""
    if search.uses_cores:
        method = ByCores(search.formula, search.incumbent, search.random)
        yield from _neighbourhoods(search, method, 1.5, search.before_cores)


def lns_by_sat_unsat(search: Search) -> Iterator[Turn]:
    method = ByLinearSearch(search.bounded, search.incumbent, search.random)
    return _neighbourhoods(search, method, 1, search.before_bounds)


def _neighbourhoods(search: Search, method: Method, weight: float, delay: float) -> Iterator[Turn]:
    """A rival for each kind of neighbourhood."""
    incumbent, grids, scope, random = search.incumbent, search.task.grids, search.scope, search.random
    choosers = Neighbourhoods(method.formula.problem, incumbent, grids, scope, random).choosers()
    for choose in choosers:
        yield Turn(Lns(method, incumbent, scope, choose).step, weight / len(choosers), delay)
    # One array may nearly decide the others, which then leave it little room.
    for members in arrays_in(scope, grids)[:_SINGLE_ARRAYS]:
        lns = Lns(method, incumbent, members, partial(some_of, members, random))
        yield Turn(lns.step, weight / len(choosers), delay + _BEFORE_SINGLE_ARRAYS)


STRATEGIES: tuple[Strategy, ...] = (local_search, core_guided, sat_unsat, lns_by_cores, lns_by_sat_unsat)
