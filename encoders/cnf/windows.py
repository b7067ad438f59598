"""Bounds on overlapping stretches of one sequence, through one count of its prefixes.

The cumulative sums are those of Brand et al. on SEQUENCE (2007). A bound on the whole sequence joins them
like any other, as in Artigues et al. on car sequencing (2014).
"""

from collections.abc import Sequence
from typing import NamedTuple

from rangeroots.base.clock import check_time
from rangeroots.encoders.gates import FALSE, TRUE, Gates

# A window this short propagates more if it has a counter of its own, beside the prefix sums.
_SHORT_WINDOW = 16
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
    """Returns the windows that need no other encoding."""
    covered: set[Window] = set()
    for strip in _strips(windows):
        longest = max(len(window.literals) for _, window in strip.windows)
        # Short windows alone gain nothing from prefix sums.
        worthwhile = longest > _SHORT_WINDOW or longest == len(strip.literals)
        if len(strip.windows) > 2 and worthwhile and _link(gates, strip):
            covered.update(window for _, window in strip.windows if len(window.literals) > _SHORT_WINDOW)
    return covered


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
            lows[stop], highs[stop] = (
                max(lows[stop], lows[start] + low),
                min(highs[stop], highs[start] + high),
            )
        for start, stop, low, high in reversed(in_order):
            lows[start], highs[start] = (
                max(lows[start], lows[stop] - high),
                min(highs[start], highs[stop] - low),
            )
    return lows, highs


def _link(gates: Gates, strip: _Strip) -> bool:
    """Writes the clauses, unless they are too many."""
    gaps = [(start, start + len(w.literals), w.low, w.high) for start, w in strip.windows]
    singles = [(i, i + 1, 0, 1) for i in range(len(strip.literals))]
    lows, highs = _prefix_bounds(len(strip.literals), gaps + singles)
    if any(low > high for low, high in zip(lows, highs, strict=True)):
        gates.add([(FALSE,)])
        return True
    if sum(highs) - sum(lows) > _WINDOW_STEPS:
        return False
    steps = [gates.block(high - low) for low, high in zip(lows, highs, strict=True)]

    def reaches(prefix: int, n: int) -> int:
        return (
            TRUE if n <= lows[prefix] else FALSE if n > highs[prefix] else steps[prefix][n - lows[prefix] - 1]
        )

    def gains(before: int, after: int, least: int, *unless: int) -> None:
        """count[after] >= count[before] + least."""
        counts = range(max(lows[before], lows[after] - least + 1), highs[before] + 1)
        gates.add([(*unless, -reaches(before, n), reaches(after, n + least)) for n in counts])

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
    return True
