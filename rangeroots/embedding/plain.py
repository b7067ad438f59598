"""Bounds on sums of plain literals, stamped out straight in their owner's numbering."""

from collections.abc import Hashable, Iterable, Sequence
from math import gcd

from rangeroots.embedding.sharing import Numbering
from rangeroots.encoders import Copy, Gates, OnDemand, Outputs, Request, Shape, all_true, some_false
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cardinality.network import network
from rangeroots.encoders.cnf.counts import Count, Policy
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.cnf.sums import add_up

# For at most one of so many literals, a totalizer has fewer clauses than pairs or a product.
_SMALLER_BY_TOTALIZER = range(6, 25)

Choices = tuple[str | None, str | None]
"""The options `cardinality` and `pb`."""
Bounds = tuple[int | None, int | None]


def _sum_circuit(
    gates: Gates, literals: list[int], weights: Sequence[int], expected: tuple[int, int], choices: Choices
) -> Outputs:
    """Output n says that the sum is at least n. A count stays unary at any size, and so arc consistent.

    An output of bounds, each with its sign, and a serial number is a gate of its own that implies them all.
    """
    policy = Policy(COUNTERS.get(choices[0] or ""), choices[1])
    if weights:
        total: Integer = add_up(gates, policy, list(zip(weights, literals, strict=True)))
    else:
        size = len(literals)
        suits_pairs = min(expected[1], size - expected[0] + 1) == 2 and size not in _SMALLER_BY_TOTALIZER
        # A lone constraint is judged by its size too, and the network has the fewest clauses.
        counter = policy.counter or (None if suits_pairs else network)
        total = Count(gates, literals, Policy(counter, is_unary=True))
    total.expect(*expected)

    def output(name: int | tuple[Sequence[tuple[int, int]], int]) -> int:
        if isinstance(name, int):
            return total.at_least(name)
        return gates.define(all_true, some_false, [sign * total.at_least(n) for n, sign in name[0]])

    return OnDemand(output)


def _normalised(literals: Sequence[int], weights: Iterable[int]) -> tuple[dict[int, int], int]:
    """The same sum, as a positive weight for one literal of each variable, and a constant."""
    net: dict[int, int] = {}
    constant = 0
    for literal, weight in zip(literals, weights, strict=True):
        net[abs(literal)] = net.get(abs(literal), 0) + (weight if literal > 0 else -weight)
        constant += weight * (literal < 0)
    constant += sum(weight for weight in net.values() if weight < 0)
    return {x if weight > 0 else -x: abs(weight) for x, weight in net.items() if weight}, constant


class PlainSums:
    """Keeps the circuit of each sum, so that another bound on it extends the same one."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering = numbering
        self._copies: dict[Hashable, Copy] = {}

    def bounded(
        self, literals: list[int], weights: Sequence[int], ends: Bounds, when: list[int], choices: Choices
    ) -> list[list[int]]:
        """The new clauses that keep the sum between its `ends`, unless a literal in `when` is false."""
        low, high = ends
        if weights or len(set(map(abs, literals))) < len(literals):
            terms, constant = _normalised(literals, weights or [1] * len(literals))
            unit = gcd(*terms.values()) or 1
            literals, weights = list(terms), [weight // unit for weight in terms.values()]
            weights = tuple(weights) if max(weights, default=1) > 1 else ()
            low = None if low is None else -((constant - low) // unit)
            high = None if high is None else (high - constant) // unit
        most = sum(weights) or len(literals)
        reached, missed = max(0, low or 0), most + 1 if high is None else min(most, high) + 1
        if reached >= missed:
            (x,) = when or self._numbering.fresh(1)
            return [[-x]] if when else [[x], [-x]]
        bounds = ((reached, 1),) * (reached > 0) + ((missed, -1),) * (missed <= most)
        if not bounds:
            return []
        key = (tuple(literals), weights, choices)
        if (copy := self._copies.get(key)) is None:
            arguments = (weights, (bounds[0][0], bounds[-1][0]), choices)
            copy = Copy(Shape(_sum_circuit, len(literals), arguments, False), literals)
        asserted: Request = tuple([(*x, True) for x in bounds])
        request: Request = (((bounds, len(copy.table)), 1, False),) if when else asserted
        pattern = copy.extend(request, when, self._numbering.fresh)
        self._copies[key] = copy
        return pattern.clauses_over(copy.table)
