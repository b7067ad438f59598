"""A SAT solver that turns a wished-for row into a solution near it."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from rangeroots.base.clock import check_time, timed
from rangeroots.covering.coverage import bits_of, members
from rangeroots.exporting.formulas import Cnf

_CONFLICTS_IN_A_TURN = 500
_AS_DIGITS = bytes.maketrans(b"\0\1", b"01")


class Oracle:
    """Finds solutions near a row. It works on literals, since a search asks thousands of times a second."""

    def __init__(self, formula: Cnf, literals: Sequence[int], free: int) -> None:
        """Takes the literal of each choice, and in `free` the choices of unconstrained variables."""
        from pysat.solvers import Minisat22

        self._literals, self._free = literals, free
        self._solver: Any = Minisat22()
        for clause in timed(chain(formula.clauses, [(formula.num_vars, -formula.num_vars)])):
            self._solver.add_clause(clause)
        self.models: dict[int, tuple[int, list[int]]] = {}
        """For each row, a row and its model, which agree with it on the constrained variables."""

    def _bits(self, true: Sequence[int]) -> int:
        return int(bytes(map(set(true).__contains__, self._literals))[::-1].translate(_AS_DIGITS), 2)

    def model(self, assumed: Sequence[int]) -> list[int] | None:
        while True:
            check_time()
            self._solver.conf_budget(_CONFLICTS_IN_A_TURN)
            # With `expect_interrupt`, PySAT leaves SIGINT to Python.
            if (answer := self._solver.solve_limited(assumed, expect_interrupt=True)) is not None:
                return self._solver.get_model() if answer else None

    def row_of(self, model: list[int]) -> int:
        row = self._bits(model)
        self.models[row] = row, model
        return row

    def near(self, wished: int, needed: Sequence[int], old: int) -> int | None:
        """A solution with the `needed` choices, if any. Where it can, it is as wished, or as `old`."""
        if not (wished ^ old) & ~self._free and not bits_of(needed) & ~wished:
            self.models[wished] = self.models[old]
            return wished
        (own, model), literals = self.models[old], self._literals
        changes = [-literals[x] for x in members(own & ~wished)]
        changes += [literals[x] for x in members(wished & ~own)]
        self._solver.set_phases(model + changes)
        found = self.model([literals[choice] for choice in needed])
        return None if found is None else self.row_of(found)

    def consequences(self, choice: int) -> tuple[int, int]:
        """The choices that unit propagation takes with this one, and those that it excludes."""
        true = [self._literals[choice], *self._solver.propagate([self._literals[choice]])[1]]
        return self._bits(true), self._bits([-literal for literal in true])

    def model_of(self, row: int) -> list[int]:
        own, model = self.models[row]
        return model if own == row else self.model([self._literals[x] for x in members(row)]) or []

    def close(self) -> None:
        self._solver.delete()
