"""A model written in another language has the same solutions there."""

import json
import runpy
import subprocess

import pytest
from support import (
    RandomModel,
    best_score,
    brute_force,
    each_seed,
    needs_package,
    needs_program,
    random_goals,
)

import rangeroots as rr
from rangeroots.languages.xcsp3.writer import WHOLES


def without_sets(seed):
    drawn = RandomModel(seed, 0)
    drawn.members = rr.range_of(drawn.ints[:2])
    drawn.model.add(drawn.condition(3) for _ in range(2))
    document = drawn.model.to_dict()
    del document["variables"]["s"]
    return rr.Model.from_dict(document)


def rows(solutions, names):
    return sorted(
        repr([sorted(x[n]) if isinstance(x[n], frozenset) else int(x[n]) for n in names]) for x in solutions
    )


def read_back(model, path, format):
    model.export(path, format)
    return rr.load(path, source_lines=False)


@each_seed(60)
def test_xcsp3_has_the_same_solutions(seed, tmp_path):
    model = without_sets(seed)
    found = [result.values for result in read_back(model, tmp_path / "m.xml", "xcsp3").solutions()]
    assert rows(found, model.variables) == rows(brute_force(model), model.variables)


@needs_program("minizinc")
@each_seed(12)
def test_minizinc_has_the_same_solutions(seed, tmp_path):
    model = RandomModel(seed).model
    found = [result.values for result in read_back(model, tmp_path / "m.mzn", "minizinc").solutions()]
    assert rows(found, model.variables) == rows(brute_force(model), model.variables)
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-a", tmp_path / "m.mzn"]
    assert subprocess.check_output(command, text=True, timeout=30).count("----------") == len(found)


@needs_program("minizinc")
@each_seed(6)
def test_minizinc_has_the_objective_with_its_penalties(seed, tmp_path):
    model = random_goals(seed, ranks=1)
    best, found = best_score(model), read_back(model, tmp_path / "m.mzn", "minizinc").solve(backend="pysat")
    assert found.objective == (best[0] if isinstance(best, tuple) else best)


def test_priorities_become_one_objective(tmp_path):
    model = rr.Model()
    x, y = model.int_var("x", range(4)), model.int_var("y", range(10))
    model.add(x + y <= 9)
    model.maximize([x, y])
    assert read_back(model, tmp_path / "m.xml", "xcsp3").solve(backend="pysat")[["x", "y"]] == [3, 6]


@pytest.mark.parametrize("name", WHOLES)
def test_each_whole_constraint_of_xcsp3_means_the_same(name, tmp_path):
    def through_the_file(document):
        if any(entry["type"] == "set" for entry in document["variables"].values()):
            raise rr.Unsupported
        model = read_back(rr.Model.from_dict(document), tmp_path / "m.xml", "xcsp3")
        return [{x: result[x] for x in document["variables"]} for result in model.solutions()]

    rr.check_solver(name, through_the_file, together=1, examples=10, keywords=True).assert_ok()


FORMATS = [pytest.param("minizinc", "m.mzn", marks=needs_program("minizinc")), ("xcsp3", "m.xml")]


@pytest.mark.parametrize(("format", "file"), FORMATS)
def test_names_and_labels_stay_valid_and_distinct(format, file, tmp_path):
    model, label = rr.Model(), 'a "b" \\(c) <d> --\n%'
    names = ["x", "var", "domain", "eq", "a b", "a_b", "a-b", "1", "é", "名", "aux1", "item", "x\ny"]
    xs = [model.bool_var(name) for name in names]
    grid, _ = model.int_vars("grid", [1, 3], (2, 1)), model.int_vars("none", [1], 0)
    model.enum_var("shift", ["early", 'la"te'])
    model.add(rr.total(xs) == 1, grid[0, 0] < grid[1, 0])
    model.add(xs[0] & xs[1] & xs[2] | (grid[0, 0] > 0) & ~xs[3], label=label)
    again = read_back(model, tmp_path / file, format)
    assert again.count() == model.count() == 24
    assert {"x", "a_b", "aux1", "grid", "shift"} <= again.variables.keys()


def test_globals_stay_whole(tmp_path):
    model = rr.Model()
    xs = model.int_vars("x", range(5), 5)
    model.add(rr.Circuit(xs, base=0), rr.Cumulative(xs, [2] * 5, [1] * 5, 2), rr.AllDifferentModulo(xs, 5))
    for format, calls in (
        ("minizinc", "circuit( cumulative( all_different("),
        ("xcsp3", "<circuit <cumulative <allD"),
    ):
        model.export(tmp_path / "m", format)
        assert all(call in (tmp_path / "m").read_text() for call in calls.split())


def test_a_deep_and_shared_term_stays_small(tmp_path):
    model = rr.Model()
    x = term = model.int_var("x", range(-3, 4))
    for _ in range(400):
        term = rr.if_else(term > 0, -term, abs(term))
    model.add(term == x)
    assert read_back(model, tmp_path / "m.xml", "xcsp3").count() == model.count() == 7
    assert (tmp_path / "m.xml").stat().st_size < 400_000


def test_what_cannot_be_written_is_refused(tmp_path, cli):
    model = rr.Model()
    model.set_var("s", [1])
    with pytest.raises(rr.ModelError, match="no set variables, such as 's'"):
        model.export(tmp_path / "m.xml", "xcsp3")
    with pytest.raises(rr.ModelError, match="minizinc has no clauses"):
        model.export(tmp_path / "m.mzn", "minizinc", encoding="bv")
    (tmp_path / "m.json").write_text(json.dumps(model.to_dict()))
    assert cli("export", tmp_path / "m.json", "--format", "minizinc")[:2] == (
        0,
        "var set of {1}: s;\nsolve satisfy;\n",
    )


@needs_package("cpmpy")
@each_seed(10)
def test_a_script_for_cpmpy_has_as_many_solutions(seed, tmp_path):
    model = without_sets(seed)
    document = model.to_dict() | {
        "constraints": [{"iff": ["b", {"<": [{"%": ["x", "y"]}, {"//": ["z", -2]}]}]}]
    }
    rr.Counterexample("crash", document, {}, 0, 0).save(tmp_path / "case.py")
    assert (
        runpy.run_path(str(tmp_path / "case.py"))["model"].solveAll() == rr.Model.from_dict(document).count()
    )
