"""Companions on permutations."""

from rangeroots.base.limits import limits
from rangeroots.catalog.classes import indices
from rangeroots.catalog.different import AllDifferent
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import operators as op
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.functions import all_of, member, roots
from rangeroots.kinds import Base, Bool, Numbers


@constraint(
    lambda xs, ys, base: set(enumerate(xs, base)) == {(y, j) for j, y in enumerate(ys, base)},
    example=([2, 3, 1], [3, 1, 2]),
    parallel=[("xs", "ys")],
)
def Inverse(xs: Numbers, ys: Numbers, *, base: Base = 1) -> Bool:
    """Every value is an index, and `xs[i] = j` exactly when `ys[j] = i`."""
    limits.check("clauses", len(xs) ** 2, f"pairing {len(xs):,} terms")
    return all_of(
        (member(x, indices(xs, base)) for x in [*xs, *ys]),
        (roots(xs, [j], base=base) == [y] for j, y in enumerate(ys, base)),
    )


def _is_one_cycle(xs: list[int], base: int) -> bool:
    if sorted(xs) != list(indices(xs, base)):
        return False
    visited = [base]
    for _ in xs[1:]:
        visited.append(xs[visited[-1] - base])
    return len(set(visited)) >= len(xs)


@constraint(_is_one_cycle, example=([2, 3, 1],))
def Circuit(xs: Numbers, *, base: Base = 1) -> Bool:
    """`xs[i]` is the successor of `i`, and one cycle passes through all indices."""
    # A tour implies that all differ. Saying so lets the rules for AllDifferent prune.
    return all_of(AllDifferent(xs), applied(op.TOUR, xs, base=base))
