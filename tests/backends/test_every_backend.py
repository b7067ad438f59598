"""One suite that every backend passes."""

import itertools
import math
import random
import subprocess
import sys
from contextlib import closing
from functools import partial

import psutil
import pytest
from support import needs_package, queens
from thresholds import tuning

import rangeroots as rr
from rangeroots.backends import pysat, z3
from rangeroots.backends.pysat import SteerableBackend
from rangeroots.base.clock import deadline_after, until


class TruthTable(rr.Backend):
    """A user's own, with only the methods that are required."""

    def __init__(self):
        self.clauses = []

    def add_clauses(self, clauses):
        self.clauses += clauses

    def solve(self, assumptions, seconds):
        clauses = [*self.clauses, *([literal] for literal in assumptions)]
        variables = sorted({abs(literal) for clause in clauses for literal in clause})
        tables = map(set, itertools.product(*[(v, -v) for v in variables]))
        self.found = next((true for true in tables if all(true & set(clause) for clause in clauses)), None)
        return self.found is not None

    def model(self, count):
        return [v if v in self.found else -v for v in range(1, count + 1)]


def z3_in_a_child():
    backend = z3.Z3Backend()
    backend._local_limit = -1
    return backend


REAL = {name: partial(pysat.PySatBackend, name) for name in pysat.SOLVERS} | {
    "z3": z3.Z3Backend,
    "z3 child": z3_in_a_child,
}
ALL = REAL | {"own": TruthTable}


def each_of(names):
    marks = {"cryptosat": needs_package("pycryptosat")}
    return pytest.mark.parametrize("name", [pytest.param(name, marks=marks.get(name, ())) for name in names])


def pigeon_clauses(holes):
    rows = [range(pigeon * holes + 2, (pigeon + 1) * holes + 2) for pigeon in range(holes + 1)]
    apart = [(-a[hole], -b[hole]) for a, b in itertools.combinations(rows, 2) for hole in range(holes)]
    return [(-1, *row) for row in rows] + apart


@each_of(ALL)
def test_solving_again_under_assumptions_and_after_adding(name):
    with closing(ALL[name]()) as backend:
        backend.add_clauses([(1, 2), (-1, 3), (4, -4)])
        assert backend.solve([1], math.inf) is True
        assert {1, 3} <= set(backend.model(4))
        assert list(map(abs, backend.model(6))) == [1, 2, 3, 4, 5, 6]
        assert backend.solve([4, -2, -3], math.inf) is False
        assert {-2, -3} <= set(backend.core() or [-2, -3]) <= {4, -2, -3}
        backend.add_clauses([(-3,)])
        assert backend.solve([], 60) is True
        assert backend.model(3) == [-1, 2, -3]
        backend.add_clauses([(-2,)])
        assert backend.solve([], math.inf) is False
        assert backend.solve([4], math.inf) is False


@each_of(REAL)
def test_running_out_of_time_leaves_it_usable(name):
    with closing(REAL[name]()) as backend:
        # Lingeling's and Kissat's preprocessing would otherwise count the pigeons.
        backend.add_clauses([(*clause, -1) if len(clause) == 2 else clause for clause in pigeon_clauses(30)])
        assert backend.solve([1], 0.02) is None
        assert backend.solve([-1], math.inf) is True
    assert not psutil.Process().children()


def test_a_long_search_moves_to_a_child_and_still_answers():
    tuning.local_attempts = 1
    with closing(pysat.PySatBackend()) as backend:
        backend.add_clauses(pigeon_clauses(8))
        assert backend.solve([1], math.inf) is False
        assert psutil.Process().children()


def test_a_solver_that_dies_is_an_error_and_not_an_answer():
    with closing(pysat.PySatBackend("glucose42")) as backend:
        backend.add_clauses([(1,)])
        (child,) = psutil.Process().children()
        child.kill()
        with pytest.raises(rr.SolverError, match="ended with status"):
            backend.solve([], math.inf)


@each_of(REAL)
def test_a_random_run_of_adding_and_assuming_agrees_with_a_truth_table(name):
    draw = random.Random(0)

    def literals(top, most):
        return [draw.choice([v, -v]) for v in draw.choices(range(1, top + 1), k=draw.randint(1, most))]

    with closing(REAL[name]()) as backend:
        table = TruthTable()
        for step in range(60):
            # Assumptions reach variables that are in no clause yet, repeat, and contradict each other.
            top = 3 + step // 12
            assumptions = literals(top + 2, 4)
            answer = backend.solve(assumptions, math.inf)
            assert answer is table.solve(assumptions, math.inf)
            if answer:
                true = set(backend.model(top + 2))
                assert set(assumptions) <= true
                assert all(true & set(clause) for clause in table.clauses)
            else:
                assert set(backend.core()) <= set(assumptions)
                assert not table.solve(backend.core(), math.inf)
            if step % 4 == 3:
                clause = [*literals(top, 2), top if step % 8 == 3 else -top]
                for solver in (backend, table):
                    solver.add_clauses([clause])


@each_of(pysat.SOLVERS)
def test_every_question_on_every_solver(name):
    model = queens(5)
    rows, idle = model["q"], model.bool_var("idle")
    assert model.count(method="enumerate", solver=name) == 20
    assert all(model.solve(solver=name, assume=a) for a in (idle, ~idle, idle, rows[0] == 1, idle))
    model.maximize(rows[0] - rows[1])
    assert model.solve(solver=name).objective == 3
    model.add(rows[:2] == 0)
    assert [c.position for c in model.explain(solver=name)] == [0, 3, 4]


@pytest.mark.parametrize("solver", ["kissat", "CaDiCaL300", "g4"])
def test_a_solver_by_name_counts_right(solver):
    assert queens(6).count(solver=solver) == 4


def test_a_backend_of_ones_own():
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(2), 2)))
    assert model.count(backend=TruthTable) == 2
    assert model.solve(backend=TruthTable, encoding="bv").status == "sat"


def test_a_backend_that_lies_is_caught():
    class Liar(TruthTable):
        def solve(self, assumptions, seconds):
            self.found = set()
            return True

    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(2), 2)))
    with pytest.raises(rr.SolverError, match="breaks AllDifferent"):
        model.solve(backend=Liar)


def test_encoding_imports_no_solver():
    script = (
        "import sys, rangeroots as rr; m = rr.Model(); m.add(rr.NValue(m.int_vars('x', range(3), 3), 2));"
        "m.encode('cnf'); m.encode('bv').blasted;"
        "print({'pysat', 'z3', 'numpy', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_an_answer_outlasts_the_deadline_that_passes_right_after_it():
    backend = SteerableBackend("glucose42")
    backend.add_clauses([[1], [-1, -2]])
    assert backend.solve_within([], 100, 30)
    with until(deadline_after(0)):
        assert backend.work() >= 0
        assert backend.model(2) == [1, -2]
    backend.close()


def test_a_focus_follows_the_solver_to_its_child():
    tuning.local_clauses = 2
    with closing(SteerableBackend("cadical300")) as backend:
        backend.add_clauses([[1, 2]])
        assert backend.focus([-1])
        backend.add_clauses([[-2, 3], [3, 4]])
        assert backend.solve_within([-3], 100, 30) is backend.solve([-3], 30) is False
        backend.unfocus()
        assert backend.solve([-3], 30)
