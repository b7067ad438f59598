"""Integers as literals: `x >= v` and `x = v` are made when first asked for, and views make none."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from rangeroots.base.domain import Domain
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits, constant_bits
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates

# A bound on a table with so few results tests its key. With more, that would take their square.
FEW_RESULTS = 32


def width_of(domain: Domain) -> int:
    return (domain.max - domain.min).bit_length()


class Integer:
    """An integer term in CNF. A subclass says how to get the literal of `x >= v`; the rest follows."""

    direct = False
    """Whether each `x = v` has a literal anyway, so that those are cheaper to use than bounds."""

    def __init__(self, gates: Gates, domain: Domain) -> None:
        self.gates, self.domain = gates, domain
        self.low, self.high = domain.edges[0], domain.edges[-1] - 1
        self._thresholds: dict[int, int] = {}
        self._tests: dict[Domain, int] = {}

    @property
    def is_binary(self) -> bool:
        """Whether the integer is held as bits, so that each bound on it takes a comparator."""
        return False

    @property
    def has_values(self) -> bool:
        """Whether `x = v` propagates value by value, and not only through the bounds."""
        return self.direct

    def at_least(self, value: int) -> int:
        literal = self._thresholds.get(value)
        if literal is None:
            if not self.low < value <= self.high:
                return TRUE if value <= self.low else FALSE
            member = value if len(self.domain.edges) == 2 else self.domain.ceiling(value)
            literal = self._thresholds.get(member) or self._at_least(member)
            self._thresholds[value] = self._thresholds[member] = literal
        return literal

    def bounds(self, values: Sequence[int]) -> list[int]:
        """`at_least` for many values at once. Most of a large formula is written through this."""
        known, at_least = self._thresholds.get, self.at_least
        return [known(value) or at_least(value) for value in values]

    def equals(self, value: int) -> int:
        return self._equals(value) if value in self.domain else FALSE

    def within(self, values: Domain) -> int:
        literal = self._tests.get(values)
        if literal is None:
            inside = self.domain & values
            if inside.size <= 1:
                literal = self._equals(inside.min) if inside.size else FALSE
            elif inside.size >= self.domain.size - 1:
                literal = -self.within(self.domain - inside)
            else:
                literal = self._tests.get(inside) or self._within(inside)
            self._tests[values] = self._tests[inside] = literal
        return literal

    def expect(self, low: int, high: int) -> None:
        """A hint that only bounds from `low` to `high` are about to be asked for."""

    @cached_property
    def values(self) -> list[int]:
        return self.domain.listed()

    @cached_property
    def options(self) -> dict[int, int]:
        """The literal of each value. One that is left out cannot occur."""
        return {value: self._equals(value) for value in self.values}

    @cached_property
    def bits(self) -> Bits:
        """x - low, in binary."""
        if not self.direct:
            places = range(width_of(self.domain))
            return [self.gates.define(self._has_bit, self._lacks_bit, place) for place in places]
        options = self.options.items()
        return [
            self.gates.any([literal for value, literal in options if (value - self.low) >> place & 1])
            for place in range(width_of(self.domain))
        ]

    def _has_bit(self, unless: int, place: int, start: int = 0) -> list[Clause]:
        """The integer lies in none of the stretches of values that have a 0 at this place."""
        length = 1 << place
        offsets = ((value, value - self.low) for value in self.values)
        firsts = {value - offset % length for value, offset in offsets if offset & length == start}
        return [(unless, -self.at_least(first), self.at_least(first + length)) for first in sorted(firsts)]

    def _lacks_bit(self, unless: int, place: int) -> list[Clause]:
        return self._has_bit(unless, place, 1 << place)

    def settled(self) -> Integer:
        """This integer with all its literals made now, so that it is no longer a view of another."""
        if self.domain.size > MOST_LISTED or self.is_binary:
            return Binary(self.gates, self.domain, self.bits)
        return Order(self.gates, self.domain, [self.at_least(value) for value in self.values[1:]])

    def _at_least(self, value: int) -> int:
        raise NotImplementedError

    def _equals(self, value: int) -> int:
        return self.gates.all((self.at_least(value), -self.at_least(value + 1)))

    def _within(self, values: Domain) -> int:
        if len(values.edges) == 2:
            low, stop = values.edges
            if low <= self.low or stop > self.high:
                return self.at_least(low) if low > self.low else -self.at_least(stop)
            return self.gates.all((self.at_least(low), -self.at_least(stop)))
        gaps = (self.domain - values).runs(self.domain)
        return self.gates.all([self.gates.any((-self.at_least(a), self.at_least(b + 1))) for a, b in gaps])


class Order(Integer):
    """The order encoding (Crawford and Baker 1994): a literal `x >= v` for each value but the first."""

    def __init__(self, gates: Gates, domain: Domain, steps: Sequence[int]) -> None:
        super().__init__(gates, domain)
        self.steps = steps
        self.direct = len(steps) <= 1

    def _at_least(self, value: int) -> int:
        return self.steps[self.domain.rank(value) - 1]

    def bounds(self, values: Sequence[int]) -> list[int]:
        if len(self.domain.edges) > 2:
            return super().bounds(values)
        low, high, steps = self.low, self.high, self.steps
        return [TRUE if v <= low else FALSE if v > high else steps[v - low - 1] for v in values]


class Direct(Integer):
    """The direct encoding of a term: a literal for each value."""

    direct = True

    def __init__(self, gates: Gates, options: dict[int, int]) -> None:
        super().__init__(gates, Domain.of(options))
        self.options = options

    def _equals(self, value: int) -> int:
        return self.options[value]

    def _at_least(self, value: int) -> int:
        return self.gates.define(self._reaches, self._falls_short, value)

    def _reaches(self, unless: int, value: int) -> list[Clause]:
        below = self.domain.at_most(value - 1).max
        not_below = [(unless, self.at_least(below)), (unless, -self.options[below])]
        return [*not_below, (unless, self.options[value], self.at_least(value + 1))]

    def _falls_short(self, unless: int, value: int) -> list[Clause]:
        below = self.domain.at_most(value - 1).max
        not_above = [(unless, -self.at_least(value + 1)), (unless, -self.options[value])]
        return [*not_above, (unless, self.options[below], -self.at_least(below))]

    def _within(self, values: Domain) -> int:
        inside, outside = ([self.options[v] for v in side] for side in (values, self.domain - values))
        return one_of_these(self.gates, inside, outside)


def one_of_these(gates: Gates, inside: list[int], outside: list[int]) -> int:
    """The literal that the one true literal is among `inside`. It also rules out those `outside`."""
    return gates.define(_inside, _outside, (inside, outside))


def _inside(unless: int, sides: Sequence[list[int]]) -> list[Clause]:
    return [(unless, *sides[0]), *[(unless, -literal) for literal in sides[1]]]


def _outside(unless: int, sides: Sequence[list[int]]) -> list[Clause]:
    return _inside(unless, sides[::-1])


class Binary(Integer):
    """The binary encoding: the bits of x - low."""

    def __init__(self, gates: Gates, domain: Domain, bits: Bits) -> None:
        super().__init__(gates, domain)
        self.bits = arithmetic.resized(bits, width_of(domain))

    @property
    def is_binary(self) -> bool:
        return True

    def _at_least(self, value: int) -> int:
        return arithmetic.at_most(self.gates, constant_bits(value - self.low, len(self.bits)), self.bits)

    def _equals(self, value: int) -> int:
        offset = value - self.low
        return self.gates.all([bit if offset >> i & 1 else -bit for i, bit in enumerate(self.bits)])


class Scaled(Integer):
    """The view factor · x + offset, which makes no literal of its own."""

    def __init__(self, x: Integer, factor: int, offset: int = 0) -> None:
        super().__init__(x.gates, x.domain.scaled(factor, MOST_LISTED).shifted(offset))
        self._x, self._factor, self._offset = x, factor, offset
        self.direct = x.direct

    @property
    def is_binary(self) -> bool:
        return self._x.is_binary

    def expect(self, low: int, high: int) -> None:
        ends = sorted((bound - self._offset) // self._factor for bound in (low, high))
        self._x.expect(ends[0], ends[1] + 1)

    @cached_property
    def options(self) -> dict[int, int]:
        factor, offset = self._factor, self._offset
        return {factor * value + offset: literal for value, literal in self._x.options.items()}

    @cached_property
    def bits(self) -> Bits:
        start = self._factor * self._x.low + self._offset - self.low
        parts = [(self._factor, self._x.bits)]
        return arithmetic.weighted_sum(self.gates, parts, start, width_of(self.domain))

    def _at_least(self, value: int) -> int:
        if self._factor > 0:
            return self._x.at_least(-((self._offset - value) // self._factor))
        return -self._x.at_least((value - self._offset) // self._factor + 1)

    def bounds(self, values: Sequence[int]) -> list[int]:
        factor, offset = self._factor, self._offset
        if factor > 0:
            return self._x.bounds([-((offset - value) // factor) for value in values])
        return [-literal for literal in self._x.bounds([(value - offset) // factor + 1 for value in values])]

    def _equals(self, value: int) -> int:
        inner, rest = divmod(value - self._offset, self._factor)
        return FALSE if rest else self._x.equals(inner)

    def _within(self, values: Domain) -> int:
        return self._x.within(values.shifted(-self._offset).multiples_over(self._factor))


class Restricted(Integer):
    """`x`, where more is known about its values than its literals tell."""

    def __init__(self, x: Integer, possible: Domain) -> None:
        super().__init__(x.gates, x.domain & possible)
        self._x = x
        self.direct = x.direct

    @property
    def is_binary(self) -> bool:
        return self._x.is_binary

    def expect(self, low: int, high: int) -> None:
        self._x.expect(max(low, self.low + 1), min(high, self.high))

    @cached_property
    def options(self) -> dict[int, int]:
        if self._x.is_binary or self._x.domain.size > MOST_LISTED:
            return super().options
        return {value: literal for value, literal in self._x.options.items() if value in self.domain}

    @cached_property
    def bits(self) -> Bits:
        return rebased(self._x, self.low, width_of(self.domain))

    def _at_least(self, value: int) -> int:
        return self._x.at_least(value)

    def _equals(self, value: int) -> int:
        return self._x.equals(value) if self.low < value < self.high else super()._equals(value)


class Mapped(Integer):
    """A function of `x`, given by the values of `x` that lead to each result."""

    def __init__(self, x: Integer, sources: dict[int, Domain]) -> None:
        super().__init__(x.gates, Domain.of(sources))
        self._x, self._sources = x, sources
        self.direct = x.direct

    @staticmethod
    def through(x: Integer, function: Callable[[int], int]) -> Mapped:
        sources: dict[int, list[int]] = {}
        for value in x.values:
            sources.setdefault(function(value), []).append(value)
        return Mapped(x, {result: Domain.of(values) for result, values in sources.items()})

    @cached_property
    def _by_result(self) -> Direct:
        options = {value: self.gates.any(map(self._x.equals, self._sources[value])) for value in self.domain}
        return Direct(self.gates, options)

    def _at_least(self, value: int) -> int:
        # A test of `x` takes a clause for each of its values. With many results, a ladder takes far fewer.
        if self.direct and self.domain.size > FEW_RESULTS:
            return self._by_result.at_least(value)
        return self._within(self.domain.at_least(value))

    def _equals(self, value: int) -> int:
        return self._x.within(self._sources[value])

    def _within(self, values: Domain) -> int:
        return self._x.within(Domain.union(self._sources[value] for value in values))


def constant(gates: Gates, value: int) -> Integer:
    return Order(gates, Domain.single(value), ())


def rebased(x: Integer, low: int, width: int) -> Bits:
    """x - low in binary, modulo 2^width."""
    return arithmetic.weighted_sum(x.gates, [(1, x.bits)], x.low - low, width)
