"""The weights that a user gives to values, as integers over a common denominator."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, repeat
from math import isfinite, lcm, prod
from numbers import Rational
from random import Random
from sys import float_info
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import Domain, as_collection, as_constant, refuse_unordered, timed, unboxed
from rangeroots.base.errors import ModelError, Overflow, brief, located
from rangeroots.expressions import Array, ModelData, SetVar, Variable
from rangeroots.expressions.pairing import paired
from rangeroots.kernel.terms import Var

Amount: TypeAlias = int | Fraction | float
Choice: TypeAlias = tuple[Var, int]
Tallies: TypeAlias = dict[Choice, int]
"""The weight of the solutions in which each variable takes each value."""


def product(factors: Iterable[int]) -> int:
    """The product of integers, multiplied in pairs. One by one, many factors would take quadratic time."""
    level = list(factors)
    while len(level) > 1:
        level = [prod(level[i : i + 2]) for i in timed(range(0, len(level), 2))]
    return level[0] if level else 1


class Weighing(NamedTuple):
    """The weights of the values of one cell, each multiplied by `unit`."""

    entries: dict[int, int]
    unit: int
    """The common denominator, and so the weight of a value that has no entry."""

    def __call__(self, value: int) -> int:
        return self.entries.get(value, self.unit)

    def total(self, values: Domain) -> int:
        listed = [weight for value, weight in self.entries.items() if value in values]
        return sum(listed) + self.unit * (values.size - len(listed))

    def draw(self, values: Domain, random: Random) -> int:
        if values.size == 1:
            return values.min
        number = random.randrange(self.total(values))
        for value, weight in self.entries.items():
            if value in values and (number := number - weight) < 0:
                return value
        return (values - Domain.of(self.entries) if self.entries else values).at(number // self.unit)


EVEN = Weighing({}, 1)
Weighings: TypeAlias = Mapping[Hashable, Weighing]
"""The weighing of each cell, by its key."""


class Weights:
    """A question's `weights[x][value]`, checked. By default they are the model's own, if projected."""

    def __init__(self, data: ModelData, projected: Sequence[Variable], given: object) -> None:
        self.of: dict[Hashable, Weighing] = {}
        is_multiplied = data.multiplier != 1 and set(projected) == set(data.selection(None))
        self.multiplier = data.multiplier if is_multiplied else 1
        self._units = Counter[int]()
        self._type: type = type(self.multiplier)
        is_default, given = given is None, data.weights if given is None else given
        with located("weights"):
            if not isinstance(given, Mapping):
                raise ModelError(f"expected a dict such as {{x: {{value: weight}}}}, not {brief(given)}")
            counted, seen = {x.key for x in projected}, set[Hashable]()
            for key, tables in given.items():
                for x, table in timed(_tables(data.find(key) if isinstance(key, str) else key, tables)):
                    data.check_own(x)
                    if is_default and x.key not in counted:
                        continue
                    with located(brief(x.title)):
                        if x.key not in counted or x.key in seen:
                            raise ModelError("it stands twice" if x.key in seen else "it is not projected")
                        seen.add(x.key)
                        self._add(x, table)

    def _add(self, x: Variable, table: object) -> None:
        refuse_unordered(table, "weights by value")
        expected = "weights by value"
        pairs = table.items() if hasattr(table, "items") else enumerate(as_collection(table, expected))
        code = x.names.code if x.names else partial(as_constant, expected="a value")
        weights = {code(value): self._exact(weight) for value, weight in timed(pairs)}
        weights = {value: weight for value, weight in weights.items() if value in x.domain}
        is_set = isinstance(x, SetVar)
        by_cell = {(x.key, v): {1: w} for v, w in weights.items()} if is_set else {x.key: weights}
        for key, own in timed(by_cell.items()):
            unit = lcm(*(weight.denominator for weight in own.values()))
            self.of[key] = Weighing({value: int(weight * unit) for value, weight in own.items()}, unit)
            self._units[unit] += 1

    def _exact(self, weight: object) -> Fraction:
        number = unboxed(weight)
        if isinstance(number, float) and isfinite(number):
            self._type = float
        elif not isinstance(number, Rational):
            raise ModelError(f"expected an integer, a Fraction or a finite float, not {brief(weight)}")
        elif self._type is int and not isinstance(number, int):
            self._type = Fraction
        return Fraction(number)

    @property
    def has_negative(self) -> bool:
        return any(weight < 0 for weighing in self.of.values() for weight in weighing.entries.values())

    def amount(self, total: int) -> Amount:
        """A sum over solutions of products of these integers, in the user's own kind of number."""
        total *= self.multiplier.numerator
        if self._type is int:
            return total
        if self._type is Fraction:
            return Fraction(total, self._denominator)
        # Division rounds correctly without reducing the fraction, which would take quadratic time.
        with suppress(OverflowError):
            if abs(quotient := total / self._denominator) >= float_info.min or not total:
                return quotient
        raise Overflow("weights: the result is beyond the range of a float; give Fractions instead")

    @cached_property
    def _denominator(self) -> int:
        return product([self.multiplier.denominator, *(unit**count for unit, count in self._units.items())])


def _tables(variables: object, tables: object) -> Iterator[tuple[Variable, Any]]:
    """Each variable with its table of weights. An array takes one dict for all, or a list of one each."""
    if isinstance(tables, Mapping) and isinstance(variables, Array):
        yield from zip(variables.flat, repeat(tables))
    elif isinstance(variables, Array) and isinstance(tables, list) and len(tables) == len(variables):
        yield from chain.from_iterable(map(_tables, variables, tables))
    else:
        yield from paired(variables, tables, is_partial=False)
