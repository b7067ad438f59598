"""A constraint of one's own, from Range and Roots: defined once, then solved, counted and checked."""

import rangeroots as rr
from rangeroots.kinds import Bool, Int, Ints, Set


def guests_are_spread(tables, guests, n):
    return len({table for guest, table in enumerate(tables, 1) if guest in guests}) >= n


@rr.constraint(guests_are_spread, example=([1, 2, 1], {1, 2}, 2))
def Spread(tables: Ints, guests: Set, n: Int) -> Bool:
    """The `guests` sit at `n` or more different tables."""
    return rr.card(rr.range_of(tables, guests)) >= n


if __name__ == "__main__":
    model = rr.Model()
    tables = model.int_vars("table", range(1, 4), size=6)
    model.add(Spread(tables, {1, 2, 3}, 3), ~Spread(tables, {4, 5, 6}, 2))
    print(model.solve())
    print(model.count(), "seatings")
    # The decomposition, held against the definition.
    print(rr.check_solver(Spread, lambda case: rr.Model.from_dict(case).solutions()))
