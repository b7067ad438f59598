"""The checker passes what is right, and tells apart and shrinks what is wrong."""

import itertools
import json
import shlex
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEPTH, needs_package, needs_program, some_of

import rangeroots as rr
from benchmarks.faults import FAULTS, PRINTED
from rangeroots.base.processes import command_words
from rangeroots.checking.judges import Misbehaved
from rangeroots.checking.program import read_reply
from rangeroots.kinds import Bool, Ints


def solutions(model):
    return [result.values for result in rr.Model.from_dict(model).solutions()]


def supports(model):
    return rr.Model.from_dict(model).propagate()


@pytest.mark.parametrize("name", some_of(rr.catalog.__all__, 4))
def test_what_is_right_passes(name):
    def holds(*arguments, **keywords):
        return getattr(rr, name)(*arguments, **keywords).holds()

    forms = ["negated", "reified", "implied"]
    rr.check_predicate(name, holds, examples=40, keywords=True, size=4).assert_ok()
    rr.check_solver(name, solutions, examples=8, forms=forms, keywords=True, size=4).assert_ok()
    rr.check_propagator(name, supports, level="domain", examples=3, size=4).assert_ok()


@pytest.mark.parametrize(("name", "fault"), some_of(PRINTED + FAULTS[20::12], 3))
def test_a_faulty_predicate_is_caught_on_a_case_that_replays(name, fault):
    found = rr.check_predicate(name, fault, examples=1000).counterexample
    assert rr.Model.from_dict(found.model).count() == found.expected
    assert found.got != found.expected


def test_a_counterexample_is_shrunk_and_repeats_with_its_seed(tmp_path):
    def check():
        return rr.check_predicate("NValue", lambda xs, n: len(set(xs[:5])) == n, seed=7, examples=1000)

    report = check()
    xs, n = report.counterexample.model["constraints"][0]["NValue"]
    assert (len(xs), sorted(set(xs)), n in (1, 2)) == (6, [0, 1], True)
    assert str(report) == str(check())
    report.counterexample.save(tmp_path / "case.json")
    assert rr.load(tmp_path / "case.json").count() == report.counterexample.expected
    with pytest.raises(AssertionError, match=r"NValue: FAULT .*seed 7\)\nwrong answer"):
        report.assert_ok()


def test_a_large_number_shrinks_to_where_the_fault_begins():
    def among(xs, values, n):
        return max(xs, default=0) < 1_500_000_000 and sum(x in values for x in xs) == n

    found = rr.check_predicate("Among", among).counterexample
    assert found.model["constraints"][0]["Among"][0] == [1_500_000_000]


def test_shrinking_ends_when_large_numbers_must_stay_close(monkeypatch):
    monkeypatch.setattr("rangeroots.checking.run._MOST_TRIES", 500)

    def all_different(xs):
        return all(a != b and not (a > 2**20 and abs(a - b) < 3) for a, b in itertools.permutations(xs, 2))

    found = rr.check_predicate("AllDifferent", all_different).counterexample
    assert (len(found.model["constraints"][0]["AllDifferent"][0]), found.got) == (2, False)


def test_arguments_are_plain_and_keywords_left_out():
    seen = set()
    rr.check_predicate("Apply", lambda *arguments: seen.add(tuple(map(type, arguments))), examples=50)
    rr.check_predicate("Range", lambda *arguments: seen.add(tuple(map(type, arguments))), examples=50)
    assert seen == {(dict, frozenset, frozenset), (list, frozenset, frozenset)}


def test_filters_and_skips():
    def naive(v, xs):
        return max(xs) == v

    def refusing(*_):
        raise rr.Unsupported

    assert rr.check_predicate("Max", naive, examples=50).counterexample.kind == "crash"
    assert rr.check_predicate("Max", naive, examples=50, where=lambda v, xs: xs).cases == 50
    assert rr.check_predicate(
        "Max", naive, examples=50, where=lambda model: model["constraints"][0]["Max"][1]
    ).ok
    report = rr.check_predicate("Max", refusing, examples=20)
    assert (report.ok, report.cases, report.counterexample) == (False, 0, None)


