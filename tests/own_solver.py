"""A solver that takes terms and no clauses. It has a module of its own, which workers can import."""

from contextlib import contextmanager
from itertools import product

from rangeroots.kernel import terms as t
from rangeroots.kernel.decompose import decompose
from rangeroots.kernel.logic import at_most
from rangeroots.kernel.valuation import Valuation
from rangeroots.solving.solver import Solver


class BruteForce(Solver):
    """Takes NoOverlap whole, and of the other optional terms none."""

    def __init__(self):
        self.conditions = []

    @staticmethod
    def takes(term):
        return isinstance(term, t.NoOverlap)

    def add(self, conditions):
        self.conditions += decompose(conditions, self.takes)

    def solutions(self, assumed=()):
        conditions = [*self.conditions, *decompose(assumed, self.takes)]
        valuation, variables = Valuation(conditions), t.variables_in(conditions)
        for values in product(*(x.domain for x in variables)):
            valuation.assign(dict(zip(variables, values, strict=True)))
            if all(valuation.values[condition] for condition in conditions):
                yield {x.key: value for x, value in zip(variables, values, strict=True)}

    def solve(self, assumed=()):
        self.assumed, self.found = assumed, next(self.solutions(assumed), None)
        return self.found is not None

    def values(self):
        return self.found

    def core(self):
        return self.assumed

    @contextmanager
    def scope(self):
        length = len(self.conditions)
        yield
        del self.conditions[length:]


class OwnOptimiser(BruteForce):
    def minimise(self, cost, _):
        while self.solve():
            yield self.found
            valuation = Valuation([cost])
            valuation.assign({x: self.found.get(x.key, x.domain.min) for x in t.variables_in([cost])})
            self.add([at_most(cost, t.Const(valuation.values[cost]), -1)])


def own_optimiser():
    return OwnOptimiser()
