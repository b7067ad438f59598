"""The backends "cpsat" and "auto"."""

import os
import signal
import subprocess
import sys
import threading
import time
from random import Random

import psutil
import pytest
from support import (
    DEPTH,
    ROOT,
    RandomModel,
    assert_ends,
    assert_same_solutions,
    best_score,
    each_seed,
    needs_package,
    needs_program,
    pigeons_in_pairs,
    random_counts,
    random_goals,
    some_of,
)
from thresholds import tuning

import rangeroots as rr
from rangeroots import catalog
from rangeroots.backends import cpsat
from rangeroots.base import extras
from rangeroots.encoders.linear.cp_sat import CpSatEncoder, CpSatModel
from rangeroots.kernel.decompose import takes_all
from rangeroots.languages.minizinc.toolchain import install
from rangeroots.solving import settings
from rangeroots.solving.settings import Settings
from rangeroots.solving.table import backend_names
from rangeroots.whole_model.lowered import LoweredModel

pytestmark = needs_package("ortools")


@each_seed(40)
def test_random_terms_have_the_same_solutions(seed):
    model = RandomModel(seed, scale=1 if seed % 5 else 1000).model if seed % 4 else random_counts(seed)
    assert_same_solutions(model, backend="cpsat", presolve=seed % 3 > 0)


@each_seed(25)
def test_random_goals_have_the_same_optimum(seed):
    model = random_goals(seed)
    assert model.solve(backend="cpsat", presolve=seed % 3 > 0).objective == best_score(model)


@pytest.mark.parametrize("name", some_of(catalog.__all__, 6))
def test_the_checker_finds_no_fault(name):
    def listed(document):
        return [found.values for found in rr.Model.from_dict(document).solutions(backend="cpsat")]

    report = rr.check_solver(name, listed, examples=10 * DEPTH, forms=["negated", "reified"], size=4)
    assert report, report


def whole_constraints(model):
    x = model.int_vars("x", range(4), 4)
    return {
        "all_diff": rr.AllDifferent(x),
        "circuit": rr.Circuit(x, base=0),
        "no_overlap": rr.NoOverlap(x[:3], [1, 1, x[3] + 1]),
        "cumulative": rr.Cumulative(x[:2], [2, x[2] - 1], [x[3] - 1, 2], x[3]),
        "table": rr.Table([x[0], x[1], x[0], x[2]], [[0, 1, 0, 2], [1, 2, 1, 3], [2, 2, 3, 1], [3, 0, 3, 9]]),
        "automaton": rr.Regular(x, [(s, v, (s + v) % 3) for s in range(3) for v in range(4)], 0, [1]),
        "element": rr.at(x[:3], x[3]) == 2,
    }


@pytest.mark.parametrize("kind", whole_constraints(rr.Model()))
def test_global_constraints_stay_whole(kind):
    model = rr.Model()
    model.add(whole_constraints(model)[kind])
    CpSatEncoder(program := CpSatModel()).require(
        LoweredModel(model._data, Settings(takes=takes_all)).conditions
    )
    assert f" {kind} {{" in program.drain()
    assert_same_solutions(model, backend="cpsat")


def test_a_task_of_no_length_may_lie_inside_another():
    model = rr.Model()
    model.add(rr.NoOverlap(model.int_vars("s", range(3), 2), [3, model.int_var("n", range(-1, 2))]))
    assert_same_solutions(model, backend="cpsat")


def test_a_table_in_two_dimensions():
    model = rr.Model()
    i, j = model.int_vars("x", [0, 1, 3], 2)
    model.add(rr.at([v * v % 7 for v in range(20)], 5 * i + j) > 1)
    assert_same_solutions(model, backend="cpsat")


def test_explanations_cores_and_hints():
    model = rr.Model()
    x = model.int_vars("x", range(9), 3)
    model.add(rr.AllDifferent(x))
    assert model.solve(backend="cpsat", hint={"x": [4, 8, 6]})["x"] == [4, 8, 6]
    assert model.solve(backend="cpsat", hint={x[1]: 7})["x"][1] == 7
    assumed = [x[0] == 1, x[2] > 3, x[1] == 1]
    assert list(map(repr, model.solve(backend="cpsat", assume=assumed).core)) == list(map(repr, assumed[::2]))
    model.add(assumed)
    assert [s.position for s in model.explain(backend="cpsat")] == [s.position for s in model.explain()]


def hard():
    model = rr.Model()
    x = model.int_vars("x", range(400), 17)
    model.add(rr.StrictlyIncreasing(x), rr.AllDifferent([x[j] - x[i] for j in range(17) for i in range(j)]))
    model.minimize(x[-1])
    return model


