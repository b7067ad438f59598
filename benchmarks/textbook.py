"""Textbook counts. Each family fills a model, and may give a plain dynamic program for its count."""

import itertools
from collections import Counter
from collections.abc import Callable
from functools import cache

import rangeroots as rr

Program = Callable[[], int] | None


def _after(layers: int, start: object, moves: Callable[[int, object], list[object]]) -> Counter:
    """The dynamic program that all these share: how many ways lead to each state."""
    states = Counter([start])
    for layer in range(layers):
        states, earlier = Counter(), states
        for state, ways in earlier.items():
            for following in moves(layer, state):
                states[following] += ways
    return states


def derangements(m: rr.Model, n: int) -> Program:
    x = m.int_vars("x", range(n), n)
    m.add(rr.AllDifferent(x), x != list(range(n)))


def involutions(m: rr.Model, n: int) -> Program:
    m.add(rr.SymmetricAllDifferent(m.int_vars("x", range(1, n + 1), n)))


def margins(m: rr.Model, n: int, k: int) -> Program:
    """Square 0/1 matrices with k ones in each line."""
    x = m.bool_vars("x", (n, n))
    m.add(x.sum(axis=1) == k, x.sum(axis=0) == k)

    @cache
    def completions(needs: tuple[int, ...]) -> int:
        rows = itertools.combinations([j for j in range(n) if needs[j]], k)
        rests = (tuple(sorted(need - (j in row) for j, need in enumerate(needs))) for row in rows)
        return sum(map(completions, rests)) if any(needs) else 1

    return lambda: completions((k,) * n)


