"""Bounds on sums of plain literals, stamped out straight in their owner's numbering."""

from collections.abc import Hashable, Iterable, Sequence
from math import gcd

from rangeroots.embedding.numbering import Numbering
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cardinality.network import network
from rangeroots.encoders.cnf.counts import Count, Policy
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.cnf.sums import add_up
from rangeroots.encoders.gates import Gates
from rangeroots.encoders.patterns import Copy, OnDemand, Outputs, Shape
from rangeroots.encoders.stamps import Stamp
from rangeroots.solving.settings import Settings

# For at most one of so many literals, a totalizer has fewer clauses than pairs or a product.
_SMALLER_BY_TOTALIZER = range(6, 25)


def _sum_circuit(
    gates: Gates,
    literals: list[int],
    weights: Sequence[int],
    expected: tuple[int, int],
    cardinality: str | None,
    pb: str | None,
) -> Outputs:
    """Output n says that the sum is at least n. A count stays unary at any size, and so arc consistent."""
    policy = Policy(COUNTERS.get(cardinality or ""), pb)
    if weights:
        total: Integer = add_up(gates, policy, list(zip(weights, literals, strict=True)))
    else:
        size = len(literals)
        suits_pairs = min(expected[1], size - expected[0] + 1) == 2 and size not in _SMALLER_BY_TOTALIZER
        # A lone constraint is judged by its size too, and the network has the fewest clauses.
        counter = policy.counter or (None if suits_pairs else network)
        total = Count(gates, literals, Policy(counter, is_unary=True))
    total.expect(*expected)
    return OnDemand(total.at_least)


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
        self,
        literals: list[int],
        weights: Sequence[int],
        low: int | None,
        high: int | None,
        settings: Settings,
    ) -> Stamp:
        """The new clauses for low <= sum <= high. Without `weights`, each literal counts 1."""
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
            (x,) = self._numbering.fresh(1)
            return Stamp([0, x], [(1, [1, -1])], [1], [], 2)
        request = ((reached, 1, True),) * (reached > 0) + ((missed, -1, True),) * (missed <= most)
        if not request:
            return Stamp([0], [], [], [], 0)
        key = (tuple(literals), weights, settings.cardinality, settings.pb)
        if (copy := self._copies.get(key)) is None:
            arguments = (weights, (request[0][0], request[-1][0]), settings.cardinality, settings.pb)
            copy = Copy(Shape(_sum_circuit, len(literals), arguments, False), literals)
        stamp = copy.extend(request, (), self._numbering.fresh)
        self._copies[key] = copy
        return stamp
