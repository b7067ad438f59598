"""A mixed-integer program of plain rows. Conditions become big-M terms, and holes a choice of an interval."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from rangeroots.base.domain import BINARY, Domain
from rangeroots.encoders.linear.program import TRUE, Program, Sum, combined, constant, count, truth


class Row(NamedTuple):
    """Σ weight · column is at least the bound, or equals it."""

    weights: Mapping[int, int]
    relation: Literal[">=", "="]
    bound: int


class Mip(Program):
    """A program of plain rows. Each column ranges over the whole interval around its domain."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = [Row({TRUE: 1}, "=", 1)]

    def column(self, domain: Domain = BINARY) -> int:
        column = super().column(domain)
        if len(domain.edges) > 2:
            self._row(self.sum_of(column), domain, ())
        return column

    def _compare(self, a: Sum, relation: Literal[">=", "="], b: Sum) -> None:
        weights, offset, _, _ = combined([(1, a), (-1, b)])
        # No format takes a row without a column.
        self.rows.append(Row(weights, relation, -offset) if weights else Row({TRUE: 1}, relation, 1 - offset))

    def _clause(self, literals: Sequence[int]) -> None:
        self._compare(count(literals), ">=", constant(1))

    def _row(self, total: Sum, values: Domain, when: Sequence[int]) -> None:
        if values.size == 1 and not when:
            self._compare(total, "=", constant(values.min))
            return
        spans = values.spans
        if len(spans) == 1:
            chosen = [combined([(1, count(when))], 1 - len(when))]
        elif len(spans) == 2 and not when:
            chosen = [truth(first := self.column()), truth(-first)]
        else:
            choices = [self.column() for _ in spans]
            chosen = list(map(truth, choices))
            self._clause([*choices, *(-literal for literal in when)])
            self._compare(constant(1), ">=", count(choices))
        # The least M: a span moves each bound from where it is anyway to its own end.
        if spans[-1][0] > total.low:
            rises = [low - total.low for low, _ in spans]
            self._compare(total, ">=", combined(zip(rises, chosen, strict=True), total.low))
        if spans[0][1] < total.high:
            falls = [high - total.high for _, high in spans]
            self._compare(combined(zip(falls, chosen, strict=True), total.high), ">=", total)
