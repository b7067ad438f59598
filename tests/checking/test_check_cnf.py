"""Proving someone's CNF equal to a model."""

from itertools import combinations

import pytest
from pysat.card import CardEnc, EncType
from support import RandomModel, each_seed, queens

import rangeroots as rr


def at_most(n, k):
    model = rr.Model()
    model.add(sum(model.bool_vars("b", n)) <= k)
    return model, {"b": list(range(1, n + 1))}


def pysat_clauses(n, k, encoding="seqcounter"):
    return CardEnc.atmost(list(range(1, n + 1)), k, encoding=getattr(EncType, encoding)).clauses


@pytest.mark.parametrize(
    "encoding", ["seqcounter", "totalizer", "sortnetwrk", "cardnetwrk", "mtotalizer", "kmtotalizer"]
)
def test_an_encoding_is_proved_beyond_brute_force(encoding):
    model, literals = at_most(28, 10)
    report = rr.check_cnf(model, pysat_clauses(28, 10, encoding), literals)
    assert (report.ok, report.proved) == (True, True)


@each_seed(12)
def test_our_own_export_is_proved(seed):
    model = RandomModel(seed).model if seed else queens(6)
    cnf, members = model.encode(), model._data.variables()
    literals = {x: {value: cnf.literal(x, value) for value in x.domain} for x in members}
    report = rr.check_cnf(model, cnf.clauses, literals)
    assert (report.ok, report.proved) == (True, True)


def test_one_lost_solution_among_millions_is_found():
    model, literals = at_most(30, 10)
    needle = [i % 3 == 0 for i in range(30)]
    clauses = [*pysat_clauses(30, 10), [-v if taken else v for v, taken in enumerate(needle, 1)]]
    found = rr.check_cnf(model, clauses, literals).counterexample
    assert (found.kind, found.values) == ("lost solution", {"b": needle})


def test_a_non_solution_is_found():
    model, literals = at_most(30, 10)
    found = rr.check_cnf(model, pysat_clauses(30, 11), literals).counterexample
    assert (found.kind, sum(found.values["b"])) == ("non-solution", 11)


def test_a_variable_with_two_values_and_an_empty_clause():
    model = rr.Model()
    model.int_var("x", range(3))
    literals = {"x": {0: 1, 1: 2, 2: 3}}
    assert rr.check_cnf(model, [[1, 2, 3]], literals).counterexample.kind == "non-solution"
    assert rr.check_cnf(model, [[]], literals).counterexample.kind == "lost solution"


def test_out_of_time_is_reported_as_sampled(monkeypatch):
    monkeypatch.setattr("rangeroots.checking.cnf.disagreements._MOST_STRATEGIES", 0)
    model, literals = at_most(26, 8)
    report = rr.check_cnf(model, pysat_clauses(26, 8), literals, time_limit=1)
    assert (report.proved, "sampled" in str(report)) == (False, True)


def test_the_strength_of_unit_propagation():
    model, literals = at_most(5, 2)
    assert rr.check_cnf(model, pysat_clauses(5, 2), literals, level="domain").ok
    # The same solutions, with each clause split on a variable that nothing decides.
    hidden = [[*(-v for v in three), sign * 6] for three in combinations(range(1, 6), 3) for sign in (1, -1)]
    assert rr.check_cnf(model, hidden, literals).ok
    assert rr.check_cnf(model, hidden, literals, level="domain").counterexample.kind == "weak"


@pytest.mark.parametrize(
    ("clauses", "literals", "message"),
    [
        ([], {}, "none for x"),
        ([], {"x": {0: 1}}, "no literal for the value 1"),
        ([[0]], {"x": {0: 1, 1: 2, 2: 3}}, "other than 0"),
        ([], {"y": 1}, "unknown variable"),
    ],
)
def test_a_bad_map_or_clause(clauses, literals, message):
    with pytest.raises(rr.ModelError, match=message):
        rr.check_cnf({"variables": {"x": {"type": "int", "domain": "0..2"}}}, clauses, literals)


def test_from_the_command_line(cli, tmp_path):
    model, literals = at_most(3, 1)
    for text, code in (
        ("p cnf 3 3\n-1 -2 0\n-1 -3 0 -2 -3 0\n", 0),
        ("p cnf 3 1\n-1 -2 0\n", 1),
        ("p cnf 3 2\n1 0\n", 2),
    ):
        (tmp_path / "theirs.cnf").write_text(text)
        assert (
            cli("check", "--cnf", tmp_path / "theirs.cnf", "--model", model, "--literals", literals)[0]
            == code
        )
