"""A model for a MaxSAT solver: the objective and the penalties become soft clauses."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rangeroots.base import ZERO, TooLarge
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.exporting.formulas import Cnf, Scalarised
from rangeroots.expressions.model_data import ModelData
from rangeroots.formats.dimacs import wcnf_lines
from rangeroots.kernel import FALSE, Linear, Term, linear, quotient, remainder, within
from rangeroots.optimising.costs import weighted_terms
from rangeroots.solving.settings import Settings

_MOST_TOTAL_WEIGHT = 2**63 - 1


def _soft_clauses(x: Term) -> Iterator[tuple[int, Term]]:
    """Conditions with weights. Those that fail weigh as much as `x` lies above its lowest value."""
    if x.domain.size <= MOST_LISTED:
        yield from ((high - low, within(x, x.domain.at_most(low))) for low, high in pairwise(x.domain))
        return
    excess = linear([(1, x)], -x.domain.min)
    for place in range(excess.domain.max.bit_length()):
        yield 1 << place, within(remainder(quotient(excess, 1 << place), 2), ZERO)


class WeightedCnf(Cnf):
    """A model as WCNF. The cost of a best assignment, plus `offset`, is that of the `goal`."""

    def __init__(self, data: ModelData, settings: Settings) -> None:
        goal = data.goal()
        super().__init__(data.requiring(goal.is_defined) if goal else data, settings, lean=True)
        self.goal = Scalarised.of(goal, self._lowered)
        cost = self.goal.cost
        parts = weighted_terms(cost)
        constant = cost.constant if isinstance(cost, Linear) else 0 if parts else cost.domain.min
        lowest = constant + sum(weight * x.domain.min for weight, x in parts)
        self.offset = min(0, lowest)
        soft = [(weight * step, condition) for weight, x in parts for step, condition in _soft_clauses(x)]
        # What every solution costs is a clause that always fails, so that a solver shows the true objective.
        soft += [(lowest, FALSE)] * (lowest > 0)
        if sum(weight for weight, _ in soft) > _MOST_TOTAL_WEIGHT:
            raise TooLarge("the weights add up to 2^63 or more, too much for WCNF: scale the objective")
        self._soft: Counter[int] = Counter()
        of_soft = self._literals(condition for _, condition in soft)
        for (weight, _), literal in zip(soft, of_soft, strict=True):
            self._soft[literal] += weight

    def lines(self) -> Iterator[str]:
        """The WCNF file."""
        relation = json.dumps({"factors": self.goal.factors, "offset": self.offset})
        return wcnf_lines(self.clauses, self._soft, [f"objective {relation}", *self._variable_map()])
