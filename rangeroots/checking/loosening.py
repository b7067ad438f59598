"""From a case without variables to one with them, in which the first is one assignment."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from math import inf
from random import Random
from typing import Any

from rangeroots.checking.case import Case, Slot, numbers_in
from rangeroots.checking.truth import some_solutions
from rangeroots.expressions.parameters import Kind, Structure

_FEW_SOLUTIONS = 40


class Loosening:
    """Ways to put variables into a case without any. Each variable can take the value that it replaces."""

    def __init__(self, ground: Case, random: Random) -> None:
        self._random, numbers = random, count()
        self._values: dict[Slot, Any] = {}
        self._neighbours: dict[Slot, list[int]] = {}

        def slot(value: Any, argument: Any) -> Slot:
            is_set = not isinstance(value, int)
            new = Slot(next(numbers), tuple(sorted(numbers_in(value))), "set" if is_set else "int")
            self._values[new], self._neighbours[new] = value, sorted(numbers_in(argument))
            return new

        def with_slots(kind: Kind, argument: Any) -> Any:
            if not kind.holds_terms or argument is None:
                return argument
            if kind.structure is Structure.TABLE:
                return tuple((key, slot(value, ())) for key, value in argument)
            is_list = kind.structure is Structure.LIST
            return tuple(slot(x, argument) for x in argument) if is_list else slot(argument, ())

        pairs = zip(ground.definition.positional, ground.arguments, strict=True)
        self._case = replace(ground, arguments=tuple(with_slots(kind, own) for (_, kind), own in pairs))

    def _near(self, slot: Slot, width: int) -> Slot:
        """A wider slot: an interval around its value, other values of the same list, or scattered ones."""
        random, others = self._random, self._neighbours[slot]
        if slot.type == "set":
            return replace(slot, values=tuple(sorted({*slot.values, random.choice([*others, 0, 1, 2, 3])})))
        value, style = slot.values[0], random.choice(["interval", "interval", "list", "scattered"])
        start = value - random.randrange(width)
        values = list(range(start, start + width))
        if style == "list" and len(others) > 1:
            values = random.sample(others, min(len(others), width - 1))
        elif style == "scattered":
            values = random.sample(range(value - width, value + width + 1), width - 1)
        return replace(slot, values=tuple(sorted({value, *values})))

    def _with(self, loose: Callable[[Slot], Slot], order: list[Slot], most: float) -> Case:
        """The case with slots loosened in this order, up to `most` assignments. The others keep one value."""
        keeps_slots = self._random.random() < 0.5
        chosen = {x: x if keeps_slots and x.type == "int" else value for x, value in self._values.items()}
        space = 1
        for slot in order:
            wider = loose(slot)
            if space * wider.size <= most:
                chosen[slot], space = wider, space * wider.size
        return self._case.replacing(chosen)

    def _shuffled(self) -> list[Slot]:
        return self._random.sample(list(self._values), len(self._values))

    def here_and_there(self, most: float) -> Case:
        """A case in which most terms have a few values, with at most so many assignments."""
        order = [slot for slot in self._shuffled() if self._random.random() < 0.8]
        return self._with(lambda slot: self._near(slot, self._random.randint(2, 4)), order, most)

    def widely(self, widest: int, most: float) -> Case:
        """A case in which one or two variables have many values."""
        width = self._random.choice([widest, min(widest, 12)])
        return self._with(lambda slot: self._near(slot, width), self._shuffled()[:3], most)

    def within_bounds(self, most: float) -> Case:
        """A case of short intervals that stay among the values of their list, where Hall intervals abound."""

        def interval(slot: Slot) -> Slot:
            if slot.type == "set":
                return self._near(slot, 2)
            value, others = slot.values[0], self._neighbours[slot] or [slot.values[0] - 2, slot.values[0] + 2]
            low, high = value - self._random.randint(0, 2), value + self._random.randint(0, 2)
            return replace(slot, values=tuple(range(max(low, others[0]), min(high, others[-1]) + 1)))

        return self._with(interval, self._shuffled(), most)

    def in_lone_terms(self, most: float, widest: int) -> Case:
        """A case in which only the terms outside lists vary: over counts, indices and the case's numbers."""
        lone = [slot for slot in self._shuffled() if slot.type == "int" and not self._neighbours[slot]]
        known = {*numbers_in(self._case.arguments), *range(self._case.extent.longest + 2)}
        others = sorted(known | {number + step for number in (min(known), max(known)) for step in (-1, 1)})
        room = min(len(others), widest - 1, int(most ** (1 / max(1, len(lone)))) - 1)

        def freed(slot: Slot) -> Slot:
            return replace(slot, values=tuple(sorted({*slot.values, *self._random.sample(others, room)})))

        return self._with(freed, lone, most)

    def as_at_the_start(self, most: float) -> Case:
        """A case as before a search: each term of a list may take any value of that list."""

        def whole(slot: Slot) -> Slot:
            values = self._neighbours[slot]
            is_listed = values and slot.type == "int"
            return replace(slot, values=tuple(values)) if is_listed else self._near(slot, 4)

        return self._with(whole, self._shuffled(), most)

    def spanning(self, low: int, high: int) -> Case:
        """A case in which the first two terms of a list, and one more, may also be `low` or `high`."""
        listed = [slot for slot in self._values if self._neighbours[slot]][:2]
        chosen = list(dict.fromkeys([*listed, *self._shuffled()]))[:3]
        return self._with(lambda x: replace(x, values=tuple(sorted({*x.values, low, high}))), chosen, inf)

    def tightened(self, case: Case) -> Case:
        """The case with values taken away, until few solutions are left."""
        own = {slot.number: value for slot, value in self._values.items()}
        while len(some_solutions(case, _FEW_SOLUTIONS)) == _FEW_SOLUTIONS:
            case = case.replacing(dict(self._thinned(case, own)))
        return case

    def _thinned(self, case: Case, own: dict[int, Any]) -> Iterator[tuple[Slot, Any]]:
        for slot in case.slots:
            if slot.type == "int":
                kept = [v for v in slot.values if v == own[slot.number] or self._random.random() < 0.4]
                yield slot, replace(slot, values=tuple(kept))
            elif slot.type == "set" and self._random.random() < 0.6:
                yield slot, own[slot.number]
