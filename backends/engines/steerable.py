"""PySAT's solvers as an optimiser needs them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pysolvers
from pysat.solvers import Minisat22

from rangeroots.backends.engines.sat import CADICALS, Clauses, SatEngine

# Copying one to a residue takes about as long as this many propagations.
_WORK_OF_A_CLAUSE = 15


class _Numbers(dict[int, int]):
    """Numbers the variables from 1, as they are first asked for."""

    def __missing__(self, literal: int) -> int:
        number = len(self) // 2 + 1
        self[abs(literal)], self[-abs(literal)] = number, -number
        return self[literal]


class Residue:
    """A small solver for the clauses that some facts leave, which saves propagating those in each call."""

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
        """The last model. A variable that no clause holds any more has its preferred value."""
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


class SteerableEngine(SatEngine):
    """An engine for the solvers that take phases and budgets, and can propagate."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._clauses: list[Sequence[int]] = []
        self._phases: dict[int, int] = {}
        self._residue: Residue | None = None
        self._work_on_residues = 0

    def add(self, clauses: Clauses) -> None:
        super().add(clauses)
        self._clauses += clauses
        if self._residue:
            self._residue.add(clauses)

    def prefer(self, literals: list[int]) -> None:
        if not self._phases and self._name in CADICALS:
            # Phases come with a first solution. From then on each call mentions other variables, so
            # eliminating them would be undone again and again.
            self._solver.configure({"elim": 0})
        self._phases.update(zip(map(abs, literals), literals, strict=True))
        self._solver.set_phases(literals)

    def focus(self, literals: list[int]) -> None:
        if self._name in CADICALS:
            propagate = getattr(pysolvers, f"{self._name}_propagate")
            is_consistent, implied = propagate(self._solver.solver.cadical, literals, 0, 0)
        else:
            is_consistent, implied = self._solver.propagate(literals)
        true = {*literals, *(implied or () if is_consistent else ())}
        self._residue = Residue(self._clauses, true, self._phases)
        self._work_on_residues += len(self._clauses) + _WORK_OF_A_CLAUSE * self._residue.size

    def unfocus(self) -> None:
        if self._residue:
            self._work_on_residues += self._residue.work()
            self._residue.close()
        self._residue = None

    def refuted(self, literals: list[int]) -> list[int]:
        return [literal for literal in literals if self._residue and -literal in self._residue.true]

    def attempt(self, assumptions: list[int], conflicts: int) -> bool | None:
        attempt = self._residue.attempt if self._residue else super().attempt
        return attempt(assumptions, conflicts)

    def solve(self, assumptions: list[int]) -> bool:
        return bool(self._residue.attempt(assumptions, -1)) if self._residue else super().solve(assumptions)

    def model(self, count: int) -> list[int]:
        return self._residue.model(count) if self._residue else super().model(count)

    def core(self) -> list[int]:
        return self._residue.core() if self._residue else super().core()

    def work(self) -> int:
        own = int(self._solver.accum_stats()["propagations"])
        return own + self._work_on_residues + (self._residue.work() if self._residue else 0)
