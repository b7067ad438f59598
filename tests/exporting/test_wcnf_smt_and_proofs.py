"""WCNF, SMT answers, proofs and lean embeddings, each read by a tool that is not ours."""

import json
import subprocess
import sys
import sysconfig
from itertools import islice
from pathlib import Path

import dratify
import pytest
import z3
from pysat.card import CardEnc, EncType
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool
from pysat.solvers import Solver
from support import (
    RandomModel,
    assignments,
    best_score,
    brute_force,
    each_seed,
    pigeons_in_pairs,
    queens,
    random_goals,
)

import rangeroots as rr
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.exporting.pairwise import in_pairs
from rangeroots.formats.dimacs import read_dimacs


def as_json(score):
    return list(score) if isinstance(score, tuple) else score


def heaps():
    model = rr.Model()
    heap, sizes = model.int_vars("heap", range(3), 6), [31, 27, 19, 14, 12, 9]
    model.minimize(rr.largest([sizes @ (heap == k) for k in range(3)]))
    return model


@pytest.fixture
def decode(cli, tmp_path):
    def call(model, answer, *flags):
        model.save(tmp_path / "model.json")
        (tmp_path / "answer").write_text(answer)
        return cli("decode", tmp_path / "model.json", tmp_path / "answer", "--json", *flags)

    return call


@pytest.mark.parametrize("encoding", ["cnf", "bv"])
@each_seed(16)
def test_a_maxsat_solver_finds_the_optimum(seed, encoding, decode, tmp_path):
    model, path, presolve = random_goals(seed), tmp_path / "model.wcnf", seed % 4 > 0
    model.export(path, "wcnf", encoding=encoding, presolve=presolve)
    with RC2(WCNF(from_file=str(path))) as solver:
        literals = solver.compute()
        answer = "s UNSATISFIABLE"
        if literals is not None:
            bits = "".join("01"[v in literals] for v in range(1, max(map(abs, literals)) + 1))
            values = bits if seed % 2 else " ".join(map(str, literals))
            answer = f"o {solver.cost}\ns OPTIMUM FOUND\nv {values}\n"
    flags = ["--format", "wcnf", "--encoding", encoding, *["--no-presolve"] * (not presolve)]
    result, expected = json.loads(decode(model, answer, *flags).out), best_score(model)
    assert (result["status"], result["objective"]) == (
        "unsat" if expected is None else "optimal",
        as_json(expected),
    )


def test_the_cost_of_rc2_is_the_objective_also_over_wide_domains(decode, tmp_path):
    model = rr.Model()
    x = model.int_var("x", range(5, 10**6))
    model.add(x % 1000 == 777)
    model.add(x > 2000, penalty=1500)
    model.minimize(x)
    model.export(path := tmp_path / "model.wcnf", "wcnf")
    command = [sys.executable, "-m", "pysat.examples.rc2", "-vv", path]
    answer = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "o 2277" in answer
    assert json.loads(decode(model, answer.replace("\n", "\r")).out)["broken"] == [1]
    assert "claims the cost 7, and its values cost 2277" in decode(model, answer.replace("o 2277", "o 7")).err
    assert "no line of values" in decode(model, "o 3\ns OPTIMUM FOUND\n").err
    model.minimize(x * 2**60)
    with pytest.raises(rr.TooLarge, match="2\\^63"):
        model.export(path, "wcnf")


@each_seed(8)
def test_the_answer_of_an_smt_solver_is_decoded(seed, decode, tmp_path):
    model = RandomModel(seed).model
    model.export(path := tmp_path / "model.smt2", "smtlib")
    words = [line.split()[1] for line in path.read_text().splitlines() if line.startswith("(declare-const")]
    path.write_text(
        path.read_text() + (f"(get-value ({' '.join(words)}))" if seed % 2 and words else "(get-model)")
    )
    answer = subprocess.run(
        [Path(sysconfig.get_path("scripts"), "z3"), path], capture_output=True, text=True
    ).stdout
    result, solutions = json.loads(decode(model, answer).out), brute_force(model)
    assert result["status"] == ("sat" if solutions else "unsat")
    assert not solutions or result["values"] | {"s": frozenset(result["values"]["s"])} in solutions


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("sat\n", "add (get-model)"),
        ("sat\n((v1 (_ bv0 2)) (v3 #b00))", "breaks constraints[0]"),
        ("sat\n((v1 #x9))", "v1 cannot be 9"),
        ("sat\n((v1 #b01) (v3", "cut short"),
        ("((v1 #b01))", "expected one line"),
    ],
)
def test_a_bad_smt_answer(answer, message, decode):
    done = decode(queens(4), answer, "--format", "smtlib")
    assert (done.status, message in done.err) == (2, True), done.err


def is_accepted(folder, change=lambda steps: steps):
    steps = change((folder / "proof.drat").read_text().splitlines())
    return dratify.check_proof(dratify.parse_dimacs_file(str(folder / "formula.cnf")), "\n".join(steps)).ok


@each_seed(10)
def test_another_checker_accepts_our_proof(seed, tmp_path):
    model = random_goals(seed, hard=1 + seed % 3)
    result = model.prove(tmp_path, encoding=["cnf", "bv"][seed % 2])
    assert result.objective == best_score(model)
    assert json.loads((tmp_path / "solution.json").read_text())["objective"] == as_json(result.objective)
    assert is_accepted(tmp_path)


