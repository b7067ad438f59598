"""What all strategies share: the problem, the best solution and the proven bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

from rangeroots.base.errors import SolverError
from rangeroots.kernel.terms import Term, Var, variables_in
from rangeroots.kernel.valuation import Valuation
from rangeroots.solving.solver import Values
from rangeroots.whole_model.grids import Grid


@dataclass
class Problem:
    """The task of making `cost` as low as the conditions allow."""

    conditions: Sequence[Term]
    cost: Term
    grids: Sequence[Grid]
    hints: Sequence[Term]
    """Conditions to try first, which need not fit the others."""

    @cached_property
    def variables(self) -> list[Var]:
        return variables_in([*self.conditions, self.cost])

    @cached_property
    def _valuation(self) -> tuple[Valuation, list[Var]]:
        return Valuation([self.cost]), variables_in([self.cost])

    def scored(self, found: Values) -> tuple[int, Values]:
        """The cost of a solution, and a value for every variable."""
        values = {x.key: x.domain.min for x in self.variables} | found
        valuation, own = self._valuation
        valuation.assign({x: values[x.key] for x in own})
        return valuation.values[self.cost], values


@dataclass
class Incumbent:
    """The best solution so far, and how good any can be."""

    bound: float
    """A lower bound on the cost. It is infinite once it is proved that there is no solution."""
    cost: float = inf
    values: Values = field(default_factory=dict)
    on_improvement: Callable[[], None] = lambda: None

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.cost

    def offer(self, cost: int, values: Values) -> None:
        """Takes a solution that is no worse than the best, so that the search can drift along a plateau."""
        if cost < self.bound:
            raise SolverError("the solver's answer breaks the bound on the objective")
        is_better = cost < self.cost
        if cost <= self.cost:
            self.cost, self.values = cost, values
        if is_better:
            self.on_improvement()

    def raise_bound(self, bound: float) -> None:
        """Raises the bound, which need only hold for solutions that are at least as good as the best."""
        self.bound = max(self.bound, min(bound, self.cost))
