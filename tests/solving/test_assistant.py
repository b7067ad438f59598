"""The default backend: when CP-SAT joins in, and what is left afterwards."""

import subprocess
import sys
from itertools import pairwise

import pytest
from support import needs_package, pigeons_in_pairs, queens
from thresholds import tuning

import rangeroots as rr
from rangeroots.base import processes
from rangeroots.solving import settings
from rangeroots.solving.settings import Settings

pytestmark = needs_package("ortools")


def children():
    return {process for process in processes._running if process.close.alive}


@pytest.mark.parametrize(
    ("options", "is_helped"),
    [({}, True), ({"seed": 1}, True), ({"encoding": "auto"}, True), ({"backend": "pysat"}, False)]
    + [
        ({name: value}, False)
        for name, value in [("solver", "glucose42"), ("encoding", "cnf"), ("pb", "adder")]
    ],
)
def test_an_option_of_clauses_selects_pysat(options, is_helped):
    assert bool(Settings.checked(options).helpers) == is_helped


def test_an_easy_question_does_not_import_or_tools():
    script = """
import sys, rangeroots as rr
from rangeroots.optimising import portfolio
portfolio._SECONDS_HERE = 60
m = rr.Model()
m.add(rr.AllDifferent(xs := m.int_vars("x", range(5), 4)))
m.solve(), m.explain(), m.propagate(), m.minimize(xs.sum())
print(m.solve().objective, "ortools" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "6 False\n"


@pytest.mark.parametrize("workers", [None, 1])
def test_cp_sat_answers_where_sat_stalls_and_leaves_no_process(workers):
    model, before = pigeons_in_pairs(16), children()
    result = model.solve(workers=workers, time_limit=60)
    assert (result.status, children() - before) == ("unsat", set())


def test_cp_sat_joins_while_the_formula_is_being_written():
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(1200), (250, 2)).sum(axis=1)))
    assert model.verify(model.solve(time_limit=60))


def test_a_solver_that_was_not_overtaken_is_kept():
    model = queens(8)
    model.solve()
    session = next(iter(model._cache._entries.values()))[1]
    solver = session._state[1]
    model.add(model["q"][0] == 3)
    assert model.solve()[model["q"][0]] == 3
    assert session._state[1] is solver


def test_propagate_gets_help():
    model = pigeons_in_pairs(16)
    assert model.propagate(time_limit=60) is None


def test_explain_gets_help_and_stays_minimal():
    tuning.conflicts_before_presolve = 1
    model = rr.Model()
    xs = model.int_vars("x", range(15), 16)
    model.add([rr.all_of(x != y for y in xs[i + 1 :]) for i, x in enumerate(xs[:-1])], label="apart")
    model.add([x + y != 40 for x, y in pairwise(xs)], label="idle")
    assert [c.label for c in model.explain(time_limit=100)] == ["apart"] * 15


def test_explain_gives_the_last_conflict_at_a_time_limit(monkeypatch):
    from rangeroots.solving.mus import MusFinder

    def late_the_second_time(finder, chosen):
        if finder.smallest:
            raise rr.TimeLimit
        return refuted_part(finder, chosen)

    refuted_part, model = MusFinder._refuted_part, pigeons_in_pairs(2)
    monkeypatch.setattr(MusFinder, "_refuted_part", late_the_second_time)
    with pytest.raises(rr.TimeLimit) as late:
        model.explain()
    assert [c.position for c in late.value.conflict] == [0, 1, 2]
    with pytest.raises(rr.TimeLimit) as late:
        model.explain(time_limit=0)
    assert late.value.conflict is None


def test_without_or_tools_a_late_search_says_what_it_would_add(monkeypatch):
    monkeypatch.setattr(settings, "is_installed", lambda _: False)
    with pytest.warns(rr.ModelWarning, match="pip install ortools"):
        assert pigeons_in_pairs(16).solve(time_limit=0.1).status == "unknown"


def test_parameters_reach_cp_sat():
    with pytest.raises(rr.SolverError, match="gave up"):
        queens(30).solve(backend="cpsat", parameters={"max_deterministic_time": 0, "max_time_in_seconds": 0})
    assert (
        queens(6).solve(parameters={"linearization_level": 2, "search_branching": "FIXED_SEARCH"}).status
        == "sat"
    )


@pytest.mark.parametrize(
    "options",
    [
        {"parameters": {"no_such": 1}},
        {"parameters": {"num_workers": "1 log_search_progress: true"}},
        {"parameters": {"relative_gap_limit": 0.1}},
        {"parameters": [1]},
        {"parameters": {}, "backend": "z3"},
    ],
)
def test_bad_parameters_are_refused(options):
    with pytest.raises(rr.ModelError, match=r"^parameters: "):
        queens(4).solve(**options)
