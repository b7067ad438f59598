"""The choice of one integer among several, and the absolute value."""

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import methodcaller

from rangeroots.base.domain import Domain
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cnf.integers import Binary, Integer, rebased, width_of
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import Clause, Gates

Cases = Sequence[tuple[int, Integer]]
"""Integers, each with a literal that says it is the chosen one. Exactly one of those is true."""

Test = Callable[[Integer], int]


def _passes(unless: int, data: tuple[Cases, Test]) -> list[Clause]:
    """The chosen one passes the test, and so at least one does."""
    cases, test = data
    passed = [test(x) for _, x in cases]
    follows = [(unless, -chosen, literal) for (chosen, _), literal in zip(cases, passed, strict=True)]
    return [*follows, (unless, *passed)]


def _fails(unless: int, data: tuple[Cases, Test]) -> list[Clause]:
    cases, test = data
    return _passes(unless, (cases, lambda x: -test(x)))


class Selected(Integer):
    """The chosen one of some integers. A test of it is the same test of whichever is chosen."""

    def __init__(self, gates: Gates, domain: Domain, cases: Cases) -> None:
        super().__init__(gates, domain)
        self._cases = cases
        self._equalities: dict[int, int] = {}
        self.direct = all(x.direct for _, x in cases)

    @cached_property
    def bits(self) -> Bits:
        return _chosen_bits(self.gates, self.domain, self._cases)

    def _tested(self, method: str, argument: object) -> int:
        return self.gates.define(_passes, _fails, (self._cases, methodcaller(method, argument)))

    def expect(self, low: int, high: int) -> None:
        for _, x in self._cases:
            x.expect(low, high)

    def _at_least(self, value: int) -> int:
        return self._tested("at_least", value)

    def _equals(self, value: int) -> int:
        if not self.direct:
            return super()._equals(value)
        if value not in self._equalities:
            self._equalities[value] = self._tested("equals", value)
        return self._equalities[value]

    def _within(self, values: Domain) -> int:
        return self._tested("within", values)


def selected(gates: Gates, domain: Domain, cases: Cases) -> Integer:
    if domain.size <= MOST_LISTED and not any(x.is_binary for _, x in cases):
        return Selected(gates, domain, cases)
    return Binary(gates, domain, _chosen_bits(gates, domain, cases))


def _chosen_bits(gates: Gates, domain: Domain, cases: Cases) -> Bits:
    width = width_of(domain)
    bits = {x: rebased(x, domain.min, width) for _, x in cases}

    def bit(place: int) -> int:
        return gates.define(_passes, _fails, (cases, lambda x: bits[x][place]))

    return list(map(bit, range(width)))


class Magnitude(Integer):
    """|x|, as a view of `x`."""

    def __init__(self, x: Integer) -> None:
        super().__init__(x.gates, (x.domain | x.domain.negated()).at_least(0))
        self._x = x
        self.direct = x.has_values

    @property
    def is_binary(self) -> bool:
        return self._x.is_binary

    @cached_property
    def bits(self) -> Bits:
        x, width = self._x, width_of(self.domain)
        negated = arithmetic.weighted_sum(self.gates, [(-1, x.bits)], -x.low - self.low, width)
        return arithmetic.choose(self.gates, x.at_least(0), rebased(x, self.low, width), negated)

    def _at_least(self, value: int) -> int:
        return self.gates.any((self._x.at_least(value), -self._x.at_least(1 - value)))

    def _equals(self, value: int) -> int:
        return self.gates.any((self._x.equals(value), self._x.equals(-value)))
