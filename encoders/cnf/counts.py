"""How many of some literals are true."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rangeroots.base.domain import Domain
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cardinality import Counter, cheapest
from rangeroots.encoders.cardinality.at_most_one import at_most_one
from rangeroots.encoders.cnf.integers import Binary, Integer
from rangeroots.encoders.gates import Clause, Gates

# The clauses per input beyond which a unary sum propagates too slowly, however small the formula.
MOST_ALLOWANCE = 200


@dataclass
class Policy:
    """How sums are encoded."""

    counter: Counter | None
    """The user's choice."""
    allowance: float
    """Clauses per input and direction that a unary encoding may take, before adders replace it."""
    partial_sums: dict[tuple[Integer | None, int, Integer], Integer] = field(default_factory=dict)
    """total + factor · part, by those three, for sums that begin alike."""


class Count(Integer):
    """The number of true literals.

    The counter is built on first use, with only as many outputs as the expected bounds need. For "at least
    98 of 100" it counts the false literals instead, up to 3.
    """

    def __init__(self, gates: Gates, literals: Sequence[int], policy: Policy) -> None:
        super().__init__(gates, Domain.between(0, len(literals)))
        self._literals, self._policy = literals, policy
        self._expected: tuple[int, int] | None = None
        self._outputs: dict[int, int] = {}

    def expect(self, low: int, high: int) -> None:
        # "At least one" and "all" are single gates, and need no counter.
        low, high = max(low, 2), min(high, self.high - 1)
        if low <= high:
            earlier = self._expected or (low, high)
            self._expected = min(low, earlier[0]), max(high, earlier[1])

    @property
    def is_binary(self) -> bool:
        return not self._policy.counter and cheapest(self._reach()[0])[1] > self._policy.allowance

    @cached_property
    def bits(self) -> Bits:
        if self._policy.counter:
            return super().bits
        return arithmetic.weighted_sum(
            self.gates, [(1, (x,)) for x in self._literals], 0, self.high.bit_length()
        )

    def _reach(self) -> tuple[int, bool]:
        """How many outputs are needed, and whether those count the false literals."""
        low, high = self._expected or (1, self.high)
        return min((high, False), (self.high - low + 1, True))

    def _at_least(self, n: int) -> int:
        if n in (1, self.high):
            return self.gates.any(self._literals) if n == 1 else self.gates.all(self._literals)
        if self._expected:
            self.expect(n, n)
        if not self._policy.counter and n not in self._outputs and self._reach()[0] == 2:
            sign = 1 if n == 2 else -1
            return sign * self.gates.define(self._two, self._not_two, sign)
        return self._counted(n)

    def _two(self, unless: int, sign: int) -> list[Clause]:
        return [(unless, self._counted(2) if sign > 0 else -self._counted(self.high - 1))]

    def _not_two(self, unless: int, sign: int) -> list[Clause]:
        return at_most_one(self.gates, [sign * literal for literal in self._literals], unless)

    def _counted(self, n: int) -> int:
        if n not in self._outputs:
            if self.is_binary:
                return Binary(self.gates, self.domain, self.bits).at_least(n)
            # Twice as long as the last, or a bound that grows step by step would rebuild it each time.
            k, of_false = self._reach()
            k = max(k, 2 * len(self._outputs))
            counter = self._policy.counter or cheapest(k)[0]
            if of_false:
                outputs = counter(self.gates, [-literal for literal in self._literals], k)
                self._outputs = {self.high - i: -literal for i, literal in enumerate(outputs)}
            else:
                self._outputs = dict(enumerate(counter(self.gates, self._literals, k), 1))
        return self._outputs[n]
