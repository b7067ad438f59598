"""Cases of several constraints over shared variables, with nested terms and perhaps an objective."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from random import Random
from statistics import fmean
from typing import Any, Self

from rangeroots.checking.case import AnyCase, Case, Slot, filled
from rangeroots.checking.drawing import Recipe, random_case
from rangeroots.checking.edits import STEPS, narrower
from rangeroots.checking.report import Extent
from rangeroots.expressions import Definition, ModelData, largest, smallest, total

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "floordiv", "mod", "le", "eq")},
    "distance": lambda a, b: abs(a - b),
    "max": lambda a, b: max(a, b) if isinstance(a, int) and isinstance(b, int) else largest([a, b]),
    "min": lambda a, b: min(a, b) if isinstance(a, int) and isinstance(b, int) else smallest([a, b]),
}
_MOST_ASSIGNMENTS, _MOST_OPEN = 2000, 200
# Each constraint is chosen among so many, by how many of so many assignments it leaves.
_CANDIDATES, _SAMPLE = 8, 16


@dataclass(frozen=True)
class Nested(Slot):
    """An operator on two slots or numbers. Its constraint sees a slot, with the values that it can take."""

    operator: str = ""
    operands: tuple[Any, ...] = ()


def _leaves(argument: Any) -> list[Slot]:
    found: list[Slot] = []
    filled(argument, lambda x: found.extend(_leaves(x.operands) if isinstance(x, Nested) else [x]))
    return list(dict.fromkeys(found))


def _value(slot: Slot, given: Mapping[Slot, Any]) -> Any:
    """A number or a term, as `given` has them for the variables. A division by 0 gives None."""
    if not isinstance(slot, Nested):
        return given[slot]
    a, b = filled(slot.operands, lambda x: _value(x, given))
    with suppress(ZeroDivisionError):
        return None if a is None or b is None else +_OPERATORS[slot.operator](a, b)
    return None


def _nested(name: str, operands: tuple[Any, ...]) -> Any:
    """The operator on these operands as a nested term, or its value if it has no variables."""
    term, leaves = Nested(0, (), "int", name, operands), _leaves(operands)
    assignments = (dict(zip(leaves, own, strict=True)) for own in product(*(x.values for x in leaves)))
    taken = {_value(term, given) for given in assignments}
    return replace(term, values=tuple(sorted(taken - {None}))) if leaves else taken.pop() or 0


@dataclass(frozen=True)
class WholeModel(AnyCase):
    """A case of several constraints, the `members`. If it has a `sense`, its objective sums the `costs`."""

    members: tuple[Case, ...]
    sense: str = ""
    costs: tuple[Any, ...] = ()

    @cached_property
    def slots(self) -> list[Slot]:
        return _leaves((*(tuple(member.slots) for member in self.members), self.costs))

    @cached_property
    def extent(self) -> Extent:
        own = Extent(widest=max((len(slot.values) for slot in self.slots), default=0))
        return Extent(*map(max, own, Extent(), *(x.extent._replace(widest=0) for x in self.members)))

    @cached_property
    def data(self) -> ModelData:
        data, variables = self.declared()
        data.state([member.constraint(lambda x: _value(x, variables))[0] for member in self.members], None)
        if costs := filled(self.costs, lambda x: _value(x, variables)):
            data.aim(self.sense, total(costs) if costs[1:] else costs[0])
        return data

    def is_valid(self) -> bool:
        return bool(self.members) and super().is_valid()

    def replacing(self, replacements: Mapping[Slot, Any]) -> Self:
        def new(x: Slot) -> Any:
            is_kept = x in replacements or not isinstance(x, Nested)
            return replacements.get(x, x) if is_kept else _nested(x.operator, filled(x.operands, new))  # type: ignore[attr-defined]

        members = tuple(replace(member, arguments=filled(member.arguments, new)) for member in self.members)
        return replace(self, members=members, costs=filled(self.costs, new))


def _fewer_parts(model: WholeModel) -> Iterator[WholeModel]:
    members, costs = model.members, model.costs
    yield from (replace(model, members=members[:i] + members[i + 1 :]) for i in range(len(members)))
    yield from (replace(model, costs=costs[:i] + costs[i + 1 :]) for i in range(len(costs)) if costs[1:])
    for term in [*(x for member in members for x in member.slots), *costs]:
        for simpler in (*term.operands, *term.values[:1]) if isinstance(term, Nested) else ():
            yield model.replacing({term: simpler})


def _on_each_member(step: Callable[[Case], Iterator[Case]]) -> Callable[[WholeModel], Iterator[WholeModel]]:
    return lambda model: (
        replace(model, members=(*model.members[:place], simpler, *model.members[place + 1 :]))
        for place, member in enumerate(model.members)
        for simpler in step(member)
    )


MODEL_STEPS = (_fewer_parts, _on_each_member(STEPS[0]), narrower, _on_each_member(STEPS[-1]))


@dataclass
class ModelDraw:
    """The random choices for one whole model. Its constraints are chosen to leave few solutions, or none."""

    definitions: Sequence[Definition]
    random: Random
    forms: Sequence[str]
    keywords: bool
    size: int
    nests: bool
    _model: WholeModel = field(default_factory=lambda: WholeModel(()))
    _solutions: list[dict[Slot, Any]] = field(default_factory=lambda: [{}])
    _terms: list[Any] = field(default_factory=list)

    def drawn(self, most: int, has_objective: bool) -> WholeModel:
        random, start = self.random, self.random.choice([-2, -1, 0, 0, 0, 1, 1, 1])
        recipe = Recipe(self.size, pool=range(start, start + random.randint(3, 5)))
        share = 0.5 if has_objective else 0.3
        for left in reversed(range(max(random.randint(1, most), random.randint(1, most)))):
            leaves_none = not (left or has_objective) and random.random() < 0.25
            self._add([self._candidate(recipe) for _ in range(_CANDIDATES)], 0 if leaves_none else share)
        if not has_objective:
            return self._model
        integers = [x for x in self._model.slots if x.type == "int"] or [Slot(0, (0, 1))]
        chosen = random.sample(integers, random.randint(1, len(integers)))
        costs = [self._term(x, integers, 0.5) for x in chosen]
        return replace(self._model, sense=random.choice(["minimize", "maximize"]), costs=tuple(costs[:3]))

    def _term(self, x: Slot, integers: Sequence[Slot], chance: float) -> Any:
        """The variable, a new term over it, or an earlier term, which is then a common subexpression."""
        random = self.random
        if x.type != "int" or random.random() >= chance:
            return x
        if self._terms and random.random() < 0.4:
            return random.choice(self._terms)
        inner = self._term(x, integers, chance / 2)
        operands = [inner, random.choice([*integers, *integers, -2, -1, 1, 2, 3])]
        return _nested(random.choice(["add", "mul", *_OPERATORS]), tuple(random.sample(operands, 2)))

    def _candidate(self, recipe: Recipe) -> Case:
        random, slots = self.random, list(self._model.slots)
        case = random_case(random.choice(self.definitions), random, self.keywords, recipe)
        growth, chosen = 1, dict[Slot, Any]()
        for x in case.slots:
            others = [y for y in self._model.slots if y.type == x.type and y not in chosen.values()]
            room = min(_MOST_ASSIGNMENTS // self._model.space, _MOST_OPEN // (len(self._solutions) or 1))
            if growth * x.size <= room and not (others and random.random() < 0.7):
                growth, chosen[x] = growth * x.size, replace(x, number=len(slots))
                slots.append(chosen[x])
            else:
                chosen[x] = random.choice(others) if others else x.any_value(random)
        integers = [x for x in slots if x.type == "int"]
        chance = 0.15 * self.nests
        terms = {x: self._term(y, integers, chance) for x, y in chosen.items() if isinstance(y, Slot)}
        return replace(case.replacing(chosen | terms), form=random.choice(self.forms))

    def _add(self, candidates: Sequence[Case], wanted: float) -> None:
        """Adds the candidate that keeps about the `wanted` share of the solutions, and is true somewhere."""
        random, scored = self.random, list[tuple[float, float, int, Case]]()

        def holds(case: Case, given: Mapping[Slot, Any]) -> bool:
            return case.holds(tuple(_value(x, given) for x in case.slots))

        for case in filter(Case.is_valid, candidates):
            anywhere = [{x: x.any_value(random) for x in _leaves(tuple(case.slots))} for _ in range(_SAMPLE)]
            kept = fmean(holds(case, own | random.choice(self._solutions or [{}])) for own in anywhere)
            is_futile = kept == 1 or (not kept and (wanted or not any(holds(case, own) for own in anywhere)))
            scored.append((is_futile, abs(kept - wanted), len(scored), case))
            if scored[-1][:2] < (False, 0.2):
                break
        for *_, case in sorted(scored)[:1]:
            new = [x for x in _leaves(tuple(case.slots)) if x not in self._model.slots]
            wider = [dict(zip(new, own, strict=True)) for own in product(*(x.options for x in new))]
            self._solutions = [a | b for a in self._solutions for b in wider if holds(case, a | b)]
            self._model = WholeModel((*self._model.members, case))
            self._terms += [x for x in case.slots if isinstance(x, Nested)]
