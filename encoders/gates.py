"""Tseitin gates, written only in the polarities in which they get used (Plaisted and Greenbaum 1986).

For g = a ∧ b, a clause that holds g needs g → a and g → b. Only a clause that holds ¬g needs a ∧ b → g. So a
literal that is true in a solution implies its meaning, while one that is false may say nothing. A gate that
no assertion depends on costs no clause, so a counter may be built longer than it is needed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from rangeroots.base.clock import check_time
from rangeroots.base.limits import limits

TRUE, FALSE = 1, -1

Clause: TypeAlias = tuple[int, ...]
Half: TypeAlias = Callable[[int, Any], Iterable[Clause]]
"""One direction of a gate's definition. Given a literal `unless` and the gate's data, it returns clauses that
say "`unless` is true, or the gate's meaning holds". `unless` is the negation of the literal being defined."""

_BATCH = 20_000
_NO_HALF = (None, None)


def _each(unless: int, literals: Sequence[int]) -> list[Clause]:
    return [(unless, literal) for literal in literals]


def _not_all(unless: int, literals: Sequence[int]) -> list[Clause]:
    return [(unless, *[-literal for literal in literals])]


class Gates:
    """Numbers the propositional variables of one formula, and collects its clauses."""

    def __init__(self, both_ways: bool = False) -> None:
        """With `both_ways`, every gate in use is determined by its inputs."""
        self.num_vars = 1
        self.num_clauses = 0
        self.both_ways = both_ways
        self._written: list[Clause] = []
        self._halves: dict[int, tuple[Half, Any]] = {}
        self._used: set[int] = set()
        self._facts: set[int] = set()
        self._conjunctions: dict[Clause, int] = {}
        self._last: list[Callable[[], None]] = []

    def fresh(self) -> int:
        self.num_vars += 1
        return self.num_vars

    def block(self, length: int) -> range:
        """Consecutive fresh variables."""
        first = self.num_vars + 1
        self.num_vars += length
        return range(first, first + length)

    def define(self, when_true: Half, when_false: Half, data: Any) -> int:
        gate = self.num_vars = self.num_vars + 1
        self._halves[gate] = when_true, data
        self._halves[-gate] = when_false, data
        if not gate & 255:
            self._check_budget()
        return gate

    def all(self, literals: Iterable[int]) -> int:
        inputs = set(literals)
        inputs.discard(TRUE)
        if FALSE in inputs:
            return FALSE
        if len(inputs) <= 1:
            return inputs.pop() if inputs else TRUE
        key = tuple(sorted(inputs))
        if key[0] == -key[-1]:
            return FALSE
        gate = self._conjunctions.get(key)
        if gate is None:
            gate = self._conjunctions[key] = self.define(_each, _not_all, key)
        return gate

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def add(self, clauses: Iterable[Clause]) -> None:
        check_time()
        kept = [clause for clause in clauses if TRUE not in clause]
        self._written += kept
        self._used.update(*kept)

    def use(self, literal: int) -> int:
        """Gives a literal its meaning although no clause holds it, so that it can be assumed."""
        self._used.add(literal)
        return literal

    def at_the_end(self, write: Callable[[], None]) -> None:
        """Puts off a choice of clauses until every use that bears on it is known."""
        self._last.append(write)

    def drain(self) -> Iterator[list[Clause]]:
        """The clauses added since the last time and all they depend on, in batches."""
        ready: list[Clause] = [] if self.num_clauses else [(TRUE,)]
        wanted: list[int] = []
        while True:
            ready += self._take_written()
            wanted += self._take_used()
            if len(ready) >= _BATCH:
                yield self._counted(ready)
                ready = []
            if not wanted and not self._last:
                break
            if wanted:
                self._write_halves(wanted)
            else:
                while self._last and len(self._written) < _BATCH:
                    self._last.pop()()
        yield self._counted(ready)

    def _write_halves(self, wanted: list[int]) -> None:
        """Takes literals off `wanted` and writes their definitions, until a batch is full."""
        take, facts, used, written = self._halves.pop, self._facts, self._used, self._written
        while wanted and len(written) < _BATCH:
            literal = wanted.pop()
            half, data = take(literal, _NO_HALF)
            if half is None or -literal in facts:
                continue
            clauses = [c for c in half(FALSE if literal in facts else -literal, data) if TRUE not in c]
            written += clauses
            # These clauses hold the opposite literal only to define this one, so it needs no definition.
            was_used = -literal in used
            used.update(*clauses)
            if not was_used:
                used.discard(-literal)
            if not len(wanted) & 15:
                check_time()

    def _take_written(self) -> list[Clause]:
        clauses, self._written = self._written, []
        if FALSE in self._used:
            clauses = [(tuple(filter(FALSE.__ne__, c)) or (FALSE,)) if FALSE in c else c for c in clauses]
        self._facts.update([clause[0] for clause in clauses if len(clause) == 1])
        return clauses

    def _take_used(self) -> list[int]:
        used, self._used = self._used, set()
        if self.both_ways:
            used |= {-literal for literal in used}
        return sorted(self._halves.keys() & used)

    def _counted(self, clauses: list[Clause]) -> list[Clause]:
        self.num_clauses += len(clauses)
        self._check_budget()
        return clauses

    def _check_budget(self) -> None:
        check_time()
        limits.check("clauses", max(self.num_clauses, self.num_vars), "the formula", "narrow the domains")