@pytest.mark.parametrize(("backend", "workers"), [("cpsat", 1), ("cpsat", 2), ("auto", 2)])
def test_improvements_are_reported_and_can_stop_the_search(backend, workers):
    seen = []

    def note(result):
        seen.append(result.objective)
        if len(seen) == 2:
            raise rr.Stop

    result = hard().solve(backend=backend, workers=workers, on_solution=note)
    assert seen[0] > seen[1] == result.objective
    assert result.status == "sat"


def test_time_limits_and_ctrl_c_end_the_search(monkeypatch):
    assert hard().solve(backend="cpsat", time_limit=0.3).status in ("sat", "unknown")
    search = cpsat.Run._run

    def interrupted(run, model):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        search(run, model)

    monkeypatch.setattr(cpsat.Run, "_run", interrupted)
    with pytest.raises(rr.Interrupted):
        hard().solve(backend="cpsat")


def test_numbers_beyond_64_bits_are_refused_by_name():
    model = rr.Model()
    x, y = model.int_var("x", range(9)), model.int_var("vast", range(2**70))
    model.add(x > 2, label="small")
    model.add((x + y) % 7 == 3, label="large")
    with pytest.raises(rr.TooLarge, match=r"large.*vast.*64-bit"):
        model.solve(backend="cpsat")
    model.minimize(x)
    assert model.solve(backend="auto").objective == 3


def test_an_objective_beyond_floats_is_exact():
    model = rr.Model()
    x = model.bool_vars("x", 12)
    model.add(x.sum() == 5, x[0] | x[11])
    model.maximize([2**56 + i * i % 7 for i in range(12)] @ x)
    assert model.solve(backend="cpsat").objective == best_score(model)


def test_without_or_tools(monkeypatch):
    for module in (extras, settings):
        monkeypatch.setattr(module, "is_installed", lambda _: False)
    with pytest.raises(rr.MissingExtra, match=r"rangeroots\[cpsat\]"):
        hard().solve(backend="cpsat")
    assert random_goals(1).solve(backend="auto").objective == best_score(random_goals(1))


def test_options_for_clauses_are_not_dropped_in_silence():
    with pytest.warns(rr.ModelWarning, match="cardinality"):
        pigeons_in_pairs(2).solve(backend="cpsat", cardinality="totalizer")


@each_seed(2)
@pytest.mark.parametrize("workers", [1, 3])
def test_the_portfolio_agrees_with_brute_force(seed, workers):
    tuning.seconds_here = 0
    model = random_goals(seed, ranks=1)
    model.add(rr.NoOverlap([model["x"], model["y"]], [1, 2]))
    assert model.solve(backend="auto", workers=workers).objective == best_score(model)


def test_a_paused_search_ends_with_its_parent():
    script = "from solving.test_cp_sat import hard; hard().solve(backend='auto')"
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT / "tests") as parent:
        children = []
        while parent.poll() is None and psutil.STATUS_STOPPED not in [child.status() for child in children]:
            time.sleep(0.05)
            children = psutil.Process(parent.pid).children()
        parent.kill()
    assert children
    for child in children:
        assert_ends(child)


@needs_program("minizinc")
def test_minizinc_passes_the_backend_on(tmp_path):
    (model := tmp_path / "m.mzn").write_text("var 1..9: x; var 1..9: y; constraint x < y; solve maximize x;")
    command = ["minizinc", "--solver", install(tmp_path, backend_names()), model, "--backend"]
    assert "x = 8;" in subprocess.run([*command, "auto"], capture_output=True, text=True).stdout
    assert subprocess.run([*command, "other"], capture_output=True).returncode


@pytest.mark.parametrize("backend", ["cpsat", "auto"])
@each_seed(4)
def test_large_terms_that_cancel_leave_the_optimum_exact(seed, backend):
    draw, model, large = Random(seed), rr.Model(), 2**54
    b = model.bool_vars("b", 6)
    x, y = model.int_var("x", range(large + 84, large + 88)), model.int_var("y", range(large, large + 6))
    model.add(draw.choices(range(2, 9), k=6) @ b >= 12, draw.choices(range(2, 9), k=6) @ b >= 12)
    model.add(x + b[0] + b[1] >= large + 86, y <= large + 3 + b[2])
    model.minimize(x - y + draw.choices(range(2, 8), k=6) @ b)
    assert model.solve(backend=backend).objective == best_score(model)
