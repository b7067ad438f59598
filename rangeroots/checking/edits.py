"""Small changes to a case: simpler ones to shrink a counterexample, and near misses of a true case."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Any, TypeVar

from rangeroots.checking.case import AnyCase, Case, Slot, numbers_in
from rangeroots.expressions.parameters import INT, Structure

_FARTHEST = 16
_MANY_ASSIGNMENTS = 500
Shrunk = TypeVar("Shrunk", bound=AnyCase)


def _nearer_zero(number: int) -> list[int]:
    """Simpler numbers, by strides that halve, so that shrinking bisects to where a fault begins."""
    size, sign = abs(number), 1 if number > 0 else -1
    options = [0, 1, -number, *(number - sign * (size >> shift) for shift in range(size.bit_length()))]
    return [x for x in dict.fromkeys(options) if (abs(x), x < 0) < (abs(number), number < 0)]


def _changed(argument: Any, change: Callable[[int], list[int]]) -> Iterator[Any]:
    """Each variant of an argument in which one number is changed."""
    if isinstance(argument, int):
        yield from change(argument)
    elif isinstance(argument, frozenset):
        yield from (argument - {old} | {new} for old in sorted(argument) for new in change(old))
    elif isinstance(argument, tuple):
        for i, item in enumerate(argument):
            yield from ((*argument[:i], new, *argument[i + 1 :]) for new in _changed(item, change))


def _swapped(argument: Any, old: int, new: int) -> Any:
    if isinstance(argument, Slot) and argument.type != "bool":
        return replace(argument, values=tuple(sorted(_swapped(frozenset(argument.values), old, new))))
    if isinstance(argument, tuple | frozenset):
        return type(argument)(_swapped(item, old, new) for item in argument)
    return new if argument == old else argument


def _renamed(case: Case, change: Callable[[int], list[int]] = _nearer_zero) -> Iterator[Case]:
    """Each variant of a case in which one number is changed everywhere it stands."""
    for old in sorted(numbers_in(case.arguments), key=lambda number: (-abs(number), number)):
        yield from (replace(case, arguments=_swapped(case.arguments, old, new)) for new in change(old))


def _without(items: tuple[Any, ...], i: int) -> tuple[Any, ...]:
    return (*items[:i], *items[i + 1 :])


def _shorter(argument: Any) -> Iterator[Any]:
    if isinstance(argument, frozenset):
        yield from (argument - {member} for member in sorted(argument))
    elif isinstance(argument, tuple):
        for i, item in enumerate(argument):
            yield _without(argument, i)
            if isinstance(item, frozenset):
                yield from ((*argument[:i], new, *argument[i + 1 :]) for new in _shorter(item))


def _with(case: Case, place: int, argument: Any) -> Case:
    return replace(case, arguments=(*case.arguments[:place], argument, *case.arguments[place + 1 :]))


def _shorter_cases(case: Case) -> Iterator[Case]:
    for place, argument in enumerate(case.arguments):
        yield from (_with(case, place, new) for new in _shorter(argument))
    # Parallel lists lose an item together.
    for places in case.definition.parallel_groups:
        for i in range(len(case.arguments[places[0]])):
            shorter = case
            for place in places:
                argument = case.arguments[place]
                is_rows = case.definition.positional[place].kind.structure is Structure.ROWS
                new = tuple(_without(row, i) for row in argument) if is_rows else _without(argument, i)
                shorter = _with(shorter, place, new)
            yield shorter


def _renumbered(case: Case, change: Callable[[int], list[int]]) -> Iterator[Case]:
    return (replace(case, arguments=arguments) for arguments in _changed(case.arguments, change))


def _shorter_or_plainer(case: Case) -> Iterator[Case]:
    yield from [replace(case, form="plain")] * (case.form != "plain")
    yield from [replace(case, keywords=())] * bool(case.keywords)
    yield from _shorter_cases(case)


def narrower(case: Shrunk) -> Iterator[Shrunk]:
    if case.space > _MANY_ASSIGNMENTS:
        # While the solver has to judge, each try is dear.
        yield from (case.replacing({x: x.values[0]}) for x in case.slots if x.type == "int")
    for slot in (slot for slot in case.slots if slot.type != "bool"):
        half = len(slot.values) // 2
        parts = [slot.values[:half], slot.values[half:]] * (half > 2)
        parts += [tuple(v for v in slot.values if v != gone) for gone in reversed(slot.values)]
        yield from (case.replacing({slot: replace(slot, values=own)}) for own in parts if own[1:])
        yield from (case.replacing({slot: value}) for value in slot.options)


def _shorter_and_mended(case: Case) -> Iterator[Case]:
    """Shorter cases with a count or a total mended too: NValue([1, 2], 2) stays true as NValue([1], 1)."""
    lone = [(place, x) for place, x in enumerate(case.arguments) if type(x) is int]
    for shorter in _shorter_cases(case):
        for gone in sorted(numbers_in(case.arguments) - {0}) if lone else ():
            yield from (_with(shorter, place, x - gone) for place, x in lone if abs(x - gone) < abs(x))
        yield from _renamed(shorter, lambda n: [n - 1])
        yield from _renumbered(shorter, lambda n: [n - 1, n + 1])


def _smaller_numbers(case: Case) -> Iterator[Case]:
    """Cases with one number nearer zero: alone, or as a member of a list with a total that holds it."""
    yield from _renumbered(case, _nearer_zero)
    for (place, items), (other, total) in permutations(enumerate(case.arguments), 2):
        for old in numbers_in(items) if type(items) is tuple and type(total) is int else ():
            if 1 < old <= total:
                yield _with(_with(case, place, _swapped(items, old, 1)), other, total - old + 1)


STEPS = (_shorter_or_plainer, narrower, _shorter_and_mended, _renamed, _smaller_numbers)
"""The steps of shrinking, the boldest first. Each gives strictly simpler cases, so that shrinking ends."""


def at_the_edge(case: Case, random: Random) -> Case:
    """A true case, with each lone number moved for as long as it stays true. Bounds go wrong at the edge."""
    if not (case.is_valid() and case.holds()):
        return case
    values, edge = case.values(), case
    for place, (_, kind) in enumerate(case.definition.positional):
        for step in random.sample((-1, 1), 2) if kind is INT else ():
            for number in range(values[place], values[place] + step * _FARTHEST, step):
                if not case.judge(*values[:place], number + step, *values[place + 1 :]):
                    values[place], edge = number, _with(edge, place, number)
                    break
    return edge


def near_misses(case: Case, random: Random, count: int) -> list[Case]:
    """Cases one step from this one, which has no variables."""
    nearby = [*_shorter_cases(case), *_renumbered(case, lambda n: [n - 1, n + 1])]
    for place, argument in enumerate(case.arguments):
        if isinstance(argument, int):
            nearby += [_with(case, place, argument + step) for step in (-1, 1)] * 3
        elif isinstance(argument, frozenset):
            nearby += [_with(case, place, argument | {member}) for member in range(-1, 5)]
        elif isinstance(argument, tuple) and argument:
            i = random.randrange(len(argument))
            copied = (*argument[:i], random.choice(argument), *argument[i + 1 :])
            changed = [copied, argument[::-1], (*argument, argument[i])]
            nearby += [_with(case, place, new) for new in changed] * (1 + len(argument) // 4)
    return random.sample(nearby, min(count, len(nearby)))
