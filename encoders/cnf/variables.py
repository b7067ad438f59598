"""A decision variable as literals."""

from functools import cached_property
from itertools import pairwise

from rangeroots.base.domain import Domain
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cardinality.at_most_one import require_at_most_one
from rangeroots.encoders.cnf.integers import Binary, Integer, Order, one_of_these, width_of
from rangeroots.encoders.encoder import FEW_VALUES, IntegerEncoding, Layout
from rangeroots.encoders.gates import FALSE, Gates


class DirectVariable(Integer):
    """The direct encoding: a literal per value, of which exactly one is true.

    The first bound asked for channels it to the order encoding. That also rules out two values at once,
    so only a variable without one needs an at-most-one.
    """

    direct = True

    def __init__(self, gates: Gates, domain: Domain, is_constrained: bool) -> None:
        super().__init__(gates, domain)
        self.literals = list(gates.block(domain.size))
        self.options = dict(zip(domain, self.literals, strict=True))
        if not is_constrained:
            gates.write([tuple(self.literals)])
            gates.last.append(self._keep_apart)

    def _keep_apart(self) -> None:
        if "_ladder" not in self.__dict__:
            require_at_most_one(self.gates, self.literals)

    @cached_property
    def _ladder(self) -> list[int]:
        first, *inner, last = self.literals
        steps = [-first, *self.gates.block(len(inner) - 1), last]
        reached, passed, not_value = steps[:-1], steps[1:], [-value for value in inner]
        not_reached, not_passed = [-x for x in reached], [-x for x in passed]
        order = [(not_passed, reached)]
        channel = [(not_value, reached), (not_value, not_passed), (inner, not_reached, passed)]
        for columns in (*order, *channel):
            self.gates.write(zip(*columns, strict=True))
        return steps

    @cached_property
    def bits(self) -> Bits:
        # Unlike a plain "or" of its values, a test also rules out the other values when it is true.
        places = range(width_of(self.domain))
        return [self.within(Domain.of(v for v in self.options if (v - self.low) >> i & 1)) for i in places]

    def _at_least(self, value: int) -> int:
        if value in (self.high, self.domain.ceiling(self.low + 1)):
            return self.options[value] if value == self.high else -self.literals[0]
        return self._ladder[self.options[value] - self.literals[1]]

    def equals(self, value: int) -> int:
        return self.options.get(value, FALSE)

    def _equals(self, value: int) -> int:
        return self.options[value]

    def _within(self, values: Domain) -> int:
        outside = self.domain - values
        if self.low not in values:
            return -self.within(outside)
        if values.max < outside.min and self.domain.size > FEW_VALUES:
            return -self.at_least(outside.min)
        return one_of_these(self.gates, *([self.options[v] for v in side] for side in (values, outside)))


def declare(
    gates: Gates, domain: Domain, encoding: IntegerEncoding, is_constrained: bool = False
) -> tuple[Integer, Layout]:
    """A variable's literals. If it `is_constrained`, someone else sees to it that they spell one value."""
    if domain.size == 2 or encoding == "order":
        steps = gates.block(domain.size - 1)
        gates.write([] if is_constrained else [(-higher, lower) for lower, higher in pairwise(steps)])
        return Order(gates, domain, steps), Layout(domain, steps, "order")
    if encoding == "direct":
        x = DirectVariable(gates, domain, is_constrained)
        return x, Layout(domain, range(x.literals[0], x.literals[-1] + 1), "direct")
    bits = gates.block(width_of(domain))
    unbounded = Binary(gates, Domain.between(domain.min, domain.min + (1 << len(bits)) - 1), bits)
    gates.require(unbounded.within(domain))
    return Binary(gates, domain, bits), Layout(domain, bits, "binary")
