"""Bounds on overlapping stretches of one sequence, through one count of its prefixes.

The cumulative sums are those of Brand et al. on SEQUENCE (2007). A bound on the whole sequence joins them
like any other, as in Artigues et al. on car sequencing (2014).
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

from rangeroots.base import BINARY, check_time
from rangeroots.encoders.cnf.automata import accepts
from rangeroots.encoders.cnf.integers import Order
from rangeroots.encoders.gates import FALSE, Clause, Gates

# A window this short propagates more if it has a counter of its own, beside the prefix sums.
_SHORT_WINDOW = 16
# An automaton over longer windows has too many states to pay.
_LONGEST_REMEMBERED = 5
# The literals that the prefix sums of one sequence may take.
_WINDOW_STEPS = 150_000
# Passes that tighten the bounds on prefix sums. Further ones seldom save a literal.
_WINDOW_SWEEPS = 4


class Window(NamedTuple):
    """Between `low` and `high` of these literals are true."""

    literals: tuple[int, ...]
    low: int
    high: int


class _Strip:
    """A sequence of literals, with the windows that lie on it and where each starts."""

    def __init__(self) -> None:
        self.literals: list[int] = []
        self.windows: list[tuple[int, Window]] = []


def link_windows(gates: Gates, windows: Sequence[Window]) -> set[Window]:
    """Links the windows that overlap, and returns those that need no other encoding."""
    covered: set[Window] = set()
    for strip in _strips(windows):
        longest = max(len(window.literals) for _, window in strip.windows)
        _follow_by_automaton(gates, strip)
        # Short windows alone gain nothing from prefix sums.
        worthwhile = longest > _SHORT_WINDOW or longest == len(strip.literals)
        if len(strip.windows) > 2 and worthwhile and _link(gates, strip):
            covered.update(window for _, window in strip.windows if len(window.literals) > _SHORT_WINDOW)
    return covered


def _follow_by_automaton(gates: Gates, strip: _Strip) -> None:
    """Adds an automaton of the last few literals, on which windows with two bounds propagate in full."""
    ending = defaultdict(list)
    short = [(start, w) for start, w in strip.windows if len(w.literals) <= _LONGEST_REMEMBERED]
    has_both_bounds = any(w.low > 0 for _, w in short) and any(w.high < len(w.literals) for _, w in short)
    if len(short) < 2 or not has_both_bounds:
        return
    for start, window in short:
        length = len(window.literals)
        ending[start + length - 1].append((2**length - 1, window.low, window.high))
    memory, states, layers = 2 ** (max(len(w.literals) for _, w in short) - 1), {0}, []
    for place in range(len(strip.literals)):
        fitting = [2 * state + bit for state in states for bit in (0, 1)]
        for mask, low, high in ending[place]:
            fitting = [word for word in fitting if low <= (word & mask).bit_count() <= high]
        layers.append([(word // 2, word % 2, word % memory) for word in fitting])
        states = {word % memory for word in fitting}
    layers[-1] = [(state, bit, 0) for state, bit, _ in layers[-1]]
    alive = {0}
    for layer in reversed(layers):
        layer[:] = sorted(arc for arc in layer if arc[2] in alive)
        alive = {state for state, _, _ in layer}
    bits = [Order(gates, BINARY, [literal]) for literal in strip.literals]
    gates.require(accepts(gates, bits, layers) if alive else FALSE)


def _strips(windows: Sequence[Window]) -> list[_Strip]:
    strips: list[_Strip] = []
    places: dict[int, list[tuple[_Strip, int]]] = {}
    for window in sorted(windows, key=lambda window: -len(window.literals)):
        literals = list(window.literals)
        for strip, start in places.get(literals[0], [])[-4:]:
            overlap = strip.literals[start : start + len(literals)]
            if len(overlap) > 1 and overlap == literals[: len(overlap)]:
                break
        else:
            strip, start = _Strip(), 0
            strips.append(strip)
        for literal in literals[len(strip.literals) - start :]:
            places.setdefault(literal, []).append((strip, len(strip.literals)))
            strip.literals.append(literal)
        strip.windows.append((start, window))
    return strips


def _prefix_bounds(length: int, gaps: Sequence[tuple[int, int, int, int]]) -> tuple[list[int], list[int]]:
    lows, highs = [0] * (length + 1), list(range(length + 1))
    in_order = sorted(gaps, key=lambda gap: gap[1])
    for _ in range(_WINDOW_SWEEPS):
        for start, stop, low, high in in_order:
            lows[stop] = max(lows[stop], lows[start] + low)
            highs[stop] = min(highs[stop], highs[start] + high)
        for start, stop, low, high in reversed(in_order):
            lows[start] = max(lows[start], lows[stop] - high)
            highs[start] = min(highs[start], highs[stop] - low)
    return lows, highs


def _link(gates: Gates, strip: _Strip) -> bool:
    """Writes the prefix sums of a strip, and says whether it did: they may take too many clauses."""
    gaps = [(start, start + len(w.literals), w.low, w.high) for start, w in strip.windows]
    singles = [(i, i + 1, 0, 1) for i in range(len(strip.literals))]
    lows, highs = _prefix_bounds(len(strip.literals), gaps + singles)
    if any(low > high for low, high in zip(lows, highs, strict=True)):
        gates.require(FALSE)
        return True
    if sum(highs) - sum(lows) > _WINDOW_STEPS:
        return False
    # The literal of count >= n is origin + n, for the n that the bounds leave open.
    origins = [gates.block(high - low).start - low - 1 for low, high in zip(lows, highs, strict=True)]
    at_the_bounds: list[Clause] = []

    def gains(before: int, after: int, least: int, *unless: int) -> None:
        """count[after] >= count[before] + least."""
        source, target = origins[before], origins[after] + least
        first, last = lows[after] - least + 1, highs[after] - least
        if first <= lows[before]:
            at_the_bounds.append((*unless, target + lows[before] if lows[before] <= last else FALSE))
        for n in range(max(last, lows[before]) + 1, highs[before] + 1):
            at_the_bounds.append((*unless, -source - n))
        first, stop = max(first, lows[before] + 1), min(last, highs[before]) + 1
        reached, follows = range(-source - first, -source - stop, -1), range(target + first, target + stop)
        gates.write(zip(*map(repeat, unless), reached, follows, strict=False), unless * (first < stop))

    for i, literal in enumerate(strip.literals):
        check_time()
        gains(i, i + 1, 0)
        gains(i + 1, i, -1)
        gains(i, i + 1, 1, -literal)
        gains(i + 1, i, 0, literal)
    for start, stop, low, high in gaps:
        if low > 0:
            gains(start, stop, low)
        if high < stop - start:
            gains(stop, start, -high)
    gates.add(at_the_bounds)
    return True
