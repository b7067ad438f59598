"""Arrays of terms against numpy on plain values, and beside numpy and pandas."""

import operator
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import each_seed

import rangeroots as rr
from rangeroots.kinds import Bool, Ints

COMPARISONS = [operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt]


class Twins:
    """Makes arrays of fixed variables, each beside the numpy array of its values."""

    def __init__(self, seed):
        self.draw, self.model, self.values = random.Random(seed), rr.Model(), {}

    def numbers(self, shape, low=-4, high=4):
        return np.array([self.draw.randint(low, high) for _ in np.ndindex(*shape)], int).reshape(shape)

    def variables(self, shape):
        name, values = f"x{len(self.values)}", self.numbers(shape)
        self.values[name] = values.tolist()
        return (self.model.int_vars if shape else self.model.int_var)(
            name, "-4..4", *[shape][: len(shape)]
        ), values

    def fitting(self, shape):
        """A shape that broadcasts with this one."""
        return tuple(self.draw.choice([n, n, 1]) for n in shape[self.draw.randint(0, len(shape)) :])

    def constants(self, shape, low=-4):
        values = self.numbers(self.fitting(shape), low)
        return self.draw.choice([values[()], values.tolist()]), values

    def operand(self, shape):
        return self.variables(self.fitting(shape)) if self.draw.random() < 0.6 else self.constants(shape)

    def index(self, shape):
        draw, parts, axis = self.draw, [], 0
        while axis < len(shape) and (not parts or draw.random() < 0.8):
            length, style = shape[axis], draw.choice(["number", "slice", "list", "mask", "new", "rest"])
            if style == "new":
                parts.append(None)
                continue
            if style == "rest":
                return (*parts, ..., draw.choice([slice(None, None, -1), slice(1)]))
            if style == "slice" or not length:
                parts.append(
                    slice(draw.choice([None, 1, -1]), draw.choice([None, 2]), draw.choice([None, 2, -1]))
                )
            elif style == "mask":
                mask = self.numbers(shape[axis : axis + draw.randint(1, 1 + all(shape))]) > 0
                parts.append(draw.choice([mask, mask.tolist()]))
                axis += mask.ndim - 1
            else:
                parts.append(self.numbers((2,) * (style == "list"), -length, length - 1).tolist())
            axis += 1
        return parts[0] if len(parts) == 1 else tuple(parts)

    def step(self, ours, theirs):
        """One random operation on both."""
        draw, shape = self.draw, theirs.shape
        axis = draw.choice([None, -1, *range(len(shape)), tuple(range(len(shape)))[:2]])
        other, plain = self.operand(shape)
        factor, factors = self.constants(shape)
        divisor, divisors = self.constants(shape, 1)
        compare, connect = draw.choice(COMPARISONS), draw.choice([operator.and_, operator.or_, operator.xor])
        matrix = self.numbers((shape[-1], *draw.choice([(), (2,)])))
        vector = self.numbers(shape[-2:][:1])
        order, index = draw.sample(range(len(shape)), len(shape)), self.index(shape)
        with_other = [
            lambda a, b: a - b,
            lambda a, b: b - a,
            lambda a, b: a.plus(b) if a is ours else a + b,
            lambda a, b: 1 * compare(a, b),
            lambda a, b: 1 * compare(b, a),
            lambda a, b: 1 * connect(~(a < b), a != 0),
        ]
        alone = [
            lambda a: -a,
            lambda a: 1 + a,
            lambda a: a.T,
            lambda a: a.transpose(order),
            lambda a: a.reshape(-1, shape[-1]) if theirs.size else a.ravel(),
            lambda a: a.sum(axis=axis),
            lambda a: a.sum(axis, keepdims=True),
            lambda a: np.sum(a, axis=axis),
            lambda a: np.max(a, axis=axis) - a.min(axis) if theirs.size else a,
            lambda a: 1 * np.all(a > -3, axis=axis) - 2 * (a == 1).any(axis),
            lambda a: np.flip(a, axis),
            lambda a: a @ matrix,
            lambda a: (vector.tolist() if a is ours else vector) @ a,
            *[lambda a: a[index]] * 5,
        ]
        if draw.random() < 0.25:
            function = draw.choice(with_other)
            return function(ours, other), function(theirs, plain)
        if draw.random() < 0.2:
            return (factor * ours) // divisor % 3, (factors * theirs) // divisors % 3
        function = draw.choice(alone)
        try:
            expected = function(theirs)
        except IndexError:
            # Masks and lists of positions that do not broadcast.
            with pytest.raises((IndexError, rr.ModelError)):
                function(ours)
            return ours, theirs
        return function(ours), expected


@each_seed(20)
def test_array_expressions_agree_with_numpy(seed):
    for round_ in range(25):
        twins = Twins(25 * seed + round_)
        ours, theirs = twins.variables(
            tuple(twins.draw.randint(1, 3) for _ in range(twins.draw.randint(1, 3)))
        )
        while theirs.ndim and theirs.size and twins.draw.random() < 0.85:
            ours, theirs = twins.step(rr.Array(ours) if isinstance(ours, np.ndarray) else ours, theirs)
            theirs = np.asarray(theirs)
            assert getattr(ours, "shape", ()) == theirs.shape
            assert rr.Result("sat", twins.values)[ours] == theirs.tolist()


def count(values, size, rule):
    model = rr.Model()
    model.add(rule(model.int_vars("x", values, size)))
    return model.count()


