"""The first solution: from hints, within a hopeful bound, or at last from the whole formula."""

from collections.abc import Generator, Iterator
from math import inf

from rangeroots.base.tuning import tuning
from rangeroots.kernel.terms import Var
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.narrowed import Narrowed
from rangeroots.optimising.state import Incumbent, Task
from rangeroots.solving.hints import follows


def hopeful_problems(task: Task, whole: Narrowed, incumbent: Incumbent) -> Iterator[Narrowed]:
    """Ever wider guesses at the cost, for as long as they make a large formula much smaller.

    A schedule's horizon is mostly the sum of all its tasks, and its optimum a small part of that.
    """
    for part in tuning.parts_guessed if whole.ladder_clauses > tuning.order_budget else ():
        floor = int(incumbent.bound)
        guess = Narrowed.of(task, floor + (task.cost.domain.max - floor) // part)
        if guess.is_empty:
            incumbent.raise_bound(guess.ceiling + 1)
        elif guess.ladder_clauses > tuning.largest_guess * whole.ladder_clauses:
            return
        else:
            yield guess


def _earliest_first(formula: Formula) -> list[int]:
    """Tasks by the middles of their domains. A solver would go astray among their exact times."""

    def middle(x: Var) -> tuple[int, str]:
        return x.domain.min + x.domain.max, str(x.key)

    return [
        formula.side(ordering, middle(ordering.x) < middle(ordering.y))
        for ordering in formula.problem.orderings
    ]


def first_solution(formula: Formula, task: Task, incumbent: Incumbent) -> Generator[None, None, bool]:
    """Whether the incumbent is now a solution of this formula. A guess is given up if it proves hard."""
    solver, ceiling, conflicts = formula.solver, formula.problem.ceiling, tuning.first_conflicts
    hinted = [solver.literal(formula.problem.narrowed(hint)) for hint in task.hints]
    is_guided = follows(solver, hinted) or follows(solver, _earliest_first(formula))
    answer = is_guided or formula.decide([], conflicts)
    while answer is None and (ceiling == inf or conflicts < tuning.patience_with_a_guess):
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
