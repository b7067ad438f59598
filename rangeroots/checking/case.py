"""A test case: a small model, and above all one constraint on constants and variables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, combinations
from math import prod
from random import Random
from typing import Any, Self

from rangeroots.base.errors import ModelError
from rangeroots.checking.report import Extent
from rangeroots.expressions import BoolExpr, Evaluator, Member, ModelData, Structure, as_value, iff, implies
from rangeroots.expressions.definition import Definition, plain_value
from rangeroots.languages.model_file.writer import write_model

FORMS = ("plain", "negated", "reified", "implied")

Solution = tuple[Any, ...]
"""A value for each of a case's `slots`."""


@dataclass(frozen=True)
class Slot:
    """A variable of a case. Equal slots in several places of a case are the same variable."""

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


SWITCH = Slot(-1, (0, 1), "bool")


def filled(argument: Any, value_of: Callable[[Slot], Any], sequence: Callable[[Any], Any] = tuple) -> Any:
    """A copy of an argument, with `value_of(slot)` in place of each slot."""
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


class AnyCase(ABC):
    """A small model that a solver or a propagator is asked about."""

    @property
    @abstractmethod
    def slots(self) -> list[Slot]:
        """The case's variables, in the order declared."""

    @property
    @abstractmethod
    def data(self) -> ModelData: ...

    @abstractmethod
    def replacing(self, replacements: Mapping[Slot, Any]) -> Self: ...

    @cached_property
    def names(self) -> list[str]:
        letters = {"int": "x", "set": "s"}
        return [f"{letters[x.type]}{i}" if x.type in letters else "b" for i, x in enumerate(self.slots)]

    @cached_property
    def space(self) -> int:
        return prod(slot.size for slot in self.slots)

    @cached_property
    def extent(self) -> Extent:
        return Extent()

    def declared(self) -> tuple[ModelData, dict[Slot, Any]]:
        data, pairs = ModelData(), zip(self.slots, self.names, strict=True)
        return data, {slot: data.declare(name, slot.type, slot.values, None) for slot, name in pairs}

    def is_valid(self) -> bool:
        try:
            return bool(self.data)
        except ModelError:
            return False

    def model(self) -> dict[str, Any]:
        """The case as a model file's dict, with every domain as a list."""
        document = write_model(self.data)
        for name, slot in zip(self.names, self.slots, strict=True):
            if slot.type != "bool":
                document["variables"][name]["domain"] = list(slot.values)
        return document

    def _evaluator(self, solution: Solution) -> Evaluator:
        values = dict(zip(self.data.variables(), solution, strict=True))
        return Evaluator(lambda x: as_value(x, values[x]))

    def holds(self, solution: Solution = ()) -> bool:
        """Whether a solution meets the constraints' definitions, and makes any objective defined."""
        evaluate, goal = self._evaluator(solution), self.data.objective
        return all(map(evaluate, self.data.statements)) and (not goal or evaluate(goal.is_defined))

    def score(self, solution: Solution) -> list[int]:
        return list(map(self._evaluator(solution), self.data.objective.terms if self.data.objective else ()))

    def plain_call(self) -> tuple[list[Any], dict[str, Any]]:
        """The arguments and keywords of the case's one constraint. The case must have no variables."""
        call: Any = self.data.statements[0].constraint
        positional, keywords = call.operator.written(call.args)
        plain = partial(plain_value, self._evaluator(()))
        return list(map(plain, positional)), {name: plain(value) for name, value in keywords.items()}

    def named(self, solution: Solution) -> dict[str, Any]:
        return dict(zip(self.names, solution, strict=True))


@dataclass(frozen=True)
class Case(AnyCase):
    """One constraint on some arguments, in one of the `FORMS`."""

    definition: Definition
    arguments: tuple[Any, ...]
    """The arguments are made of ints, text, frozensets, slots and tuples. A table is a tuple of pairs."""
    keywords: tuple[tuple[str, Any], ...] = ()
    form: str = "plain"

    @cached_property
    def slots(self) -> list[Slot]:
        found: list[Slot] = []
        filled(self.arguments, found.append)
        return [*dict.fromkeys(found), *[SWITCH] * (self.form in ("reified", "implied"))]

    @cached_property
    def extent(self) -> Extent:
        pairs = zip(self.definition.positional, self.arguments, strict=True)
        longest = max((len(x) for (_, kind), x in pairs if kind.structure is Structure.LIST), default=0)
        # -2³¹ takes no more bits than 2³¹ - 1.
        largest = max((max(number, ~number) for number in numbers_in(self.arguments)), default=0)
        return Extent(longest, max((len(slot.values) for slot in self.slots), default=0), largest)

    def constraint(self, term_of: Callable[[Slot], Any]) -> tuple[BoolExpr, BoolExpr]:
        """The constraint as it is posted (negated, reified or implied), and the bare call within that."""
        call = self.definition(*self._plain(term_of), **dict(self.keywords))
        if connective := {"reified": iff, "implied": implies}.get(self.form):
            return connective(term_of(SWITCH), call), call
        return ~call if self.form == "negated" else call, call

    @cached_property
    def _built(self) -> tuple[ModelData, BoolExpr]:
        data, variables = self.declared()
        posted, call = self.constraint(variables.__getitem__)
        data.state([posted], None)
        return data, call

    @property
    def data(self) -> ModelData:
        return self._built[0]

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

    def plain_call(self) -> tuple[list[Any], dict[str, Any]]:
        return self.values(), dict(self.keywords)

    @cached_property
    def judge(self) -> Callable[..., bool]:
        return self.definition.judge(self._built[1].args)

    def holds(self, solution: Solution = ()) -> bool:
        """Whether a solution meets the constraint, by its plain definition. An undefined term is None."""
        truth = None not in solution and self.judge(*self.values(solution))
        if self.form == "plain" or self.form == "negated":
            return truth == (self.form == "plain")
        return truth == solution[-1] if self.form == "reified" else truth or not solution[-1]

    def fixed(self, solution: Sequence[Any]) -> "Case":
        """This case with the values of a solution in place of its variables."""
        return self.replacing(dict(zip(self.slots, solution, strict=True)))

    def replacing(self, replacements: Mapping[Slot, Any]) -> Self:
        return replace(self, arguments=filled(self.arguments, lambda slot: replacements.get(slot, slot)))
