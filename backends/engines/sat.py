"""PySAT's solvers."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import pysolvers
from pysat.solvers import Solver

Clauses = Sequence[Sequence[int]]

CADICALS = ("cadical195", "cadical300")


class SatEngine:
    """One incremental solver of PySAT."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._solver: Any = Solver(name=name)
        self._assumed: list[int] = []

    def add(self, clauses: Clauses) -> None:
        inner = self._solver.solver
        # PySAT's own method takes as long again as the solver does.
        is_cadical = self._name in CADICALS
        add = inner.add_clause
        if is_cadical:
            add = partial(getattr(pysolvers, f"{self._name}_add_cl"), inner.cadical)
        deque(map(add, clauses), maxlen=0)

    def solve(self, assumptions: list[int]) -> bool:
        self._assumed = assumptions
        if self._name in CADICALS:
            return bool(self.attempt(assumptions, -1))
        return bool(self._solver.solve(assumptions=assumptions))

    def attempt(self, assumptions: list[int], conflicts: int) -> bool | None:
        """A search that gives up after so many conflicts. CaDiCaL keeps to them closely."""
        self._assumed = assumptions
        inner = self._solver.solver
        inner.conf_budget(conflicts)
        if self._name not in CADICALS:
            return inner.solve_limited(assumptions)  # type: ignore[no-any-return]
        # With the 0, PySAT leaves SIGINT to Python. Its own handler jumps out of the solver and breaks it.
        status = getattr(pysolvers, f"{self._name}_solve_lim")(inner.cadical, assumptions, 0)
        inner.status, inner.prev_assumps = status > 0 if status else None, assumptions
        return status > 0 if status else None

    def model(self, count: int) -> list[int]:
        model: list[int] = (self._solver.get_model() or [])[:count]
        return model + list(range(-len(model) - 1, -count - 1, -1))

    def core(self) -> list[int]:
        return self._solver.get_core() or self._assumed

    def counters(self) -> dict[str, int]:
        with suppress(NotImplementedError):
            return dict(self._solver.accum_stats())
        return {}

    def close(self) -> None:
        self._solver.delete()


class DeclaringEngine(SatEngine):
    """An engine for CryptoMiniSat and Lingeling, which fail on assuming a variable that is in no clause.

    The first has not heard of it. The second may eliminate it, and aborts when it is assumed again.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._declared: set[int] = set()

    def solve(self, assumptions: list[int]) -> bool:
        new = set(map(abs, assumptions)) - self._declared
        self._declared |= new
        self.add([(variable, -variable) for variable in sorted(new)])
        return super().solve(assumptions)


class OneShotEngine(SatEngine):
    """An engine that starts anew for each call: Kissat ignores assumptions and aborts on a second call."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._clauses: list[Sequence[int]] = []

    def add(self, clauses: Clauses) -> None:
        self._clauses += clauses

    def solve(self, assumptions: list[int]) -> bool:
        self._solver.delete()
        self._solver, self._assumed = Solver(name=self._name), assumptions
        super().add([*self._clauses, *([literal] for literal in assumptions)])
        return bool(self._solver.solve())

    def core(self) -> list[int]:
        return self._assumed


class Prover:
    """Runs CaDiCaL on one formula, and has it write down its reasoning."""

    def refute(self, clauses: Sequence[Sequence[int]]) -> str | None:
        """A proof in DRAT, or None if the clauses can hold."""
        with Solver(name="cadical195", bootstrap_with=clauses, with_proof=True) as solver:
            if solver.solve():
                return None
            steps = solver.get_proof()
        # Where unit propagation alone refutes the formula, the solver may write no step at all.
        return "\n".join([*steps[: steps.index("0") if "0" in steps else None], "0\n"])
