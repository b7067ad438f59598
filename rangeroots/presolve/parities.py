"""Gaussian elimination on the conditions that say whether an odd number of some others hold.

With a ⊕ b ⊕ c = 1 and b ⊕ c ⊕ d = 0 it finds a ⊕ d = 1. For a SAT solver, that takes exponential time.
"""

from collections.abc import Sequence
from functools import reduce

from rangeroots.base import BINARY, ONE, bottom_up, check_time
from rangeroots.kernel import FALSE, Term, equal, is_true, negate
from rangeroots.kernel import terms as t

# Elimination takes about the square of this.
_MOST_ROWS = 2000
# The reduced rows replace the given ones unless they are this many times as long. Short rows propagate
# well as they are, as in a circuit, and give way only to a system that is no longer.
_MOST_GROWTH, _SHORT_ROW = 2, 5


def parity_test(term: Term) -> tuple[Sequence[Term], int] | None:
    """The term as the sum of others and a constant, modulo 2."""
    match term:
        case t.Not(inner):
            return [inner], 1
        case t.Within(x, values) if x.domain == BINARY:
            return [x], int(values != ONE)
        case t.Within(t.Linear(_, terms, constant) as total, values) if {x.domain for x in terms} == {BINARY}:
            odd = values.min % 2
            # Values of one parity never touch, so each is a span of its own.
            is_sparse = len(values.edges) == 2 * values.size and total.domain.size <= 2 * values.size + 1
            if is_sparse and all((value in values) == (value % 2 == odd) for value in total.domain):
                return [x for factor, x in total.parts if factor % 2], (constant + odd + 1) % 2
    return None


def eliminated(conditions: list[Term]) -> list[Term]:
    """Conditions with the same solutions. A row is a bit for each atom, above the bit of its constant."""
    tested = ((x, parity_test(x)) for x in conditions)
    tests = {x: test for x, test in tested if test and test[0] and t.And not in map(type, test[0])}
    are_compound = (len(parts) > 1 or parts[0].args for parts, _ in tests.values())
    if not 1 < len(tests) <= _MOST_ROWS or not any(are_compound):
        return conditions
    atoms, sums = list[Term](), dict[Term, int]()
    for term in bottom_up(tests, lambda x: (parity_test(x) or ((), 0))[0]):
        if test := parity_test(term):
            sums[term] = reduce(int.__xor__, map(sums.__getitem__, test[0]), test[1])
        else:
            atoms.append(term)
            sums[term] = 1 << len(atoms)
    # Shorter rows are equations and facts, which other rules take care of.
    given = {x: sums[x] ^ 1 for x in tests if (sums[x] >> 1).bit_count() > 2}
    basis: dict[int, int] = {}
    for row in given.values() if len(given) > 1 else ():
        check_time()
        for pivot, other in basis.items():
            row ^= other if row & pivot else 0
        if row == 1:
            return [FALSE]
        if row:
            pivot = 1 << row.bit_length() - 1
            basis = {own: other ^ row if other & pivot else other for own, other in basis.items()}
            basis[pivot] = row
    rows = list(basis.values())
    length = sum(map(int.bit_count, given.values()))
    growth = _MOST_GROWTH if length > _SHORT_ROW * len(given) else 1
    if not rows or sum(map(int.bit_count, rows)) > growth * length:
        return [*conditions, *(_condition(row, atoms) for row in rows if (row >> 1).bit_count() <= 2)]
    return [*(x for x in conditions if x not in given), *(_condition(row, atoms) for row in rows)]


def _condition(row: int, atoms: Sequence[Term]) -> Term:
    """The pivot as the sum of the others. It is in no other row, so this may be taken as its definition."""
    *others, pivot = (is_true(atoms[place - 1]) for place in range(1, row.bit_length()) if row >> place & 1)
    total: Term = t.Const(row & 1)
    for other in others:
        total = negate(equal(total, other))
    return equal(pivot, total)
