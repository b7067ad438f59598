"""A test case: one constraint on constants and variables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations
from math import prod
from random import Random
from typing import Any

from rangeroots.base.errors import ModelError
from rangeroots.checking.report import Extent
from rangeroots.expressions import BoolExpr, Definition, Member, ModelData, Structure, Variable, iff, implies
from rangeroots.languages.model_file.writer import write_model

FORMS = ("plain", "negated", "reified", "implied")

Solution = tuple[Any, ...]
"""A value for each of a case's `slots`."""


@dataclass(frozen=True)
class Slot:
    """A variable. It stands in several places if it is equal there."""

    number: int
    values: tuple[int, ...]
    type: str = "int"

    @property
    def size(self) -> int:
        return 1 << len(self.values) if self.type == "set" else len(self.values)

    def any_value(self, random: Random) -> Any:
        if self.type == "set":
            return frozenset(value for value in self.values if random.random() < 0.3)
        return random.choice(self.values)

    @property
    def options(self) -> Iterable[Any]:
        if self.type != "set":
            return map(bool, self.values) if self.type == "bool" else self.values
        sizes = range(len(self.values) + 1)
        return map(frozenset, chain.from_iterable(combinations(self.values, size) for size in sizes))


_SWITCH = Slot(-1, (0, 1), "bool")


def filled(argument: Any, value_of: Callable[[Slot], Any], sequence: Callable[[Any], Any] = tuple) -> Any:
    """An argument with something in place of each slot."""
    if isinstance(argument, Slot):
        return value_of(argument)
    if isinstance(argument, tuple):
        return sequence([x if type(x) is int else filled(x, value_of, sequence) for x in argument])
    return argument


def numbers_in(argument: Any) -> set[int]:
    if isinstance(argument, Slot):
        return set(argument.values)
    if isinstance(argument, tuple | frozenset):
        return {number for item in argument for number in numbers_in(item)}
    return {argument} if isinstance(argument, int) else set()


@dataclass(frozen=True)
class Case:
    """One constraint on some arguments, in one of the `FORMS`."""

    definition: Definition
    arguments: tuple[Any, ...]
    """Made of ints, text, frozensets, slots and tuples. A table is a tuple of pairs."""
    keywords: tuple[tuple[str, Any], ...] = ()
    form: str = "plain"

    @cached_property
    def slots(self) -> list[Slot]:
        found: list[Slot] = []
        filled(self.arguments, found.append)
        return [*dict.fromkeys(found), *[_SWITCH] * (self.form in ("reified", "implied"))]

    @cached_property
    def names(self) -> list[str]:
        letters = {"int": "x", "set": "s"}
        return [
            f"{letters[slot.type]}{i}" if slot.type in letters else "b" for i, slot in enumerate(self.slots)
        ]

    @cached_property
    def space(self) -> int:
        return prod(slot.size for slot in self.slots)

    @cached_property
    def extent(self) -> Extent:
        pairs = zip(self.definition.positional, self.arguments, strict=True)
        return Extent(
            max((len(x) for (_, kind), x in pairs if kind.structure is Structure.LIST), default=0),
            max((len(slot.values) for slot in self.slots), default=0),
            # -2³¹ takes no more bits than 2³¹ - 1.
            max((max(number, ~number) for number in numbers_in(self.arguments)), default=0),
        )

    @cached_property
    def _built(self) -> tuple[ModelData, BoolExpr]:
        data = ModelData()
        variables: dict[Slot, Variable] = {
            slot: data.declare(name, slot.type, slot.values, None)
            for slot, name in zip(self.slots, self.names, strict=True)
        }
        call = self.definition(*self._plain(variables.__getitem__), **dict(self.keywords))
        switch: Any = variables.get(_SWITCH, True)
        connective = {"reified": iff, "implied": implies}.get(self.form)
        posted = connective(switch, call) if connective else ~call if self.form == "negated" else call
        data.state([posted], None)
        return data, call

    @property
    def data(self) -> ModelData:
        return self._built[0]

    def is_valid(self) -> bool:
        try:
            return bool(self._built)
        except ModelError:
            return False

    def model(self) -> dict[str, Any]:
        """The model file's dict, with every domain as a list."""
        document = write_model(self.data)
        for name, slot in zip(self.names, self.slots, strict=True):
            if slot.type != "bool":
                document["variables"][name]["domain"] = list(slot.values)
        return document

    def _plain(self, value_of: Callable[[Slot], Any]) -> list[Any]:
        plain = []
        for (_, kind), argument in zip(self.definition.positional, self.arguments, strict=True):
            value = filled(argument, value_of, list)
            if kind.structure is Structure.TABLE:
                table = {tuple(key) if isinstance(key, list) else key: entry for key, entry in value}
                if len(table) < len(value):
                    raise ModelError("a key stands twice")
                value = table
            plain.append(value)
        return plain

    def values(self, solution: Solution = ()) -> list[Any]:
        """The arguments as a definition takes them."""
        plain = self._plain(dict(zip(self.slots, solution, strict=True)).__getitem__)
        kinds = [kind for _, kind in self.definition.positional]
        are_sets = ((kind.structure, kind.member) == (Structure.ONE, Member.SET) for kind in kinds)
        pairs = zip(are_sets, plain, strict=True)
        return [frozenset(v) if is_set and isinstance(v, list) else v for is_set, v in pairs]

    @cached_property
    def judge(self) -> Callable[..., bool]:
        return self.definition.judge(self._built[1].args)

    def holds(self, solution: Solution = ()) -> bool:
        truth = self.judge(*self.values(solution))
        if self.form == "plain" or self.form == "negated":
            return truth == (self.form == "plain")
        return truth == solution[-1] if self.form == "reified" else truth or not solution[-1]

    def named(self, solution: Solution) -> dict[str, Any]:
        return dict(zip(self.names, solution, strict=True))

    def fixed(self, solution: Sequence[Any]) -> "Case":
        """With constants in place of the variables."""
        return self.replacing(dict(zip(self.slots, solution, strict=True)))

    def replacing(self, replacements: Mapping[Slot, Any]) -> "Case":
        return replace(self, arguments=filled(self.arguments, lambda slot: replacements.get(slot, slot)))
