"""Sharing a formula with its owner: the numbers of its variables, and the sink that takes its clauses."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat, starmap
from typing import Any

from rangeroots.base import ModelError, as_collection, at_least, brief, located
from rangeroots.formats.literal_map import as_literal


def as_literals(given: Any) -> list[int]:
    literals = given if type(given) is list else as_collection(given, "a list of literals")
    are_plain = set(map(type, literals)) == {int} and 0 not in literals and max(map(abs, literals)) < 2**31
    return literals if are_plain else list(map(as_literal, literals))


class Numbering:
    """Hands out new variables, from PySAT's `IDPool` or without one after the highest so far.

    `held` gives the highest variable that the owner's formula has by now, and no new one is at or below it.
    """

    def __init__(self, pool: Any, top_id: int = 0, held: Callable[[], int] = int) -> None:
        if pool is not None and not (callable(getattr(pool, "id", None)) and hasattr(pool, "top")):
            raise ModelError(f"pool: expected PySAT's IDPool, not {brief(pool)}")
        self._pool, self._held, self._top = pool, held, 0
        self._private: set[int] = set()
        self.reserve(top_id)

    def reserve(self, top_id: object) -> None:
        """Leaves the variables up to this one to the owner."""
        with located("top_id"):
            self._reach(at_least(0, top_id))

    @property
    def top(self) -> int:
        self._reach(self._held())
        return self._top if self._pool is None else int(self._pool.top)

    def _reach(self, variable: int) -> None:
        if self._pool is None:
            self._top = max(self._top, variable)
        else:
            self._pool.top = max(self._pool.top, variable)

    def admit(self, literals: Iterable[int]) -> None:
        """Takes the owner's literals, which need not have come from the pool."""
        variables = set(map(abs, literals))
        if not self._private.isdisjoint(variables):
            raise ModelError(
                f"variable {min(self._private & variables)} is already one of the encoder's own: take your "
                "variables from its pool, or start it with a top_id above them all"
            )
        self._reach(max(variables, default=0))

    def fresh(self, count: int) -> Sequence[int]:
        if held := self._held():
            self._reach(held)
        if self._pool is None:
            variables = list(range(self._top + 1, self._top + count + 1))
            self._top += count
        else:
            variables = list(starmap(self._pool.id, repeat((), count)))
        self._private.update(variables)
        return variables

    def publish(self, literal: int) -> int:
        """Allows the owner to hand one of our literals back."""
        self._private.discard(abs(literal))
        return literal


class Sink:
    """What takes clauses: a solver, by `add_clause`, or PySAT's CNF or WCNF, by `append`."""

    def __init__(self, target: Any) -> None:
        add: Any = getattr(target, "append" if hasattr(target, "nv") else "add_clause", None)
        if not callable(add):
            raise ModelError(
                "sink: expected a solver or another object with add_clause, or PySAT's CNF or WCNF, "
                f"not {brief(target)}"
            )
        self._target, self._add = target, add

    def highest_variable(self) -> int:
        """The highest variable that the target is known to hold."""
        if hasattr(self._target, "nv"):
            return int(self._target.nv)
        return max(0, self._target.nof_vars() or 0) if hasattr(self._target, "nof_vars") else 0

    def add(self, clauses: list[list[int]]) -> None:
        deque(map(self._add, clauses), 0)
