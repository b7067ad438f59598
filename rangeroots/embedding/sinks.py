"""Where an `Encoder` puts its clauses: a solver, one of PySAT's formulas, or a list."""

from collections import deque
from typing import Any

from rangeroots.base.errors import ModelError, brief


class Sink:
    """A solver has `add_clause` and mostly `nof_vars`, and PySAT's CNF and WCNF have `append` and `nv`."""

    def __init__(self, target: Any) -> None:
        add: Any = getattr(target, "append" if hasattr(target, "nv") else "add_clause", None)
        if not callable(add):
            raise ModelError(
                "sink: expected a solver or another object with add_clause, or PySAT's CNF or WCNF, "
                f"not {brief(target)}"
            )
        self._target, self._add = target, add

    def highest_variable(self) -> int:
        """The highest variable that it is known to hold."""
        if hasattr(self._target, "nv"):
            return int(self._target.nv)
        return max(0, self._target.nof_vars() or 0) if hasattr(self._target, "nof_vars") else 0

    def add(self, clauses: list[list[int]]) -> None:
        deque(map(self._add, clauses), 0)
