"""Seeded models of the kinds that people bring to a counting toolkit."""

import random
from itertools import pairwise

import rangeroots as rr


def queens(n: int) -> rr.Model:
    model = rr.Model()
    rows = model.int_vars("q", range(1, n + 1), n)
    model.add(rr.AllDifferent(rows))
    model.add(rr.AllDifferent([row + slope * i for i, row in enumerate(rows)]) for slope in (1, -1))
    return model


def pigeons(n: int) -> rr.Model:
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(1, n), n)))
    return model


def magic_sequence(n: int) -> rr.Model:
    model = rr.Model()
    xs = model.int_vars("x", range(n), n)
    model.add(rr.GCC(xs, range(n), xs))
    return model


def latin_square(n: int) -> rr.Model:
    model = rr.Model()
    grid = model.int_vars("x", range(n), (n, n))
    model.add(rr.AllDifferent(line) for i in range(n) for line in (grid[i], grid[:, i]))
    return model


def quasigroup(n: int, seed: int) -> rr.Model:
    """A shuffled Latin square with 42% of its cells blank, which is about the hardest share."""
    draw, model = random.Random(seed), latin_square(n)
    rows, columns, symbols = (draw.sample(range(n), n) for _ in range(3))
    cells = draw.sample([(i, j) for i in range(n) for j in range(n)], round(0.58 * n * n))
    model.add(model["x"][i, j] == symbols[(rows[i] + columns[j]) % n] for i, j in sorted(cells))
    return model


def dominating_queens(n: int, most: int) -> rr.Model:
    """Each square names a queen that attacks it."""
    model, squares = rr.Model(), [divmod(square, n) for square in range(n * n)]
    attackers = [
        model.int_var(
            f"s{i}_{j}", [n * a + b for a, b in squares if i == a or j == b or abs(i - a) == abs(j - b)]
        )
        for i, j in squares
    ]
    model.add(rr.AtMostNValue(attackers, most))
    return model


def cars(n: int, seed: int) -> rr.Model:
    """The demand comes from a line that keeps the five ratios, with each option near its capacity."""
    draw, ratios = random.Random(seed), [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)]
    line: list[tuple[bool, ...]] = []
    for _ in range(n):
        has_room = [sum(car[o] for car in line[-(q - 1) :]) < p for o, (p, q) in enumerate(ratios)]
        line.append(tuple(room and draw.random() < 0.8 for room in has_room))
    classes = sorted(set(line))
    model = rr.Model()
    slots = model.int_vars("slot", range(len(classes)), n)
    model.add(rr.GCC(slots, range(len(classes)), [line.count(c) for c in classes]))
    model.add(
        rr.AmongSeq(0, p, q, slots, [i for i, c in enumerate(classes) if c[o]])
        for o, (p, q) in enumerate(ratios)
    )
    return model


def roster(nurses: int, days: int, seed: int) -> rr.Model:
    draw, model = random.Random(seed), rr.Model()
    shifts = model.int_vars("shift", range(4), (nurses, days))
    nights = model.int_vars("nights", range(days + 1), nurses)
    demand = [round(nurses * share) for share in (0.29, 0.25, 0.125)]
    model.add(rr.GCC(shifts[:, day], [1, 2, 3], demand) for day in range(days))
    for own, count in zip(shifts, nights, strict=True):
        model.add(rr.AmongSeq(2, 3, 7, own, [0]), rr.AmongSeq(0, 2, 7, own, [3]), rr.Among(own, [3], count))
        model.add(own[draw.randrange(days)] == 0, (rr.implies(a == 3, b != 1) for a, b in pairwise(own)))
    model.add(rr.RangeCtr(nights, "<=", 1))
    return model


def steel(orders: int, seed: int) -> rr.Model:
    draw, model = random.Random(seed), rr.Model()
    weights = [draw.randint(2, 30) for _ in range(orders)]
    slabs = model.int_vars("slab", range(1, round(sum(weights) / 44 * 1.25) + 1), orders)
    model.add(rr.BinPacking(slabs, 44, weights))
    model.add(rr.AssignAndNValues(slabs, [draw.randrange(orders) for _ in weights], "<=", 2))
    return model


def curriculum(courses: int, periods: int, seed: int) -> rr.Model:
    draw, model = random.Random(seed), rr.Model()
    period = model.int_vars("period", range(1, periods + 1), courses)
    load = model.int_var("load", range(101))
    model.add(rr.BinPacking(period, load, [draw.randint(1, 10) for _ in period]))
    model.add(rr.GCC(period, range(1, periods + 1), model.int_vars("size", range(2, 11), periods)))
    pairs = (sorted(draw.sample(range(courses), 2)) for _ in range(courses * 4 // 3))
    model.add(period[a] < period[b] for a, b in pairs)
    model.minimize(load)
    return model


def satisfaction_suite(seeds: int) -> dict[str, rr.Model]:
    """Each further seed also changes the sizes."""
    suite = {}
    for s in range(seeds):
        suite |= {
            f"cars-{100 + 50 * s}": cars(100 + 50 * s, s),
            f"dominating-{7 + s}": dominating_queens(7 + s, 3 + s),
            f"magic-{30 + 15 * s}": magic_sequence(30 + 15 * s),
            f"pigeons-{20 + 20 * s}": pigeons(20 + 20 * s),
            f"quasigroup-{23 + 4 * s}": quasigroup(23 + 4 * s, s),
            f"queens-{60 + 30 * s}": queens(60 + 30 * s),
            f"roster-{16 + 8 * s}": roster(16 + 8 * s, 28, s),
            f"steel-{70 + 25 * s}": steel(70 + 25 * s, s),
            f"curriculum-{40 + 8 * s}": curriculum(40 + 8 * s, 8 + s, s),
        }
    return suite
