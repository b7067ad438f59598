"""Weighted sums: by default a chain of unary partial sums while that is small, else a watchdog or adders."""

from collections import defaultdict
from collections.abc import Container, Sequence
from functools import cached_property, reduce
from itertools import islice, takewhile
from typing import Any

from rangeroots.base import Domain, limits
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cardinality import Counter
from rangeroots.encoders.cnf.counts import Count, Policy
from rangeroots.encoders.cnf.integers import Binary, Integer, Scaled, constant, width_of
from rangeroots.encoders.cnf.pair_sum import PairSum, sums_of
from rangeroots.encoders.cnf.watchdog import Watchdog, clauses_of_watchdog
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import FALSE, TRUE, Gates
from rangeroots.encoders.patterns import OnDemand, Outputs, block

# Adders hurt a tight packing far more than a count, so a weighted sum may take this many times more.
WEIGHTED_BONUS = 3
# What a sum may take for each value, or each bit, of a part: about the cost of turning it into bits.
_CLAUSES_PER_VALUE = 4

Parts = Sequence[tuple[int, Integer]]
Flags = Sequence[tuple[int, int]]


def inputs_of(size: int) -> int:
    """What a part with so many values counts for in a sum: its steps, or a few for each of its bits."""
    return min(size - 1, _CLAUSES_PER_VALUE * size.bit_length())


def _scaled(factor: int, x: Integer, offset: int = 0) -> Integer:
    return x if (factor, offset) == (1, 0) else Scaled(x, factor, offset)


class _Stamped(Integer):
    """An integer whose bounds are the outputs of a block."""

    def __init__(self, gates: Gates, domain: Domain, outputs: Outputs) -> None:
        super().__init__(gates, domain)
        self._outputs = outputs

    def _at_least(self, value: int) -> int:
        return self._outputs[value]


def _chain_circuit(
    gates: Gates, literals: list[int], shape: Sequence[tuple[int, int, Any]], counter: Counter | None
) -> Outputs:
    """Σ factor · count, where `shape` has each count's factor, length and expected bounds."""
    policy, inputs, parts = Policy(counter, is_unary=True), iter(literals), []
    for factor, size, expected in shape:
        count = Count(gates, list(islice(inputs, size)), policy)
        count.expected = expected
        parts.append(_scaled(factor, count))
    return OnDemand(reduce(PairSum, parts).at_least)


