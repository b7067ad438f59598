"""Small models for every way of counting, with symmetries that hold and some that nearly do."""

import random
from itertools import pairwise

from support import RandomModel, brute_force, frozen, random_counts

import rangeroots as rr


def nearly_symmetric(seed):
    """Symmetric constraints on parts of one list, and some that break the symmetry."""
    draw, model = random.Random(seed), rr.Model()
    values = range(draw.randint(3, 4))
    xs = [
        model.int_var(f"x{i}", values if draw.random() < 0.9 else [0, 1]) for i in range(draw.randint(3, 4))
    ]
    n, members = model.int_var("n", [1, 2]), model.set_var("s", [1])

    def some():
        return xs if draw.random() < 0.5 else [draw.choice([*xs, *xs, 1]) for _ in range(draw.randint(1, 3))]

    makers = [
        lambda: rr.NValue(some(), draw.choice([n, 2])),
        lambda: rr.AllDifferentExcept0(some()),
        lambda: rr.Balance(some(), "<=", n, over=draw.choice([None, [], [1]])),
        lambda: rr.Among(some(), draw.choice([[0, 1], [2], members, some()]), n),
        lambda: rr.Common(some(), some(), n, 1),
        lambda: rr.Same2(xs[:2], xs[-2:]),
        lambda: rr.Uses(some(), some()),
        lambda: rr.Element(draw.choice([n, xs[0]]), some(), draw.choice([xs[-1], 2])),
        lambda: rr.Range(some(), members, some()),
        lambda: rr.Max(draw.choice([n, 2]), some()),
        lambda: rr.BinPacking(xs, 3, [draw.randint(1, 2) for _ in xs]),
        lambda: rr.total(some()) % 3 != 1,
        lambda: rr.compare(draw.choice(xs), draw.choice(["!=", "!=", "==", "<="]), draw.choice([*xs, 1])),
        lambda: rr.all_of(x != y for x, y in pairwise([*xs, xs[0]])),
    ]
    model.add(
        rr.any_of(draw.choice(makers)() for _ in range(draw.choice([1, 1, 2])))
        for _ in range(draw.randint(1, 2))
    )
    return model


def nearly_symmetric_grid(seed):
    """The same rule on each row, and another on each column. Now and then one line differs."""
    draw, model = random.Random(seed), rr.Model()
    rows, columns, values = draw.choice([(3, 3, 2), (2, 4, 2), (2, 3, 3), (3, 2, 3)])
    cells = model.int_vars("x", range(values), rows * columns)
    grid = cells.reshape(rows, columns)
    rules = [
        lambda line: sum(line) == 2,
        lambda line: sum(line) <= len(line) - 1,
        lambda line: rr.NValue(line, 2),
        lambda line: rr.AtMost(line, 0, 1),
        lambda line: line[0] != line[-1],
        lambda line: rr.Increasing(line),
        lambda line: [2, 1, 1, 3][: len(line)] @ line >= 2,
    ]
    for lines in (grid, grid.T):
        rule = draw.choice(rules)
        model.add((rule if draw.random() < 0.9 else draw.choice(rules))(line) for line in lines)
    return model


def case(seed):
    """A model, the names to project on, and for each projected solution one whole solution."""
    makers = [nearly_symmetric, nearly_symmetric_grid, lambda s: RandomModel(s).model, random_counts]
    model, draw = makers[seed % 4](seed), random.Random(seed)
    names = [name for name in model.variables if seed % 3 or draw.random() < 0.7]
    solutions = {frozen([values[name] for name in names]): values for values in brute_force(model)}
    return model, names, list(solutions.values())
