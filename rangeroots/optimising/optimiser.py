"""One search for the best solution, as a series of short steps."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf
from random import Random

from rangeroots.encoders.cnf.representations import ORDER_BUDGET, ORDER_BUDGET_TO_OPTIMISE
from rangeroots.kernel.terms import Var
from rangeroots.optimising.core_guided import CoreGuided
from rangeroots.optimising.costs import least
from rangeroots.optimising.decisions import arrays_in, decisions
from rangeroots.optimising.dynamic import cheapest
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.greedy import Greedy
from rangeroots.optimising.lns import ByCores, ByLinearSearch, Lns, Method
from rangeroots.optimising.moves import Moves, suits_moves
from rangeroots.optimising.neighbourhoods import Neighbourhoods, some_of
from rangeroots.optimising.relaxation import RelaxationBound
from rangeroots.optimising.sat_unsat import SatUnsat
from rangeroots.optimising.start import first_solution, hopeful_problems
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.optimising.turns import Contender, Turns
from rangeroots.solving.settings import Settings

# The work in vain before one array is held alone, which leaves much of the formula to solve.
_WORK_BEFORE_SINGLE_ARRAYS = 2_000_000
# The arrays that get a neighbourhood of their own. The first declared tend to be the decisions.
_SINGLE_ARRAYS = 4
# With fewer clauses in long ladders, a formula gains too little from being narrowed by a better cost.
_LEAST_TO_SHRINK = 20_000
# For each condition, the work between two tries at narrowing. One try takes about a quarter of that.
_WORK_BETWEEN_LOOKS = 1000
# The factor on all work so far that must also pass, so that a long search looks ever less often.
_GROWTH_BETWEEN_LOOKS = 1.125
# The clauses up to which a formula is written twice: with the bound on the cost, and without.
_LARGEST_COPY = 400_000
# The work that cores get before the cost is encoded.
_HEAD_START = 200_000
# The work in vain before dynamic programming is tried. Most small models are solved by then.
_WORK_BEFORE_A_DIAGRAM = 50_000
# The share of local search, where cores have 1. On most models a move breaks a constraint.
_SHARE_OF_MOVES = 0.3
# The share of LNS by cores, which gains most on long weighted costs.
_SHARE_OF_LOCAL_CORES = 1.5
# It finds no solutions, and mostly ends within a second.
_SHARE_OF_THE_RELAXATION = 0.5

CORES, SAT_UNSAT, MOVES = "core-guided", "SAT-UNSAT", "local search"
LNS_BY_CORES, LNS_BY_BOUND = "LNS by cores", "LNS by SAT-UNSAT"
DYNAMIC, RELAXATION = "dynamic programming", "linear relaxation"
STRATEGIES = (CORES, SAT_UNSAT, LNS_BY_CORES, LNS_BY_BOUND, MOVES, DYNAMIC, RELAXATION)


class Optimiser:
    """Runs the `strategies` in turns, on a formula that is narrowed again as the cost falls."""

    def __init__(
        self,
        task: Problem,
        settings: Settings,
        incumbent: Incumbent,
        strategies: Collection[str] = STRATEGIES,
    ) -> None:
        self._task, self._incumbent, self._strategies = task, incumbent, strategies
        self._settings = replace(settings, is_optimising=task.cost.domain.size > 1)
        self._random = Random(settings.seed or 0)

    def steps(self) -> Generator[None, None, None]:
        """Pauses after each step, and ends once the incumbent is settled."""
        task, incumbent = self._task, self._incumbent
        problem = self._narrowed(inf)
        incumbent.raise_bound(least(problem.cost, problem.conditions))
        is_loose = self._settings.presolve and (problem.wide_bits or problem.order_clauses > ORDER_BUDGET)
        if is_loose and incumbent.cost == inf and not task.hints and (found := Greedy(problem).solution()):
            incumbent.offer(*task.scored(found))
            yield
        formula = Formula(problem, self._settings)
        try:
            if is_loose:
                # A greedy solution or a hint is mostly good, and then only a vast formula is worth a guess.
                large = ORDER_BUDGET if incumbent.cost == inf else ORDER_BUDGET_TO_OPTIMISE
                yield from first_solution(formula, task, incumbent)
                problem = problem if incumbent.is_settled else (yield from self._tightest(formula, large))
            yield from first_solution(formula, task, incumbent, is_patient=True)
            while not incumbent.is_settled:
                if formula.problem is not problem:
                    formula.close()
                    formula = Formula(problem, self._settings)
                problem = (yield from self._improve(formula)) or problem
        finally:
            formula.close()

    def _narrowed(self, ceiling: float) -> Subproblem:
        return Subproblem.of(self._task, self._settings.takes, ceiling)

    def _tightest(self, formula: Formula, large: int) -> Generator[None, None, Subproblem]:
        """The problem narrowed by the first cost, or by a guess at a much lower one that proves right."""
        incumbent = self._incumbent
        problem = self._narrowed(incumbent.cost)
        for guess in (
            hopeful_problems(self._narrowed, problem, incumbent) if problem.order_clauses > large else ()
        ):
            yield
            with closing(Formula(guess, self._settings)) as trial:
                if (yield from first_solution(trial, self._task, incumbent)):
                    return self._narrowed(incumbent.cost)
        return problem if not formula.size or _is_much_smaller(problem, formula.problem) else formula.problem

    def _improve(self, formula: Formula) -> Generator[None, None, Subproblem | None]:
        """Until the incumbent is settled, or a much smaller formula would do, which it returns."""
        incumbent, problem = self._incumbent, formula.problem
        incumbent.raise_bound(least(problem.cost, problem.conditions))
        if incumbent.is_settled:
            return None
        # An encoded sum slows every call, so it gets a solver of its own unless that would take long to fill.
        has_own = problem.suits_cores and formula.solver.effort().clauses <= _LARGEST_COPY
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
                    next_look = _GROWTH_BETWEEN_LOOKS * work + _WORK_BETWEEN_LOOKS * len(problem.conditions)
                    if narrower := self._much_smaller_than(problem):
                        return narrower
                contender = turns.next()
                if contender.step():
                    turns.retire(contender)
                spent = sum(each.work for each in formulas) - work
                turns.record(
                    contender,
                    (cost - incumbent.cost) / (cost - bound),
                    (incumbent.bound - bound) / (cost - bound),
                    spent,
                )

    def _much_smaller_than(self, problem: Subproblem) -> Subproblem | None:
        """The problem narrowed by the best cost, if that is worth encoding anew."""
        if not self._settings.presolve or not (problem.wide_bits or problem.order_clauses > _LEAST_TO_SHRINK):
            return None
        narrower = self._narrowed(self._incumbent.cost)
        return narrower if _is_much_smaller(narrower, problem) else None

    def _by_dynamic_programming(self, problem: Subproblem) -> bool:
        if found := cheapest(problem):
            self._incumbent.offer(*self._task.scored(found))
            self._incumbent.raise_bound(inf)
        return True

    def _contenders(self, formula: Formula, bounded: Formula) -> Iterator[Contender]:
        incumbent, problem, random = self._incumbent, formula.problem, self._random
        by_bounds = [name for name in self._strategies if name in (SAT_UNSAT, LNS_BY_BOUND)]
        wanted = self._strategies if problem.suits_cores or not by_bounds else by_bounds
        scope = decisions(formula, self._task.grids, incumbent.values)
        # Moves need no clause, so they go first. While cores pay, the cost as a whole need not be encoded.
        can_move = MOVES in self._strategies and suits_moves(formula, scope)
        before_cores = can_move * formula.work / 2
        head_start = _HEAD_START + formula.work * (bounded is not formula)
        before_bounds = before_cores + head_start * problem.suits_cores
        if can_move:
            yield Contender(Moves(formula, incumbent, random).step, _SHARE_OF_MOVES)
        if CORES in wanted:
            yield Contender(CoreGuided(formula, incumbent).step, 1, before_cores)
        if SAT_UNSAT in wanted:
            linear_search = SatUnsat(bounded, incumbent)
            # Where cores do not suit, SAT-UNSAT search is the only way to a proof.
            alone = not problem.suits_cores
            yield Contender(linear_search.step, 1 + alone, before_bounds, proves=alone)
        if DYNAMIC in self._strategies:
            yield Contender(
                partial(self._by_dynamic_programming, problem), 1, before_cores + _WORK_BEFORE_A_DIAGRAM
            )
        if RELAXATION in wanted and formula.size <= _LARGEST_COPY:
            yield Contender(RelaxationBound(formula, incumbent).step, _SHARE_OF_THE_RELAXATION, before_bounds)
        if LNS_BY_CORES in wanted:
            yield from self._searches(
                ByCores(formula, incumbent, random), scope, _SHARE_OF_LOCAL_CORES, before_cores
            )
        if LNS_BY_BOUND in wanted:
            yield from self._searches(ByLinearSearch(bounded, incumbent, random), scope, 1, before_bounds)

    def _searches(self, method: Method, scope: list[Var], share: float, delay: float) -> Iterator[Contender]:
        """One for each kind of neighbourhood."""
        incumbent, grids, random = self._incumbent, self._task.grids, self._random
        choosers = Neighbourhoods(method.formula.problem, incumbent, grids, scope, random).choosers()
        for choose in choosers:
            yield Contender(Lns(method, incumbent, scope, choose).step, share / len(choosers), delay)
        # One array may nearly decide the others, which then leave it little room.
        for members in arrays_in(scope, grids)[:_SINGLE_ARRAYS]:
            search = Lns(method, incumbent, members, partial(some_of, members, random))
            yield Contender(search.step, share / len(choosers), delay + _WORK_BEFORE_SINGLE_ARRAYS)


def _is_much_smaller(narrower: Subproblem, problem: Subproblem) -> bool:
    size, budget = problem.order_clauses, ORDER_BUDGET_TO_OPTIMISE
    if size <= _LEAST_TO_SHRINK:
        return 3 * narrower.wide_bits < 2 * problem.wide_bits
    # Above the budget the formula is in binary, and hardly shrinks until its ladders fit.
    return narrower.order_clauses <= (max(budget, size // 8) if size > budget else size // 2)
