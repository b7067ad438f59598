"""Every solution once, by blocking each one found (AllSAT).

Blocking clauses slow the solver as they pile up. So the space is split into disjoint cubes, each holds a
bounded number of them, and they are taken back when their cube is done.
"""

from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import closing
from functools import cache, partial
from math import prod
from typing import NamedTuple, Self, TypeAlias

from rangeroots.base import Deadline, Domain, TimeLimit, until
from rangeroots.expressions import BoolExpr, ModelData, Variable, total
from rangeroots.kernel import Term, Var, within
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import solve_within
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model import LoweredModel, blaming_size, require_bounds

Solution: TypeAlias = tuple[int, ...]
"""The values of the projected variables."""

# A cube with this many solutions is split.
_SOLUTIONS_PER_CUBE = 128
# A solver is slow to forget the clauses of finished cubes, so after this many a new one takes over.
_CLAUSES_PER_SOLVER = 5000
# Beyond this many conflicts without a solution, the solver is left to run.
_LONGEST_TURN = 2_000_000
_PIECES = 4

Projected = Sequence[Variable]
Assignments = Generator[dict[Hashable, int], None, None]


class Cube(NamedTuple):
    """A part of the space of assignments."""

    restrictions: tuple[tuple[int, Domain], ...]
    """Places among the projected variables, each with values that the variable there must take."""
    found: list[Solution]


class Enumeration:
    """Lists solutions. `cubes` is the work left, also after an exception, and can be resumed anywhere."""

    def __init__(self, settings: Settings, conditions: Sequence[Term], projected: Sequence[Var]) -> None:
        self._restart = partial(new_solver, settings, conditions, projected)
        self._projected = projected
        self._condition = cache(lambda place, values: within(projected[place], values))
        self.solver = self._restart()
        self.cubes = [Cube((), [])]
        self._size, self._blocked = self.solver.effort().clauses, 0

    def __iter__(self) -> Iterator[Solution]:
        """The solutions. The solver holds the whole of each until the next is asked for."""
        return (solution for solution in self.steps(None) if solution is not None)

    def steps(self, conflicts: int | None) -> Iterator[Solution | None]:
        """The solutions, with a None after so many conflicts without one, and then ever more."""
        while self.cubes:
            if self._blocked > max(_CLAUSES_PER_SOLVER, self._size):
                self.solver.close()
                self.solver, self._blocked = self._restart(), 0
            with self.solver.scope():
                yield from self._within(self.cubes[-1], conflicts)

    def _has_another(self, assumed: list[Term], conflicts: int | None) -> Generator[None, None, bool]:
        while conflicts and conflicts <= _LONGEST_TURN:
            if (answer := solve_within(self.solver, assumed, conflicts)) is not None:
                return answer
            conflicts *= 2
            yield None
        return self.solver.solve(assumed)

    def _within(self, cube: Cube, conflicts: int | None) -> Iterator[Solution | None]:
        solver, projected = self.solver, self._projected
        assumed = [self._condition(*restriction) for restriction in cube.restrictions]
        for solution in cube.found:
            solver.block(projected, solution)
        while len(cube.found) < _SOLUTIONS_PER_CUBE:
            if not (yield from self._has_another(assumed, conflicts)):
                self.cubes.pop()
                break
            cube.found.append(solution := solver.values_of(projected))
            yield solution
            solver.block(projected, solution)
        else:
            self.split()
        self._blocked += len(cube.found)

    def _domains(self, cube: Cube) -> dict[int, Domain]:
        """What the cube leaves to each variable that it restricts."""
        left: dict[int, Domain] = {}
        for place, values in cube.restrictions:
            left[place] = left.get(place, values) & values
        return left

    def split(self) -> bool:
        """Replaces the last cube by two halves, unless it already fixes every variable."""
        restrictions, found = cube = self.cubes[-1]
        left = self._domains(cube)
        columns = enumerate(map(Domain.of, zip(*found, strict=True)))
        everything = ((place, left.get(place, x.domain)) for place, x in enumerate(self._projected))
        splittable = (pair for each in (columns, everything) for pair in each if pair[1].size > 1)
        place, values = next(splittable, (0, None))
        if values is None:
            return False
        whole = self._projected[place].domain
        middle = values.at(values.size // 2 - 1)
        half = whole.at_most(middle) if whole.is_wide() else Domain.single(values.min)
        self.cubes[-1:] = [
            Cube((*restrictions, (place, side)), [solution for solution in found if solution[place] in side])
            for side in (whole - half, half)
        ]
        return True

    def even_out(self) -> None:
        """Splits the cube in hand, which may be hard, and the largest, so that the work can be shared."""
        if self.cubes:
            self.split()
        most = self.share(self.cubes) / _PIECES
        for _ in range(4 * _PIECES):
            self.cubes.sort(key=lambda cube: self.share([cube]))
            if not self.cubes or self.share(self.cubes[-1:]) <= most or not self.split():
                break

    def share(self, cubes: Sequence[Cube]) -> float:
        """The part of all assignments that lies in `cubes`."""
        variables, parts = self._projected, map(self._domains, cubes)
        return sum(prod(own.size / variables[i].domain.size for i, own in x.items()) for x in parts)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.solver.close()


def assignments(lowered: LoweredModel, projected: Projected, settings: Settings) -> Assignments:
    """A solution for each assignment of `projected` that has one."""
    cells = lowered.open_cells(projected)
    with blaming_size(lowered.data), Enumeration(settings, lowered.conditions, cells) as enumeration:
        for _ in enumeration:
            found = enumeration.solver.values()
            enumeration.solver.idle()
            yield found


def _far_apart(lowered: LoweredModel, projected: Projected, settings: Settings, apart: int) -> Assignments:
    """Solutions that differ from every earlier one in so many of the projected variables."""
    distances: list[BoolExpr] = []
    cells = lowered.open_cells(projected)
    with blaming_size(lowered.data), new_solver(settings, lowered.conditions, cells) as solver:
        while solver.solve():
            found = solver.values()
            solver.idle()
            lowered.decoded(found).verified(distances)
            yield found
            value_of = lowered.decoded(found).named
            distances.append(total(x != value_of(x) for x in projected) >= apart)
            solver.add([lowered.term(distances[-1])])


def results(
    data: ModelData, projected: Projected, settings: Settings, limit: int | None, apart: int, end: Deadline
) -> Iterator[Result]:
    number = 0
    try:
        # The deadline is set around each step, or it would hold for the caller's code between them.
        with until(end):
            lowered = LoweredModel(data, settings, projected=projected)
        asked = lowered, projected, settings
        with closing(assignments(*asked) if apart == 1 else _far_apart(*asked, apart)) as steps:
            while number != limit:
                with until(end):
                    found = next(steps, None)
                    if found is None:
                        require_bounds(data)
                        return
                    # Checking them all would take longer than finding them.
                    if number & (number - 1) == 0:
                        lowered.decoded(found).verified()
                    values = lowered.decoded(found).values()
                number += 1
                yield Result("sat", values, _owner=data.owner)
    except TimeLimit:
        raise TimeLimit(number) from None
