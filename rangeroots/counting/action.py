"""How symmetries act on solutions: as permutations of the choices of a value for a cell."""

from collections.abc import Hashable, Iterator, Sequence

from rangeroots.base import BINARY, Domain, TooLarge
from rangeroots.counting.groups import MOST_POINTS, Permutation, cycles
from rangeroots.expressions import SetVar, Variable
from rangeroots.expressions.symmetries import Symmetry
from rangeroots.kernel import Term, Var, conjunction, equal, linear, lookup, variable, within

# A symmetric group of a higher degree has too many conjugacy classes.
_MOST_RELABELLED = 42
_Move = tuple[Hashable, Hashable, dict[int, int]]


class Action:
    """Each cell has a point for each value that is ever relabelled, and a first one for all other values."""

    def __init__(self, symmetries: Sequence[Symmetry]) -> None:
        relabelled = [s.values for s in symmetries if s.values is not None]
        if any(values.size > _MOST_RELABELLED for values in relabelled):
            raise TooLarge(f"too large: over {_MOST_RELABELLED} values are relabelled")
        self._relabelled = Domain.union(relabelled)
        self._values = list(self._relabelled)
        self._slots = {value: slot for slot, value in enumerate(self._values, 1)}
        self._width = len(self._values) + 1
        domains: dict[Hashable, Domain] = {}
        for x in (x for symmetry in symmetries for x in symmetry.sources):
            if isinstance(x, SetVar):
                # A member outside the domain is a cell that is always 0.
                members = x.domain | self._relabelled
                domains |= {(x.key, v): BINARY if v in x.domain else Domain.single(0) for v in members}
            else:
                domains[x.key] = x.domain
        self.cells = [Var(key, domain) for key, domain in domains.items()]
        self._places = {key: place for place, key in enumerate(domains)}
        self.points = max(1, len(self.cells) * self._width)
        if self.points > MOST_POINTS // 10:
            raise TooLarge("too large: the symmetries move too many variables and values")

    def generators(self, symmetry: Symmetry) -> list[Permutation]:
        values = list(symmetry.values or ())
        if symmetry.values is None:
            return [self._permutation(symmetry, {})]
        turns = (values[:2], values) if len(values) > 1 else ()
        return [self._permutation(symmetry, dict(zip(own, own[1:] + own[:1], strict=True))) for own in turns]

    def _permutation(self, symmetry: Symmetry, labels: dict[int, int]) -> Permutation:
        images, width = list(range(self.points)), self._width
        for x, y in zip(symmetry.sources, symmetry.targets, strict=True):
            for source, target, own in self._moves(x, y, labels):
                slots = [0, *(self._slots[own.get(value, value)] for value in self._values)]
                start = self._places[source] * width
                images[start : start + width] = [self._places[target] * width + slot for slot in slots]
        return tuple(images)

    def _moves(self, x: Variable, y: Variable, labels: dict[int, int]) -> Iterator[_Move]:
        if isinstance(x, SetVar):
            members = x.domain | self._relabelled
            yield from (((x.key, v), (y.key, labels.get(v, v)), {}) for v in members)
        else:
            yield x.key, y.key, labels

    def step(self, p: Permutation, place: int) -> tuple[int, dict[int, int]]:
        """Where a cell's value goes, and the values that change on the way."""
        start = place * self._width
        images = (self._values[p[start + slot] % self._width - 1] for slot in range(1, self._width))
        return p[start] // self._width, {a: b for a, b in zip(self._values, images, strict=True) if a != b}

    def term(self, place: int, labels: dict[int, int]) -> Term:
        """The value of a cell, relabelled."""
        x = variable(self.cells[place].key, self.cells[place].domain)
        if not any(value in x.domain for value in labels):
            return x
        if x.domain.is_wide():
            return linear([(1, x), (1, lookup([(a, b - a) for a, b in labels.items()], x, 0))])
        return lookup([(value, labels.get(value, value)) for value in x.domain], x, 0)

    def image(self, p: Permutation) -> dict[Var, Term]:
        """For each cell, its value in the image of a solution."""
        steps = (self.step(p, place) for place in range(len(self.cells)))
        return {self.cells[target]: self.term(place, labels) for place, (target, labels) in enumerate(steps)}

    def fixed(self, p: Permutation) -> Term:
        """That a solution is its own image. All that generate one cyclic group give the same term."""
        conditions = []
        on_cells = tuple(p[place * self._width] // self._width for place in range(len(self.cells)))
        for first, *others in cycles(on_cells):
            labels, reached = {value: value for value in self._values}, {}
            for place in [first, *others]:
                target, changes = self.step(p, place)
                reached[target] = labels = {a: changes.get(b, b) for a, b in labels.items()}
            lost = Domain.of(a for a, b in labels.items() if a != b)
            x = self.term(first, {})
            conditions.append(within(x, x.domain - lost))
            for place in sorted(others):
                kept = {a: b for a, b in reached[place].items() if a != b and a not in lost}
                conditions.append(equal(self.term(place, {}), self.term(first, kept)))
        return conjunction(conditions)
