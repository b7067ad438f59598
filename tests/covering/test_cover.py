"""Covering arrays, against the combinations of all solutions by brute force."""

import csv
import itertools
import json

import pytest
from support import RandomModel, brute_force, each_seed, frozen, pigeons_in_pairs
from thresholds import tuning

import rangeroots as rr


def combinations(rows, names, t):
    return {own for row in rows for own in itertools.combinations([(x, row[x]) for x in names], t)}


@each_seed(60)
def test_every_possible_combination_is_covered(seed):
    tuning.patience = 50
    model, t = RandomModel(seed, constraints=1).model, 1 + seed % 4
    names = [[*"xyzsb"], [*"xysb"]][seed % 3 == 0]
    solutions = [row for row in brute_force(model) if row["b"] or seed % 5]
    start = solutions[: seed % 3]
    found = model.cover(t, names, assume=None if seed % 5 else {"b": True}, start=start, seed=seed)
    rows = [result.values for result in found]
    assert set(map(frozen, rows)) <= set(map(frozen, solutions))
    assert combinations(rows, names, t) == combinations(solutions, names, t)
    assert rows[: len(start)] == start
    assert bool(solutions) <= found.lower_bound <= len(found)


@each_seed(15)
def test_the_lower_bound_holds_and_the_least_size_is_reached(seed):
    model = rr.Model()
    xs = [model.bool_var(name) for name in "abcde"]
    model.add(rr.implies(xs[seed % 5], xs[seed % 3] ^ xs[4 - seed % 2]), rr.total(xs) <= 1 + seed % 4)
    solutions, chooser = brute_force(model), rr.Model()
    taken, own = (
        chooser.bool_vars("taken", len(solutions)),
        [combinations([x], "abcde", 2) for x in solutions],
    )
    chooser.add(
        rr.any_of(x for x, has in zip(taken, own, strict=True) if pair in has) for pair in set().union(*own)
    )
    chooser.minimize(taken.sum())
    found = model.cover()
    assert found.lower_bound <= chooser.solve(backend="pysat").objective == len(found)


def test_free_variables_get_a_short_list_that_repeats():
    model = rr.Model()
    model.int_vars("x", range(3), 4)
    assert (len(found := model.cover()), found.lower_bound) == (9, 9)
    assert found == model.cover() != model.cover(seed=1)
    assert len(model.cover(t=9)) == 81 and len(model.cover(project=[])) == 1


def test_limits_and_bad_arguments():
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(100), 100)))
    with pytest.raises(rr.TooLarge, match="combinations of 3 values"):
        model.cover(3)
    with pytest.raises(rr.ModelError, match="t: must be at least 1"):
        model.cover(0)
    with pytest.raises(rr.ModelError, match=r"start\[0\]: no solution"):
        model.cover(1, "x[0]", start=[{"x": [1, 1]}])
    with pytest.raises(rr.TimeLimit):
        pigeons_in_pairs(14).cover(time_limit=0.2, project="x[0]")


def test_on_the_command_line(cli, tmp_path):
    model = rr.Model()
    model.add(rr.implies(model.bool_var("=cmd()"), model.enum_var("a,b", ["=1+1", "@x"]) == "@x"))
    model.int_var("n", [-1])
    model.save(path := tmp_path / "model.json")
    header, *rows = csv.reader(cli("cover", path, "--csv").out.splitlines())
    assert header == ["'=cmd()", "a,b", "n"]
    assert sorted(rows) == [["0", "'=1+1", "-1"], ["0", "'@x", "-1"], ["1", "'@x", "-1"]]
    answers = list(map(json.loads, cli("cover", path, "-t", "1", "--json").out.splitlines()))
    assert len(answers) == answers[0]["lower_bound"] == 2
