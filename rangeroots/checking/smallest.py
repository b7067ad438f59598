"""Every case of a constraint, the smallest first."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, count, product
from typing import Any, assert_never

from rangeroots.checking.case import Case, Slot, filled
from rangeroots.expressions import RUN_LENGTHS, Definition, Kind, Member, Structure

Levels = Sequence[Sequence[Any]]
"""The options for one argument, by size."""

_NUMBERS = {0: 0, 1: 0, 2: 1, -1: 1, 3: 2}
_VARIABLES = {Slot(0, (0, 1)): 0, Slot(0, (1, 2)): 1, Slot(0, (-1, 0, 2)): 2, 1: 1, 0: 2}
_SET_VARIABLES = {Slot(0, (1,), "set"): 0, Slot(0, (1, 2), "set"): 1, Slot(0, (0, 1), "set"): 2}
_LARGEST = 6


def _levels(sized: dict[Any, int]) -> Levels:
    return [[option for option, size in sized.items() if size == level] for level in range(_LARGEST + 1)]


def _lists(items: dict[Any, int], longest: int = 4) -> dict[Any, int]:
    lists = (chosen for length in range(longest + 1) for chosen in product(items, repeat=length))
    sizes = ((chosen, len(chosen) + sum(map(items.__getitem__, chosen))) for chosen in lists)
    return {chosen: size for chosen, size in sizes if size <= _LARGEST}


def _sets() -> dict[Any, int]:
    sizes = {1: 1, 2: 1, 0: 1, 3: 2, -1: 2}
    subsets = (chosen for n in range(4) for chosen in combinations(sizes, n))
    return {frozenset(chosen): sum(map(sizes.__getitem__, chosen)) for chosen in subsets}


def _tables(entries: dict[Any, int]) -> dict[Any, int]:
    return {
        tuple(zip(sorted(keys), chosen, strict=True)): size + sum(map(entries.__getitem__, chosen))
        for keys, size in _sets().items()
        for chosen in product(entries, repeat=len(keys))
    }


def _members(kind: Kind, ground: bool) -> dict[Any, int]:
    """The options for one member of an argument, each with its size."""
    match kind.member:
        case Member.INTEGER | Member.CONDITION:
            return _NUMBERS if ground else _VARIABLES
        case Member.SET:
            return _sets() if ground else _SET_VARIABLES | _sets()
        case Member.VALUES:
            return {own: size for own, size in _sets().items() if own or kind.structure is Structure.ONE}
        case Member.COMPARISON:
            return {"==": 0, "<=": 0, ">=": 1, "<": 1, ">": 1, "!=": 1}
        case Member.CONSTANT if kind.structure is Structure.ONE:
            return _NUMBERS if kind.least is None else {kind.least: 0, kind.least + 1: 0, kind.least + 2: 1}
        case Member.CONSTANT if kind.structure is Structure.TABLE:
            return {1: 0, 2: 1, 0: 1, -1: 2}
        case Member.CONSTANT:
            least = kind.least
            return _NUMBERS | {0: 1} if least is None else {least + 1: 0, least: 1, least + 2: 1}
    assert_never(kind.member)


@cache
def _options(kind: Kind, ground: bool) -> Levels:
    members = _members(kind, ground)
    match kind.structure:
        case Structure.ONE:
            return _levels(members)
        case Structure.LIST:
            return _levels(_lists(members, 2 if kind.member in (Member.SET, Member.VALUES) else 4))
        case Structure.TABLE if kind is RUN_LENGTHS:
            ends = {(1, 1): 0, (2, 2): 0, (1, 2): 1, (2, 3): 1}
            keys = {(1,): 0, (0,): 1, (0, 1): 1, (1, 2): 2}
            return _levels({((key, own),): keys[key] + ends[own] for key in keys for own in ends})
        case Structure.TABLE:
            return _levels(_tables(members))
        case Structure.ROWS:
            rows = _lists(members, kind.width or 2)
            fitting = {
                row: size - (kind.width or 0) for row, size in rows.items() if kind.width in (None, len(row))
            }
            return _levels(_lists({row: size for row, size in fitting.items() if size <= 2}, 2))
    assert_never(kind.structure)


def _of_size(options: Sequence[Levels], size: int) -> Iterator[tuple[Any, ...]]:
    for sizes in product(*(range(min(size + 1, len(levels))) for levels in options)):
        if sum(sizes) == size:
            yield from product(*(levels[own] for levels, own in zip(options, sizes, strict=True)))


def smallest_cases(definition: Definition, *, ground: bool) -> Iterator[Case]:
    kinds = [kind for _, kind in definition.positional]
    options = [_options(kind, ground) for kind in kinds]
    for size in range(_LARGEST + 1):
        for arguments in _of_size(options, size):
            lengths = ({kinds[i].length_of(arguments[i]) for i in own} for own in definition.parallel_groups)
            if all(len(found - {None}) <= 1 for found in lengths):
                yield Case(definition, _numbered(arguments))


def _numbered(arguments: tuple[Any, ...]) -> Any:
    numbers = count()
    return filled(arguments, lambda slot: Slot(next(numbers), slot.values, slot.type))