def test_an_objective_that_is_nowhere_defined_leaves_no_solution(tmp_path):
    model = rr.Model()
    model.minimize(rr.at([4, 5], model.int_var("i", [2, 3])))
    assert (model.prove(tmp_path).status, is_accepted(tmp_path)) == ("unsat", True)


@pytest.mark.parametrize("model", [pigeons_in_pairs(5), heaps()], ids=["unsat", "optimal"])
def test_a_corrupted_proof_is_rejected(model, cli, tmp_path):
    model.save(path := tmp_path / "model.json")
    assert cli("prove", path, "-o", folder := tmp_path / "new" / "proof").status == 0
    assert is_accepted(folder)
    assert not is_accepted(folder, lambda steps: steps[:3] + steps[-1:])
    assert cli("verify", path, folder / "solution.json").status == (2 if model.objective is None else 0)
    if model.objective is None:
        assert (folder / "formula.cnf").read_text() == cli("export", path, "--no-presolve").out


def test_without_a_proof_nothing_is_written(tmp_path):
    with pytest.raises(rr.ModelError, match="nothing to prove"):
        queens(4).prove(tmp_path / "proof")
    with pytest.raises(rr.TimeLimit):
        pigeons_in_pairs(14).prove(tmp_path / "proof", time_limit=0.3)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("sequential", EncType.seqcounter), ("totalizer", EncType.totalizer), ("network", EncType.cardnetwrk)],
)
@pytest.mark.parametrize(("most", "length"), [(10, 100), (3, 20), (25, 50)])
def test_lean_clauses_are_no_more_than_those_of_pysat(ours, theirs, most, length):
    model, literals = rr.Model(), list(range(1, length + 1))
    model.add(sum(model.bool_vars("b", length)) <= most)
    clauses = model.to_clauses({"b": literals}, IDPool(), cardinality=ours, lean=True)
    assert len(clauses) <= len(CardEnc.atmost(literals, most, encoding=theirs).clauses)
    with Solver(bootstrap_with=clauses) as solver:
        assert (solver.solve(literals[-most:]), solver.solve(literals[: most + 1])) == (True, False)


@each_seed(10)
def test_lean_clauses_have_the_same_solutions(seed):
    model, pool = RandomModel(seed).model, IDPool()
    literals = {name: {v: pool.id((name, v)) for v in x.domain} for name, x in model.variables.items()}
    report = rr.check_cnf(model, model.to_clauses(literals, pool, lean=True), literals)
    assert (report.counterexamples, report.proved) == ([], True)


def test_a_count_over_z3_integers_is_no_harder_than_arithmetic():
    model, xs = rr.Model(), z3.IntVector("x", 10)
    model.add(rr.NValue(model.int_vars("x", range(100), 10), 3))
    solver = z3.Solver()
    solver.set(rlimit=5_000_000)
    solver.add(model.to_z3({"x": xs}), z3.Sum(xs) == 333)
    assert solver.check() == z3.sat
    assert len({solver.model()[x].as_long() for x in xs}) == 3


@pytest.mark.parametrize(
    "apart",
    [
        lambda m, xs: rr.AllDifferent(xs),
        lambda m, xs: rr.AllDifferentExcept0(xs),
        lambda m, xs: rr.AllDifferentModulo(xs, 7),
        lambda m, xs: rr.NValue(xs, len(xs)),
        lambda m, xs: rr.AtLeastNValue(xs, m.int_var("n", [6, 7])),
        lambda m, xs: [rr.AllDifferent(ys := m.int_vars("y", range(6), 6)), ys != 0],
    ],
)
def test_no_counting_argument_replaces_a_proof(apart, tmp_path):
    model = rr.Model()
    model.add(apart(model, model.int_vars("x", range(1, 6), 6)))
    assert model.prove(tmp_path, strength="bounds").status == "unsat"
    clauses = dratify.parse_dimacs_file(tmp_path / "formula.cnf")
    assert dratify.check_proof(clauses, (tmp_path / "proof.drat").read_text()).ok
    assert UnitPropagation(read_dimacs((tmp_path / "formula.cnf").read_text()).clauses).derive([]) is not None


@each_seed(30)
def test_counting_in_pairs_keeps_the_meaning(seed):
    drawn = RandomModel(seed)
    terms = [drawn.ints[0], drawn.ints[1] // drawn.ints[2], drawn.ints[2]]
    count = rr.card(rr.range_of(terms) - drawn.members if seed % 2 else rr.range_of(terms) & {-1, 0, 1, 2})
    comparison = drawn.random.choice(["==", "!=", "<", "<=", ">", ">="])
    stated = [*drawn.model.constraints, rr.compare(count, comparison, 2), rr.compare(2, comparison, count)]
    stated += [rr.AllDifferentExcept0(terms), rr.AllDifferentPartition(terms, [])]
    rewritten = in_pairs(stated)
    for values in islice(assignments(drawn.model), 0, None, 5):
        assert [x.holds(values) for x in rewritten] == [x.holds(values) for x in stated]
