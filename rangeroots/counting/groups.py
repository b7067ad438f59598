"""Permutation groups, as far as Burnside's lemma needs them: one element of each conjugacy class.

A group is listed element by element, unless it has full symmetric groups as factors. Those are recognised by
their transpositions, whatever they act on, and have a class for each partition of an integer.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, islice, product
from math import comb, factorial, lcm, prod
from typing import TypeAlias

from rangeroots.base import TooLarge, check_time

Permutation: TypeAlias = tuple[int, ...]
"""A permutation, as the image of each point."""
Classes: TypeAlias = list[tuple[Permutation, int]]
"""An element of each conjugacy class, and the size of the class."""

# The points of all the permutations that are ever listed together. Each takes a few tenths of a microsecond.
MOST_POINTS = 10_000_000
_MOST_CLASSES = 50_000
_MOST_TRANSPOSITIONS = comb(42, 2)


def then(first: Permutation, second: Permutation) -> Permutation:
    return tuple(map(second.__getitem__, first))


def inverse(p: Permutation) -> Permutation:
    return tuple(sorted(range(len(p)), key=p.__getitem__))


def cycles(p: Permutation) -> Iterator[list[int]]:
    """The cycles of a permutation. Each starts at its lowest point."""
    seen = set[int]()
    for start in range(len(p)):
        if start not in seen:
            cycle = [start]
            while p[cycle[-1]] != start:
                cycle.append(p[cycle[-1]])
            seen.update(cycle)
            yield cycle


def _power(p: Permutation, exponent: int) -> Permutation:
    images = {a: cycle[(i + exponent) % len(cycle)] for cycle in cycles(p) for i, a in enumerate(cycle)}
    return tuple(map(images.__getitem__, range(len(p))))


def _commute(a: Permutation, b: Permutation) -> bool:
    return then(a, b) == then(b, a)


def _conjugation(by: Permutation) -> Callable[[Permutation], Permutation]:
    back = inverse(by)
    return lambda p: then(then(back, p), by)


def _orbit(start: Permutation, moves: Sequence[Callable[..., Permutation]], most: int) -> list[Permutation]:
    """The orbit of a permutation under some moves, or an empty list if it has more than `most` members."""
    found, seen = [start], {start}
    for member in found:
        check_time()
        if len(found) > min(most, MOST_POINTS // len(start)):
            return []
        new = dict.fromkeys(image for move in moves if (image := move(member)) not in seen)
        seen.update(new)
        found += new
    return found


def _partitions(n: int, largest: int) -> Iterator[tuple[int, ...]]:
    if not n:
        yield ()
    for part in range(min(n, largest), 0, -1):
        yield from ((*rest, part) for rest in _partitions(n - part, part))


class _Symmetric:
    """An image of the symmetric group of degree n, given by the images of (0 1), (1 2) and so on."""

    def __init__(self, adjacent: Sequence[Permutation]) -> None:
        self.adjacent, self._degree = adjacent, len(adjacent) + 1
        self._pairs: dict[Permutation, set[int]] = {}
        for i, swap in enumerate(adjacent):
            self._pairs[swap] = {i, i + 1}
            for j, further in enumerate(adjacent[i + 1 :], i + 2):
                swap = then(then(further, swap), further)
                self._pairs[swap] = {i, j}

    @staticmethod
    def of(transpositions: Sequence[Permutation]) -> "_Symmetric | None":
        """The symmetric group with these transpositions, if they are such: they meet Coxeter's relations."""
        chain = list(transpositions[:1])

        def extends(t: Permutation) -> bool:
            braids = then(then(t, chain[-1]), t) == then(then(chain[-1], t), chain[-1])
            return braids and t not in chain and all(_commute(t, earlier) for earlier in chain[:-1])

        while following := next(filter(extends, transpositions), None):
            check_time()
            chain.append(following)
        group = _Symmetric(chain)
        return group if len(chain) > 1 and group._pairs.keys() == set(transpositions) else None

    def without(self, p: Permutation) -> Permutation | None:
        """The part of `p` that commutes with this group, once its part within the group is taken out."""
        images = [self._pairs.get(swap) for swap in map(_conjugation(p), self.adjacent)]
        pairs = [image for image in images if image]
        if len(pairs) < len(images):
            return None
        sides = [pairs[0] - pairs[1], *map(set.intersection, pairs, pairs[1:]), pairs[-1] - pairs[-2]]
        points = [point for side in sides for point in side]
        # Bubble sort spells the permutation of the points in adjacent transpositions.
        for top in reversed(range(len(points))) if len(points) == self._degree else ():
            for i in range(top):
                if points[i] > points[i + 1]:
                    points[i : i + 2], p = (points[i + 1], points[i]), then(self.adjacent[i], p)
        return p if all(_commute(p, swap) for swap in self.adjacent) else None

    def classes(self) -> Classes:
        found, identity = [], tuple(range(len(self.adjacent[0])))
        types = list(islice(_partitions(self._degree, self._degree), _MOST_CLASSES + 1))
        _check(len(types), len(identity))
        for lengths in types:
            check_time()
            swaps, start = list[Permutation](), 0
            for length in lengths:
                swaps += self.adjacent[start : start + length - 1]
                start += length
            centraliser = prod(k**times * factorial(times) for k, times in Counter(lengths).items())
            found.append((reduce(then, swaps, identity), factorial(self._degree) // centraliser))
        return found


def _check(classes: int, points: int) -> None:
    if classes > min(_MOST_CLASSES, MOST_POINTS // points):
        raise TooLarge("too large: the symmetries make a group with too many conjugacy classes to count over")


def _involutions(generators: Sequence[Permutation]) -> Iterator[Permutation]:
    for p in [*generators, *(then(a, b) for a, b in islice(combinations(generators, 2), 20))]:
        if (order := lcm(*map(len, cycles(p)))) % 2 == 0:
            yield _power(p, order // 2)


def _symmetric_factor(generators: Sequence[Permutation]) -> tuple[_Symmetric, list[Permutation]] | None:
    """A symmetric group that is a direct factor, and generators of the rest of the group."""
    conjugations, tried = list(map(_conjugation, generators)), set[Permutation]()
    for involution in _involutions(generators):
        if involution not in tried:
            tried.update(conjugates := _orbit(involution, conjugations, _MOST_TRANSPOSITIONS))
            if len(conjugates) >= 3 and (factor := _Symmetric.of(conjugates)):
                rest = [own for p in generators if (own := factor.without(p))]
                if len(rest) == len(generators):
                    return factor, rest
    return None


def _listed_classes(generators: Sequence[Permutation], identity: Permutation) -> Classes:
    elements = _orbit(identity, [partial(then, by) for by in generators], MOST_POINTS)
    if not elements:
        raise TooLarge("too large: the symmetries make a group with too many elements to list")
    left, conjugations, found = dict.fromkeys(elements), list(map(_conjugation, generators)), []
    for element in elements:
        if element in left:
            for member in (members := _orbit(element, conjugations, MOST_POINTS)):
                del left[member]
            found.append((element, len(members)))
    return found


def conjugacy_classes(generators: Iterable[Permutation], points: int) -> Iterator[tuple[Permutation, int]]:
    """The conjugacy classes of the group generated, or of one that maps onto it with the same orbits."""
    identity, factors = tuple(range(points)), []
    rest = list(generators)
    while split := _symmetric_factor(rest := [p for p in dict.fromkeys(rest) if p != identity]):
        factors.append(split[0].classes())
        rest = split[1]
    factors.append(_listed_classes(rest, identity))
    _check(prod(map(len, factors)), points)
    for choice in product(*factors):
        yield reduce(then, (p for p, _ in choice)), prod(size for _, size in choice)
