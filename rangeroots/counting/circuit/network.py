"""Conditions as a constraint network: binary relations, clauses, tables and any other terms."""

from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import combinations
from operator import and_

from rangeroots.base import BINARY, timed
from rangeroots.counting.circuit.residuals import Outcome, Residuals, Restriction, Row, mask_of
from rangeroots.decision_diagrams.pieces import Pieces
from rangeroots.kernel import Term, Var, negate
from rangeroots.kernel import terms as t
from rangeroots.kernel.valuation import Valuation, table_of

# A term over two variables is tabulated up to so many pairs of values, and a sum of two up to so many values.
_MOST_PAIRS, _MOST_VALUES = 64, 512
# An automaton counts as a table if it has no more paths than this, and than so many for each arc.
_MOST_ROWS, _ROWS_PER_ARC = 200_000, 100
# At most one of so many literals is taken as a relation for each pair.
_MOST_IN_PAIRS = 2000


class Network:
    """A constraint network, which is filled one condition at a time."""

    def __init__(self, variables: Sequence[Var], pieces: Pieces) -> None:
        self.residuals, self._pieces = Residuals(variables), pieces
        self.full = [(1 << x.domain.size) - 1 for x in variables]
        """The mask of each variable's whole domain."""
        self.outcomes: list[Outcome] = []
        self.is_tabular = True
        """Whether all its constraints are relations, clauses and tables, on which each step is quick."""
        self._supports: dict[tuple[int, int], tuple[int, ...]] = {}
        self._sums: dict[Hashable, tuple[int, ...]] = {}

    def add(self, condition: Term) -> None:
        if condition is t.TRUE:
            return
        if (literals := self._as_clause(condition)) is not None:
            if len(literals) != 2:
                self.outcomes.append(self.residuals.clause(tuple(sorted(literals))))
                return
            self._add_pair(*literals)
        elif not any(
            adds(condition) for adds in (self._adds_at_most_one, self._adds_relation, self._adds_table)
        ):
            self.is_tabular = False
            self.outcomes.append(self.residuals.term(condition))

    def _add_pair(self, first: Restriction, second: Restriction) -> None:
        """Adds a clause of two literals, as a relation."""
        (x, own), (y, other) = (first, second) if first < second else (second, first)
        self._relate(x, y, _supports_of_clause(own, self.full[x], other, self.full[y]))

    def _adds_at_most_one(self, condition: Term) -> bool:
        match condition:
            case t.Within(t.Linear(factors, tests, 0), values) if values == BINARY and set(factors) == {1}:
                are_tests = all(isinstance(x, t.Within) and isinstance(x.subject, Var) for x in tests)
                literals = self._as_clause(negate(t.And(tests))) if are_tests else None
                if literals and len(literals) == len(tests) <= _MOST_IN_PAIRS:
                    for pair in timed(combinations(literals, 2)):
                        self._add_pair(*pair)
                    return True
        return False

    def _number(self, x: Var) -> int:
        return self.residuals.numbers[x.key]

    def _as_clause(self, condition: Term) -> list[Restriction] | None:
        parts = [condition]
        if isinstance(condition, t.Not) and isinstance(condition.condition, t.And):
            parts = list(map(negate, condition.condition.conditions))
        masks: dict[int, int] = {}
        for part in parts:
            if isinstance(part, t.Within) and isinstance(part.subject, Var):
                x, mask = part.subject, mask_of(part.values, part.subject.domain)
            elif len(own := self._pieces.few_variables(part)) == 1:
                x, mask = own[0], sum(holds << rank for rank, holds in enumerate(table_of(part, own[0])))
            else:
                return None
            masks[self._number(x)] = masks.get(self._number(x), 0) | mask
        return list(masks.items())

    def _relate(self, x: int, y: int, supports: tuple[int, ...]) -> None:
        """Adds a relation between two variables. `supports` has the mask of y for each value of x."""
        if x > y:
            x, y, supports = y, x, _transposed(supports, self.full[y].bit_length())
        earlier = self._supports.get((x, y))
        self._supports[x, y] = tuple(map(and_, earlier, supports)) if earlier else supports

    def _adds_relation(self, condition: Term) -> bool:
        match condition:
            case t.Within(t.Linear((a, b), (Var() as x, Var() as y), offset), values):
                if max(x.domain.size, y.domain.size) > _MOST_VALUES:
                    return False
                if (shape := (a, b, offset, x.domain, y.domain, values)) not in self._sums:
                    partners = (values.shifted(-offset - a * v).multiples_over(b) for v in x.domain)
                    self._sums[shape] = tuple(mask_of(own, y.domain) for own in partners)
                supports = self._sums[shape]
            case _:
                variables = t.variables_in([condition])
                if len(variables) != 2 or variables[0].domain.size * variables[1].domain.size > _MOST_PAIRS:
                    return False
                x, y = variables
                supports = _tabulated(condition, x, y)
        self._relate(self._number(x), self._number(y), supports)
        return True

    def _adds_table(self, condition: Term) -> bool:
        if not isinstance(condition, t.Accepts):
            return False
        variables = [x for x in dict.fromkeys(condition.terms) if isinstance(x, Var)]
        if len(variables) < len(condition.terms) or (rows := _rows(condition)) is None:
            return False
        self.outcomes.append(self.residuals.table(tuple(map(self._number, variables)), rows))
        return True

    def relations(self) -> list[dict[int, tuple[int, ...]]]:
        """For each variable, the others that it is related to, with their mask for each of its values."""
        found: list[dict[int, tuple[int, ...]]] = [{} for _ in self.full]
        for (x, y), supports in self._supports.items():
            found[x][y], found[y][x] = supports, _transposed(supports, self.full[y].bit_length())
        return found

    def scopes(self) -> list[Sequence[int]]:
        return [*self._supports, *(list(residual.scope) for residual, _ in self.outcomes if residual)]


@lru_cache(256)
def _supports_of_clause(own: int, own_full: int, other: int, other_full: int) -> tuple[int, ...]:
    return tuple([other_full if own >> rank & 1 else other for rank in range(own_full.bit_length())])


@lru_cache(256)
def _transposed(supports: tuple[int, ...], size: int) -> tuple[int, ...]:
    lines = (f"{mask:0{size}b}" for mask in reversed(supports))
    return tuple([int("".join(column), 2) for column in zip(*lines, strict=True)][::-1])


def _tabulated(condition: Term, x: Var, y: Var) -> tuple[int, ...]:
    valuation, supports = Valuation([condition]), []
    for u in x.domain:
        supports.append(0)
        for rank, v in enumerate(y.domain):
            valuation.assign({x: u, y: v})
            supports[-1] |= valuation.values[condition] << rank
    return tuple(supports)


def _rows(automaton: t.Accepts) -> set[Row] | None:
    """The paths of an automaton as the rows of a table, or None if they are many."""
    most = min(_MOST_ROWS, _ROWS_PER_ARC * sum(map(len, automaton.layers)))
    prefixes: dict[int, list[Row]] = {0: [()]}
    for x, layer in zip(automaton.terms, automaton.layers, strict=True):
        if sum([len(prefixes[state]) for state, _, _ in layer]) > most:
            return None
        bits = {value: (1 << rank,) for rank, value in enumerate(x.domain)}
        longer: dict[int, list[Row]] = {following: [] for _, _, following in layer}
        for state, value, following in layer:
            longer[following] += [row + bits[value] for row in prefixes[state]]
        prefixes = longer
    return set(prefixes[0])
