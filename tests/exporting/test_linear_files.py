"""LP and OPB files, solved by outside programs and decoded."""

import json
import re
import subprocess
import sys
import warnings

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
from rangeroots.exporting.answers import decoded
from rangeroots.exporting.choice import formula_in
from rangeroots.formats.linear_files import opb_lines

# HiGHS gets a process of its own, since some of its versions clash with OR-Tools.
HIGHS = """
import sys, highspy
for path in sys.argv[1:]:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(path) != highspy.HighsStatus.kError
    solver.run()
    solver.writeSolution(path + ".sol", 0)
"""


def by_highs(paths):
    subprocess.run([sys.executable, "-c", HIGHS, *paths], check=True)
    return [path.with_suffix(".lp.sol").read_text() for path in paths]


def by_cbc(paths):
    for path in paths:
        subprocess.run(["cbc", path, "solve", "solu", f"{path}.sol"], check=True, capture_output=True)
    return [path.with_suffix(".lp.sol").read_text() for path in paths]


def by_sat4j(paths):
    command = ["java", "-jar", "/usr/share/java/org.sat4j.pb.jar"]
    return [subprocess.run([*command, path], capture_output=True, text=True).stdout for path in paths]


def by_minisat_plus(paths):
    return [
        subprocess.run(["minisat+", path, "-v0"], capture_output=True, text=True).stdout for path in paths
    ]


def answers(models, format, solve, folder, **options):
    """Leaves out the models whose numbers are too large for floats or for 32 bits."""
    kept = {}
    for number, model in enumerate(models):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                formula = formula_in(format, model._data, options)
            except rr.TooLarge:
                continue
        if not re.search(r"[0-9]{6}", text := "".join(formula.lines())):
            (path := folder / f"{number}.{format}").write_text(text)
            kept[path] = model, formula
    assert len(kept) > len(models) / 3
    for (model, formula), text in zip(kept.values(), solve(list(kept)), strict=True):
        yield model, decoded(text, model._data, formula)


SOLVERS = [
    pytest.param("lp", by_highs, 40, marks=needs_package("highspy"), id="HiGHS"),
    pytest.param("lp", by_cbc, 8, marks=needs_program("cbc"), id="CBC"),
    pytest.param("opb", by_minisat_plus, 25, marks=needs_program("minisat+"), id="MiniSat+"),
    pytest.param("opb", by_sat4j, 4, marks=needs_program("sat4j"), id="Sat4j"),
]


@each_seed(1)
@pytest.mark.parametrize(("format", "solve", "count"), SOLVERS)
def test_outside_solvers_find_the_optimum(format, solve, count, seed, tmp_path):
    models = [random_goals(seed * count + i, ranks=1 + i % 2) for i in range(count)]
    for model, result in answers(models, format, solve, tmp_path):
        assert result.objective == best_score(model), model
        assert result.status in ("optimal", "unsat") or format == "lp"


@each_seed(1)
@pytest.mark.parametrize(("format", "solve", "count"), [SOLVERS[0], SOLVERS[2]])
def test_outside_solvers_decide_random_terms(format, solve, count, seed, tmp_path):
    models = [RandomModel(seed * count + i).model for i in range(count)]
    for model, result in answers(models, format, solve, tmp_path, presolve=False):
        assert (result.status == "sat") == bool(brute_force(model)), model


def tour_and_pattern():
    model = rr.Model()
    following = model.int_vars("next", range(5), 5)
    never_twice_odd = [(s, v, v % 2) for s in (0, 1) for v in range(5) if not (s and v % 2)]
    model.add(rr.Circuit(following, base=0), rr.Regular(following, never_twice_odd, 0, [0, 1]))
    model.maximize(sum((i + 1) ** 2 * x for i, x in enumerate(following)))
    return model


@pytest.mark.parametrize(("format", "solve", "_"), SOLVERS)
def test_the_commands_go_there_and_back(format, solve, _, cli, tmp_path):
    model, path = tour_and_pattern(), tmp_path / f"model.{format}"
    assert cli("export", model, "--format", format, "-o", path) == (0, "", "")
    (answer := tmp_path / "answer").write_text(*solve([path]))
    result = json.loads(cli("decode", model, answer, "--json").out)
    assert (result["status"], result["objective"]) == ("optimal", best_score(model))


