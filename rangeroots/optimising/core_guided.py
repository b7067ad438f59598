"""Core-guided search: assume the least cost, and move what each core proves into the bound.

This is OLL (Andres et al. 2012; Morgado, Dodaro and Marques-Silva 2014), on integer terms as in Gange et al.
(2020). If a, b and c cannot all be 0, then 3a + 3b + 5c is 3 + 2c + 3·(a + b + c − 1), and the last term is
one more to keep as low as possible.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from rangeroots.base.errors import SolverError
from rangeroots.kernel import AnyTerm, Term, linear, within
from rangeroots.optimising.formula import FIRST_CONFLICTS, Formula
from rangeroots.optimising.state import Incumbent

# Soft terms join the search in groups, each about this many times lighter than the last.
_STRATUM = 4
# The work spent on making a core smaller, as a multiple of the work of finding it.
_CORE_SHRINKING = 3
# The budget of each such try.
_SHRINKING_CONFLICTS = 50


class SoftTerm:
    """What a term still adds to the cost: weight · (term − its least value) − paid, if that is above 0."""

    __slots__ = ("free_up_to", "paid", "step", "term", "weight")

    def __init__(self, weight: int, term: Term, paid: int = 0) -> None:
        self.weight, self.term, self.paid = weight, term, 0
        self.free_up_to = 0
        """The highest value of the term that adds nothing."""
        self.step = 0
        """The cost that the term's next value adds, or 0 if there is none."""
        self.pay(paid)

    def pay(self, amount: int) -> None:
        self.paid += amount
        values = self.term.domain
        self.free_up_to = values.min + self.paid // self.weight
        is_spent = self.free_up_to >= values.max
        rise = 0 if is_spent else values.ceiling(self.free_up_to + 1) - values.min
        self.step = 0 if is_spent else self.weight * rise - self.paid

    @property
    def is_due(self) -> Term:
        return within(self.term, self.term.domain.at_least(self.free_up_to + 1))


class Reformulation:
    """The cost as OLL has rewritten it: for every solution, `proven` plus what the soft terms still add.

    By stratification only heavy soft terms are assumed to be 0 at first. Lighter ones join once those can be.
    """

    def __init__(self, terms: Sequence[tuple[int, Term]], cost: int, values: Mapping[AnyTerm, int]) -> None:
        """Starts from the `cost` and `values` of any solution. What is not among `terms` is constant."""
        self.proven = cost - sum(weight * (values[x] - x.domain.min) for weight, x in terms)
        self.soft_terms = [SoftTerm(weight, term) for weight, term in terms]
        self._waiting: list[SoftTerm] = []
        """The latest cores, which join late: weight-aware core extraction (Berg and Järvisalo 2017)."""
        self._level = max((soft.step for soft in self.soft_terms), default=0) // _STRATUM

    def asked(self) -> list[SoftTerm]:
        """The soft terms to keep at 0 now, the heaviest first."""
        level = max(1, self._level)
        return sorted([x for x in self.soft_terms if x.step >= level], key=attrgetter("step"), reverse=True)

    def widen(self) -> None:
        """Moves to the next stratum, after a solution in which no assumed term was due."""
        soft_terms = [soft for soft in self.soft_terms + self._waiting if soft.step]
        if not any(soft.step >= self._level for soft in self._waiting):
            lighter = [soft.step for soft in soft_terms if soft.step < self._level]
            self._level = min(self._level // _STRATUM, max(lighter, default=0))
        self.soft_terms, self._waiting = soft_terms, []

    def relax(self, core: Sequence[SoftTerm]) -> None:
        """Takes in a core: at least one of these soft terms is due in every solution."""
        amount = min(soft.step for soft in core)
        self.proven += amount
        if len(core) > 1:
            count = linear((1, soft.is_due) for soft in core)
            self._waiting.append(SoftTerm(amount, count, amount * (1 - count.domain.min)))
        for soft in core:
            soft.pay(amount)

    def lift(self, soft: SoftTerm, value: int) -> None:
        """Takes it as given that a term is at least this value."""
        amount = soft.weight * (value - soft.term.domain.min) - soft.paid
        soft.pay(amount)
        self.proven += amount


class CoreGuided:
    """Core-guided search on the whole formula. Its last solution costs what has been proved."""

    def __init__(self, formula: Formula, incumbent: Incumbent) -> None:
        self._formula, self._incumbent = formula, incumbent
        problem = formula.problem
        cost = problem.cost_of(incumbent.values)
        self._reformulation = Reformulation(problem.terms, cost, problem.valuation.values)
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
