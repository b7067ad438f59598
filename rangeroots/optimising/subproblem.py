"""A problem narrowed to the solutions that are good enough."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

from rangeroots.base.collector import collector_paused
from rangeroots.encoders.cnf.integers import FEW_RESULTS
from rangeroots.encoders.cnf.representations import representations_for
from rangeroots.encoders.encoder import FEW_VALUES
from rangeroots.kernel import Substitution, Takes, minus, within, without_globals
from rangeroots.kernel.terms import FALSE, Linear, Term, Var, Within, subterms, variables_in
from rangeroots.kernel.valuation import Valuation
from rangeroots.optimising.costs import regrouped, weighted_terms
from rangeroots.optimising.state import Problem
from rangeroots.presolve.presolver import narrowed
from rangeroots.solving.solver import Values


class Ordering(NamedTuple):
    """Two variables that must keep apart, like the starts of two tasks on one machine."""

    x: Var
    y: Var
    difference: Term
    negated: Term
    below_gap: int
    """The highest value of x − y at which x comes first."""


@dataclass
class Subproblem:
    """A narrowed problem, which has every solution that costs at most `ceiling`, and perhaps others."""

    conditions: Sequence[Term]
    cost: Term
    ceiling: float
    defaults: Values
    """A value for each variable of the problem, for those that these terms no longer hold."""
    narrowed: Substitution

    @staticmethod
    @collector_paused()
    def of(task: Problem, takes: Takes, ceiling: float = inf) -> "Subproblem":
        *conditions, cost = without_globals([*task.conditions, task.cost], takes)
        defaults = {x.key: x.domain.min for x in task.variables}
        substitution = Substitution({})
        if ceiling < cost.domain.max or conditions != task.conditions:
            is_good = within(cost, cost.domain.at_most(int(min(ceiling, cost.domain.max))))
            conditions, domains, _ = narrowed([*conditions, is_good])
            substitution = Substitution(domains)
            cost = substitution(cost)
            defaults |= {key: values.min for key, values in domains.items()}
        return Subproblem(conditions, regrouped(cost), ceiling, defaults, substitution)

    @property
    def is_empty(self) -> bool:
        return FALSE in self.conditions

    @cached_property
    def variables(self) -> list[Var]:
        return variables_in([*self.conditions, self.cost])

    @cached_property
    def terms(self) -> list[tuple[int, Term]]:
        return weighted_terms(self.cost)

    @cached_property
    def suits_cores(self) -> bool:
        """Whether core-guided search suits. If one term makes most of the cost, cores would only creep."""
        ranges = [(weight * (x.domain.max - x.domain.min), x.domain.size) for weight, x in self.terms]
        widest, values = max(ranges, default=(0, 0))
        return len(ranges) > 1 and (2 * widest <= sum(own for own, _ in ranges) or values <= FEW_RESULTS)

    @cached_property
    def orderings(self) -> list[Ordering]:
        found = []
        for condition in self.conditions:
            match condition:
                case Within(Linear((1, -1), (Var() as x, Var() as y), 0) as difference, values):
                    has_gap = len(values.edges) == 4 and values.edges[2] - values.edges[1] > 1
                    if has_gap and min(x.domain.size, y.domain.size) > FEW_VALUES:
                        found.append(Ordering(x, y, difference, minus(y, x), values.edges[1] - 1))
        return found

    @cached_property
    @collector_paused()
    def order_clauses(self) -> int:
        return representations_for(list(subterms([*self.conditions, self.cost])), 0).order_clauses

    @cached_property
    def wide_bits(self) -> int:
        """The bits of the variables that are too wide for a literal a value."""
        return sum(x.domain.size.bit_length() for x in self.variables if x.domain.is_wide())

    @cached_property
    def valuation(self) -> Valuation:
        return Valuation([self.cost, *(term for _, term in self.terms)])

    def cost_of(self, values: Values) -> int:
        """The cost of a solution. It also leaves `valuation` at these values."""
        self.valuation.assign({x: values[x.key] for x in self.variables})
        return int(self.valuation.values[self.cost])