@needs_package("highspy")
def test_the_relaxation_of_range_is_tight(tmp_path):
    """With one row for all clients of a site, the relaxation would open a third of it."""
    model = rr.Model()
    sites = model.int_vars("site", range(3), 3)
    model.minimize(30 * rr.card(rr.range_of(sites)) + sum(99 * (x != i) for i, x in enumerate(sites)))
    model.export(path := tmp_path / "model.lp", "lp")
    path.write_text(path.read_text().partition("Generals")[0].replace("Bounds", "Bounds\n") + "End\n")
    assert "Objective 90\n" in by_highs([path])[0]


@pytest.mark.parametrize(("format", "solve", "_"), [SOLVERS[0], SOLVERS[2]])
def test_names_stay_text(format, solve, _, tmp_path):
    model = rr.Model()
    names = ["End", "x1", "a\n+1 x1 >= 2 ;", "\\*\r", "é <= 3"]
    model.add(model.int_var(name, range(9)) > i for i, name in enumerate(names))
    model.minimize(sum(model.variables.values()))
    ((_, result),) = answers([model], format, solve, tmp_path)
    assert result.values == {name: i + 1 for i, name in enumerate(names)}


def one_number(top, factor=1):
    model = rr.Model()
    model.minimize(factor * model.int_var("x", range(1, top)))
    return model


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (
            "solution status: optimal solution found\nobjective value: 1\nx1   1 \t(obj:0)\nx2   1 \t(obj:1)",
            "optimal",
        ),
        ("solution status: infeasible\nno solution available", "unsat"),
        ("# Objective value = 3\r\nx1 1\r\nx2 2.9999999999e+00\r\n", "sat"),
        ("Model status\nTime limit reached\n\n# Primal solution values\nNone\n", "unknown"),
        ("Model status\nIteration limit reached\n\n# Primal solution values\nInfeasible\nx2 0.5", "unknown"),
        ("Model status\nSolution limit reached\n\n# Primal solution values\nFeasible\nx2 2", "sat"),
        ("Model status\nTarget for objective reached\n\n# Primal solution values\nFeasible\nx2 2", "sat"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone", "unsat"),
        ("Model status\nOptimal\nFeasible\nObjective 2\nObjective_bound 1\nMIP_rel_gap 0.5\nx2 2", "sat"),
        ("Model status\nOptimal\nFeasible\nObjective 1\nObjective_bound 1\nMIP_rel_gap 0\nx2 1", "optimal"),
        ("Optimal (within gap tolerance) - objective value 2.0\n  0 x2  2  1", "sat"),
        ("Stopped on time (no integer solution - continuous used) - objective value 1\n 0 x2 1 0", "unknown"),
        ("Integer infeasible - objective value 0.5\n 0 x2 0.5 0", "unsat"),
        ("solution status: gap limit reached\nobjective value: 2\nx2 2 (obj:1)", "sat"),
        ("objective value:   2\nx2   2 \t(obj:1)", "sat"),
    ],
)
def test_solution_files_of_other_mip_solvers(text, status):
    data = one_number(9)._data
    assert decoded(text, data, formula_in("lp", data, {})).status == status


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Optimal\nx2 1.5", "no integer"),
        ("Optimal\nx2 1\nx2 2", "second value"),
        ("Optimal\nx2 1\nx99 1", "x99"),
        ("Optimal\nx2 77", "outside its domain"),
        ("Optimal\n", "cut short"),
        ("x2 1", "no status"),
    ],
)
def test_a_bad_solution_file_is_refused(text, complaint):
    data = one_number(9)._data
    with pytest.raises(rr.ModelError, match=complaint):
        decoded(text, data, formula_in("lp", data, {}))


def test_optimal_within_a_relative_gap_is_not_called_optimal():
    data = one_number(9, 10**5)._data
    assert decoded("Optimal\nx1 1\nx2 1", data, formula_in("lp", data, {})).status == "sat"


def test_numbers_that_a_mip_solver_would_round_are_refused(tmp_path):
    with pytest.raises(rr.TooLarge, match=r"the objective.*floats"):
        one_number(10**16).export(tmp_path / "a.lp", "lp")
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(10**9), 2)))
    with pytest.raises(rr.TooLarge, match=r"AllDifferent.*coefficient.*opb"):
        model.export(tmp_path / "a.lp", "lp")
    with pytest.raises(rr.ModelError, match="takes no cardinality"):
        model.export(tmp_path / "a.opb", "opb", cardinality="totalizer")


def test_the_opb_header_of_2024():
    lines = opb_lines({1: 3}, [({1: 5, 2: -9}, "=", -4), ({2: 1}, ">=", 0)], 2, ())
    assert next(lines) == "* #variable= 2 #constraint= 2 #equal= 1 intsize= 5\n"
