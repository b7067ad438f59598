"""The first solution: from hints or the whole formula, and then within a guessed bound."""

from collections.abc import Callable, Generator, Iterator

from rangeroots.kernel.terms import Term, Var
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.solving.hints import follows

# The cost is first guessed to lie in the lowest sixteenth of its range, then in the lowest eighth.
_PARTS_GUESSED = (16, 8, 4, 2)
# A formula is given up once a call of this many conflicts has not settled it.
_PATIENCE = 4000
# A guess that leaves a greater part of the formula saves too little to risk encoding twice.
_LARGEST_GUESS = 0.6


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
    """Tasks by the middles of their domains. A solver would go astray among their exact times."""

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
