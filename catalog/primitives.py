"""Range and Roots as constraints, and the channels built directly on them."""

from collections.abc import Sequence
from typing import Annotated, Any

from rangeroots import kinds
from rangeroots.base.limits import limits
from rangeroots.catalog import meaning
from rangeroots.catalog.classes import indices, table
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import NUMERIC, all_of, card, image, member, range_of, roots, subset
from rangeroots.kinds import Base, Bool, Indices, Int, Ints, Multiset, Number, Numbers, Set, SetOrAll, Sets

IndexSets = Annotated[Sets, NUMERIC]


@constraint(
    lambda xs, S, T, base: (ys := meaning.picked(xs, S, base)) is not None and meaning.same_set(T, set(ys)),
    example=([4, 7, 4], {1, 3}, {4}),
)
def Range(xs: Ints, S: SetOrAll, T: Set, *, base: Base = 1) -> Bool:
    """`T` is the set of values of `xs` at the indices in `S`. `S=None` is all indices."""
    if S is None:
        return range_of(xs) == T
    return subset(S, indices(xs, base)) & (range_of(xs, S, base=base) == T)


@constraint(
    lambda xs, S, T, base: meaning.same_set(S, {i for i, x in enumerate(xs, base) if x in T}),
    example=([4, 7, 4], {1, 3}, {4, 5}),
)
def Roots(xs: Ints, S: Indices, T: Set, *, base: Base = 1) -> Bool:
    """`S` is the set of indices at which `xs` lies in `T`."""
    return roots(xs, T, base=base) == S


@constraint(
    lambda xs, S, bag, base: meaning.is_bag(meaning.picked(xs, S, base), bag),
    example=([4, 7, 4], {1, 3}, {4: 2}),
)
def MultisetRange(xs: Ints, S: SetOrAll, bag: Multiset, *, base: Base = 1) -> Bool:
    """At the indices in `S`, each value occurs as often as `bag` says, and no other value occurs."""
    chosen = indices(xs, base) if S is None else S
    return all_of(
        subset(chosen, indices(xs, base)),
        subset(range_of(xs, S, base=base), list(bag)),
        (card(roots(xs, [value], base=base) & chosen) == count for value, count in bag.items()),
    )


@constraint(
    lambda f, S, T: all(s in f for s in S) and meaning.same_set(T, {f[s] for s in S}),
    example=({1: 5, 2: 7, 3: 5}, {1, 3}, {5}),
)
def Apply(f: kinds.Table, S: Set, T: Set) -> Bool:
    """`f` is defined on all of `S`, and maps it onto `T`."""
    return subset(S, list(table(f))) & (image(table(f), S) == T)


@constraint(lambda i, xs, v, base: (i, v) in enumerate(xs, base), example=(2, [4, 7, 4], 7))
def Element(i: Number, xs: Ints, v: Int, *, base: Base = 1) -> Bool:
    """`i` is an index of `xs`, and the value there is `v`."""
    return member(i, roots(xs, [v], base=base))


@constraint(
    lambda S, bs, base: set(bs) <= {0, 1} and meaning.same_set(S, {i for i, b in enumerate(bs, base) if b}),
    example=({1, 3}, [1, 0, 1]),
)
def LinkSetToBooleans(S: Indices, bs: Numbers, *, base: Base = 1) -> Bool:
    """Each of `bs` is 0 or 1, and `S` is the set of indices of the 1s."""
    return subset(range_of(bs), [0, 1]) & (roots(bs, [1], base=base) == S)


@constraint(
    lambda xs, base: all(x in indices(xs, base) and xs[x - base] == i for i, x in enumerate(xs, base)),
    example=([2, 1, 3],),
)
def SymmetricAllDifferent(xs: Numbers, *, base: Base = 1) -> Bool:
    """Every value is an index, and `xs[i] = j` exactly when `xs[j] = i`."""
    limits.check("clauses", len(xs) ** 2, f"pairing {len(xs):,} terms")
    mirrored = (member(x, roots(xs, [i], base=base)) for i, x in enumerate(xs, base))
    return all_of(card(range_of(xs)) == len(xs), mirrored)


def _are_inverse(Xs: Sequence[Any], Ys: Sequence[Any], x_counts: Any, y_counts: Any, base: int) -> bool:
    sizes_match = [len(X) for X in Xs] == x_counts and [len(Y) for Y in Ys] == y_counts
    by_rows = {(i, j) for i, X in enumerate(Xs, base) for j in X}
    return sizes_match and by_rows == {(i, j) for j, Y in enumerate(Ys, base) for i in Y}


@constraint(
    _are_inverse,
    example=([{1, 2}, {2}], [{1}, {1, 2}], [2, 1], [1, 2]),
    parallel=[("Xs", "x_counts"), ("Ys", "y_counts")],
)
def SymmetricGCC(
    Xs: IndexSets, Ys: IndexSets, x_counts: Numbers, y_counts: Numbers, *, base: Base = 1
) -> Bool:
    """`j` is in `Xs[i]` just when `i` is in `Ys[j]`, sets hold only indices, and counts are their sizes."""
    limits.check("clauses", len(Xs) * len(Ys), "linking every pair of sets")
    return all_of(
        (roots([member(i, Y) for Y in Ys], [1], base=base) == X for i, X in enumerate(Xs, base)),
        (subset(Y, indices(Xs, base)) for Y in Ys),
        (card(S) == count for S, count in zip([*Xs, *Ys], [*x_counts, *y_counts], strict=True)),
    )
