"""What is left of a constraint once some domains have shrunk.

A variable is known by its number, and a domain is a mask with a bit for each of the variable's values.
Equal residuals are one object, which remembers where each change of a domain has led.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import Any, TypeAlias

from rangeroots.base import Domain, check_time
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.kernel import TRUE, Substitution, Term, Var, variables_in
from rangeroots.presolve.narrowing import Infeasible, Narrowing

Restriction: TypeAlias = tuple[int, int]
"""A variable, and the mask of the values that it may keep."""
Outcome: TypeAlias = tuple["Residual | None", Sequence[Restriction]]
"""The result of narrowing a constraint: its residual, if any, and the restrictions that follow."""
Row: TypeAlias = tuple[int, ...]
"""A row of a table: a mask of one bit for each variable."""

FAILURE: Outcome = None, ((0, 0),)
# In the units of `Residuals.work`, which are about a microsecond.
_WORK_OF_A_TERM = 10
# The other methods of counting wait for as long as a propagation runs.
_LONGEST_PROPAGATION = 300_000


@lru_cache(4096)
def mask_of(values: Domain, whole: Domain) -> int:
    return sum(((2 << high - low) - 1) << whole.rank(low) for low, high in (values & whole).spans)


@lru_cache(4096)
def values_of(mask: int, whole: Domain) -> Domain:
    return Domain.of(value for value, bit in zip(whole, reversed(f"{mask:b}"), strict=False) if bit == "1")


class Residuals:
    """Makes and interns the residuals of one compilation."""

    def __init__(self, variables: Sequence[Var]) -> None:
        self.variables = variables
        self.numbers = {x.key: number for number, x in enumerate(variables)}
        self.known: dict[Hashable, Residual] = {}
        self.work = 0
        """The effort so far, which also bounds the memory taken."""
        self.last_pause = 0

    def spend(self, work: int) -> None:
        check_time()
        self.work += work
        if self.work - self.last_pause > _LONGEST_PROPAGATION:
            raise Unsuited("one propagation takes too long")

    def _interned(self, kind: "type[Residual]", *content: Any) -> "Residual":
        if (found := self.known.get(content)) is None:
            found = self.known[content] = kind(self, *content)
        return found

    def clause(self, literals: tuple[Restriction, ...]) -> Outcome:
        """The outcome of a clause: one of the variables, which all differ, takes a value of its mask."""
        self.work += len(literals)
        if len(literals) <= 1:
            return (None, literals) if literals else FAILURE
        return self._interned(_Clause, literals), ()

    def table(self, scope: tuple[int, ...], rows: Collection[Row]) -> Outcome:
        """Compresses it: a column that has all its values beside every other row is just a domain."""
        if not rows:
            return FAILURE
        self.work += len(rows) * len(scope) // 4
        masks = [sum(set(column)) for column in zip(*rows, strict=True)]
        restrictions = list(zip(scope, masks, strict=True))
        if len(rows) == prod(map(int.bit_count, masks)):
            return None, restrictions
        for place in reversed(range(len(scope))):
            if len(rows) % (size := masks[place].bit_count()) == 0:
                others = {row[:place] + row[place + 1 :] for row in rows}
                if len(others) * size == len(rows):
                    scope, rows = scope[:place] + scope[place + 1 :], others
        return self._interned(_Table, scope, frozenset(rows)), restrictions

    def term(self, condition: Term) -> Outcome:
        if condition is TRUE:
            return None, ()
        try:
            (narrowing := Narrowing()).require(condition)
        except Infeasible:
            return FAILURE
        narrowed = ((self.numbers[key], values) for key, values in narrowing.domains.items())
        restrictions = [(x, mask_of(values, self.variables[x].domain)) for x, values in narrowed]
        return self._interned(_Term, condition), restrictions

    def close(self) -> None:
        """Frees the residuals, which refer to one another and would wait for the cycle collector."""
        while self.known:
            self.known.popitem()[1].outcomes.clear()


class Residual(ABC):
    """A constraint that is neither sure to hold nor broken."""

    def __init__(self, maker: Residuals, scope: Iterable[int]) -> None:
        self._maker, self.scope = maker, frozenset(scope)
        self.number = len(maker.known)
        self.outcomes: dict[Restriction, Outcome] = {}

    @abstractmethod
    def after(self, x: int, mask: int) -> Outcome:
        """The outcome once a variable of the scope has just the values of this mask left."""


class _Clause(Residual):
    """A clause, under unit propagation."""

    def __init__(self, maker: Residuals, literals: tuple[Restriction, ...]) -> None:
        self._literals = dict(literals)
        super().__init__(maker, self._literals)

    def after(self, x: int, mask: int) -> Outcome:
        if satisfying := mask & self._literals[x]:
            return None if satisfying == mask else self, ()
        return self._maker.clause(tuple([pair for pair in self._literals.items() if pair[0] != x]))


class _Table(Residual):
    """A table, under simple tabular reduction."""

    def __init__(self, maker: Residuals, scope: tuple[int, ...], rows: Collection[Row]) -> None:
        super().__init__(maker, scope)
        self._columns, self._rows = scope, rows
        self._by_value: dict[int, dict[int, list[Row]]] = {}

    def after(self, x: int, mask: int) -> Outcome:
        self._maker.spend(0 if x in self._by_value else len(self._rows) // 8)
        place = self._columns.index(x)
        if x not in self._by_value:
            self._by_value[x] = defaultdict(list)
            for row in self._rows:
                self._by_value[x][row[place]].append(row)
        kept = [row for bit, rows in self._by_value[x].items() if bit & mask for row in rows]
        return (self, ()) if len(kept) == len(self._rows) else self._maker.table(self._columns, kept)


class _Term(Residual):
    """Any condition, as a term. Substituting simplifies it, so a sum remembers only its total so far."""

    def __init__(self, maker: Residuals, condition: Term) -> None:
        super().__init__(maker, [maker.numbers[x.key] for x in variables_in([condition])])
        self._condition = condition

    def after(self, x: int, mask: int) -> Outcome:
        variable = self._maker.variables[x]
        substitution = Substitution({variable.key: values_of(mask, variable.domain)})
        condition = substitution(self._condition)
        self._maker.spend(_WORK_OF_A_TERM * substitution.terms_met)
        return self._maker.term(condition)
