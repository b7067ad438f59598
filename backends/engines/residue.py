"""What is left of a formula once many literals are fixed, in a small solver of its own.

A call on the whole formula would propagate all those literals again, and again after each restart.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pysat.solvers import Minisat22


class _Numbers(dict[int, int]):
    """Numbers the variables from 1, as they are first asked for."""

    def __missing__(self, literal: int) -> int:
        number = len(self) // 2 + 1
        self[abs(literal)], self[-abs(literal)] = number, -number
        return self[literal]


class Residue:
    """Takes and gives the literals of the whole formula."""

    def __init__(self, clauses: Sequence[Sequence[int]], true: set[int], phases: Mapping[int, int]) -> None:
        self.true, self._false = true, {-literal for literal in true}
        self._numbers = _Numbers()
        self._solver: Any = Minisat22()
        self._assumed: list[int] = []
        self._core: list[int] | None = None
        self._phases = phases
        self.size = 0
        self.add(clauses)
        self._solver.set_phases([self._numbers[phases[v]] for v in phases.keys() & self._numbers.keys()])

    def add(self, clauses: Sequence[Sequence[int]]) -> None:
        numbers, false, add = self._numbers, self._false, self._solver.add_clause
        left = list(filter(self.true.isdisjoint, clauses))
        self.size += len(left)
        for clause in left:
            add([numbers[literal] for literal in clause if literal not in false])

    def attempt(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._assumed = [literal for literal in assumptions if literal not in self.true]
        self._core = [literal for literal in self._assumed if literal in self._false][:1] or None
        if self._core:
            return False
        self._solver.conf_budget(conflicts)
        # With `expect_interrupt`, PySAT leaves SIGINT to Python.
        own = [self._numbers[literal] for literal in self._assumed]
        return self._solver.solve_limited(own, expect_interrupt=True)  # type: ignore[no-any-return]

    def model(self, count: int) -> list[int]:
        """A variable that no clause holds any more has its preferred value."""
        found, numbers = self._solver.get_model(), self._numbers
        true, false, phases = self.true, self._false, self._phases
        model = [v if v in true else -v if v in false else phases.get(v, -v) for v in range(1, count + 1)]
        for v, number in numbers.items():
            if 0 < v <= count and number <= len(found):
                model[v - 1] = v if found[number - 1] > 0 else -v
        return model

    def core(self) -> list[int]:
        if self._core:
            return self._core
        blamed = set(self._solver.get_core() or ())
        return [literal for literal in self._assumed if self._numbers[literal] in blamed]

    def work(self) -> int:
        return int(self._solver.accum_stats()["propagations"])

    def close(self) -> None:
        self._solver.delete()
