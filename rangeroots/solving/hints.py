"""Trying the user's values first, without ever being held to them."""

from collections.abc import Hashable, Sequence

from rangeroots.base.domain import Domain
from rangeroots.base.tuning import tuning
from rangeroots.kernel.rewrite import Substitution
from rangeroots.kernel.terms import TRUE, Term, Var, Within, variables_in
from rangeroots.solving.term_solver import TermSolver


def as_solution(
    hints: Sequence[Term], conditions: Sequence[Term], *asked: Term
) -> dict[Hashable, int] | None:
    """The hinted values, if they satisfy the conditions and give the `asked` terms a value."""
    tests = (hint for hint in hints if isinstance(hint, Within) and hint.values.size == 1)
    fixed: dict[Hashable, Domain] = {x.subject.key: x.values for x in tests if isinstance(x.subject, Var)}
    if not fixed or any(x.key not in fixed for x in variables_in([*conditions, *asked])):
        return None
    evaluated = Substitution(fixed)
    is_solution = all(evaluated(condition) is TRUE for condition in conditions)
    return {key: values.min for key, values in fixed.items()} if is_solution else None


def follows(solver: TermSolver, wanted: Sequence[int], assumed: Sequence[int] = ()) -> bool:
    """Whether a solution near the `wanted` literals was found quickly. Those in the way are dropped."""
    for _ in range(tuning.hint_rounds):
        if not wanted:
            break
        answer = solver.decide([*assumed, *wanted], tuning.local_conflicts)
        if answer is not False:
            return bool(answer)
        blamed = solver.core([*assumed, *wanted])
        wanted = [] if blamed.isdisjoint(wanted) else [literal for literal in wanted if literal not in blamed]
    return False
