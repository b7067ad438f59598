"""Trackers of terms over a list. Each takes in the value of an item as soon as that is decided."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.decision_diagrams.trackers import Open, State, Tracker, bounded, decided
from rangeroots.kernel.terms import Arc

_BEFORE_ALL = -1


class Fold(Tracker):
    """Remembers a summary of the decided items, and the states of the open ones."""

    def begin(self, summary: Any) -> None:
        for index, part in enumerate(self.parts):
            if not part.places:
                summary = self.absorb(summary, index, part.start[0])
        self.start = self.state(summary, (), _BEFORE_ALL)

    def absorb(self, summary: Any, index: int, value: int) -> Any:
        raise NotImplementedError

    def state(self, summary: Any, still_open: Open, place: int) -> State:
        raise NotImplementedError

    def step(self, state: State, place: int, rank: int) -> State:
        summary, still_open = state[2]
        still_open, changes = self.advance(still_open, place, rank)
        for index, _, (low, high, _) in changes:
            if low == high:
                summary = self.absorb(summary, index, low)
        return self.state(summary, still_open, place)


class Distinct(Fold):
    """How many of the `counted` values occur. It keeps the mask of those seen that could come again."""

    def __init__(self, parts: Sequence[Tracker], domains: Sequence[Domain], counted: Domain) -> None:
        super().__init__(parts)
        self._bits = {value: 1 << rank for rank, value in enumerate(counted)}
        masks = {domain: sum(self._bits[value] for value in domain & counted) for domain in set(domains)}
        self._ahead: dict[int, tuple[int, int]] = {}
        """After each place: the items that have not begun, and the values that an item may yet take."""
        waiting = possible = 0
        for place in [*reversed(self.places), _BEFORE_ALL]:
            self._ahead[place] = waiting, possible
            for index in self.readers.get(place, ()):
                waiting += parts[index].places[0] == place
                possible |= masks[domains[index]]
        self.begin((0, 0))

    def absorb(self, summary: tuple[int, int], index: int, value: int) -> tuple[int, int]:
        count, seen = summary
        new = self._bits.get(value, 0) & ~seen
        return (count + 1, seen | new) if new else summary

    def state(self, summary: tuple[int, int], still_open: Open, place: int) -> State:
        (count, seen), (waiting, possible) = summary, self._ahead[place]
        more = min(waiting + len(still_open), (possible & ~seen).bit_count())
        return bounded(count, count + more, ((count, seen & possible), still_open))


class MaximumFold(Fold):
    """Keeps the largest value so far, and only the open items that may beat it."""

    def __init__(self, parts: Sequence[Tracker]) -> None:
        super().__init__(parts)
        floor = highest = max(part.start[0] for part in parts)
        self._highest_ahead: dict[int, int] = {}
        for place in [*reversed(self.places), _BEFORE_ALL]:
            self._highest_ahead[place] = highest
            beginning = [parts[i] for i in self.readers.get(place, ()) if parts[i].places[0] == place]
            highest = max([highest, *(part.start[1] for part in beginning)])
        self.begin(floor)

    def absorb(self, summary: int, index: int, value: int) -> int:
        return max(summary, value)

    def state(self, summary: int, still_open: Open, place: int) -> State:
        low = max([summary, *(state[0] for _, state in still_open)])
        rivals = tuple(pair for pair in still_open if pair[1][1] > low)
        high = max([low, self._highest_ahead[place], *(state[1] for _, state in rivals)])
        return bounded(low, high, (low, rivals))


class AutomatonFold(Fold):
    """The states that an automaton may be in. An item that is decided before its turn waits for it."""

    def __init__(self, parts: Sequence[Tracker], layers: Sequence[Sequence[Arc]]) -> None:
        super().__init__(parts)
        self._following: list[dict[tuple[int, int], list[int]]] = [defaultdict(list) for _ in layers]
        for following, layer in zip(self._following, layers, strict=True):
            for state, value, target in layer:
                following[state, value].append(target)
        self.begin((0, frozenset([0]), ()))

    def absorb(self, summary: Any, index: int, value: int) -> Any:
        read, states, early = summary
        waiting = dict(early) | {index: value}
        while read in waiting:
            following, value = self._following[read], waiting.pop(read)
            states = frozenset(target for state in states for target in following.get((state, value), ()))
            read += 1
        return read, states, tuple(sorted(waiting.items()))

    def state(self, summary: Any, still_open: Open, place: int) -> State:
        read, states, _ = summary
        return (0, 1, (summary, still_open)) if states and read < len(self.parts) else decided(bool(states))


class Cycle(Fold):
    """Whether the successors make one cycle. It keeps the last and the first index of each path so far."""

    def __init__(self, parts: Sequence[Tracker], base: int) -> None:
        super().__init__(parts)
        self._base = base
        self.begin(tuple((index, index) for index in range(len(parts))))

    def absorb(self, summary: Any, index: int, value: int) -> Any:
        """The summary is None once there can be no such cycle."""
        if summary is None:
            return None
        firsts, successor = dict(summary), value - self._base
        own = firsts.pop(index)
        if not firsts:
            return () if own == successor else None
        end = next((last for last, first in firsts.items() if first == successor), None)
        return None if end is None else tuple((firsts | {end: own}).items())

    def state(self, summary: Any, still_open: Open, place: int) -> State:
        return (0, 1, (summary, still_open)) if summary else decided(summary is not None)
