"""Rejection sampling, for solutions that are too many to list and so are easy to hit."""

from random import Random

from rangeroots.base.clock import check_time
from rangeroots.counting.job import Job
from rangeroots.counting.weights import EVEN
from rangeroots.kernel.terms import Var, variables_in
from rangeroots.kernel.valuation import Valuation

# It is used if so many of the first tries hit a solution.
_HITS, _TRIES = 2, 400


class Rejection:
    """Draws each variable by its own weights, until the conditions hold."""

    def __init__(self, job: Job) -> None:
        self._job, self._valuation = job, Valuation(job.conditions)

    @staticmethod
    def of(job: Job) -> "Rejection | None":
        weighed = all(job.weights.get(x.key, EVEN).total(x.domain) for x in job.projected)
        if not (weighed and set(job.projected).issuperset(variables_in(job.conditions))):
            return None
        rejection, random, hits = Rejection(job), Random(0), 0
        for _ in range(_TRIES):
            if (hits := hits + (rejection._tried(random) is not None)) == _HITS:
                return rejection
        return None

    def _tried(self, random: Random) -> dict[Var, int] | None:
        check_time()
        job, valuation = self._job, self._valuation
        drawn = {x: job.weights.get(x.key, EVEN).draw(x.domain, random) for x in job.projected}
        valuation.assign(drawn)
        return drawn if all(map(valuation.values.__getitem__, job.conditions)) else None

    def draw(self, random: Random) -> dict[Var, int]:
        while (drawn := self._tried(random)) is None:
            pass
        return drawn
