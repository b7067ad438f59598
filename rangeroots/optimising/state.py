"""What all strategies share: the problem, the best solution and the proven bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from rangeroots.base.errors import SolverError
from rangeroots.kernel.terms import Term
from rangeroots.lowering.grids import Grid
from rangeroots.solving.solver import Values


class Problem(NamedTuple):
    """Make `cost` as low as the conditions allow."""

    conditions: Sequence[Term]
    cost: Term
    grids: Sequence[Grid]
    hints: Sequence[Term]
    """Conditions to try first, which need not fit the others."""


@dataclass
class Incumbent:
    """The best solution so far, and how good any can be."""

    bound: float
    """No solution costs less. It is infinite once it is proved that there is none."""
    cost: float = inf
    values: Values = field(default_factory=dict)
    on_improvement: Callable[[], None] = lambda: None

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.cost

    def offer(self, cost: int, values: Values) -> None:
        """One that is just as good is taken too, so that the search can drift along a plateau."""
        if cost < self.bound:
            raise SolverError("the solver's answer breaks the bound on the objective")
        is_better = cost < self.cost
        if cost <= self.cost:
            self.cost, self.values = cost, values
        if is_better:
            self.on_improvement()

    def raise_bound(self, bound: float) -> None:
        """The bound need only hold for solutions that are at least as good as the best."""
        self.bound = max(self.bound, min(bound, self.cost))