@pytest.mark.parametrize(
    ("expected", "rule"),
    [
        (1, lambda grid: grid != 0),
        (4, lambda grid: grid[:, 1] == 1),
        (9, lambda grid: grid[0] <= grid[1]),
        (4, lambda grid: grid == grid[0]),
        (2, lambda grid: [np.sum(grid, axis=1) == 1, grid.sum(axis=0) == 1]),
        (4, lambda grid: np.diag(grid) != 0),
        (2, lambda grid: np.sum(grid, axis=0) + np.sum(grid, axis=1) == 2),
        (4, lambda grid: np.array([1, 2]) * grid[0] + np.array([0, 0]) * grid[1] == [1, 0]),
        (12, lambda grid: np.array([1, 2]) @ grid[0] >= 1),
        (8, lambda grid: np.array([5, 1]) > grid[0, 0]),
        (4, lambda grid: pd.Series([0, 1]) == grid[0]),
        (1, lambda grid: rr.NValue(pd.DataFrame(grid), 1) & (grid[0, 0] == 1)),
        (4, lambda grid: rr.Array(pd.DataFrame(grid).sum(axis=1)) == 1),
        (4, lambda grid: pd.DataFrame(grid).sum(axis=1) == grid[:, 0]),
        (12, lambda grid: (pd.Series([1, 2], ["a", "b"]) * grid[0]).groupby([0, 0]).sum()[0] >= 1),
        (10, lambda grid: rr.implies(grid[0, 0] == 1, grid[1] == 0)),
        (4, lambda grid: rr.iff(grid[0] == 0, rr.member(grid[1], {1}))),
        (1, lambda grid: rr.lookup({0: 5, 1: 7}, grid) == 7),
        (15, lambda grid: rr.any_of(grid != 0)),
    ],
)
def test_an_array_of_constraints_asserts_each(expected, rule):
    assert count(range(2), (2, 2), rule) == expected


def test_arrays_of_booleans_and_of_sets():
    model = rr.Model()
    bs, cs, sets = model.bool_vars("b", 2), model.bool_vars("c", 2), model.set_vars("s", [1, 2], 2)
    model.add(~bs & cs, sets <= {1}, sets[0] == sets)
    assert model.count() == 2


def test_an_array_is_still_a_list():
    model = rr.Model()
    grid, n, members = model.int_vars("x", range(3), (2, 3)), model.int_var("n", [1]), model.set_var("s", [1])
    row = grid[0]
    assert row != None and any(row is own for own in grid)  # noqa: E711
    assert [len(joined) for joined in (row + [n], [n] + row, row + row[:1], sum(grid, []))] == [4, 4, 4, 6]  # noqa: RUF005, RUF017
    assert repr(row == members) == "s == range_of([x[0][0], x[0][1], x[0][2]])"
    assert isinstance(row - members, rr.SetExpr)
    row += [n]
    assert len(grid.flat) == 7


@pytest.mark.parametrize(
    ("message", "mistake"),
    [
        ("no truth value", lambda xs: 0 <= xs <= 1),
        ("no truth value", lambda xs: (xs != 0) and (xs != 1)),
        ("no truth value", lambda xs: not ~(xs > 0)),
        ("no truth value", lambda xs: all(xs != 0)),
        ("no truth value", lambda xs: bool(xs == xs[::-1])),
        (r"rr.Array\(frame\)", lambda xs: np.array(xs) == 1),
        (r"rr.Array\(frame\)", lambda xs: pd.Series(xs) != 1),
        (r"\(3,\) and \(2,\) do not broadcast", lambda xs: xs <= xs[:2]),
        ("a mask must be constant", lambda xs: xs[xs > 0]),
        ("cannot be turned into", lambda xs: xs.reshape(2, -1)),
        ("axis: 1 does not fit", lambda xs: xs.sum(axis=1)),
        ("rows of one length", lambda xs: xs - [[1], [1, 2]]),
        ("do not fit", lambda xs: xs @ [1, 2]),
    ],
)
def test_a_mistake_with_an_array_names_its_cause(message, mistake):
    with pytest.raises(rr.ModelError, match=message):
        mistake(rr.Model().int_vars("x", range(3), 3))


def test_ndarrays_and_frames_read_back_in_their_shape():
    model = rr.Model()
    grid = model.int_vars("x", range(6), (2, 3))
    model.add(grid == np.arange(6).reshape(2, 3))
    frame, result = pd.DataFrame(grid, ["early", "late"], list("abc")), model.solve()
    assert result[np.array(grid).T] == [[0, 3], [1, 4], [2, 5]]
    assert result[frame].loc["late", "b"] == 4
    assert result[frame["c"]] == [2, 5]
    assert model.verify({"x": result[frame]}).ok
    assert (grid != 0).all().holds({"x": result[frame] + 1})
    assert model.count(project=frame) == 1


def test_a_decomposition_gets_arrays():
    @rr.constraint(
        lambda xs, ys: all(0 != x <= y for x, y in zip(xs, ys, strict=True)), parallel=[("xs", "ys")]
    )
    def Below(xs: Ints, ys: Ints) -> Bool:
        return (xs != 0) & (xs <= ys) & (len(xs + ys) == 2 * rr.total([len(xs)]))

    assert count(range(3), (2, 2), lambda grid: Below(*grid)) == 9


def test_arrays_need_no_numpy():
    script = (
        "import sys, rangeroots as rr; m = rr.Model(); x = m.int_vars('x', range(2), (2, 2));"
        "m.add(x.T[[True, False]] != 0, [1, 2] @ x >= 2); print(m.count(), 'numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2 False\n"
