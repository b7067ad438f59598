"""Random cases from a constraint's signature: holes, negative values, empty lists and repeats."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple, assert_never

from rangeroots.checking.case import Case, Slot
from rangeroots.checking.pools import small_pool
from rangeroots.expressions import OVER, RUN_LENGTHS, Definition, Kind, Member, Structure
from rangeroots.expressions.operators import COMPARISONS


class Recipe(NamedTuple):
    """The sizes and values with which a case is drawn."""

    longest: int = 4
    roomy: bool = False
    """Whether domains are to be wide enough to make the constraint true, and not to enumerate."""
    pool: Sequence[int] | None = None
    """The values to draw from: by default a few small ones. An empty pool stands for the indices."""
    is_long: bool = False
    """Whether the first list is as long as it may be."""
    is_free: bool = False
    """Whether all lists are equally long, and hold only variables."""


class _Draw:
    """The random choices for one case, whose arguments share their values and some variables."""

    def __init__(self, random: Random, recipe: Recipe, base: int) -> None:
        self._random, self._roomy, self._is_free = random, recipe.roomy, recipe.is_free
        self._longest = recipe.longest
        self.length = recipe.longest if recipe.is_long else self.any_length()
        self._indices = range(base, base + self.length)
        pool = small_pool(random, self._indices) if recipe.pool is None else recipe.pool
        self._pool = sorted(pool or self._indices)
        self._counts = range(self.length + 1)
        self._slots: list[Slot] = []
        self._many = max(3, self.length // 2)

    def any_length(self) -> int:
        return 0 if self._random.random() < 0.06 else self._random.randint(1, self._longest)

    def _some(self, values: Sequence[int], least: int, most: int) -> list[int]:
        distinct = sorted(set(values))
        return self._random.sample(distinct, min(len(distinct), self._random.randint(least, most)))

    def _slot(self, values: Sequence[int], type_name: str) -> Slot:
        earlier = [slot for slot in self._slots if slot.type == type_name]
        chance = 0.16 / self._longest if self._roomy else 0.12
        if earlier and self._random.random() < chance and not self._is_free:
            return self._random.choice(earlier)
        chosen = set(values) if self._roomy else self._some(values, 1 + (self._random.random() < 0.9), 4)
        self._slots.append(Slot(len(self._slots), tuple(sorted(chosen)), type_name))
        return self._slots[-1]

    def _terms(self, length: int, values: Sequence[int]) -> tuple[Any, ...]:
        variables = self._is_free or self._random.choice([0, 0.5, 1] if self._roomy else [0.6, 0.85, 1])
        return tuple(
            self._slot(values, "int") if self._random.random() < variables else self._random.choice(values)
            for _ in range(length)
        )

    def _scalar(self) -> Any:
        if self._roomy and (self._is_free or self._random.random() < 0.75):
            spread = self._pool[-1] - self._pool[0]
            return self._slot([*range(-4, max(22, 3 * self.length)), *self._pool, spread], "int")
        options = [self._counts, range(-1, self.length + 2), self._pool, [*self._pool, *self._counts]]
        values = self._random.choice(options)
        is_constant = self._roomy or self._random.random() < 0.25
        return self._random.choice(values) if is_constant else self._slot(values, "int")

    def _set(self) -> Any:
        values = self._random.choice([self._pool, self._indices, [*self._pool, *self._indices]])
        if self._is_free or self._random.random() < 0.6:
            return self._slot([*self._pool, *self._indices, *range(-1, 4)] if self._roomy else values, "set")
        return frozenset(self._some(values, 0, self._many + 1))

    def _keys(self) -> list[int]:
        keys = sorted({*self._pool, *self._some(range(-1, 5), 0, 2)})
        return keys if self._random.random() < 0.5 else sorted(self._some(keys, 0, len(keys)))

    def argument(self, name: str, kind: Kind, length: int) -> Any:
        match kind.structure:
            case Structure.ONE:
                return self._one(kind)
            case Structure.LIST:
                return self._list(kind, length, are_counts="count" in name)
            case Structure.TABLE if kind is RUN_LENGTHS:
                runs = {tuple(self._some(self._pool, 1, 2)): self._random.randint(1, 3) for _ in range(2)}
                return tuple((key, (low, low + self._random.randint(0, 2))) for key, low in runs.items())
            case Structure.TABLE if kind.holds_terms:
                keys = self._keys()
                return tuple(zip(keys, self._terms(len(keys), self._counts), strict=True))
            case Structure.TABLE:
                return tuple((key, self._random.randint(-2, 3)) for key in self._keys())
            case Structure.ROWS:
                # Rows of a fixed width are transitions, and it takes many of those to make a run.
                count = self._random.randint(0, 16 if kind.width else 2 * self._many)
                width = kind.width or length
                return tuple(tuple(self._random.choices(self._pool, k=width)) for _ in range(count))
        assert_never(kind.structure)

    def _one(self, kind: Kind) -> Any:
        random = self._random
        match kind.member:
            case Member.INTEGER | Member.CONDITION:
                return self._scalar()
            case Member.SET if not self._roomy and random.random() < (0.15 if kind.takes_none else 0.1):
                return None if kind.takes_none else self._terms(random.randint(1, 2), self._pool)
            case Member.SET:
                return self._set()
            case Member.CONSTANT if kind.least is None:
                return random.choice(self._pool) + random.choice([-1, 0, 0, 1])
            case Member.CONSTANT:
                return random.choice([1, 2, 2, 3, 3, 4, 5, self._many + 2] if kind.least else [0, 0, 1, 1, 2])
            case Member.VALUES:
                near = [*self._pool, self._pool[0] - 1, self._pool[-1] + 2]
                return frozenset(self._some(near, 0, self._many))
            case Member.COMPARISON:
                return random.choice(list(COMPARISONS))
        assert_never(kind.member)

    def _list(self, kind: Kind, length: int, are_counts: bool) -> tuple[Any, ...]:
        random = self._random
        match kind.member:
            case Member.INTEGER | Member.CONDITION:
                takes_counts = are_counts or random.random() < 0.05
                return self._terms(length, self._counts if takes_counts else self._pool)
            case Member.SET:
                return tuple(self._set() for _ in range(length))
            case Member.CONSTANT if kind.least is None:
                return tuple(random.choice([*self._pool, self._pool[-1] + 1]) for _ in range(length))
            case Member.CONSTANT:
                return tuple((kind.least or 0) + random.choice([0, 1, 1, 2, 2, 3, 5]) for _ in range(length))
            case Member.VALUES:
                count = random.randint(0 if random.random() < 0.1 else 1, self._many)
                owners = {key: random.randrange(count) for key in self._keys() if count}
                return tuple(frozenset(key for key in owners if owners[key] == part) for part in range(count))
            case Member.COMPARISON:
                return tuple(self._one(kind) for _ in range(length))
        assert_never(kind.member)


def random_case(definition: Definition, random: Random, keywords: bool, recipe: Recipe) -> Case:
    chosen: dict[str, Any] = {p.name: 0 for p in definition.keywords if keywords and random.random() < 0.6}
    draw = _Draw(random, recipe, chosen.get("base", 1))
    if "over" in chosen:
        chosen["over"] = draw.argument("over", OVER, 0)
    lengths = [
        draw.length if i == 0 or recipe.is_free or random.random() < 0.5 else draw.any_length()
        for i in range(len(definition.positional))
    ]
    for first, *others in definition.parallel_groups:
        for place in others:
            lengths[place] = lengths[first]
    arguments = tuple(draw.argument(*p, n) for p, n in zip(definition.positional, lengths, strict=True))
    return Case(definition, arguments, tuple(chosen.items()))


def within_space(case: Case, most: int, random: Random) -> Case:
    """The case with values taken from its variables, until it has at most so many assignments."""
    while case.space > most:
        slot = random.choice([slot for slot in case.slots if slot.type != "bool"])
        values = tuple(sorted(random.sample(slot.values, max(0, len(slot.values) - 1))))
        fixed = frozenset(values) if slot.type == "set" else slot.values[0]
        case = case.replacing({slot: replace(slot, values=values) if len(values) > 1 else fixed})
    return case
