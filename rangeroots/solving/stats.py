"""What a call of `solve` spent. The solvers that it starts, however deep inside, add to one record."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, NamedTuple


class Improvement(NamedTuple):
    """A better solution, and the bound that was proved by then."""

    seconds: float
    objective: Any
    bound: Any


@dataclass
class Stats:
    """Sums over all the solvers of one call, those of its workers included."""

    encoding_seconds: float = 0.0
    """The time spent on lowering, presolving, and writing formulas."""
    solving_seconds: float = 0.0
    variables: int = 0
    clauses: int = 0
    counters: Counter[str] = field(default_factory=Counter)
    """The solvers' own counters, such as conflicts. One that was killed at the deadline leaves none."""
    improvements: list[Improvement] = field(default_factory=list)

    def add(self, other: "Stats") -> None:
        for name in ("encoding_seconds", "solving_seconds", "variables", "clauses", "counters"):
            setattr(self, name, getattr(self, name) + getattr(other, name))

    def __str__(self) -> str:
        lines = [f"encoding: {self.encoding_seconds:.3f} s", f"solving: {self.solving_seconds:.3f} s"]
        sizes = {"variables": self.variables, "clauses": self.clauses} | self.counters
        lines += [f"{name}: {number:,}" for name, number in sizes.items()]
        lines += [f"at {at:.3f} s: objective {best}, bound {bound}" for at, best, bound in self.improvements]
        return "\n".join(lines)


_current: ContextVar[Stats | None] = ContextVar("stats", default=None)


def current() -> Stats:
    """The record of the running call, or one that nobody reads."""
    return _current.get() or Stats()


def is_recording() -> bool:
    return _current.get() is not None


@contextmanager
def recording(stats: Stats | None) -> Iterator[None]:
    token = _current.set(stats)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def encoding() -> Iterator[None]:
    start = perf_counter()
    try:
        yield
    finally:
        current().encoding_seconds += perf_counter() - start
