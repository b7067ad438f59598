"""Spellings that Python makes something else of. Each is refused, with what to write instead."""

import numpy as np
import pandas as pd
import pytest

import rangeroots as rr
from rangeroots.kinds import Bool, Constants, Ints

PLAIN_BOOL = r"a plain (True|False).*rr.constant"
PLAIN_NUMBER = r"does not depend on the variables.*rr.constant"
UNORDERED = "a Python set has none"
JOINED = r"\[\*xs, \*ys\].*xs.plus\(ys\)"
NO_TRUTH = "no truth value.*`is`"


@pytest.mark.parametrize(
    ("message", "slip"),
    [
        (PLAIN_BOOL, lambda m, xs: m.add(xs[0] == 1, (x not in {1, 2} for x in xs))),
        (PLAIN_BOOL, lambda m, xs: m.add(pd.Series(xs).isin([1]))),
        (PLAIN_BOOL, lambda m, xs: m.add(len(set(xs)) == 2)),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.any_of(x in {1} for x in xs))),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.all_of(x in {1} for x in xs))),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.implies(xs[0] in {1}, xs[1] == 1))),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.iff(xs[1] == 1, xs[0] in {1}))),
        (PLAIN_BOOL, lambda m, xs: m.add((xs[0] in {1}) | (xs[1] == 1))),
        (PLAIN_BOOL, lambda m, xs: m.add((xs == 1) & np.array([True, False]))),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.if_else(xs[0] in {1}, 1, 2) == xs[1])),
        (PLAIN_BOOL, lambda m, xs: m.add(rr.total(x in {1} for x in xs) == 1)),
        (PLAIN_BOOL, lambda m, xs: m.solve(assume=xs[0] in {1})),
        (PLAIN_NUMBER, lambda m, xs: m.minimize(len(set(xs)))),
        (PLAIN_NUMBER, lambda m, xs: m.maximize(sum(x in {1} for x in xs))),
        (PLAIN_NUMBER, lambda m, xs: m.minimize([xs[0], np.int64(2)])),
        (r"xs.sum\(\) or list\(xs\)", lambda m, xs: m.minimize(2 * xs)),
        (r"xs.sum\(\) or list\(xs\)", lambda m, xs: m.minimize(np.array([1, 2]) * xs)),
        (r"xs.sum\(\) or list\(xs\)", lambda m, xs: m.minimize(pd.Series(xs))),
        (UNORDERED, lambda m, xs: m.add(rr.GCC(xs, {2, 1}, [0, 2]))),
        (UNORDERED, lambda m, xs: m.add(rr.Element(1, set(xs), 0))),
        (UNORDERED, lambda m, xs: m.add(rr.GlobalContinuity(frozenset(xs)))),
        (UNORDERED, lambda m, xs: m.add(rr.roots(set(xs), {0}) == {1})),
        (UNORDERED, lambda m, xs: m.solve()[set(xs)]),
        (UNORDERED, lambda m, xs: rr.Array(set(xs))),
        (UNORDERED, lambda m, xs: rr.rotations(set(xs))),
        (UNORDERED, lambda m, xs: m.count(weights={xs[0]: {3, 1, 2}})),
        (JOINED, lambda m, xs: xs + xs[::-1]),
        (JOINED, lambda m, xs: xs + [0, 1]),  # noqa: RUF005
        (JOINED, lambda m, xs: [0, 1] + xs),  # noqa: RUF005
        (JOINED, lambda m, xs: rr.Array([xs, xs, xs]) + xs),
        (JOINED, lambda m, xs: [0, 1] + rr.Array([xs, xs, xs])),  # noqa: RUF005
        (JOINED, lambda m, xs: rr.Array([xs, xs, xs]) + [[1], [2], [3]]),  # noqa: RUF005
        (JOINED, lambda m, xs: xs[:].__iadd__(xs)),
        (JOINED, lambda m, xs: xs[:].__iadd__(range(2))),
        (NO_TRUTH, lambda m, xs: bool(xs == xs[:])),
        (NO_TRUTH, lambda m, xs: bool(xs[:0] != [])),
        ("do not broadcast", lambda m, xs: xs == [1, 2, 3]),
    ],
)
def test_a_slip_is_refused_and_leaves_the_model_as_it_was(message, slip):
    model = rr.Model()
    xs = model.int_vars("x", range(3), 2)
    with pytest.raises(rr.ModelError, match=message):
        slip(model, xs)
    assert (model.count(), model.objective) == (9, None)


def test_what_is_meant_is_taken():
    model = rr.Model()
    xs, b = model.int_vars("x", range(3), 2), model.bool_var("b")
    model.add(rr.AllDifferent(set(xs)), rr.CardAtMost(xs, {0, 1}, 1), rr.GCC(xs, {0}, [1]), rr.all_of())
    model.add(b == True, rr.AssignAndCounts({0, 1}, xs, xs, "<=", 1))  # noqa: E712
    model.add(rr.constant(False) | b, rr.constant(np.array([True, False])) | (xs >= 0))
    model.minimize(rr.constant(3))
    stated = [
        True,
        {"or": [False, "b"]},
        {"implies": [True, True]},
        {"==": [[1], [1]]},
        {"==": [{"+": [True]}, 1]},
        {"==": ["x", {"range_of": ["x", None]}]},
    ]
    document = model.to_dict()
    document["constraints"] += stated
    loaded = rr.Model.from_dict(document)
    assert (loaded.count(), loaded.solve().objective) == (4, 3)


def test_what_can_only_be_joined_is():
    grid = rr.Model().int_vars("x", range(3), (3, 2))
    gathered = []
    for row in grid:
        gathered += row
    assert list(map(repr, gathered)) == list(map(repr, grid.flat))
    assert [len(x) for x in (grid + [grid[0]], grid[0] + [1], grid[0] + [])] == [4, 3, 2]  # noqa: RUF005


def test_the_lists_of_ones_own_constraint_are_ordered_unless_it_says_otherwise():
    @rr.constraint(lambda xs, values: xs[0] in values, ordered=["xs"])
    def StartsIn(xs: Ints, values: Constants) -> Bool:
        return rr.member(xs[0], values)

    @rr.constraint(lambda xs: xs[0] == 1)
    def StartsWithOne(xs: Ints) -> Bool:
        return xs[0] == 1

    assert StartsIn([1], {1, 2}).holds()
    with pytest.raises(rr.ModelError, match="StartsWithOne: xs"):
        StartsWithOne({1, 2})


def test_an_ndarray_is_added_in_a_decomposition_too():
    @rr.constraint(lambda xs: len({x + i for i, x in enumerate(xs)}) == len(xs))
    def Diagonals(xs: Ints) -> Bool:
        return rr.AllDifferent(xs + np.arange(len(xs)))

    model = rr.Model()
    model.add(Diagonals(model.int_vars("x", range(2), 2)))
    assert model.count() == 3


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"constraints": [{"==": ["x", "y"]}]}, r"constraints\[0\].==: two lists.*Same1"),
        ({"constraints": [{"!=": ["x", [1, 2]]}]}, "two lists"),
        ({"minimize": "x"}, "its sum, or its members in order of priority"),
    ],
)
def test_a_file_that_leaves_open_what_a_list_means(part, message):
    variables = {name: {"type": "int", "domain": "1..2", "size": 2} for name in "xy"}
    with pytest.raises(rr.ModelError, match=message):
        rr.Model.from_dict({"variables": variables} | part)
