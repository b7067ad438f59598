"""Linear SAT-UNSAT search with solution phase saving, in strides, a few conflicts at a time."""

from rangeroots.base.errors import SolverError
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.state import Incumbent


class SatUnsat:
    """SAT-UNSAT search in strides, which start at a quarter of the gap, double on success and else shrink."""

    def __init__(self, formula: Formula, incumbent: Incumbent) -> None:
        self._formula, self._incumbent = formula, incumbent
        self._stride = 0
        self._conflicts = FIRST_CONFLICTS

    def step(self) -> None:
        incumbent = self._incumbent
        self._formula.set_phases(incumbent.values)
        reached = int(incumbent.cost)
        self._stride = self._stride or 1 + (reached - int(incumbent.bound)) // 4
        target = max(reached - self._stride, (int(incumbent.bound) + reached - 1) // 2)
        answer = self._formula.decide([self._formula.costing_at_most(target)], self._conflicts)
        if answer:
            cost, values = self._formula.solution()
            if cost > target:
                raise SolverError("the solver's answer breaks the bound on the objective")
            incumbent.offer(cost, values)
            self._stride = 2 * max(self._stride, reached - cost)
        elif answer is None:
            self._conflicts += self._conflicts // 4 if target == reached - 1 else 0
            self._stride = max(1, (reached - target) // 8)
        else:
            incumbent.raise_bound(self._formula.problem.cost.domain.ceiling(target + 1))
            self._stride = max(1, (reached - target) // 4)
