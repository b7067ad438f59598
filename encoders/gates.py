"""Tseitin gates, written only in the polarities in which they get used (Plaisted and Greenbaum 1986).

For g = a ∧ b, a clause that holds g needs g → a and g → b. Only a clause that holds ¬g needs a ∧ b → g. So a
literal that is true in a solution implies its meaning, while one that is false may say nothing. A gate that
no assertion depends on costs no clause, so a counter may be built longer than it is needed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import neg
from typing import Any, TypeAlias

from rangeroots.base import check_time, limits
from rangeroots.encoders.stamps import Batch, Copies, Stamp
from rangeroots.encoders.stamps import Clause as Clause

TRUE, FALSE = 1, -1

Half: TypeAlias = Callable[[int, Any], Sequence[Clause]]
"""One direction of a gate's definition. Given a literal `unless` and the gate's data, it returns clauses that
say "`unless` is true, or the gate's meaning holds". `unless` is the negation of the literal being defined, or
FALSE if that is asserted."""

_BATCH = 20_000
_is_not_false = FALSE.__ne__


def all_true(unless: int, literals: Sequence[int]) -> list[Clause]:
    return [(unless, literal) for literal in literals]


def some_false(unless: int, literals: Sequence[int]) -> list[Clause]:
    return [(unless, *map(neg, literals))]


class Gates:
    """Numbers the propositional variables of one formula, and collects its clauses."""

    def __init__(self, both_ways: bool = False) -> None:
        """With `both_ways`, every gate in use is determined by its inputs."""
        self.num_vars = 1
        self.num_clauses = 0
        self.both_ways = both_ways
        self._written: list[Clause] = []
        self._stamps: list[Stamp] = []
        self._copies: list[Copies] = []
        self._stamped = 0
        self._halves: dict[int, tuple[Half, Any]] = dict.fromkeys((TRUE, FALSE), (self._unit, TRUE))
        self._used: set[int] = set()
        self._facts = {TRUE}
        self._asserted: list[tuple[Half, Any]] = []
        self._conjunctions: dict[Clause, int] = {}
        self.waiting: list[Callable[[], None]] = []
        """Writers of clauses that run once no gate is left to write, and so serve many uses at once."""
        self.last: list[Callable[[], None]] = []
        """Writers of clauses that run after all else, because every use bears on their choice."""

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
        if not gate & 1023:
            self._check_budget()
        return gate

    def define_each(self, when_true: Half, when_false: Half, data: Sequence[Any]) -> list[int]:
        """A gate for each entry of `data`."""
        gates = list(self.block(len(data)))
        self._halves.update(zip(gates, zip(repeat(when_true), data), strict=True))
        self._halves.update(zip(map(neg, gates), zip(repeat(when_false), data), strict=True))
        if self.num_vars & 1023 < len(gates):
            self._check_budget()
        return gates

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
            gate = self._conjunctions[key] = self.define(all_true, some_false, key)
        return gate

    def any(self, literals: Iterable[int]) -> int:
        return -self.all(map(neg, literals))

    def require(self, literal: int) -> None:
        """Asserts a literal. The definition of a gate is then written without the gate."""
        if literal in self._facts:
            return
        if -literal in self._facts:
            self.write([(FALSE,)], [FALSE])
            return
        self._facts.add(literal)
        half, opposite = self._halves.pop(literal, None), self._halves.pop(-literal, None)
        if half:
            self._asserted.append(half)
        if half and opposite:
            self._halves[literal] = self._halves[-literal] = self._unit, literal
        else:
            self._written.append((literal,))

    def _unit(self, _: int, fact: int) -> list[Clause]:
        """Writes the unit clause of an asserted gate, now that another clause has turned out to hold it."""
        self._halves.pop(fact, None)
        self._halves.pop(-fact, None)
        self._written.append((fact,))
        return []

    def add(self, clauses: Sequence[Clause]) -> None:
        check_time()
        self._add_simplified(clauses, FALSE)

    def _add_simplified(self, clauses: Sequence[Clause], unless: int) -> None:
        if not (literals := set(chain.from_iterable(clauses))).isdisjoint((TRUE, FALSE)):
            kept = [clause for clause in clauses if TRUE not in clause] if TRUE in literals else clauses
            clauses = [c if FALSE not in c else tuple(filter(_is_not_false, c)) for c in kept]
            literals = set(chain.from_iterable(clauses))
        if unless == FALSE and min(map(len, clauses), default=2) < 2:
            for clause in clauses:
                if len(clause) < 2:
                    self.require(clause[0] if clause else FALSE)
            clauses = [clause for clause in clauses if len(clause) > 1]
            literals = set(chain.from_iterable(clauses))
        # A gate's opposite literal stands in its definition only to define it, and needs none itself.
        literals.discard(unless)
        self._used |= literals
        self._written += clauses

    def write(self, clauses: Iterable[Clause], used: Iterable[int] = ()) -> None:
        """Takes clauses as they are, which is quickest. `used` must have each gate that they hold."""
        self._written += clauses
        self._used.update(used)

    def stamp(self, stamp: Stamp) -> None:
        self._stamps.append(stamp)
        self._stamped += stamp.length
        table = stamp.table
        self._used.update([table[place] if place > 0 else -table[-place] for place in stamp.inputs_used])

    def stamp_many(self, copies: Copies, length: int) -> None:
        """Takes many copies of a pattern. The gates in their columns must be in `use` already."""
        self._copies.append(copies)
        self._stamped += length

    def use(self, literal: int) -> int:
        """Gives a literal its meaning although no clause holds it, so that it can be assumed."""
        self._used.add(literal)
        return literal

    def batches(self) -> Iterator[Batch]:
        """The clauses added since the last time and all they depend on."""
        wanted: list[int] = []
        while True:
            if self._asserted:
                half, data = self._asserted.pop()
                self.add(half(FALSE, data))
            elif wanted:
                self._write_halves(wanted)
            elif self._used:
                used, self._used = self._used, set()
                halves = used.union(map(neg, used)) if self.both_ways else used
                wanted = sorted(self._halves.keys() & halves)
            elif writers := self.waiting or self.last:
                while writers and len(self._written) + self._stamped < _BATCH:
                    writers.pop()()
            else:
                break
            if len(self._written) + self._stamped >= _BATCH:
                yield self._batch()
        yield self._batch()

    def _write_halves(self, wanted: list[int]) -> None:
        """Takes literals off `wanted` and writes their definitions, until a batch is full."""
        halves, written = self._halves, self._written
        while wanted and len(written) < _BATCH:
            literal = wanted.pop()
            if not len(wanted) & 15:
                check_time()
            if literal in halves:
                half, data = halves.pop(literal)
                if clauses := half(-literal, data):
                    self._add_simplified(clauses, -literal)

    def _batch(self) -> Batch:
        batch = Batch(self._written, self._stamps, self._copies)
        self.num_clauses += len(self._written) + self._stamped
        self._written, self._stamps, self._copies, self._stamped = [], [], [], 0
        self._check_budget()
        return batch

    def _check_budget(self) -> None:
        check_time()
        limits.check("clauses", max(self.num_clauses, self.num_vars), "the formula", "narrow the domains")
