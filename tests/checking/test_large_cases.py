"""The checker at real sizes: large cases, full assignments, a search, and what a report says of them."""

import json
from contextlib import closing
from itertools import islice
from math import prod
from random import Random

import pytest
from support import needs_package

import rangeroots as rr
from benchmarks.planted import FAULTS, solutions, supports
from benchmarks.propagators import PROPAGATORS, propagator
from rangeroots.base import terminal
from rangeroots.catalog.registry import definition_of
from rangeroots.checking import judges, truth
from rangeroots.checking.cases import Cases
from rangeroots.kinds import Bool, Ints


@pytest.mark.parametrize("name", list(PROPAGATORS)[::2])
def test_a_textbook_propagator_is_correct(name):
    rr.check_propagator(name, propagator(name), level="correct", examples=80).assert_ok()


@pytest.mark.parametrize(
    "fault",
    [
        "AllDifferent propagator: Hall intervals from five are one short",
        "AllDifferent propagator: a mask of 64 bits",
        "Increasing propagator: subtracts in 64 bits",
        "Max propagator: bounds in 32 bits",
        "AllDifferent solver: pairs up to five apart",
    ],
)
def test_a_fault_of_large_cases_is_caught(fault):
    assert FAULTS[fault]().counterexample.kind in ("unsound", "non-solution")


def test_correct_tells_a_broken_propagator_from_a_weak_one():
    def check(function, level):
        return rr.check_propagator("NValue", function, level=level, examples=40)

    def at_the_leaves(model):
        return {} if any(len(x["domain"]) > 1 for x in model["variables"].values()) else supports(model)

    broken = propagator("NValue", "never looks at the values for its top")
    assert check(at_the_leaves, "correct").ok
    assert check(at_the_leaves, "bounds").counterexample.kind == "weak"
    assert 'level "correct"' in str(check(broken, "sound"))
    found = check(broken, "correct").counterexample
    assert (found.kind, rr.Model.from_dict(found.model).count()) == ("non-solution", 0)


def test_a_propagator_is_followed_down_a_search():
    asked = []
    report = rr.check_propagator("Increasing", lambda m: asked.append(m) or supports(m), examples=40)
    sizes = [[len(x["domain"]) for x in model["variables"].values()] for model in asked]
    assert (report.cases, len(asked) > 80, "steps of search" in report.checked) == (40, True, True)
    assert any(len(own) > 8 and set(own) == {1} for own in sizes)


def test_a_report_says_how_far_it_went_and_size_sets_that():
    report = rr.check_solver("AllDifferent", solutions, examples=120)
    assert report.extent.longest >= 12
    assert (report.extent.widest > 64, report.extent.largest >= 2**63 - 1) == (True, True)
    assert report.unchecked == ["the constraint negated or reified or implied"]
    assert json.loads(json.dumps(report.to_dict()))["extent"]["longest"] == report.extent.longest
    for size in (3, 25):
        assert rr.check_solver("Increasing", solutions, examples=20, size=size).extent.longest == size
    with pytest.raises(rr.ModelError, match="size: must be at least 2"):
        rr.check_solver("Increasing", solutions, size=1)


def test_an_error_on_huge_numbers_is_a_limit_and_no_fault():
    def in_32_bits(xs):
        return len({x.to_bytes(4, signed=True) for x in xs}) == len(xs)

    report = rr.check_predicate("AllDifferent", in_32_bits, examples=300)
    assert (report.ok, report.extent.largest) == (True, 2**31 - 1)
    assert report.unchecked[0].startswith("numbers beyond 2,147,483,647: it gave no answer there")


@pytest.mark.parametrize("measure", ["numbers beyond", "cases of more than"])
def test_cases_stop_growing_before_a_simple_implementation_would_hang(measure, monkeypatch):
    spent = [0]

    def solver(model):
        domains = [x["domain"] for x in model["variables"].values()]
        hulls = sum(own[-1] - own[0] for own in domains)
        spent[0] += 1e-6 * hulls if measure == "numbers beyond" else 1e-4 * prod(map(len, domains))
        return solutions(model)

    monkeypatch.setattr(judges, "perf_counter", lambda: spent[0])
    report = rr.check_solver("AllDifferent", solver, examples=120)
    assert (report.ok, spent[0] < 30) == (True, True)
    assert any(text.startswith(measure) and text.endswith("it grew slow there") for text in report.unchecked)


@pytest.mark.parametrize("name", ["GCC", "Roots", "NValue", "Cumulative"])
def test_the_solver_as_judge_agrees_with_brute_force(name):
    cases = Cases(definition_of(name), Random(3), 7, True).with_variables(
        ["plain", "reified"], few_solutions=True
    )
    for case in islice((case for case in cases if case.is_valid() and case.space <= 256), 15):
        expected = truth.BruteForce(case)
        with closing(truth.BySolver(case)) as solver:
            assert set(solver.solutions()) == set(expected.solutions())
            assert solver.supported() == expected.supported()


def test_a_wrong_decomposition_raises_no_alarm_against_a_right_propagator():
    @rr.constraint(lambda xs: len(set(xs)) == len(xs))
    def Apart(xs: Ints) -> Bool:
        return rr.AllDifferent(xs) & rr.Increasing(xs[4:])

    def right(model):
        return supports(json.loads(json.dumps(model).replace("Apart", "AllDifferent")))

    assert rr.check_propagator(Apart, right, level="domain", examples=40, size=7).ok


@needs_package("ortools")
def test_a_terminal_shows_which_constraint_is_being_checked(cli, monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    _, output, line = cli("check", "--adapter", "ortools", "Max", "Min", "--examples", 3, "--size", 3)
    assert ("checking Max, 1 of 2" in line, line.endswith("\r\x1b[K"), "\x1b" in output) == (
        True,
        True,
        False,
    )


def test_numbers_stop_growing_also_when_the_slow_answers_are_wrong(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("rangeroots.checking.judges.perf_counter", lambda: clock[0])

    def from_lowest_to_highest(xs, n):
        clock[0] += 1e-7 * (max(xs, default=0) - min(xs, default=0))
        return not rr.MinNValue(xs, n).holds()

    for seed in range(4):
        report = rr.check_predicate("MinNValue", from_lowest_to_highest, seed=seed, examples=200)
        assert 2**17 < report.extent.largest < 2**25
