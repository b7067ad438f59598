"""Declaring, adding and reading results."""

import copy
import pickle

import numpy as np
import pytest
from support import each_pair, queens

import rangeroots as rr


@each_pair
def test_seven_queens(pair):
    assert queens(7).count(**pair) == 40


@each_pair
def test_a_result_holds_every_variable(pair):
    model = rr.Model()
    grid, n = model.int_vars("x", [-(10**12), 0, 7], (2, 2)), model.int_var("n", range(6))
    members, switch = model.set_var("s", range(1, 6)), model.bool_var("b")
    model.int_var("idle", range(5, 10**9))
    model.add(
        rr.NValue(grid, n), rr.Roots(grid, members, {7}), members == {1, 4}, grid[0, 1] < grid[1, 0], switch
    )
    result = model.solve(**pair)
    assert result.values == {
        "x": [[7, -(10**12)], [0, 7]],
        "n": 3,
        "s": frozenset({1, 4}),
        "b": True,
        "idle": 5,
    }
    assert (result[grid[:, 1]], result[n + 1], result[n > 5], result["n"]) == ([-(10**12), 7], 4, False, 3)
    assert result[switch] is True


def test_variables_in_no_constraint_count():
    model = rr.Model()
    assert model.count() == 1
    model.int_var("x", range(10**9)), model.set_var("s", range(70)), model.bool_vars("b", 2)
    assert model.count() == 10**9 * 2**72
    assert len(list(model.solutions(project="b"))) == 4


def test_solutions_are_lazy_and_see_the_model_as_it_was():
    model = rr.Model()
    xs = model.int_vars("x", range(50), 50)
    solutions = model.solutions(limit=3)
    model.add(xs[0] > 99)
    assert len({tuple(result[xs]) for result in solutions}) == 3
    assert list(model.solutions()) == list(queens(4).solutions(limit=0)) == []


def test_numpy_arguments():
    model = rr.Model()
    xs = model.int_vars("x", np.arange(3), np.int64(3))
    model.add(rr.GCC(np.array(xs), np.array([0, 1]), np.array([2, 1])), np.int32(2) * xs[0] == np.int64(2))
    model.add(np.array([1, 2, 3]) @ np.array(xs) >= np.int8(1))
    assert model.solve().values == {"x": [1, 0, 0]}


def test_constraints_print_as_written():
    model = rr.Model()
    x, y = model.int_vars("x", range(3), 2)
    assert repr(x + 1 <= y) == "x[0] + 1 <= x[1]"
    assert (
        repr(rr.implies(~(x == 1), rr.Element(x, [y, 2], 2, base=0)))
        == "implies(~(x[0] == 1), Element(x[0], [x[1], 2], 2, base=0))"
    )
    assert repr(x - (y - 1) * 2 != 0) == "x[0] - 2 * (x[1] - 1) != 0"


def test_copies_are_models_of_their_own():
    model = queens(5)
    model.solve()
    for twin in (copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        twin.add(twin["q[0]"] == 0)
        assert (twin.count(), model.count()) == (2, 10)


MISTAKES = {
    "declared twice": lambda m, x: m.int_var("x", [1]),
    "variable 'y': domain: it is empty": lambda m, x: m.int_var("y", range(0)),
    "not 1.5": lambda m, x: m.int_var("y", [1.5]),
    "size: must be at least 0": lambda m, x: m.int_vars("y", [1], -1),
    "would read as a member": lambda m, x: m.bool_var("x[0]"),
    "expected a constraint": lambda m, x: m.add(x[0] == 1, x[1]),
    "label: expected text": lambda m, x: m.add(x[0] == 1, label=3),
    "another model": lambda m, x: m.add(rr.Model().int_var("x", [1, 2]) == 1),
    "no truth value": lambda m, x: m.add(0 <= x[0] <= 1),
    "the exponent": lambda m, x: x[0] ** x[1],
    "did you mean 'pysat'": lambda m, x: m.solve(backend="pysta"),
    "did you mean 'encoding'": lambda m, x: m.count(encodng="bv"),
    "unknown solver": lambda m, x: m.solve(solver="gurobi"),
    "goes with the backend 'pysat'": lambda m, x: m.solve(backend="z3", solver="cadical"),
    "time_limit": lambda m, x: m.solve(time_limit=-1),
    "epsilon": lambda m, x: m.count(epsilon=10**400),
    "cannot be the name of a file": lambda m, x: m.save("a\0b"),
    "'' cannot be the name": lambda m, x: m.export(""),
    "project: unknown variable": lambda m, x: m.solutions(project=["y"]),
    "index 2 is out of range": lambda m, x: m.count(project="x[2]"),
    "unknown method": lambda m, x: m.count(method="guess"),
    "workers: must be at least 1": lambda m, x: m.count(workers=0),
    "minimize: expected an integer term": lambda m, x: m.minimize([x]),
    "no values: the status is 'unsat'": lambda m, x: m.solve(assume=x[0] > 5)[x],
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_names_its_cause_and_changes_nothing(message):
    model = rr.Model()
    xs = model.int_vars("x", range(3), 2)
    before = model.to_dict()
    with pytest.raises(rr.ModelError, match=message):
        MISTAKES[message](model, xs)
    assert (model.to_dict(), model.count()) == (before, 9)
