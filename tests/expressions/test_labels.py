"""pandas operands are matched by label, whatever order each has."""

import operator

import numpy as np
import pandas as pd
import pytest

import rangeroots as rr

STAFF, DAYS = ["ann", "bo", "cy"], ["mon", "tue"]


def series(labels, values, is_shuffled):
    return pd.Series(values, labels).iloc[:: -1 if is_shuffled else 1]


def spellings(frame, is_shuffled):
    grid = rr.Array(frame)
    by_staff, by_day = series(STAFF, [0, 1, 2], is_shuffled), series(DAYS, [1, 2], is_shuffled)
    table = pd.DataFrame([[0, 1], [1, 1], [2, 0]], STAFF, DAYS)
    table = table.iloc[::-1, ::-1] if is_shuffled else table
    return {
        "sums": rr.Array(frame.sum()) == by_day,
        "reflected": operator.ge(by_day, grid.sum(axis=0)),
        "frames": rr.compare(frame, "<=", table),
        "two arrays": grid <= rr.Array(table),
        "series beside a grid": grid >= by_day,
        "row": grid[0] == by_day,
        "column": grid[:, 1] == by_staff,
        "slice": grid[1:, 0] == by_staff.drop("ann"),
        "chosen positions": grid[[2, 1], 0] == by_staff.drop("ann"),
        "transposed": grid.transpose() <= by_staff,
        "scaled": 2 * grid[0] - 1 >= by_day,
        "scaled by numpy": np.array([2, 1]) * grid[0] >= by_day,
        "summed by numpy": np.sum(grid, axis=1) == by_staff,
        "ufunc": np.multiply(grid[:, 0], by_staff).sum() == 4,
        "mask": grid[:, 0][by_staff > 0] == 1,
        "product": rr.Array(by_staff @ grid) == [1, 2],
        "product from the right": grid @ by_day <= by_staff,
        "implication": rr.implies(grid[0] == 1, rr.Array(by_day) == grid[1]),
        "chosen column": grid[:, grid[0, 0]] == by_staff,
        "list of series": rr.Array([grid[0], by_day]).sum(axis=0) == 3,
        "parallel lists": rr.BinPacking(frame["mon"], 2, by_staff) & (grid[1, 0] == grid[0, 0]),
        "schedule": rr.NoOverlap(frame["mon"], by_staff),
        "columns of a table": rr.Table(frame.loc["ann"], table),
        "lexicographic order": rr.LexLess(frame.loc["ann"], by_day),
    }


def solutions(name, is_shuffled):
    model = rr.Model()
    frame = pd.DataFrame(model.int_vars("x", range(3), (3, 2)), STAFF, DAYS)
    model.add(spellings(frame, is_shuffled)[name])
    return model.marginals()


@pytest.mark.parametrize(
    "name", spellings(pd.DataFrame(rr.Model().int_vars("x", [0], (3, 2)), STAFF, DAYS), False)
)
def test_the_order_of_the_labels_does_not_matter(name):
    in_order = solutions(name, False)
    assert 0 < in_order["x"][0][0].total() < 3**6
    assert solutions(name, True) == in_order


def test_each_gets_their_own():
    model = rr.Model()
    shifts = pd.Series(model.int_vars("x", range(9), 3), STAFF)
    model.add(rr.Array(shifts) == pd.Series({"cy": 3, "ann": 1, "bo": 2}))
    assert model.solve()[shifts] == [1, 2, 3]


@pytest.mark.parametrize(
    ("labels", "cause"),
    [(["ann", "bo", "di"], "'(cy|di)' is among"), (range(3), "only one"), (["ann"], "only one")],
)
def test_other_labels_are_refused(labels, cause):
    shifts = pd.Series(rr.Model().int_vars("x", range(9), 3), STAFF)
    other = pd.Series(1, labels)
    for slip in (lambda: rr.Array(shifts) <= other, lambda: rr.NoOverlap(shifts, other)):
        with pytest.raises(rr.ModelError, match=f"{cause}.*to_numpy"):
            slip()
    assert len(rr.Array(shifts) <= other.to_numpy()) == 3


def test_a_label_that_stands_twice_matches_only_in_the_same_order():
    xs = rr.Array(pd.Series(rr.Model().int_vars("x", range(9), 3), list("aab")))
    assert len(xs <= pd.Series(1, list("aab"))) == 3
    with pytest.raises(rr.ModelError, match="stands twice"):
        xs.plus(pd.Series(1, list("aba")))
