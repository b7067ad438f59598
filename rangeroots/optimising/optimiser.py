"""One search for the best solution, as a series of short steps."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from math import inf
from random import Random

from rangeroots.base.tuning import tuning
from rangeroots.kernel.terms import Var
from rangeroots.optimising.cores import Cores
from rangeroots.optimising.costs import least
from rangeroots.optimising.decisions import arrays_in, decisions
from rangeroots.optimising.descent import CostBound, Descent
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.local import ByCores, LocalSearch, Method, UnderBound
from rangeroots.optimising.moves import Moves, suits_moves
from rangeroots.optimising.narrowed import Narrowed
from rangeroots.optimising.neighbourhoods import Neighbourhoods, some_of
from rangeroots.optimising.start import first_solution, hopeful_problems
from rangeroots.optimising.state import Incumbent, Task
from rangeroots.optimising.turns import Contender, Turns
from rangeroots.solving.settings import Settings

CORES, DESCENT, MOVES = "cores", "descent", "moves"
LOCAL_CORES, LOCAL_BOUND = "neighbourhoods by cores", "neighbourhoods under a bound"
STRATEGIES = (CORES, DESCENT, LOCAL_CORES, LOCAL_BOUND, MOVES)


class Optimiser:
    """Runs the `strategies` in turns, on a formula that is narrowed again as the cost falls."""

    def __init__(
        self, task: Task, settings: Settings, incumbent: Incumbent, strategies: Collection[str] = STRATEGIES
    ) -> None:
        self._task, self._incumbent, self._strategies = task, incumbent, strategies
        self._settings = replace(settings, is_optimising=task.cost.domain.size > 1)
        self._random = Random(settings.seed or 0)

    def steps(self) -> Generator[None, None, None]:
        """Pauses after each step, and ends once the incumbent is settled."""
        task, incumbent = self._task, self._incumbent
        whole = Narrowed.of(task)
        incumbent.raise_bound(least(whole.cost, whole.conditions))
        guesses = hopeful_problems(task, whole, incumbent) if self._settings.presolve else ()
        narrower = None
        for problem in chain(guesses, [whole]):
            with closing(Formula(problem, self._settings)) as formula:
                if incumbent.is_settled or (yield from first_solution(formula, task, incumbent)):
                    narrower = yield from self._improve(formula)
                    break
        while narrower:
            with closing(Formula(narrower, self._settings)) as formula:
                narrower = yield from self._improve(formula)

    def _improve(self, formula: Formula) -> Generator[None, None, Narrowed | None]:
        """Until the incumbent is settled, or a much smaller formula would do, which it returns."""
        incumbent, problem = self._incumbent, formula.problem
        incumbent.raise_bound(least(problem.cost, problem.conditions))
        if incumbent.is_settled:
            return None
        # An encoded sum slows every call, so it gets a solver of its own unless that would take long to fill.
        has_own = problem.suits_cores and formula.solver.num_clauses <= tuning.largest_copy
        with closing(Formula(problem, self._settings) if has_own else formula) as bounded:
            formulas, turns = {formula, bounded}, Turns(list(self._contenders(formula, bounded)))
            looked_at, next_look = inf, formula.work
            while True:
                yield
                work, cost, bound = sum(each.work for each in formulas), incumbent.cost, incumbent.bound
                if incumbent.is_settled:
                    return None
                if work >= next_look and cost < looked_at:
                    looked_at = cost
                    next_look = tuning.growth_between_looks * work + tuning.work_between_looks * len(
                        problem.conditions
                    )
                    if narrower := self._much_smaller_than(problem):
                        return narrower
                contender = turns.next()
                contender.step()
                spent = sum(each.work for each in formulas) - work
                turns.record(
                    contender,
                    (cost - incumbent.cost) / (cost - bound),
                    (incumbent.bound - bound) / (cost - bound),
                    spent,
                )

    def _much_smaller_than(self, problem: Narrowed) -> Narrowed | None:
        """The task narrowed by the best cost, if that is worth encoding anew."""
        size, budget = problem.ladder_clauses, tuning.order_budget_to_optimise
        if not self._settings.presolve or size <= tuning.least_to_shrink:
            return None
        narrower = Narrowed.of(self._task, self._incumbent.cost)
        # Above the budget the formula is in binary, and hardly shrinks until its ladders fit.
        worthwhile = max(budget, size // 8) if size > budget else size // 2
        return narrower if narrower.ladder_clauses <= worthwhile else None

    def _contenders(self, formula: Formula, bounded: Formula) -> Iterator[Contender]:
        incumbent, problem, random = self._incumbent, formula.problem, self._random
        by_bounds = [name for name in self._strategies if name in (DESCENT, LOCAL_BOUND)]
        wanted = self._strategies if problem.suits_cores or not by_bounds else by_bounds
        scope = decisions(formula, self._task.grids, incumbent.values)
        # Moves need no clause, so they go first. While cores pay, the cost as a whole need not be encoded.
        can_move = MOVES in self._strategies and suits_moves(formula, scope)
        before_cores = can_move * formula.work / 2
        head_start = tuning.head_start + formula.work * (bounded is not formula)
        before_bounds = before_cores + head_start * problem.suits_cores
        cores = Cores(formula, incumbent) if CORES in wanted else None
        is_long = len(problem.terms) > tuning.short_cost
        bound = CostBound(bounded, incumbent, cores.relaxation if cores and is_long else None)
        if can_move:
            yield Contender(Moves(formula, incumbent, random).step, tuning.share_of_moves)
        if cores:
            yield Contender(cores.step, 1, before_cores)
        if DESCENT in wanted:
            descent = Descent(bounded, incumbent, bound)
            # Where cores do not suit, descent is the only way to a proof.
            alone = not problem.suits_cores
            yield Contender(descent.step, 1 + alone, before_bounds, proves=alone)
        if LOCAL_CORES in wanted:
            by_cores = ByCores(formula, incumbent, random)
            yield from self._searches(by_cores, scope, tuning.share_of_local_cores, before_cores)
        if LOCAL_BOUND in wanted:
            yield from self._searches(UnderBound(bounded, incumbent, bound, random), scope, 1, before_bounds)

    def _searches(self, method: Method, scope: list[Var], share: float, delay: float) -> Iterator[Contender]:
        """One for each kind of neighbourhood."""
        incumbent, grids, random = self._incumbent, self._task.grids, self._random
        choosers = Neighbourhoods(method.formula.problem, incumbent, grids, scope, random).choosers()
        for choose in choosers:
            yield Contender(LocalSearch(method, incumbent, scope, choose).step, share / len(choosers), delay)
        # One array may nearly decide the others, which then leave it little room.
        for members in arrays_in(scope, grids)[: tuning.single_arrays]:
            search = LocalSearch(method, incumbent, members, partial(some_of, members, random))
            yield Contender(search.step, share / len(choosers), delay + tuning.work_before_single_arrays)