def nurse(m: rr.Model, days: int, has_totals: bool) -> Program:
    """A day off in any six, shifts that only rotate forward, and perhaps bounds on work and nights."""
    x = m.int_vars("x", range(4), days)
    m.add(rr.AmongSeq(1, 6, 6, x, {0}))
    m.add(
        rr.implies(a == late, b != early)
        for a, b in itertools.pairwise(x)
        for late, early in [(2, 1), (3, 1), (3, 2)]
    )
    low, high, most_nights = (days * 4 // 7, days * 5 // 7, days // 7) if has_totals else (0, 0, 0)
    if has_totals:
        m.add(rr.AmongLowUp(low, high, x, {1, 2, 3}), rr.AtMost(x, 3, most_nights))

    def moves(_, state):
        last, run, worked, nights = state
        shifts = range(max(last, 1), 4) if run < 5 else ()
        return [(0, 0, worked, nights)] + [
            (shift, run + 1, worked + has_totals, nights + (has_totals and shift == 3)) for shift in shifts
        ]

    def program() -> int:
        ends = _after(days, (0, 0, 0, 0), moves)
        return sum(
            n for (_, _, worked, nights), n in ends.items() if low <= worked <= high and nights <= most_nights
        )

    return program


def colourings(m: rr.Model, n: int, colours: int) -> Program:
    """Of a square grid, whose cells are declared in a scattered order."""
    cells = sorted(itertools.product(range(n), repeat=2), key=lambda c: (c[0] * 7919 + c[1] * 104729) % 1009)
    x = {cell: m.int_var(str(cell), range(colours)) for cell in cells}
    m.add(x[i, j] != x[near] for i, j in x for near in ((i + 1, j), (i, j + 1)) if near in x)

    def moves(place, row):
        return [(*row[1:], c) for c in range(colours) if c != row[0] and (c != row[-1] or not place % n)]

    return lambda: _after(n * n, (None,) * n, moves).total()


def magic_squares(m: rr.Model, n: int) -> Program:
    x = m.int_vars("x", range(1, n * n + 1), (n, n))
    diagonals = [[x[i, i] for i in range(n)], [x[i, n - 1 - i] for i in range(n)]]
    m.add(rr.AllDifferent(x.flat), [sum(line) == n * (n * n + 1) // 2 for line in [*x, *x.T, *diagonals]])


def latin(m: rr.Model, rows: int, n: int) -> Program:
    x = m.int_vars("x", range(n), (rows, n))
    m.add(map(rr.AllDifferent, [*x, *x.T]))


def sudoku(m: rr.Model, height: int, width: int) -> Program:
    latin(m, n := height * width, n)
    corners = itertools.product(range(0, n, height), range(0, n, width))
    m.add(rr.AllDifferent(m["x"][i : i + height, j : j + width].flat) for i, j in corners)


def dice(m: rr.Model, n: int) -> Program:
    """Throws that show every face, and have the mean of a fair die."""
    x = m.int_vars("x", range(1, 7), n)
    m.add(sum(x) == 7 * n // 2, rr.NValue(x, 6))

    def moves(_, state):
        return [(state[0] + face + 1, state[1] | 1 << face) for face in range(6)]

    return lambda: _after(n, (0, 0), moves)[7 * n // 2, 63]


def queens(m: rr.Model, n: int) -> Program:
    x = m.int_vars("x", range(n), n)
    m.add(rr.AllDifferent([row + slope * i for i, row in enumerate(x)]) for slope in (0, 1, -1))


def partitions(m: rr.Model, n: int) -> Program:
    """Of a number, by how often each part occurs."""
    times = [m.int_var(f"x{part}", range(n // part + 1)) for part in range(1, n + 1)]
    m.add(sum(part * x for part, x in enumerate(times, 1)) == n)
    return lambda: _after(n, 0, lambda layer, total: list(range(total, n + 1, layer + 1)))[n]


def dominoes(m: rr.Model, n: int) -> Program:
    """Tilings of a square board."""
    across, down = m.bool_vars("across", (n, n - 1)), m.bool_vars("down", (n - 1, n))
    for i, j in itertools.product(range(n), repeat=2):
        m.add(sum([*across[i, max(0, j - 1) : j + 1], *down[max(0, i - 1) : i + 1, j]]) == 1)

    def moves(place, covered):
        if covered & 1:
            return [covered >> 1]
        fits_across = (place + 1) % n and not covered & 2
        return [(covered | 1 << n) >> 1] + [(covered | 2) >> 1] * bool(fits_across)

    return lambda: _after(n * n, 0, moves)[0]


def ballots(m: rr.Model, n: int) -> Program:
    """Orders of n votes each for two candidates, in which the first never trails."""
    x = m.bool_vars("x", 2 * n)
    m.add([2 * sum(x[:k]) >= k for k in range(1, 2 * n)], sum(x) == n)
    return lambda: _after(2 * n, 0, lambda _, lead: [lead + 1] + [lead - 1] * (lead > 0))[0]


def bins(m: rr.Model, items: int, count: int) -> Program:
    """Ways to put items of the weights 1, 2, 3, 1, ... in bins with little room to spare."""
    weights = [1 + i % 3 for i in range(items)]
    room = sum(weights) // count + 1
    m.add(rr.BinPacking(m.int_vars("x", range(count), items), room, weights))

    def moves(item, loads):
        fitting = [b for b in range(count) if loads[b] + weights[item] <= room]
        return [tuple(sorted((*loads[:b], loads[b] + weights[item], *loads[b + 1 :]))) for b in fitting]

    return lambda: _after(items, (0,) * count, moves).total()


def langford(m: rr.Model, n: int) -> Program:
    first = m.int_vars("x", range(2 * n), n)
    second = [x + k + 1 for k, x in enumerate(first, 1)]
    m.add(rr.AllDifferent([*first, *second]), [x < 2 * n for x in second])


def tours(m: rr.Model, n: int) -> Program:
    """Directed cycles through all the points of a square grid."""
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    successors = [
        m.int_var(f"x{i},{j}", [(i + a) * n + j + b for a, b in steps if 0 <= i + a < n and 0 <= j + b < n])
        for i, j in itertools.product(range(n), repeat=2)
    ]
    m.add(rr.Circuit(successors, base=0))


TUNED = [
    *[(derangements, 12), (derangements, 16), (involutions, 14), (margins, 6, 3), (margins, 8, 4)],
    *[(nurse, 28, True), (nurse, 365, False), (colourings, 8, 3), (colourings, 10, 3), (magic_squares, 4)],
    *[(latin, 3, 7), (sudoku, 2, 3), (dice, 40)],
]
OTHERS = [
    *[(margins, 12, 6), (nurse, 56, True), (colourings, 8, 4), (latin, 6, 6), (queens, 11)],
    *[(partitions, 200), (dominoes, 12), (ballots, 60), (bins, 30, 6), (langford, 11), (tours, 6)],
]
