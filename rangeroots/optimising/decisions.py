"""The variables that make a solution. Holding those that follow from them would forbid any change."""

from collections.abc import Sequence

from rangeroots.kernel.logic import disjunction, negate
from rangeroots.kernel.terms import Var
from rangeroots.optimising.formula import Formula
from rangeroots.solving.solver import Values, taking
from rangeroots.whole_model.grids import Grid

# The arrays that are tested for following from the others. Each test takes a copy of the formula.
_ARRAYS_TRIED = 12
_CONFLICTS = 300


def arrays_in(scope: list[Var], grids: Sequence[Grid]) -> list[list[Var]]:
    """The members of each array that leaves some of `scope` out."""
    by_key = {x.key: x for x in scope}
    arrays = [[by_key[key] for key in grid.all_keys if key in by_key] for grid in grids]
    return [members for members in arrays if 2 < len(members) < len(scope) - 1]


def decisions(formula: Formula, grids: Sequence[Grid], values: Values) -> list[Var]:
    """The declared variables, less each array that the rest leave no choice in this solution.

    Models tend to declare their decisions first, so the last arrays are tried first.
    """
    auxiliary = {key for grid in grids if grid.is_auxiliary for key in grid.all_keys}
    scope = [x for x in formula.problem.variables if x.key not in auxiliary] or formula.problem.variables
    for array in map(set, arrays_in(scope, grids)[: -_ARRAYS_TRIED - 1 : -1]):
        rest = [x for x in scope if x not in array]
        if len(rest) > 2 and _is_determined(formula, [x for x in scope if x in array], rest, values):
            scope = rest
    return scope


def _is_determined(formula: Formula, array: list[Var], held: list[Var], values: Values) -> bool:
    with formula.holding(held, values):
        formula.solver.add([disjunction(negate(taking(x, values[x.key])) for x in array)])
        return formula.decide([], _CONFLICTS) is False
