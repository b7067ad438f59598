"""PySAT's solvers as an optimiser needs them."""

from collections.abc import Sequence

import pysolvers

from rangeroots.backends.engines.residue import Residue
from rangeroots.backends.engines.sat import CADICALS, Clauses, SatEngine

# Copying one to a residue takes about as long as this many propagations.
_WORK_OF_A_CLAUSE = 15


class SteerableEngine(SatEngine):
    """For solvers that take phases and budgets, and can propagate."""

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