class Total(Integer):
    """offset + Σ factor · part. How it is encoded is settled on first use, by the bounds expected."""

    def __init__(self, parts: Parts, offset: int, policy: Policy, own: Container[Integer]) -> None:
        """Takes the parts. Those in `own` are counts that nothing else uses, so a block may replace them."""
        self._own = own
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
        gates, parts = self.gates, self._parts
        # Two terms make a comparison, and not what the user's choice is about.
        is_weighted = sum(x.high if isinstance(x, Count) else 1 for _, x in parts) > 2
        pb = self._policy.pb if is_weighted else None
        has_bits = (x.is_binary or x.domain.size > MOST_LISTED for _, x in parts)
        if pb in (None, "totalizer") and not any(has_bits):
            if pb:
                return self._tree()
            if chain := self._chain():
                return chain
        if pb == "watchdog" or (pb is None and self._suits_watchdog()):
            flags = [(factor * weight, literal) for factor, x in parts for weight, literal in _flags_of(x)]
            return Watchdog(gates, self.domain, flags, self._offset + sum(f * x.low for f, x in parts))
        return Binary(gates, self.domain, self.bits)

    @property
    def _budget(self) -> float:
        """The clauses that a unary encoding may take in one direction."""
        sizes = [x.domain.size for _, x in self._parts]
        inputs = sum(map(inputs_of, sizes))
        return WEIGHTED_BONUS * self._policy.allowance * inputs + _CLAUSES_PER_VALUE * sum(sizes)

    def _suits_watchdog(self) -> bool:
        """Whether to use a watchdog. It solves far faster than adders, but each bound has its own clauses."""
        if not (self._expected and self._expected[0] == self._expected[1]):
            return False
        are_counts = all(isinstance(x, Count) for _, x in self._parts)
        return are_counts and clauses_of_watchdog([(abs(f), x.high) for f, x in self._parts]) <= self._budget

    def _tree(self) -> Integer:
        """The generalised totalizer (Joshi, Martins and Manquinho 2015), with ordered outputs."""
        level, clauses = [_scaled(*part) for part in sorted(self._parts, key=lambda part: abs(part[0]))], 0
        while len(level) > 1:
            sums: list[Integer] = list(map(PairSum, level[::2], level[1::2]))
            for total, a, b in zip(sums, level[::2], level[1::2], strict=False):
                asked = Domain.between(*self._asked_of(total.low, total.high)) & total.domain
                # Near the ends of a sum most pairs of values fall away.
                clauses += asked.size * min(a.domain.size, b.domain.size, asked.size) // 4
            limits.check("clauses", clauses, "the generalised totalizer", "choose another pb")
            level = sums + level[2 * len(sums) :]
        return _scaled(1, level[0], self._offset)

    def _chain(self) -> Integer | None:
        """The unary encoding, unless it costs more than the policy allows."""
        parts, known = self._in_order(), self._policy.partial_sums
        if not (domains := self._affordable_sums(parts)):
            return None
        *others, last = parts
        counts: Any = list(takewhile(lambda part: part[1] in self._own, others))
        shape = tuple([(factor, x.high, x.expected) for factor, x in counts])
        # Recording a pattern only pays if other sums are alike.
        done = len(counts) if len(counts) > 1 and shape in self._policy.chains_met else 0
        self._policy.chains_met.add(shape)
        if done:
            literals = [literal for _, x in counts for literal in x.literals]
            outputs = block(self.gates, _chain_circuit, literals, shape, self._policy.counter)
            total: Integer = _Stamped(self.gates, domains[done - 1], outputs)
        else:
            total = known.setdefault((None, *parts[0]), _scaled(*parts[0]))
        for factor, x in others[max(1, done) :]:
            total = known.setdefault((total, factor, x), PairSum(total, _scaled(factor, x)))
        whole = PairSum(total, _scaled(*last, self._offset))
        return whole if self._offset else known.setdefault((total, *last), whole)

    def _affordable_sums(self, parts: Parts) -> list[Domain]:
        """The values of each partial sum, or none if the chain would take too many clauses."""
        budget = self._budget
        first, *others = [x.domain.scaled(factor, MOST_LISTED) for factor, x in parts]
        others[-1] = others[-1].shifted(self._offset)
        sums = [first]
        for part in others:
            total = sums_of(sums[-1], part)
            asked = Domain.between(*self._asked_of(total.min, total.max)) & total
            if (budget := budget - min(sums[-1].size, part.size) * asked.size) < 0:
                return []
            sums.append(total)
        return sums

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


def _flags_of(x: Integer) -> list[tuple[int, int]]:
    """Weighted literals that add up to x - low."""
    if isinstance(x, Count):
        return [(1, literal) for literal in x.literals]
    return [(1 << place, bit) for place, bit in enumerate(x.bits)]


def add_up(gates: Gates, policy: Policy, flags: Flags, parts: Parts = (), offset: int = 0) -> Integer:
    """offset + Σ weight · literal + Σ factor · part. Literals of one weight share a counter."""
    by_weight: dict[int, list[int]] = defaultdict(list)
    for weight, literal in flags:
        if FALSE <= literal <= TRUE:
            offset += weight * (literal == TRUE)
        elif weight > 0:
            by_weight[weight].append(literal)
        elif weight:
            offset += weight
            by_weight[-weight].append(-literal)
    counts = [(weight, Count(gates, literals, policy)) for weight, literals in by_weight.items()]
    parts = [*parts, *counts]
    if len(parts) > 1:
        return Total(parts, offset, policy, {count for _, count in counts})
    if not parts:
        return constant(gates, offset)
    return _scaled(*parts[0], offset)