def one_swapped(model):
    """As many solutions as there should be."""
    found = solutions(model)
    return [{name: value + 100 for name, value in found[0].items()}, *found[1:]] if found else []


@pytest.mark.parametrize(
    ("kind", "solver"),
    [
        ("lost solution", lambda model: solutions(model)[:3]),
        ("non-solution", one_swapped),
        ("duplicate", lambda model: itertools.cycle(solutions(model))),
        ("crash", lambda model: sys.exit(1)),
        ("crash", lambda model: (1 // 0 for _ in "a")),
        ("garbage", lambda model: None),
        ("garbage", lambda model: [{"who": 1}]),
    ],
)
def test_faults_of_a_solver_are_told_apart(kind, solver):
    assert [found.kind for found in rr.check_solver("AllDifferent", solver, examples=40).counterexamples] == [
        kind
    ]


def test_forms_find_a_fault_of_reification():
    def half_reified(model):
        return solutions(json.loads(json.dumps(model).replace("iff", "implies")))

    assert rr.check_solver("NValue", half_reified, examples=20).ok
    assert (
        rr.check_solver("NValue", half_reified, examples=20, forms=["reified"]).counterexample.kind
        == "non-solution"
    )


def untouched(model):
    return {name: entry["domain"] for name, entry in model["variables"].items()}


def hulls(model):
    left = supports(model)
    return left and {
        name: [v for v in values if min(left[name]) <= v <= max(left[name])]
        for name, values in untouched(model).items()
    }


@pytest.mark.parametrize(
    ("propagator", "kinds"),
    [
        (untouched, [None, "weak", "weak"]),
        (hulls, [None, None, "weak"]),
        (
            lambda model: {
                name: values[:1] for name, values in ((supports(model) and untouched(model)) or {}).items()
            },
            ["unsound"],
        ),
        (lambda model: None, ["unsound"] * 3),
    ],
)
def test_unsound_is_told_from_weak(propagator, kinds):
    for level, kind in zip(["sound", "bounds", "domain"], kinds, strict=False):
        found = rr.check_propagator("AllDifferent", propagator, level=level, examples=100).counterexample
        assert (found and found.kind) == kind


def program(tmp_path, body):
    path = tmp_path / "a program; true.py"
    path.write_text(
        f"import json, sys, time\nfor line in sys.stdin:\n xs = json.loads(line)['arguments'][0]\n {body}"
    )
    return shlex.join([sys.executable, "-u", "-S", str(path)])


RIGHT = "print(json.dumps({'holds': len(set(xs)) == len(xs)}))"


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (None, RIGHT),
        ("wrong answer", "print(json.dumps({'holds': True}))"),
        ("crash", f"assert xs; {RIGHT}"),
        ("hang", f"time.sleep(0 if xs else 60); {RIGHT}"),
        ("garbage", "print('\\x1b[2J yes')"),
        ("garbage", "while True: sys.stdout.write('x' * 100000)"),
    ],
)
def test_a_program(kind, body, cli, tmp_path):
    flags = [
        "--mode",
        "predicate",
        "--examples",
        30,
        "--timeout",
        1 if kind == "hang" else 30,
        "--save",
        tmp_path / "found",
    ]
    code, output, _ = cli("check", "all_different", "--command", program(tmp_path, body), "--json", *flags)
    (report,) = json.loads(output)["reports"]
    assert (code, report["counterexample"] and report["counterexample"]["kind"]) == (int(bool(kind)), kind)
    assert len([rr.load(path) for path in tmp_path.glob("found/*.json")]) == bool(kind)


