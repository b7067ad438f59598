"""A goal with priorities as one cost, for the formats that have a single objective."""

from typing import NamedTuple

from rangeroots.expressions.objective import Objective, Score
from rangeroots.kernel.logic import linear
from rangeroots.kernel.terms import Term
from rangeroots.optimising.costs import regrouped
from rangeroots.whole_model.lowered import LoweredModel


class Scalarised(NamedTuple):
    """The cost is the sum of the goal's terms times their factors. Without a goal there are none."""

    factors: list[int]
    cost: Term

    @staticmethod
    def of(goal: Objective | None, lowered: LoweredModel) -> "Scalarised":
        terms = list(map(lowered.term, goal.terms if goal else ()))
        factors: list[int] = []
        # One step of a term outweighs the whole range of all later ones.
        factor = goal.sign if goal else 1
        for term in reversed(terms):
            factors.insert(0, factor)
            factor *= term.domain.max - term.domain.min + 1
        return Scalarised(factors, regrouped(linear(zip(factors, terms, strict=True))))

    def cost_of(self, score: Score) -> int:
        values = score if isinstance(score, tuple) else (score,)
        return sum(factor * value for factor, value in zip(self.factors, values, strict=True))
