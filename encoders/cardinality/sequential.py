"""The sequential counter: Sinz (2005). A unary count of every prefix, in O(n k) clauses for k outputs."""

from functools import cache

from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates
from rangeroots.encoders.patterns import OnDemand, Outputs


def sequential(gates: Gates, literals: list[int], *_: int) -> Outputs:
    @cache
    def at_least(n: int, length: int) -> int:
        """Among the first `length` literals."""
        if not 0 < n <= length:
            return TRUE if n <= 0 else FALSE
        return literals[0] if length == 1 else gates.define(reaches, falls_short, (n, length - 1))

    def reaches(unless: int, cell: tuple[int, int]) -> list[Clause]:
        n, last = cell
        return [(unless, at_least(n, last), literals[last]), (unless, at_least(n - 1, last))]

    def falls_short(unless: int, cell: tuple[int, int]) -> list[Clause]:
        n, last = cell
        return [(unless, -at_least(n - 1, last), -literals[last]), (unless, -at_least(n, last))]

    return OnDemand(lambda number: at_least(number + 1, len(literals)))
