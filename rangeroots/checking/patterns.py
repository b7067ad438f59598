"""Lists that random drawing hardly ever gives, and that implementations often get wrong."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from rangeroots.checking.case import Case
from rangeroots.expressions.parameters import Member, Structure

Values = tuple[int, ...]


def _two_swapped(own: Values, other: Values, random: Random) -> Values:
    """A change that keeps every count, but breaks a tour or an order."""
    i, j = sorted(random.sample(range(len(own)), 2))
    return (*own[:i], own[j], *own[i + 1 : j], own[i], *own[j + 1 :])


def _outlier_at_an_end(own: Values, other: Values, random: Random) -> Values:
    """A loop that misses an end does not see it."""
    outlier = random.choice([min(own) - 1, max(own) + 1])
    return (outlier, *own[1:]) if random.random() < 0.25 else (*own[:-1], outlier)


def _nearly_all_equal(own: Values, other: Values, random: Random) -> Values:
    """Counts and loads are as high as they get."""
    usual = random.choice(own)
    return tuple(value if random.random() < 0.1 else usual for value in own)


def _like_another_until_late(own: Values, other: Values, random: Random) -> Values:
    late = random.randrange(len(own) // 2, len(own))
    start = (*other, *own[len(other) :])[: late + 1]
    return (*start[:-1], start[-1] + random.choice([-1, 1]), *own[late + 1 :])


_PATTERNS: list[Callable[[Values, Values, Random], Values]] = [
    _two_swapped,
    _outlier_at_an_end,
    _nearly_all_equal,
    _like_another_until_late,
]


def patterned(ground: Case, random: Random) -> Iterator[Case]:
    """For each pattern, this case without variables with one of its lists in that pattern."""
    lists = {
        place: ground.arguments[place]
        for place, (_, kind) in enumerate(ground.definition.positional)
        if (kind.structure, kind.member) == (Structure.LIST, Member.INTEGER)
        and len(ground.arguments[place]) > 1
    }
    for pattern in _PATTERNS if lists else ():
        place, *others = random.sample(list(lists), len(lists))
        if others or pattern is not _like_another_until_late:
            arguments = list(ground.arguments)
            arguments[place] = pattern(lists[place], lists[others[0]] if others else (), random)
            yield replace(ground, arguments=tuple(arguments))
