"""What a term must remember while its variables are given their values, one after another.

A variable is known by its place in that order, and a value by its rank in the variable's domain. Two states
that are equal stand for the same function of the later variables. So the less a state holds, the more merge.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from math import inf
from typing import Any, TypeAlias

from rangeroots.base.domain import Domain

State: TypeAlias = tuple[int, int, Any]
"""The lowest and the highest value that the term may still take, and until they meet, its memory."""
Open: TypeAlias = tuple[tuple[int, State], ...]
"""The parts of a term that have begun and are not yet decided, by their index."""


def bounded(low: int, high: int, memory: Any) -> State:
    return low, high, () if low == high else memory


def decided(value: int) -> State:
    return value, value, ()


class Tracker:
    """The states of one term."""

    start: State

    def __init__(self, parts: Sequence["Tracker"]) -> None:
        self.parts = parts
        self.readers: dict[int, list[int]] = {}
        """For the place of each variable, the parts that hold it."""
        for index, part in enumerate(parts):
            for place in part.places:
                self.readers.setdefault(place, []).append(index)
        self.places: list[int] = sorted(self.readers)
        self.depth: int = 1 + max((part.depth for part in parts), default=0)
        self.size: int = 1 + sum(part.size for part in parts)

    def step(self, state: State, place: int, rank: int) -> State:
        """The next state, from one that is not decided, at the next of the tracker's `places`."""
        raise NotImplementedError

    def advance(self, before: Open, place: int, rank: int) -> tuple[Open, list[tuple[int, State, State]]]:
        """The open parts after a step, and each part that took it, with its old state and its new one."""
        states, changes = dict(before), []
        for index in self.readers[place]:
            part = self.parts[index]
            if old := part.start if part.places[0] == place else states.pop(index, None):
                new = part.step(old, place, rank)
                changes.append((index, old, new))
                if new[0] != new[1]:
                    states[index] = new
        return tuple(sorted(states.items())), changes


class ConstantTracker(Tracker):
    """A term that needs no variable."""

    def __init__(self, value: int) -> None:
        super().__init__(())
        self.start = decided(value)


class TableTracker(Tracker):
    """Any term over one variable."""

    def __init__(self, place: int, entries: Sequence[int]) -> None:
        super().__init__(())
        self.places, self.entries = [place], entries
        self.start = bounded(min(entries), max(entries), ())

    def step(self, state: State, place: int, rank: int) -> State:
        return decided(self.entries[rank])


class SumTracker(Tracker):
    """A sum. It is bounded by its decided part plus what the rest can add, so only open parts are kept."""

    def __init__(self, factors: Sequence[int], parts: Sequence[Tracker], constant: int = 0) -> None:
        super().__init__(parts)
        self._factors = factors
        ends = [sorted((k * x.start[0], k * x.start[1])) for k, x in zip(factors, parts, strict=True)]
        least, most = sum(low for low, _ in ends), sum(high for _, high in ends)
        self.start = bounded(constant + least, constant + most, ())
        self._plain: dict[int, list[tuple[int, int]]] = {}
        """Where a variable is in one table and no other part: how each value moves the two bounds."""
        for place, (index, *others) in self.readers.items():
            if not others and isinstance(part := parts[index], TableTracker):
                low, high = ends[index]
                scaled = [factors[index] * v for v in part.entries]
                self._plain[place] = [(v - low, v - high) for v in scaled]

    def step(self, state: State, place: int, rank: int) -> State:
        low, high, still_open = state
        if shifts := self._plain.get(place):
            up, down = shifts[rank]
            return bounded(low + up, high + down, still_open)
        still_open, changes = self.advance(still_open, place, rank)
        for index, old, new in changes:
            factor = self._factors[index]
            low += factor * (new[factor < 0] - old[factor < 0])
            high += factor * (new[factor > 0] - old[factor > 0])
        return bounded(low, high, still_open)


class Test(Tracker):
    """Whether a term takes one of some values. This clips a count: at 3, `count >= 3` is just true."""

    def __init__(self, subject: Tracker, values: Domain, possible: Domain) -> None:
        super().__init__([subject])
        self._subject = subject
        self._edges: list[float] = [
            edge
            for low, high in values.runs(possible)
            for edge in (low if low > possible.min else -inf, high + 1 if high < possible.max else inf)
        ]
        self.start = self._judged(subject.start)

    def _judged(self, state: State) -> State:
        edges_below = bisect_right(self._edges, state[0])
        if edges_below == bisect_right(self._edges, state[1]):
            return decided(edges_below & 1)
        return 0, 1, state

    def step(self, state: State, place: int, rank: int) -> State:
        return self._judged(self._subject.step(state[2], place, rank))


class FunctionTracker(Tracker):
    """A function of a few terms, which remembers the state of each until all are decided."""

    def __init__(self, parts: Sequence[Tracker], apply: Callable[..., int], possible: Domain) -> None:
        super().__init__(parts)
        self._apply, self._possible = apply, possible
        self.start = self._of([part.start for part in parts])

    def _of(self, states: list[State]) -> State:
        if all(low == high for low, high, _ in states):
            return decided(self._apply(*(low for low, _, _ in states)))
        return self._possible.min, self._possible.max, tuple(states)

    def step(self, state: State, place: int, rank: int) -> State:
        states = list(state[2])
        for index in self.readers[place]:
            if states[index][0] != states[index][1]:
                states[index] = self.parts[index].step(states[index], place, rank)
        return self._of(states)


class ProductTracker(FunctionTracker):
    """A product, which is bounded by its corners and so decided as soon as a factor is 0."""

    def _of(self, states: list[State]) -> State:
        corners = [a * b for a in states[0][:2] for b in states[1][:2]]
        return bounded(min(corners), max(corners), tuple(states))


class ChoiceTracker(FunctionTracker):
    """The first part is an index, which `apply` turns into the number of the chosen part.

    Once the index is known, the other options are forgotten.
    """

    def _of(self, states: list[State]) -> State:
        if states[0][0] != states[0][1]:
            return self._possible.min, self._possible.max, tuple(states)
        chosen = self._apply(states[0][0])
        kept = [state if i in (0, chosen) else decided(0) for i, state in enumerate(states)]
        return bounded(states[chosen][0], states[chosen][1], tuple(kept))
