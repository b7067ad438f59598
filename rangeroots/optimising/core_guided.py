"""Core-guided search: assume the least cost, and raise the bound by each core (OLL, as in RC2)."""

from rangeroots.base.errors import SolverError
from rangeroots.kernel.terms import Term
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.oll import Reformulation
from rangeroots.optimising.state import Incumbent

# The work spent on making a core smaller, as a multiple of the work of finding it.
_CORE_SHRINKING = 3
# The budget of each such try.
_SHRINKING_CONFLICTS = 50


class CoreGuided:
    """On the whole formula. The last solution costs what has been proved."""

    def __init__(self, formula: Formula, incumbent: Incumbent) -> None:
        self._formula, self._incumbent = formula, incumbent
        problem = formula.problem
        self._reformulation = Reformulation(
            problem.terms, problem.cost_of(incumbent.values), problem.valuation.values
        )
        self._conflicts = FIRST_CONFLICTS

    def step(self) -> None:
        formula, reformulation = self._formula, self._reformulation
        soft_terms = {formula.at_most(soft.term, soft.free_up_to): soft for soft in reformulation.asked()}
        start = formula.work
        answer = formula.decide(list(soft_terms), self._conflicts)
        if answer is None:
            self._conflicts += self._conflicts // 4
        elif answer:
            self._incumbent.offer(*formula.solution())
            reformulation.widen()
        elif core := self._shrunk(list(formula.solver.core()), formula.work - start):
            reformulation.relax([soft_terms[bound] for bound in core])
        else:
            raise SolverError("the solver denies a solution that it has found")
        self._incumbent.raise_bound(reformulation.proven)

    def _shrunk(self, core: list[Term], work_to_find: float) -> list[Term]:
        """Core minimisation by deletion, the lightest first. A small core gives a stronger reformulation."""
        formula = self._formula
        needed: list[Term] = []
        stop = formula.work + _CORE_SHRINKING * work_to_find
        while core and len(core) + len(needed) > 1 and formula.work < stop:
            assumption = core.pop()
            if formula.decide([*needed, *core], _SHRINKING_CONFLICTS) is False:
                kept = set(formula.solver.core())
                core = [x for x in core if x in kept]
            else:
                needed.append(assumption)
        return [*needed, *core]