@pytest.mark.parametrize(
    ("platform", "text", "words"),
    [
        ("win32", r"C:\tools\o'k.exe \\host\a", [r"C:\tools\o'k.exe", r"\\host\a"]),
        ("win32", r'"C:\Program Files\a.exe" #1 .\ x', [r"C:\Program Files\a.exe", "#1", ".\\", "x"]),
        ("linux", r"C:\tools\a.exe my\ file '\n' \"", [r"C:\tools\a.exe", "my file", r"\n", '"']),
    ],
)
def test_a_command_keeps_the_backslashes_of_a_path(platform, text, words, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(sys, "platform", platform)
        found = command_words(text)
    assert found == words


def test_three_parallel_lists():
    @rr.constraint(lambda a, b, c: a == b == c, parallel=[("a", "b", "c")])
    def Triplets(a: Ints, b: Ints, c: Ints) -> Bool:
        return (a == b) & (b == c)

    with pytest.raises(rr.ModelError, match="a and c differ in length"):
        Triplets([1], [1], [])
    assert rr.check_solver(Triplets, solutions, examples=20).ok
    found = rr.check_predicate(Triplets, lambda a, b, c: a == b, examples=200).counterexample
    assert list(map(len, found.model["constraints"][0]["Triplets"])) == [1, 1, 1]
    with pytest.raises(rr.ModelError, match="parallel: unknown parameter 'd'"):
        rr.constraint(bool, parallel=[("a", "d")])(Triplets.__wrapped__)


def test_a_program_that_cannot_start_is_bad_input(cli):
    assert cli("check", "NValue", "--command", "no-such-program --flag")[0] == 2


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.binary(max_size=12)
    | st.lists(
        st.sampled_from([b"{", b"}", b'"holds"', b'"error"', b":", b",", b"true", b"1", b"[" * 2000])
    ).map(b"".join)
)
def test_any_reply_is_an_answer_or_a_finding(line):
    with suppress(Misbehaved, rr.Unsupported):
        assert read_reply(line, "holds") in (True, False)


def findings(cli, adapter, *arguments):
    reports = json.loads(cli("check", "--adapter", adapter, "--json", *arguments)[1])["reports"]
    assert all(report["cases"] for report in reports)
    return {report["name"]: found["kind"] for report in reports for found in report["counterexamples"]}


@needs_package("cpmpy")
def test_cpmpy(cli):
    from importlib.metadata import version

    flags = ["--examples", 20, "--size", 3]
    assert findings(cli, "cpmpy", "AllDifferentModulo", "Element", "--forms", "negated,reified", *flags) == {}
    if DEPTH > 1 and version("cpmpy") == "1.1.1":
        assert findings(cli, "cpmpy", "LexLessEq", "NValue", *flags) == {
            "LexLessEq": "lost solution",
            "NValue": "crash",
        }


@needs_package("ortools")
def test_ortools(cli):
    assert findings(cli, "ortools", "--examples", 30) == {}


def test_pysat_card(cli):
    assert findings(cli, "pysat-card", "Count", "--examples", 6, "--size", 3) == {}


@needs_program("minizinc")
def test_minizinc(cli):
    assert findings(cli, "minizinc", "Among", "Roots", "--examples", 9) == {}
    assert findings(cli, "minizinc", "Min", "--examples", 3, "--forms", "negated") == {}


@pytest.mark.parametrize(
    ("adapter", "using", "message"),
    [
        ("pysat-card", "x", "--using goes with the adapters cpmpy and minizinc"),
        pytest.param("cpmpy", "pumkin", "did you mean 'pumpkin'", marks=needs_package("cpmpy")),
        pytest.param(
            "minizinc", "none", "cannot list solutions with 'none'", marks=needs_program("minizinc")
        ),
    ],
)
def test_an_unknown_solver_is_bad_input(adapter, using, message, cli):
    status, _, error = cli("check", "--adapter", adapter, "--using", using)
    assert (status, message in error) == (2, True)


@needs_program("minizinc")
def test_minizinc_with_a_solvers_own_library(cli):
    assert findings(cli, "minizinc", "LexLess", "--using", "gecode", "--examples", 8, "--size", 3) == {}
