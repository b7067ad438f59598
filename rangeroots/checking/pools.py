"""Values and lists for cases: pools that the arguments share, and patterns that drawing hardly ever gives."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from random import Random

from rangeroots.checking.case import Case
from rangeroots.expressions.parameters import Member, Structure

# Where a mask, a byte, a C integer or a float runs out.
_EDGES = (64, 2**31, 2**63)
_RARER_EDGES = (32, 128, 256, 2**15, 2**16, 2**32, 2**53, 2**64)
Values = tuple[int, ...]


def small_pool(random: Random, indices: range) -> Sequence[int]:
    width, start = random.randint(2, 6), random.choice([-5, -3, -2, -1, 0, 0, 1, 1])
    pools: list[Sequence[int]] = [range(start, start + width)] * 4
    pools += [(0, 1), (0, 1, 2), indices or (1,), indices or (0,)]
    pools.append(random.sample(range(-6, 10), width))
    pools.append(random.choice([random.sample(range(-30, 130), 3), (-128, 0, 64, 256)]))
    return random.choice(pools)


def long_pool(random: Random, length: int) -> Sequence[int]:
    """Values for a long list: so few that each comes often, or enough for all to differ."""
    width = random.choice([2, 3, length // 2 + 1, length, length + 2])
    start, step = random.choice([0, 1, -(width // 2), 64 - width // 2]), random.choice([1, 1, 1, 1, 3, 64])
    return range(start, start + width * step, step)


def _at_an_edge(edge: int, width: int, style: str) -> Sequence[int]:
    match style:
        case "below":
            return range(edge - width, edge)
        case "across":
            return range(edge - width // 2, edge + width - width // 2)
        case "both ends":
            return [*range(-edge, -edge + width // 2), 0, *range(edge - width // 2, edge)]
        case _:
            # They are equal once the high bits are dropped, of a signed number or an unsigned one.
            return [low + lap * edge for low in (0, 1) for lap in (0, 1, 2)]


def edge_pools(random: Random) -> Iterator[Sequence[int]]:
    """Values at the edges of machine integers. Each way to meet each edge comes once before any repeats."""
    styles = ("below", "across", "both ends", "aliases")
    while True:
        rarer = [(edge, random.choice(styles)) for edge in random.sample(_RARER_EDGES, 4)]
        ways = [*product(_EDGES, styles), *rarer]
        for edge, style in random.sample(ways, len(ways)):
            yield _at_an_edge(edge, random.randint(4, 6), style)


def _two_swapped(own: Values, other: Values, random: Random) -> Values:
    """The list with two members swapped, which keeps every count but breaks a tour or an order."""
    i, j = sorted(random.sample(range(len(own)), 2))
    return (*own[:i], own[j], *own[i + 1 : j], own[i], *own[j + 1 :])


def _outlier_at_an_end(own: Values, other: Values, random: Random) -> Values:
    """The list with an outlier at one end, which an off-by-one loop does not see."""
    outlier = random.choice([min(own) - 1, max(own) + 1])
    return (outlier, *own[1:]) if random.random() < 0.25 else (*own[:-1], outlier)


def _nearly_all_equal(own: Values, other: Values, random: Random) -> Values:
    """The list with nearly all members equal, so that counts and loads are as high as they get."""
    usual = random.choice(own)
    return tuple(value if random.random() < 0.1 else usual for value in own)


def _like_another_until_late(own: Values, other: Values, random: Random) -> Values:
    late = random.randrange(len(own) // 2, len(own))
    start = (*other, *own[len(other) :])[: late + 1]
    return (*start[:-1], start[-1] + random.choice([-1, 1]), *own[late + 1 :])


_PATTERNS = (_two_swapped, _outlier_at_an_end, _nearly_all_equal, _like_another_until_late)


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
