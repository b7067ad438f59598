"""The states of all conditions together, packed into one integer, and the steps from one to the next.

A condition that is under way has a field with the number of its state. When only one of its variables is
left, it hands over to that variable's field, a bit for each value that is struck out. So `x != z` and
`y != z` leave the same state after x = 1, y = 2 as after x = 2, y = 1. Finished fields are used again.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_

from rangeroots.base.clock import check_time
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.decision_diagrams.trackers import State, Tracker, decided

# Every pair of values of a condition's last two variables is tried, in one turn.
_MOST_PAIRS_IN_A_DIAGRAM = 2_000_000

_NUMBER_BITS = 30
_NUMBER_MASK = (1 << _NUMBER_BITS) - 1
_PAIRS_IN_A_TURN = 2000
_DEAD = -1
"""The effect of a value that breaks a condition. Or-ing any other effect to it leaves it so."""


@lru_cache(4096)
def _ranks_in(mask: int) -> list[int]:
    return [rank for rank, digit in enumerate(reversed(f"{mask:b}")) if digit == "1"]


class _Fields:
    """Hands out ranges of bits."""

    def __init__(self) -> None:
        self.bits = 0
        self._spare: dict[int, list[int]] = defaultdict(list)

    def take(self, width: int) -> int:
        if self._spare[width]:
            return self._spare[width].pop()
        self.bits += width
        return self.bits - width

    def give_back(self, offset: int, width: int) -> None:
        self._spare[width].append(offset)


class _Rows(dict[int, list[int]]):
    """One condition at one place: for the number of a state, the bits that each value sets."""

    def __init__(self, tracker: Tracker, place: int, size: int, before: Sequence[State], offset: int) -> None:
        super().__init__({0: [0] * size})
        self._tracker, self._place, self._size, self._before = tracker, place, size, before
        self.offset = offset
        """The offset of the condition's field, which holds 0 once the condition is sure to hold."""
        self.after: list[State] = [decided(1)]
        self.effect: Callable[[State], int] = self._numbered
        self._effects: dict[State, int] = {decided(0): _DEAD, decided(1): 0}

    def _numbered(self, state: State) -> int:
        self.after.append(state)
        return len(self.after) - 1 << self.offset

    def __missing__(self, number: int) -> list[int]:
        check_time()
        step, state, effects, row = self._tracker.step, self._before[number], self._effects, []
        for rank in range(self._size):
            new = step(state, self._place, rank)
            if (effect := effects.get(new)) is None:
                effect = effects[new] = self.effect(new)
            row.append(effect)
        self[number] = row
        return row


class Step(dict[int, dict[int, int]]):
    """One variable. For the bits of a state that it `reads`: the ranks allowed, and the bits each sets."""

    def __init__(self, size: int, offset: int | None) -> None:
        """`offset` is that of the variable's field, if it has one."""
        super().__init__()
        self._all, self._offset = (1 << size) - 1, offset or 0
        self._struck = 0 if offset is None else self._all
        self.reads = self._struck << self._offset
        self.rows: list[_Rows] = []
        self.effects = [0] * size
        """The states of the conditions that begin here, which are the same in every state."""
        self.ones = self.guards = 0
        """The lowest bit of some fields, and the spare bit above each. Only a full field carries into it."""

    def __missing__(self, bits: int) -> dict[int, int]:
        rows = [rows[bits >> rows.offset & _NUMBER_MASK] for rows in self.rows]
        moves = self[bits] = {}
        for rank in _ranks_in(self._all ^ (bits >> self._offset & self._struck)):
            effect = self.effects[rank]
            for row in rows:
                effect |= row[rank]
            if effect >= 0:
                moves[rank] = effect
        return moves

    def successors(self, state: int) -> Iterator[tuple[int, int]]:
        """Each rank that breaks no condition and leaves every later variable a value, with its next state."""
        own = state & self.reads
        for rank, effect in self[own].items():
            if not ((new := state ^ own | effect) + self.ones) & self.guards:
                yield rank, new


class Machine:
    """Makes the steps, one place after another. The first state is 0."""

    def __init__(self, trackers: Sequence[Tracker], sizes: Sequence[int]) -> None:
        self._sizes, self._fields = sizes, _Fields()
        self._stepping: list[list[Tracker]] = [[] for _ in sizes]
        for tracker in trackers:
            for place in tracker.places[:-1] or tracker.places:
                self._stepping[place].append(tracker)
        self._under_way: dict[Tracker, _Rows] = {}
        self._variable_fields: dict[int, int] = {}

    @property
    def bits(self) -> int:
        return self._fields.bits

    def step(self, place: int) -> Generator[None, None, Step]:
        size, own = self._sizes[place], self._variable_fields.pop(place, None)
        step, finished = Step(size, own), [] if own is None else [(own, size + 1)]
        for tracker in self._stepping[place]:
            check_time()
            earlier, is_last = self._under_way.pop(tracker, None), place in tracker.places[-2:]
            is_fresh = earlier is None and not is_last
            offset = self._fields.take(_NUMBER_BITS) if is_fresh else 0 if earlier is None else earlier.offset
            before = [tracker.start] * 2 if earlier is None else earlier.after
            rows = _Rows(tracker, place, size, before, offset)
            if not is_last:
                self._under_way[tracker] = rows
            elif place < tracker.places[-1]:
                rows.effect = self._striking(tracker, step)
            if earlier is None:
                step.effects = list(map(or_, step.effects, rows[1]))
                if size * self._sizes[tracker.places[-1]] > _PAIRS_IN_A_TURN:
                    yield
            else:
                step.rows.append(rows)
                step.reads |= _NUMBER_MASK << offset
                finished += [(offset, _NUMBER_BITS)] * is_last
        for field in finished:
            self._fields.give_back(*field)
        return step

    def _striking(self, tracker: Tracker, step: Step) -> Callable[[State], int]:
        """The effect of a condition's state on the field of its last variable."""
        last = tracker.places[-1]
        size = self._sizes[last]
        if size * len(step.effects) > _MOST_PAIRS_IN_A_DIAGRAM:
            raise Unsuited("two variables of one constraint have too many pairs of values for a diagram")
        if last not in self._variable_fields:
            self._variable_fields[last] = self._fields.take(size + 1)
        offset = self._variable_fields[last]
        step.ones |= 1 << offset
        step.guards |= 1 << offset + size

        def struck(state: State) -> int:
            check_time()
            fails = (1 << rank for rank in range(size) if not tracker.step(state, last, rank)[0])
            return reduce(or_, fails, 0) << offset

        return struck

    def reader(self, places: Sequence[int]) -> Callable[[int], tuple[int, ...]]:
        """What a state now says about these variables alone, in a form that can be compared with others."""
        inside = set(places)
        conditions = [rows for tracker, rows in self._under_way.items() if inside.issuperset(tracker.places)]
        known = (p for p in places if p in self._variable_fields)
        fields = [(self._variable_fields[p], (1 << self._sizes[p]) - 1) for p in known]

        def read(state: int) -> tuple[int, ...]:
            own = sum([hash(rows.after[state >> rows.offset & _NUMBER_MASK]) for rows in conditions])
            return own, *[state >> offset & mask for offset, mask in fields]

        return read
