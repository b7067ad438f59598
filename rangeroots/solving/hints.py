"""Trying the user's values first, without ever being held to them."""

from collections.abc import Hashable, Sequence

from rangeroots.base.domain import Domain
from rangeroots.kernel import TRUE, Substitution, Term, Var, Within, variables_in
from rangeroots.solving.solver import Solver, Values, solve_within

_CONFLICTS = 300
# The times that hints in conflict are dropped, before the rest are given up too.
_HINT_ROUNDS = 30


def hinted_domains(hints: Sequence[Term]) -> dict[Hashable, Domain]:
    tests = (hint for hint in hints if isinstance(hint, Within) and hint.values.size == 1)
    return {x.subject.key: x.values for x in tests if isinstance(x.subject, Var)}


def as_solution(hints: Sequence[Term], conditions: Sequence[Term], *asked: Term) -> Values | None:
    """The hinted values, if they satisfy the conditions and give the `asked` terms a value."""
    fixed = hinted_domains(hints)
    if not fixed or any(x.key not in fixed for x in variables_in([*conditions, *asked])):
        return None
    evaluated = Substitution(fixed)
    is_solution = all(evaluated(condition) is TRUE for condition in conditions)
    return {key: values.min for key, values in fixed.items()} if is_solution else None


def follows(solver: Solver, hints: Sequence[Term], assumed: Sequence[Term] = ()) -> bool:
    """Whether a solution near the hints was found quickly. Hints that are in a core are dropped."""
    for _ in range(_HINT_ROUNDS):
        if not hints:
            break
        if (answer := solve_within(solver, [*assumed, *hints], _CONFLICTS)) is not False:
            return bool(answer)
        core = set(solver.core())
        hints = [] if core.isdisjoint(hints) else [hint for hint in hints if hint not in core]
    return False
