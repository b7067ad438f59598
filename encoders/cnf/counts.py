"""How many of some literals are true."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from rangeroots.base import Domain, limits
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cardinality import QUADRATIC_COUNTERS, Counter, clauses_per_input, default_counter
from rangeroots.encoders.cardinality.at_most_one import at_most_one
from rangeroots.encoders.cnf.integers import Binary, Integer
from rangeroots.encoders.gates import Clause, Gates
from rangeroots.encoders.patterns import Outputs, block

# The clauses per input beyond which a unary sum propagates too slowly, however small the formula.
MOST_ALLOWANCE = 200

PB_ENCODINGS = ("adder", "totalizer", "watchdog")


@dataclass
class Policy:
    """How sums are encoded."""

    counter: Counter | None = None
    """The user's choice for counts."""
    pb: str | None = None
    """The user's choice for weighted sums."""
    allowance: float = MOST_ALLOWANCE
    """Clauses per input and direction that a unary encoding may take, before adders replace it."""
    is_unary: bool = False
    """Whether each count gets an arc consistent counter of its own, whatever that takes."""
    partial_sums: dict[tuple[Integer | None, int, Integer], Integer] = field(default_factory=dict)
    """total + factor · part, by those three, for sums that begin alike."""
    chains_met: set[Hashable] = field(default_factory=set)
    """The shapes of the weighted counts so far."""


class Count(Integer):
    """The number of true literals. One counter serves all bounds, and suits those expected at first."""

    def __init__(self, gates: Gates, literals: list[int], policy: Policy) -> None:
        super().__init__(gates, Domain.between(0, len(literals)))
        self.literals, self._policy = literals, policy
        self.expected: tuple[int, int] | None = None
        self._outputs: Outputs | None = None

    def expect(self, low: int, high: int) -> None:
        # "At least one" and "all" are single gates, and need no counter.
        low, high = max(low, 2), min(high, self.high - 1)
        if low <= high:
            earlier = self.expected or (low, high)
            self.expected = min(low, earlier[0]), max(high, earlier[1])

    @property
    def is_binary(self) -> bool:
        is_open = self._outputs is None and not (self._policy.counter or self._policy.is_unary)
        return is_open and clauses_per_input(self._reach()) > self._policy.allowance

    @cached_property
    def bits(self) -> Bits:
        if self._policy.counter and self._policy.pb != "adder":
            return super().bits
        parts = [(1, (x,)) for x in self.literals]
        return arithmetic.weighted_sum(self.gates, parts, 0, self.high.bit_length())

    def _reach(self) -> int:
        """How far from the nearer end the expected bounds lie. For "at least 98 of 100" it is 3."""
        low, high = self.expected or (1, self.high)
        return min(high, self.high - low + 1)

    def _at_least(self, n: int) -> int:
        if n in (1, self.high):
            return self.gates.any(self.literals) if n == 1 else self.gates.all(self.literals)
        if self._outputs is None:
            if self.expected:
                self.expect(n, n)
            if not self._policy.counter and self._reach() == 2:
                sign = 1 if n == 2 else -1
                return sign * self.gates.define(self._two, self._not_two, sign)
        return self._counted(n)

    def _two(self, unless: int, sign: int) -> list[Clause]:
        return [(unless, self._counted(2) if sign > 0 else -self._counted(self.high - 1))]

    def _not_two(self, unless: int, sign: int) -> list[Clause]:
        return at_most_one(self.gates, self.literals if sign > 0 else [-x for x in self.literals], unless)

    def _counted(self, n: int) -> int:
        if self._outputs is None:
            if self.is_binary:
                return Binary(self.gates, self.domain, self.bits).at_least(n)
            counter = self._policy.counter or default_counter(self._reach())
            per_input = self._reach() // 2 if counter in QUADRATIC_COUNTERS else 1
            limits.check("clauses", self.high * per_input, "the counter", "choose another cardinality")
            self._outputs = block(self.gates, counter, self.literals, *self.expected or (1, self.high))
        return self._outputs[n - 1]
