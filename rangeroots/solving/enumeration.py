"""Every solution once, by blocking each one found.

Blocking clauses slow the solver as they pile up. So the space is split into disjoint cubes, each holds a
bounded number of them, and they are switched off when their cube is done.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple, Self

from rangeroots.base.tuning import tuning
from rangeroots.encoders.encoder import Assignment, last_variable
from rangeroots.encoders.gates import Clause
from rangeroots.kernel.terms import Term, Var
from rangeroots.solving.settings import Settings
from rangeroots.solving.term_solver import TermSolver

_PIECES = 4


class Cube(NamedTuple):
    """A part of the space of assignments: those in which all these literals are true."""

    literals: tuple[int, ...]
    found: list[Clause]
    """The clauses that block its solutions so far."""


class Enumeration:
    """`cubes` is the work left, also after an exception, so that it can be resumed here or elsewhere."""

    def __init__(self, settings: Settings, conditions: Sequence[Term], projected: Sequence[Var]) -> None:
        self._restart: Callable[[], TermSolver] = lambda: TermSolver(settings, conditions, projected)
        self.solver = self._restart()
        self.layouts = [self.solver.layouts[variable] for variable in projected]
        self.cubes = [Cube((), [])]
        self._top = last_variable(self.layouts)
        # Where each value has a literal, blocking the true one is enough, and keeps the clause short.
        self._positive = [
            v - 1 for layout in self.layouts if layout.style == "values" for v in layout.variables
        ]
        self._signed = [
            v - 1 for layout in self.layouts if layout.style != "values" for v in layout.variables
        ]
        self._size = self.solver.num_clauses

    def __iter__(self) -> Iterator[Assignment]:
        """The projected part of each solution. The solver holds the whole until the next is asked for."""
        return (model for model in self.steps(None) if model is not None)

    def steps(self, conflicts: int | None) -> Iterator[Assignment | None]:
        """The same, with a None after so many conflicts without a solution, and then ever more."""
        while self.cubes:
            if self.solver.num_clauses - self._size > max(tuning.clauses_per_solver, self._size):
                self.solver.close()
                self.solver = self._restart()
            yield from self._within(self.cubes[-1], conflicts)

    def values(self, model: Assignment) -> list[int]:
        return [layout.value(model) for layout in self.layouts]

    def _has_another(self, assumptions: list[int], conflicts: int | None) -> Generator[None, None, bool]:
        while conflicts and conflicts <= tuning.longest_turn:
            if (answer := self.solver.decide(assumptions, conflicts)) is not None:
                return answer
            conflicts *= 2
            yield None
        return self.solver.is_satisfiable(assumptions)

    def _within(self, cube: Cube, conflicts: int | None) -> Iterator[Assignment | None]:
        solver, positive, signed = self.solver, self._positive, self._signed
        switch = solver.fresh()
        assumptions = [switch, *cube.literals]
        solver.add([(-switch, *clause) for clause in cube.found])
        while len(cube.found) < tuning.solutions_per_cube:
            if not (yield from self._has_another(assumptions, conflicts)):
                self.cubes.pop()
                break
            model = solver.model(self._top)
            clause = (*[-model[i] for i in positive if model[i] > 0], *[-model[i] for i in signed])
            cube.found.append(clause)
            yield model
            solver.add([(-switch, *clause)])
        else:
            self.split()
        solver.add([(-switch,)])

    def split(self) -> bool:
        """Replaces the last cube by two halves, unless it already fixes every variable."""
        literals, found = self.cubes[-1]
        fixed = {abs(literal) for literal in literals}
        # Clauses hold a literal of each variable in one order, so the first place that differs splits them.
        differing = (abs(max(column)) for column in zip(*found, strict=True) if len(set(column)) > 1)
        variable = next(differing, None) or self._unsettled(literals, fixed)
        if variable is None:
            return False
        self.cubes[-1:] = [
            Cube((*literals, -variable), [clause for clause in found if -variable not in clause]),
            Cube((*literals, variable), [clause for clause in found if -variable in clause]),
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

    def _unsettled(self, literals: Sequence[int], fixed: set[int]) -> int | None:
        for layout in self.layouts:
            has_value = layout.style == "values" and any(literal in layout.variables for literal in literals)
            if not has_value and (unfixed := [v for v in layout.variables if v not in fixed]):
                return unfixed[0]
        return None

    def share(self, cubes: Sequence[Cube]) -> float:
        """The part of all assignments that lies in `cubes`."""
        total = 0.0
        for cube in cubes:
            share, excluded = 1.0, dict.fromkeys(self.layouts, 0)
            for literal in cube.literals:
                layout = next(layout for layout in self.layouts if abs(literal) in layout.variables)
                choices = max(2, len(layout.variables) - excluded[layout]) if layout.style == "values" else 2
                share *= 1 / choices if literal > 0 else 1 - 1 / choices
                excluded[layout] += 1
            total += share
        return total

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.solver.close()
