"""Counting literals in unary, several ways behind one interface."""

from collections.abc import Callable
from functools import partial
from math import log2
from typing import TypeAlias

from rangeroots.encoders.cardinality.modulo import modulo
from rangeroots.encoders.cardinality.network import network
from rangeroots.encoders.cardinality.sequential import sequential
from rangeroots.encoders.cardinality.totalizer import totalizer
from rangeroots.encoders.gates import Gates
from rangeroots.encoders.patterns import Outputs

_MOST_BY_TOTALIZER = 30

Counter: TypeAlias = Callable[[Gates, list[int], int, int], Outputs]
"""(gates, literals, low, high) -> the literals "at least 1 is true", "at least 2 are", and so on, from 0.

Every output works. Those for "at least `low`" to "at least `high`" are expected, and take the fewest clauses.
"""

COUNTERS: dict[str, Counter] = {
    "network": partial(network, most_direct=1),
    "totalizer": totalizer,
    "sequential": sequential,
    "modulo": modulo,
}
QUADRATIC_COUNTERS = (totalizer, sequential)


def clauses_per_input(k: int) -> float:
    """About what the default counter takes for `k` outputs, in one direction."""
    return min(k + log2(k + 1), 1.1 * log2(k + 1) ** 2 + 9)


def default_counter(k: int) -> Counter:
    """The counter for `k` outputs. A network has more variables, so it must save many clauses to pay."""
    return totalizer if k <= _MOST_BY_TOTALIZER else network
