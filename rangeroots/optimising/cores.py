"""Raising the bound by cores: ask for the least cost, and see which terms stand in the way."""

from math import inf

from rangeroots.base.errors import SolverError
from rangeroots.base.tuning import tuning
from rangeroots.kernel.terms import Term
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.relaxation import Relaxation
from rangeroots.optimising.state import Incumbent


class Cores:
    """Core-guided search on the whole formula. Its last solution costs what it has proved."""

    def __init__(self, formula: Formula, incumbent: Incumbent) -> None:
        self._formula, self._incumbent = formula, incumbent
        problem = formula.problem
        self.relaxation = Relaxation(
            problem.terms, problem.cost_of(incumbent.values), problem.valuation.values
        )
        self._conflicts = tuning.first_conflicts
        self._hardened: dict[Term, int] = {}
        self._gap = inf

    def step(self) -> None:
        formula, relaxation = self._formula, self.relaxation
        self._harden()
        charges = {formula.at_most(charge.term, charge.free_up_to): charge for charge in relaxation.asked()}
        start = formula.work
        answer = formula.decide(list(charges), self._conflicts)
        if answer is None:
            self._conflicts += self._conflicts // 4
        elif answer:
            self._incumbent.offer(*formula.solution())
            relaxation.widen()
        elif core := self._shrunk(formula.blamed(list(charges)), formula.work - start):
            relaxation.relax([charges[literal] for literal in core])
        else:
            raise SolverError("the solver denies a solution that it has found")
        self._incumbent.raise_bound(relaxation.proven)

    def _shrunk(self, core: list[int], work_to_find: float) -> list[int]:
        """Tries to do without each literal, the lightest first. A small core gives a stronger relaxation."""
        formula = self._formula
        needed: list[int] = []
        stop = formula.work + tuning.core_shrinking * work_to_find
        while core and len(core) + len(needed) > 1 and formula.work < stop:
            literal = core.pop()
            if formula.decide([*needed, *core], tuning.shrinking_conflicts) is False:
                kept = set(formula.blamed([*needed, *core]))
                core = [x for x in core if x in kept]
            else:
                needed.append(literal)
        return [*needed, *core]

    def _harden(self) -> None:
        """No solution as good as the best can have a charge that is more than the gap."""
        gap = self._incumbent.cost - self.relaxation.proven
        if gap < self._gap / tuning.gap_for_hardening:
            self._gap = gap
            for charge in self.relaxation.charges:
                highest = charge.highest_within(int(gap))
                if highest < self._hardened.get(charge.term, charge.term.domain.max):
                    self._hardened[charge.term] = highest
                    self._formula.require_at_most(charge.term, highest)
