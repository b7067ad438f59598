"""Linear SAT-UNSAT search with solution phase saving, in strides, a few conflicts at a time."""

from math import inf

from rangeroots.base.errors import SolverError
from rangeroots.kernel.terms import FALSE, Term
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.oll import Reformulation
from rangeroots.optimising.state import Incumbent

# The cost is encoded anew when the gap has shrunk this many times, since the new form is far smaller.
_GAP_FOR_NEW_BOUND = 3


class CostBound:
    """The bounds on the cost, which is encoded when the first is assumed.

    What is encoded is the rest that cores have left, so only the gap need be counted. That is core boosting
    (Berg, Demirović and Stuckey 2019).
    """

    def __init__(self, formula: Formula, incumbent: Incumbent, reformulation: Reformulation | None) -> None:
        self._formula, self._incumbent, self._relaxation = formula, incumbent, reformulation
        self._cost: Term = formula.problem.cost
        self._gap = inf

    def at_most(self, target: int) -> Term:
        reformulation = self._relaxation
        if (
            reformulation
            and (gap := self._incumbent.cost - reformulation.proven) < self._gap / _GAP_FOR_NEW_BOUND
        ):
            self._cost, self._gap = reformulation.cost(), gap
            # A sum is encoded for the first bound that it gets, so that must be the loosest.
            self._formula.decide([self._formula.at_most(self._cost, int(self._incumbent.cost)), FALSE], 1)
        return self._formula.at_most(self._cost, target)


class SatUnsat:
    """Strides start at a quarter of the gap, double while they succeed, and shrink when they prove hard."""

    def __init__(self, formula: Formula, incumbent: Incumbent, bound: CostBound) -> None:
        self._formula, self._incumbent, self._bound = formula, incumbent, bound
        self._stride = 0
        self._conflicts = FIRST_CONFLICTS

    def step(self) -> None:
        incumbent = self._incumbent
        self._formula.set_phases(incumbent.values)
        reached = int(incumbent.cost)
        self._stride = self._stride or 1 + (reached - int(incumbent.bound)) // 4
        target = max(reached - self._stride, (int(incumbent.bound) + reached - 1) // 2)
        answer = self._formula.decide([self._bound.at_most(target)], self._conflicts)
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
