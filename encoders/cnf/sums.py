"""Weighted sums: a chain of unary partial sums while that is small, else binary adders."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product, repeat
from operator import neg

from rangeroots.base.domain import Domain
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cnf.counts import Count, Policy
from rangeroots.encoders.cnf.integers import Binary, Integer, Scaled, constant, width_of
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates

# Adders hurt a tight packing far more than a count, so a weighted sum may take this many times more.
WEIGHTED_BONUS = 3
# What a sum may take for each value, or each bit, of a part: about the cost of turning it into bits.
_CLAUSES_PER_VALUE = 4

Parts = Sequence[tuple[int, Integer]]


def inputs_of(size: int) -> int:
    """What a part with so many values counts for in a sum: its steps, or a few for each of its bits."""
    return min(size - 1, _CLAUSES_PER_VALUE * size.bit_length())


class PairSum(Integer):
    """a + b. Each bound on it takes a clause per value of the smaller, and only when it is used."""

    def __init__(self, a: Integer, b: Integer) -> None:
        super().__init__(a.gates, a.domain.plus(b.domain, MOST_LISTED))
        self._a, self._b = (a, b) if a.domain.size >= b.domain.size else (b, a)
        self._equalities: dict[int, int] = {}

    def _at_least(self, value: int) -> int:
        return self.gates.define(self._reaches, self._falls_short, value)

    def _shares(self, total: int) -> slice:
        """The values of b at which a decides whether `total` is reached, and one more on each side."""
        values = self._b.values
        first, last = bisect_left(values, total - self._a.high), bisect_left(values, total - self._a.low)
        return slice(max(0, first - 1), last + 1)

    @cached_property
    def _above(self) -> list[int]:
        """For each value v of b, the literal b > v."""
        return [*self._b.bounds(self._b.values[1:]), FALSE]

    @cached_property
    def _below(self) -> list[int]:
        return [FALSE, *map(neg, self._above[:-1])]

    def _reaches(self, unless: int, total: int) -> Iterable[Clause]:
        shares = self._shares(total)
        theirs = self._a.bounds([total - share for share in self._b.values[shares]])
        return zip(repeat(unless), self._above[shares], theirs)

    def _falls_short(self, unless: int, total: int) -> Iterable[Clause]:
        shares = self._shares(total)
        theirs = self._a.bounds([total - share for share in self._b.values[shares]])
        return zip(repeat(unless), self._below[shares], map(neg, theirs))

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


class Total(Integer):
    """offset + Σ factor · part. How it is encoded is settled on first use, by the bounds expected."""

    def __init__(self, parts: Parts, offset: int, policy: Policy) -> None:
        low = offset + sum(factor * (x.low if factor > 0 else x.high) for factor, x in parts)
        high = offset + sum(factor * (x.high if factor > 0 else x.low) for factor, x in parts)
        super().__init__(parts[0][1].gates, Domain.between(low, high))
        self._parts, self._offset, self._policy = parts, offset, policy
        self._expected: tuple[int, int] | None = None

    def expect(self, low: int, high: int) -> None:
        self._expected = low, high
        for factor, x in self._parts:
            ends = sorted(end // factor for end in self._asked_of(*sorted((factor * x.low, factor * x.high))))
            x.expect(ends[0], ends[1] + 1)

    def _asked_of(self, least: int, most: int) -> tuple[int, int]:
        """The bounds that can matter for some of the parts, which sum to `least`..`most`."""
        low, high = self._expected or (self.low, self.high)
        return low - (self.high - most), high - (self.low - least)

    @property
    def is_binary(self) -> bool:
        return self._plan.is_binary

    @property
    def has_values(self) -> bool:
        return len(self._parts) == 2 and all(x.direct for _, x in self._parts) and not self.is_binary

    @cached_property
    def bits(self) -> Bits:
        start = self._offset + sum(factor * x.low for factor, x in self._parts) - self.low
        parts = [(factor, x.bits) for factor, x in self._parts]
        return arithmetic.weighted_sum(self.gates, parts, start, width_of(self.domain))

    @cached_property
    def options(self) -> dict[int, int]:
        return self._plan.options

    @cached_property
    def _plan(self) -> Integer:
        return self._chain() or Binary(self.gates, self.domain, self.bits)

    def _chain(self) -> Integer | None:
        """The unary encoding, unless it costs more than the policy allows."""
        if any(x.is_binary or x.domain.size > MOST_LISTED for _, x in self._parts):
            return None
        sizes, per_value = [x.domain.size for _, x in self._parts], _CLAUSES_PER_VALUE
        inputs = sum(map(inputs_of, sizes))
        budget = WEIGHTED_BONUS * self._policy.allowance * inputs + per_value * sum(sizes)
        (factor, x), *others = self._in_order()
        total = self._policy.partial_sums.setdefault(
            (None, factor, x), x if factor == 1 else Scaled(x, factor)
        )
        for place, (factor, x) in enumerate(others, 1):
            offset = self._offset if place == len(others) else 0
            part = x if (factor, offset) == (1, 0) else Scaled(x, factor, offset)
            shares, key = min(total.domain.size, part.domain.size), (total, factor, x)
            total = (
                PairSum(total, part)
                if offset
                else self._policy.partial_sums.setdefault(key, PairSum(total, part))
            )
            budget -= shares * (Domain.between(*self._asked_of(total.low, total.high)) & total.domain).size
            if budget < 0:
                return None
        return total

    def _in_order(self) -> list[tuple[int, Integer]]:
        """Heavy parts come first, and the one with most values last, where few bounds are asked for.

        But in start + length <= other, the first two are added first: other tasks ask for that end too.
        """
        if sorted(factor for factor, _ in self._parts) == [-1, 1, 1]:
            return sorted(self._parts, key=lambda part: -part[0])
        *others, last = sorted(self._parts, key=lambda part: part[1].domain.size)
        return [*sorted(others, key=lambda part: -abs(part[0])), last]

    def _at_least(self, value: int) -> int:
        return self._plan.at_least(value)

    def _equals(self, value: int) -> int:
        return self._plan.equals(value)

    def _within(self, values: Domain) -> int:
        return self._plan.within(values)


def add_up(
    gates: Gates, policy: Policy, flags: Sequence[tuple[int, int]], parts: Parts = (), offset: int = 0
) -> Integer:
    """offset + Σ weight · literal + Σ factor · part. Literals of one weight share a counter."""
    by_weight: dict[int, list[int]] = {}
    for weight, literal in flags:
        if literal == TRUE or (weight < 0 and literal != FALSE):
            offset += weight
        if weight and abs(literal) != TRUE:
            by_weight.setdefault(abs(weight), []).append(literal if weight > 0 else -literal)
    parts = [*parts, *((weight, Count(gates, literals, policy)) for weight, literals in by_weight.items())]
    if len(parts) > 1:
        return Total(parts, offset, policy)
    if not parts:
        return constant(gates, offset)
    factor, x = parts[0]
    return x if (factor, offset) == (1, 0) else Scaled(x, factor, offset)
