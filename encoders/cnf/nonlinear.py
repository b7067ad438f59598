"""Maxima, tables, products, quotients and remainders."""

from collections.abc import Callable, Sequence

from rangeroots.base.domain import Domain
from rangeroots.encoders import arithmetic
from rangeroots.encoders.cnf.integers import Binary, Direct, Integer, Mapped, rebased, width_of
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import TRUE, Clause, Gates

# A maximum of more terms is a tree, which keeps the terms below a bound out of its clauses.
_FAN_IN = 32

Options = Sequence[tuple[int, Integer]]
"""Integers, each with a literal that says whether it takes part."""


class Maximum(Integer):
    """The largest option that takes part, or the lowest value of the domain if that is larger."""

    def __init__(self, gates: Gates, domain: Domain, options: Options) -> None:
        super().__init__(gates, domain)
        self._options = options

    def expect(self, low: int, high: int) -> None:
        for _, x in self._options:
            x.expect(low, high)

    def _at_least(self, value: int) -> int:
        return self.gates.define(self._some, self._none, value)

    def _some(self, unless: int, value: int) -> list[Clause]:
        return [(unless, *[self.gates.all((guard, x.at_least(value))) for guard, x in self._options])]

    def _none(self, unless: int, value: int) -> list[Clause]:
        return [(unless, -guard, -x.at_least(value)) for guard, x in self._options]


def maximum(gates: Gates, domain: Domain, options: Options, *, in_binary: bool) -> Integer:
    if domain.size > MOST_LISTED or in_binary:
        return _binary_maximum(gates, domain, options)
    while len(options) > _FAN_IN:
        groups = [options[i : i + _FAN_IN] for i in range(0, len(options), _FAN_IN)]
        floor = Domain.single(domain.min)
        reached = [Domain.union([floor, *(x.domain & domain for _, x in g)]) for g in groups]
        options = [(TRUE, Maximum(gates, values, g)) for values, g in zip(reached, groups, strict=True)]
    return Maximum(gates, domain, options)


def _binary_maximum(gates: Gates, domain: Domain, options: Options) -> Integer:
    width = width_of(domain)
    best: list[int] = []
    for guard, x in options:
        bits = rebased(x, domain.min, width)
        wins = gates.all((guard, x.at_least(domain.min), arithmetic.at_most(gates, best, bits)))
        best = arithmetic.choose(gates, wins, bits, best)
    return Binary(gates, domain, best)


def looked_up(x: Integer, pairs: Sequence[tuple[int, int]], default: int) -> Integer:
    keys: dict[int, list[int]] = {}
    for key, value in pairs:
        keys.setdefault(value, []).append(key)
    sources = {value: Domain.of(found) & x.domain for value, found in keys.items()}
    sources[default] = x.domain - Domain.of(key for key, _ in pairs)
    return Mapped(x, {value: found for value, found in sources.items() if found})


def divided(x: Integer, divisor: int, *, remainder: bool) -> Integer:
    if x.domain.size <= MOST_LISTED:
        return Mapped.through(x, lambda value: divmod(value, divisor)[remainder])
    laps = x.low // divisor
    bits = rebased(x, laps * divisor, (x.high - laps * divisor).bit_length())
    domain = Domain.between(0, divisor - 1) if remainder else Domain.between(laps, x.high // divisor)
    results = arithmetic.divide(x.gates, bits, arithmetic.constant_bits(divisor, divisor.bit_length()))
    return Binary(x.gates, domain, results[remainder])


def by_pairs(a: Integer, b: Integer, function: Callable[[int, int], int]) -> Integer:
    """A function of two integers, with a gate for each pair of their values.

    Each value also needs a pair that holds it. With that, unit propagation removes every value that has no
    support, as in the encoding of tables by Bacchus (2007).
    """
    if a is b:
        return Mapped.through(a, lambda value: function(value, value))
    gates, lefts, rights = a.gates, a.options, b.options
    pairs = {(u, v): gates.all((x, y)) for u, x in lefts.items() for v, y in rights.items()}
    gates.add([(-x, *[pairs[u, v] for v in rights]) for u, x in lefts.items()])
    gates.add([(-y, *[pairs[u, v] for u in lefts]) for v, y in rights.items()])
    ways: dict[int, list[int]] = {}
    for (u, v), literal in pairs.items():
        ways.setdefault(function(u, v), []).append(literal)
    return Direct(gates, {value: gates.any(ways[value]) for value in sorted(ways)})


def _bits_from(x: Integer, origin: int) -> arithmetic.Bits:
    return rebased(x, origin, (x.high - origin).bit_length())


def multiplied(x: Integer, y: Integer, domain: Domain) -> Integer:
    """A product in binary. With x = p + a and y = q + b, and a, b unsigned: x·y = a·b + q·a + p·b + p·q."""
    p, q = (arithmetic.origin_of_factor(factor.domain) for factor in (x, y))
    a, b = _bits_from(x, p), _bits_from(y, q)
    parts = [(1, arithmetic.multiply(x.gates, a, b, len(a) + len(b))), (q, a), (p, b)]
    low = arithmetic.origin_of_factor(domain)
    hull = Domain.between(low, domain.max)
    return Binary(x.gates, hull, arithmetic.weighted_sum(x.gates, parts, p * q - low, width_of(hull)))


def long_division(x: Integer, y: Integer, domain: Domain, *, remainder: bool) -> Integer:
    """x // y or x % y in binary, for `x` from 0 and `y` from 1."""
    results = arithmetic.divide(x.gates, _bits_from(x, 0), _bits_from(y, 0))
    return Binary(x.gates, Domain.between(0, domain.max), results[remainder])
