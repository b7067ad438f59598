"""The encoder beside a formula that others write to as well."""

import itertools

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, WCNF, IDPool
from pysat.solvers import Solver

import rangeroots as rr


def assignments(solver, n):
    return sum(solver.solve(list(row)) for row in itertools.product(*[(v, -v) for v in range(1, n + 1)]))


@pytest.mark.parametrize("kind", [Solver, CNF, WCNF])
@pytest.mark.parametrize("pool", [None, IDPool])
def test_it_takes_no_variable_that_the_sink_holds(kind, pool):
    sink = kind()
    add = sink.add_clause if kind is Solver else sink.append
    add([9])
    e = rr.Encoder(pool and pool(), sink=sink)
    e.at_most(range(1, 9), 4)
    for clause in CardEnc.atleast(list(range(1, 9)), 2, top_id=e.top_id).clauses:
        add(clause)
    e.add(e.booleans(range(1, 8)).sum() <= 2)
    solver = sink if kind is Solver else Solver(bootstrap_with=sink.hard if kind is WCNF else sink.clauses)
    assert assignments(solver, 8) == 21 + (7 + 21)


def test_setting_top_id_leaves_those_variables_alone():
    e = rr.Encoder()
    e.at_most(range(1, 9), 3)
    e.top_id, written = 100, len(e.clauses)
    e.top_id = 50
    e.at_most(range(2, 9), 2)
    assert {abs(x) for clause in e.clauses[written:] for x in clause}.isdisjoint(range(9, 101))
    with pytest.raises(rr.ModelError, match="top_id"):
        e.top_id = -1


def test_literals_are_no_integers():
    e = rr.Encoder(sink=(solver := Solver()))
    slip = rr.LexLessEq([4, 5, 6], [1, 2, 3])
    for call in (lambda: e.add(slip), lambda: e.literal(~slip), lambda: e.add(e.boolean(1) | slip)):
        with pytest.raises(rr.ModelError, match=r"e\.booleans"):
            call()
    rows = e.booleans([[4, 5, 6], [1, 2, 3]])
    e.add(rr.LexLessEq(*rows), rr.AllDifferent([]))
    assert assignments(solver, 6) == 36


@pytest.mark.parametrize(
    "call", [lambda e, xs: e.at_most(xs, 10), lambda e, xs: e.add(e.booleans(xs).sum() <= 10)]
)
def test_the_limit_on_clauses_holds_for_all_calls_together(call):
    rr.limits.clauses, e = 5000, rr.Encoder(top_id=1000)
    e.at_most(range(901, 1001), 20)
    with pytest.raises(rr.TooLarge, match="clauses"):
        for first in range(1, 400, 100):
            call(e, range(first, first + 100))
    assert len(e.clauses) <= 5000
