"""The global polynomial watchdog: Bailleux, Boufkhad and Roussel (2009).

Each binary digit of the weights has a unary counter, and half of each count carries into the next. A tare
lifts the bound to a multiple of the highest digit, so that one output of the last counter tells it.
"""

from collections.abc import Sequence

from rangeroots.base.domain import Domain
from rangeroots.encoders.cardinality import clauses_per_input
from rangeroots.encoders.cardinality.network import merge, network
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.gates import FALSE, Gates
from rangeroots.encoders.patterns import listed_block


def clauses_of_watchdog(weights: Sequence[tuple[int, int]]) -> float:
    """About what one bound takes, given each weight and how many literals have it."""
    digits = max(weight for weight, _ in weights).bit_length()
    inputs = sum(weight.bit_count() * count for weight, count in weights)
    # Merging with the carries takes about as much again as counting.
    return 2 * inputs * clauses_per_input(inputs // digits)


class Watchdog(Integer):
    """offset + Σ weight · literal. All bounds share the counters, and each has its own carries."""

    def __init__(self, gates: Gates, domain: Domain, flags: Sequence[tuple[int, int]], offset: int) -> None:
        super().__init__(gates, domain)
        self._offset = offset + sum(weight for weight, _ in flags if weight < 0)
        self._digits = [
            [x if weight > 0 else -x for weight, x in flags if abs(weight) >> place & 1]
            for place in range(max(abs(weight) for weight, _ in flags).bit_length())
        ]
        self._counters: dict[int, list[int]] = {}
        self._sums: dict[tuple[int, int], list[int]] = {}

    @property
    def is_binary(self) -> bool:
        return True

    def _at_least(self, value: int) -> int:
        top = len(self._digits) - 1
        tare = (self._offset - value) % (1 << top)
        bound = value - self._offset + tare
        carries: list[int] = []
        for place, literals in enumerate(self._digits):
            most, key = bound >> place, (place, tare % (1 << place))
            if place not in self._counters:
                highest = min(most, len(literals))
                self._counters[place] = listed_block(self.gates, network, literals, 1, highest)
            if key not in self._sums:
                least = most if place == top else 1
                self._sums[key] = merge(self.gates, self._counters[place], carries, least, most)
            count = self._sums[key]
            carries = count[1 - (tare >> place & 1) :: 2]
        return count[most - 1] if most <= len(count) else FALSE
