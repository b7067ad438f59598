"""The sum of two integers in the order encoding (Tamura et al. 2009)."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property, lru_cache
from itertools import product, repeat
from operator import neg

from rangeroots.base.domain import Domain
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import FALSE, Clause


@lru_cache(256)
def sums_of(a: Domain, b: Domain) -> Domain:
    """Sums that are alike, such as the loads of all bins, ask this again and again."""
    return a.plus(b, MOST_LISTED)


class PairSum(Integer):
    """a + b. Each bound on it takes a clause per value of the smaller, and only when it is used."""

    def __init__(self, a: Integer, b: Integer) -> None:
        super().__init__(a.gates, sums_of(a.domain, b.domain))
        self._a, self._b = (a, b) if a.domain.size >= b.domain.size else (b, a)
        self._equalities: dict[int, int] = {}

    def _at_least(self, value: int) -> int:
        return self.gates.define(self._reaches, self._falls_short, value)

    @cached_property
    def _steps(self) -> list[int]:
        """For each value v of b, the literal b >= v, and then one for beyond them all."""
        return [*self._b.bounds(self._b.values), FALSE]

    def _shares(self, total: int) -> tuple[int, int, list[int]]:
        """Where the values of b lie at which a decides if `total` is reached, and a's literal for each."""
        a, values = self._a, self._b.values
        first, stop = bisect_left(values, total - a.high), bisect_left(values, total - a.low)
        return first, stop, a.bounds([total - share for share in values[first:stop]])

    # Both leave out the constant ends of `_steps`, since clauses without constants are quicker to take.
    def _reaches(self, unless: int, total: int) -> list[Clause]:
        first, stop, theirs = self._shares(total)
        clauses: list[Clause] = list(zip(repeat(unless), self._steps[first + 1 : stop + 1], theirs))
        if theirs and stop == len(self._b.values):
            clauses[-1] = (unless, theirs[-1])
        return [*clauses, (unless, self._steps[first])] if first else clauses

    def _falls_short(self, unless: int, total: int) -> list[Clause]:
        first, stop, theirs = self._shares(total)
        clauses: list[Clause] = list(zip(repeat(unless), map(neg, self._steps[first:stop]), map(neg, theirs)))
        if theirs and not first:
            clauses[0] = (unless, -theirs[0])
        return [*clauses, (unless, -self._steps[stop])] if stop < len(self._b.values) else clauses

    def _within(self, values: Domain) -> int:
        either = super()._within(values)
        gaps = (self.domain - values).runs(self.domain)
        if len(gaps) > 1 or gaps[0][0] == self.low or gaps[0][1] == self.high:
            return either

        def outside_gap(unless: int, _: None) -> list[Clause]:
            # Two tasks that must not overlap: one literal says which is first (Tamura et al. 2009).
            if unless != FALSE:
                return [(unless, either)]
            is_above = self.gates.fresh()
            self._thresholds |= dict.fromkeys((gaps[0][0], self.domain.ceiling(gaps[0][1] + 1)), is_above)
            return [*self._falls_short(is_above, gaps[0][0]), *self._reaches(-is_above, gaps[0][1] + 1)]

        return self.gates.define(outside_gap, lambda unless, _: [(unless, -either)], None)

    def _equals(self, value: int) -> int:
        if not (self._a.direct and self._b.direct):
            return super()._equals(value)
        if value not in self._equalities:
            self._equalities[value] = self.gates.define(self._matches, self._differs, value)
        return self._equalities[value]

    @cached_property
    def options(self) -> dict[int, int]:
        a_size, b_size = self._a.domain.size, self._b.domain.size
        if not (self._a.direct and self._b.direct) or self.domain.size <= 2 * (a_size + b_size):
            return super().options
        # With this many sums, a gate per pair of values is less than going through all of b for each sum.
        ways: dict[int, list[int]] = defaultdict(list)
        for (u, a), (v, b) in product(self._a.options.items(), self._b.options.items()):
            ways[u + v].append(self.gates.all((a, b)))
        return {total: self.gates.any(ways[total]) for total in sorted(ways)}

    def _matches(self, unless: int, total: int) -> list[Clause]:
        a, b = self._a.options, self._b.options
        return [(unless, -x[v], y.get(total - v, FALSE)) for x, y in ((a, b), (b, a)) for v in x]

    def _differs(self, unless: int, total: int) -> list[Clause]:
        a = self._a.options
        return [(unless, -literal, -a[total - v]) for v, literal in self._b.options.items() if total - v in a]
