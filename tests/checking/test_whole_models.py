"""The checker on cases of several constraints, with objectives, saved and judged again."""

import json
import shlex
import sys

import psutil
import pytest
from support import DEPTH, each_seed, needs_package, needs_program, some_of

import rangeroots as rr
from benchmarks.interactions import NAMES, OPTIMISING, SATISFYING, parts, solved, with_fault

OUR_XCSP3 = f"{shlex.quote(sys.executable)} -m rangeroots solve --competition"


@pytest.mark.parametrize("objective", [False, True])
def test_what_is_right_passes_on_cases_with_few_solutions(objective):
    seen = []

    def solver(model):
        seen.append((model, solved(model)))
        return seen[-1][1]

    forms = ["negated", "reified", "implied"]
    options = {"examples": 40 * DEPTH, "forms": forms, "keywords": True, "objective": objective}
    rr.check_solver(None, solver, together=4, **options).assert_ok()
    assert {len(model["constraints"]) for model, _ in seen} >= {2, 3, 4}
    assert all(("minimize" in model or "maximize" in model) == objective for model, _ in seen)
    assert any("+" in part for model, _ in seen for part in parts(model["constraints"]) if type(part) is dict)
    assert 0 < sum(not found for _, found in seen) < len(seen) / 3
    assert sum(len(found) <= 30 for _, found in seen) > len(seen) / 2


@pytest.mark.parametrize("fault", some_of([SATISFYING[3], SATISFYING[8], OPTIMISING[0]], 1))
def test_a_fault_between_constraints_is_caught_and_shrunk(fault):
    report = rr.check_solver(NAMES, with_fault(fault), together=4, examples=40, objective=fault in OPTIMISING)
    found = report.counterexample
    assert (found.kind, len(found.model["constraints"])) == (
        ("not optimal", 1) if fault in OPTIMISING else ("non-solution", 2)
    )
    assert rr.Model.from_dict(found.model).count() <= 8


@each_seed(2)
def test_a_capacity_shrinks_with_its_tasks(seed):
    def ends_too_late(model):
        starts, lengths, demands, capacity = model["constraints"][0]["Cumulative"]
        if model["variables"] or min([*lengths, *demands], default=0) < 0:
            return {}
        tasks = [task for task in zip(starts, lengths, demands, strict=True) if task[1]]
        return None if any(sum(d for s, n, d in tasks if s <= t <= s + n) > capacity for t in starts) else {}

    def fixed(model):
        found = rr.Model.from_dict(model).solve(backend="pysat")
        text = json.dumps(model["constraints"])
        for name, value in found.values.items():
            text = text.replace(f'"{name}"', str(value))
        return ends_too_late({"variables": {}, "constraints": json.loads(text)}) if found else None

    found = rr.check_propagator("Cumulative", fixed, level="sound", seed=seed, examples=60).counterexample
    assert found.model["constraints"][0]["Cumulative"][2:] == [[1, 1], 1]


def test_a_propagator_that_accepts_everything_fails_by_default():
    assert (
        rr.check_propagator("AllDifferent", lambda model: {}, examples=10).counterexample.kind
        == "non-solution"
    )
    assert rr.check_propagator("AllDifferent", lambda model: {}, examples=10, level="sound").ok


def test_saved_faults_are_judged_first(tmp_path):
    document = {"variables": {"p": {"type": "int", "domain": [7, 8]}}, "constraints": [{"Max": [8, ["p"]]}]}
    (tmp_path / "one.json").write_text(json.dumps(document))
    (tmp_path / "two.json").write_text(json.dumps({"variables": {}, "constraints": [{"Max": [77, [77]]}]}))

    def forgetful(model):
        return [] if model == document else solved(model)

    assert rr.check_solver("Max", forgetful, examples=3).ok
    assert rr.check_solver("Max", forgetful, examples=3, replay=tmp_path).counterexample.model == document
    assert "in 2 saved cases" in rr.check_solver("Max", solved, examples=3, replay=tmp_path).checked
    assert rr.check_solver("Min", forgetful, examples=3, replay=tmp_path).ok
    assert not rr.check_predicate(
        "Max", lambda v, xs: v != 77 and xs and max(xs) == v, examples=3, replay=tmp_path
    )
    pruned = rr.check_propagator(
        "Max", lambda m: {"p": [7]} if m == document else {}, level="sound", examples=3, replay=tmp_path
    )
    assert pruned.counterexample.kind == "unsound"
    with pytest.raises(rr.ModelError, match="replay: there is no folder"):
        rr.check_solver("Max", solved, replay=tmp_path / "none")
    (tmp_path / "three.json").write_text("{")
    with pytest.raises(rr.ModelError, match=r"three\.json"):
        rr.check_solver("Max", solved, replay=tmp_path)


def test_an_xcsp3_solver_is_checked_and_its_faults_are_saved_and_replayed(cli, tmp_path):
    (script := tmp_path / "solver.py").write_text(
        "import sys\n"
        "if '<allEqual>' in open(sys.argv[1]).read():\n"
        "    sys.exit(print('s UNSATISFIABLE'))\n"
        "from rangeroots.cli.main import entry\n"
        "sys.argv[1:1] = ['solve', '--competition']\n"
        "entry()\n"
    )
    folder, using = tmp_path / "faults", shlex.join([sys.executable, str(script)])
    folder.mkdir()
    saved = {"variables": {"x": {"type": "int", "domain": [1, 2]}}, "constraints": [{"AllEqual": [["x", 1]]}]}
    (folder / "AllEqual-lost-solution.json").write_text(json.dumps(saved))
    flags = ["--using", using, "--examples", 1, "--replay", folder, "--save", folder]
    assert cli("check", "AllEqual", "--adapter", "xcsp3", *flags)[0] == 1
    assert json.loads((folder / "AllEqual-lost-solution.json").read_text()) == saved
    assert rr.load(folder / "AllEqual-lost-solution-2.xml").count() == 1


def test_a_solver_that_hangs_ends_with_the_check(tmp_path):
    (script := tmp_path / "hanging.py").write_text(
        "import sys, time\n"
        "time.sleep(600 * ('COP' in open(sys.argv[1]).read()))\n"
        "print('s SATISFIABLE\\nv <instantiation> <list> x </list> <values> 1 </values> </instantiation>')\n"
    )
    using = shlex.join([sys.executable, str(script)])
    report = rr.check_adapter("xcsp3", "AllEqual", using, objective=True, timeout=0.7, examples=1)
    left = [x for x in psutil.process_iter(["cmdline"]) if str(script) in (x.info["cmdline"] or ())]
    assert (report.counterexample.kind, psutil.wait_procs(left, 3)[1]) == ("hang", [])


def test_our_own_xcsp3_front_end():
    rr.check_adapter("xcsp3", using=OUR_XCSP3, together=3, objective=True, examples=3 * DEPTH).assert_ok()


@needs_program("minizinc")
def test_whole_models_in_minizinc():
    rr.check_adapter("minizinc", NAMES, together=3, objective=True, examples=8).assert_ok()


@needs_package("cpmpy")
def test_our_own_cpmpy_front_end():
    options = {"together": 4, "forms": ["negated", "reified"], "examples": 20 * DEPTH}
    rr.check_adapter("cpmpy", using="rangeroots", **options).assert_ok()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rr.check_solver("Max", solved, together=0), "together: "),
        (lambda: rr.check_solver([], solved), "the list is empty"),
        (lambda: rr.check_adapter("pysat-card", together=2), "together= or --together goes with"),
        (lambda: rr.check_adapter("xcsp3"), "needs a command"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rr.ModelError, match=message):
        call()
