"""One solution from each orbit of a symmetry, and how many it stands for.

Up to the order within classes of variables, a solution is a table of how often each class takes each value.
Swapping values swaps its columns. So the one kept has each class sorted, and the columns in falling order.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import factorial, prod

from rangeroots.base.domain import Domain
from rangeroots.counting.symmetry import Symmetry
from rangeroots.counting.tallies import Choice
from rangeroots.kernel.logic import at_most, conjunction, disjunction
from rangeroots.kernel.numbers import occurrences
from rangeroots.kernel.sets import items_of
from rangeroots.kernel.terms import TRUE, SetConst, Term, Var

_factorial = cache(factorial)


def representatives(symmetry: Symmetry, projected: Sequence[Term]) -> list[Term]:
    """The conditions that keep one solution of each orbit."""
    conditions = [
        at_most(projected[i], projected[j]) for members in symmetry.variables for i, j in pairwise(members)
    ]
    rows = [items_of(projected[i] for i in members) for members in symmetry.carriers]
    for values in symmetry.values:
        columns = [[occurrences(row, SetConst(Domain.single(value))) for row in rows] for value in values]
        for first, second in pairwise(columns):
            ordered: Term = TRUE
            for a, b in reversed(list(zip(first, second, strict=True))):
                ordered = conjunction([at_most(b, a), disjunction([at_most(b, a, -1), ordered])])
            conditions.append(ordered)
    return conditions


def _arrangements(items: Iterable[Hashable]) -> int:
    repeats = Counter(items).values()
    return _factorial(sum(repeats)) // prod(map(_factorial, repeats))


def orbit_size(symmetry: Symmetry, solution: Sequence[int]) -> int:
    size = prod(
        _arrangements([solution[i] for i in members]) for members in symmetry.variables if len(members) > 1
    )
    rows = [[solution[i] for i in members] for members in symmetry.carriers]
    for values in symmetry.values:
        size *= _arrangements(tuple([row.count(value) for row in rows]) for value in values)
    return size


def alike(symmetry: Symmetry, projected: Sequence[Var]) -> Iterator[tuple[Choice, Choice]]:
    """Pairs of choices that are made in equally many solutions."""
    for x, y in (
        map(projected.__getitem__, pair) for members in symmetry.variables for pair in pairwise(members)
    ):
        yield from (((x, value), (y, value)) for value in x.domain)
    for x in (projected[members[0]] for members in symmetry.carriers):
        yield from (((x, a), (x, b)) for values in symmetry.values for a, b in pairwise(values))
