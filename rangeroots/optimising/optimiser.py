"""One search for the best solution, as a series of short steps."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from math import inf
from random import Random

from rangeroots.encoders.cnf.representations import ORDER_BUDGET, ORDER_BUDGET_TO_OPTIMISE
from rangeroots.kernel.terms import Term, Var
from rangeroots.optimising.costs import least
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.greedy import Greedy
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.optimising.strategies import LARGEST_COPY, STRATEGIES, Search, Strategies
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.solving.hints import follows
from rangeroots.solving.settings import Settings

# The cost is first guessed to lie in the lowest sixteenth of its range, then in the lowest eighth.
_PARTS_GUESSED = (16, 8, 4, 2)
# A formula is given up once a call of this many conflicts has not settled it.
_PATIENCE = 4000
# A guess that leaves a greater part of the formula saves too little to risk encoding twice.
_LARGEST_GUESS = 0.6
# With fewer clauses in long ladders, a formula gains too little from being narrowed by a better cost.
_LEAST_TO_SHRINK = 20_000
# For each condition, the work between two tries at narrowing. One try takes about a quarter of that.
_WORK_BETWEEN_LOOKS = 1000
# The factor on all work so far that must also pass, so that a long search looks ever less often.
_GROWTH_BETWEEN_LOOKS = 1.125
# What raising the bound counts against lowering the cost: it is the solution that the user keeps.
_WORTH_OF_A_BOUND = 0.1


def guessed_problems(
    narrowed: Callable[[float], Subproblem], whole: Subproblem, incumbent: Incumbent
) -> Iterator[Subproblem]:
    """Ever wider guesses at the cost, for as long as they make a large formula much smaller."""
    for part in _PARTS_GUESSED:
        floor = int(incumbent.bound)
        guess = narrowed(floor + (int(min(incumbent.cost, whole.cost.domain.max)) - floor) // part)
        if guess.is_empty:
            incumbent.raise_bound(guess.ceiling + 1)
        elif guess.order_clauses > _LARGEST_GUESS * whole.order_clauses:
            return
        else:
            yield guess


def _earliest_first(formula: Formula) -> list[Term]:
    """Orderings of tasks by the middles of their domains. A solver would go astray among exact times."""

    def middle(x: Var) -> tuple[int, str]:
        return x.domain.min + x.domain.max, str(x.key)

    return [formula.side(pair, middle(pair.x) < middle(pair.y)) for pair in formula.problem.orderings]


def first_solution(
    formula: Formula, task: Problem, incumbent: Incumbent, *, is_patient: bool = False
) -> Generator[None, None, bool]:
    """Whether the incumbent is now a solution of this formula. Without patience, a hard one is given up."""
    ceiling, conflicts = formula.problem.ceiling, FIRST_CONFLICTS
    if incumbent.is_settled or incumbent.cost < ceiling + 1:
        return True
    solver, hinted = formula.solver, list(map(formula.problem.narrowed, task.hints))
    is_guided = follows(solver, hinted) or follows(solver, _earliest_first(formula))
    answer = is_guided or formula.decide([], conflicts)
    while answer is None and (is_patient or conflicts < _PATIENCE):
        yield
        # Another worker may have found one meanwhile.
        if incumbent.is_settled or incumbent.cost < ceiling + 1:
            break
        conflicts += conflicts // 2
        answer = formula.decide([], conflicts)
    if answer:
        incumbent.offer(*formula.solution())
    elif answer is False:
        incumbent.raise_bound(ceiling + 1)
    return incumbent.cost < ceiling + 1


class Optimiser:
    """Runs the `strategies` in turns, on a formula that is narrowed again as the cost falls."""

    def __init__(
        self, task: Problem, settings: Settings, best: Incumbent, strategies: Strategies = STRATEGIES
    ) -> None:
        self._task, self._incumbent, self._strategies = task, best, strategies
        self._settings = replace(settings, is_optimising=task.cost.domain.size > 1)
        self._random = Random(settings.seed or 0)

    def steps(self) -> Generator[None, None, None]:
        """Runs the search. It yields after each step, and ends once the incumbent is settled."""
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
        is_large = problem.order_clauses > large
        for guess in guessed_problems(self._narrowed, problem, incumbent) if is_large else ():
            yield
            with closing(Formula(guess, self._settings)) as trial:
                if (yield from first_solution(trial, self._task, incumbent)):
                    return self._narrowed(incumbent.cost)
        return problem if not formula.size or _is_much_smaller(problem, formula.problem) else formula.problem

    def _improve(self, formula: Formula) -> Generator[None, None, Subproblem | None]:
        """Searches until the incumbent is settled, or returns a much smaller problem that would do."""
        incumbent, problem = self._incumbent, formula.problem
        incumbent.raise_bound(least(problem.cost, problem.conditions))
        if incumbent.is_settled:
            return None
        # An encoded sum slows every call, so it gets a solver of its own unless that would take long to fill.
        has_own = problem.suits_cores and formula.solver.effort().clauses <= LARGEST_COPY
        with closing(Formula(problem, self._settings) if has_own else formula) as bounded:
            search = Search(self._task, incumbent, (formula, bounded), self._random, self._strategies)
            formulas, scheduler = {formula, bounded}, search.scheduler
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
                (turn,) = scheduler.next()
                if turn.step():
                    scheduler.retire(turn)
                seconds = (sum(each.work for each in formulas) - work) / 1e6
                gain = (cost - incumbent.cost) / (cost - bound)
                gain += _WORTH_OF_A_BOUND * ((incumbent.bound - bound) / (cost - bound))
                scheduler.charge(turn, seconds, gain, is_success=incumbent.cost < cost)

    def _much_smaller_than(self, problem: Subproblem) -> Subproblem | None:
        """The problem narrowed by the best cost, if that is worth encoding anew."""
        if not self._settings.presolve or not (problem.wide_bits or problem.order_clauses > _LEAST_TO_SHRINK):
            return None
        narrower = self._narrowed(self._incumbent.cost)
        return narrower if _is_much_smaller(narrower, problem) else None


def _is_much_smaller(narrower: Subproblem, problem: Subproblem) -> bool:
    size, budget = problem.order_clauses, ORDER_BUDGET_TO_OPTIMISE
    if size <= _LEAST_TO_SHRINK:
        return 3 * narrower.wide_bits < 2 * problem.wide_bits
    # Above the budget the formula is in binary, and hardly shrinks until its ladders fit.
    return narrower.order_clauses <= (max(budget, size // 8) if size > budget else size // 2)
