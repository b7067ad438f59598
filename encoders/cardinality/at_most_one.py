"""At most one: every pair while that is small, then the product encoding of Chen (2010)."""

from collections.abc import Sequence
from itertools import combinations
from math import isqrt

from rangeroots.encoders.gates import FALSE, Clause, Gates
from rangeroots.encoders.patterns import MOST_INPUTS, Block

# Up to this many literals, at-most-one is a clause per pair, which needs no new variable.
_PAIRWISE = 12


def require_at_most_one(gates: Gates, literals: Sequence[int]) -> None:
    if len(literals) <= 2 or len(literals) > MOST_INPUTS:
        _asserted(gates, literals)
    elif len(literals) <= _PAIRWISE:
        negated = [-literal for literal in literals]
        gates.write(combinations(negated, 2), negated)
    else:
        Block(gates, _asserted, literals).write()


def at_most_one(gates: Gates, literals: Sequence[int], unless: int) -> list[Clause]:
    """The clauses for half a gate. If that is asserted, they are written at once instead."""
    if unless != FALSE:
        return _product(gates, literals, unless)
    require_at_most_one(gates, literals)
    return []


def _asserted(gates: Gates, literals: Sequence[int]) -> list[int]:
    gates.add(_product(gates, literals, FALSE))
    return []


def _product(gates: Gates, literals: Sequence[int], unless: int) -> list[Clause]:
    if len(literals) <= _PAIRWISE:
        pairs = combinations([-literal for literal in literals], 2)
        return list(pairs) if unless == FALSE else [(unless, a, b) for a, b in pairs]
    width = isqrt(len(literals) - 1) + 1
    rows = [gates.any(literals[i : i + width]) for i in range(0, len(literals), width)]
    columns = [gates.any(literals[i::width]) for i in range(width)]
    return _product(gates, rows, unless) + _product(gates, columns, unless)
