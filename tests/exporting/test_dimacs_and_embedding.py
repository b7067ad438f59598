"""Formulas for other tools, and their answers read back."""

import bz2
import gzip
import json
import lzma
import os
import re
import subprocess
from contextlib import suppress

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import IDPool
from pysat.solvers import Solver
from support import (
    ROOT,
    RandomModel,
    brute_force,
    each_seed,
    frozen,
    needs_program,
    pigeons_in_pairs,
    queens,
    random_counts,
    run,
)

import rangeroots as rr
from rangeroots.formats.dimacs import read_dimacs
from rangeroots.formats.files import read_text
from rangeroots.formats.solver_output import read_sat_output


def models_of(clauses, variables):
    with Solver(bootstrap_with=clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            yield (model := [v if v in true else -v for v in variables])
            solver.add_clause([-literal for literal in model])


@each_seed(30)
def test_models_of_the_cnf_match_solutions_one_to_one(seed):
    model = random_counts(seed) if seed % 2 else RandomModel(seed, 2, [1, 10**5][seed % 4 == 0]).model
    cnf = model.encode("cnf") if seed % 3 else model.encode("bv").blasted
    text = "".join(cnf.lines())
    found = [frozen(cnf.decode(m)) for m in models_of(read_dimacs(text).clauses, range(1, cnf.num_vars + 1))]
    assert sorted(found, key=repr) == sorted(map(frozen, brute_force(model)), key=repr)
    assert f"c p show {' '.join(map(str, [*cnf.projection, 0]))}\n" in text
    assert len(list(models_of(cnf.clauses, cnf.projection))) == len(found)


@each_seed(10)
def test_smtlib_has_the_models_solutions(seed):
    model, solver = RandomModel(seed).model, z3.SolverFor("QF_BV")
    text = str(model.encode("bv"))
    solver.from_string(text)
    words = {
        name: z3.BitVec(name, int(width))
        for name, width in re.findall(r"declare-const (\w+) \(_ BitVec (\d+)", text)
    }
    entries = [json.loads(line) for line in re.findall("; var (.*)", text)]
    found = set()
    while solver.check() == z3.sat:
        numbers = {
            name: solver.model().eval(word, model_completion=True).as_long() for name, word in words.items()
        }
        found.add(frozen({entry["name"]: read_from_words(entry, numbers) for entry in entries}))
        solver.add(z3.Or([word != numbers[name] for name, word in words.items()]))
    assert found == set(map(frozen, brute_force(model)))


def read_from_words(entry, numbers):
    if "members" in entry:
        return frozenset(
            [*entry["certain"], *(int(v) for v, word in entry["members"].items() if numbers[word])]
        )
    return entry["fixed"] if "fixed" in entry else entry["offset"] + numbers[entry["word"]]


def test_literals_of_open_fixed_wide_and_impossible_values():
    model = rr.Model()
    x, y, wide = model.int_var("x", range(4)), model.int_var("y", range(4)), model.int_var("w", range(10**9))
    members = model.set_var("s", [1, 2])
    model.add(y == 2, x != y, wide == 1000 * x, rr.member(x, members))
    cnf = model.encode("cnf")
    expected = {
        (x, 1): True,
        (x, 2): False,
        (x, 9): False,
        (y, 2): True,
        (wide, 1000): True,
        (wide, 0): False,
        (members, 1): True,
        (members, 5): False,
    }
    literals = [cnf.literal(*key) for key in expected]
    with Solver(bootstrap_with=cnf.clauses) as solver:
        assert [solver.solve([literal]) for literal in literals] == list(expected.values())


@pytest.mark.parametrize("form", ["dimacs", "smtlib"])
def test_exports_are_the_same_bytes_on_every_run(form):
    sample = ROOT / "tests" / "samples" / "version-1.json"
    first, second = (
        run("export", sample, "--format", form, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert (first.returncode, first.stdout) == (0, second.stdout)


def test_a_name_stays_text():
    name, model = "a\n1 0\n|)(assert false)\x1b[2J\r\u2028", rr.Model()
    model.add(model.int_var(name, range(3)) > 0)
    for formula, mark in ((model.encode("cnf"), "c var "), (model.encode("bv"), "; var ")):
        lines = "".join(formula.lines()).splitlines()
        assert all(line.isprintable() and line.isascii() for line in lines)
        assert [json.loads(line.removeprefix(mark))["name"] for line in lines if "assert false" in line] == [
            name
        ]


@pytest.mark.parametrize(
    "program", [pytest.param(name, marks=needs_program(name)) for name in ("cadical", "minisat")]
)
@pytest.mark.parametrize(("model", "status"), [(queens(8), "sat"), (pigeons_in_pairs(4), "unsat")])
def test_round_trip_through_an_outside_solver(program, model, status, cli, tmp_path):
    formula, answer = tmp_path / "model.cnf", tmp_path / "answer"
    assert cli("export", model, "--format", "dimacs", "-o", formula)[0] == 0
    printed = subprocess.run(
        [program, formula, *[answer] * (program == "minisat")], capture_output=True, check=False
    )
    if program == "cadical":
        answer.write_bytes(printed.stdout)
    code, output, _ = cli("decode", model, answer, "--json")
    decoded = json.loads(output)
    assert (code, decoded["status"]) == (0, status)
    assert status == "unsat" or model.verify(decoded["values"])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("s SATISFIABLE\nv 1 5 9 13 0\n", "breaks constraints[0]"),
        ("s SATISFIABLE\nv 1 2 0\n", "no value, or two"),
        ("s SATISFIABLE\nv 2 8", "cut short"),
        ("SAT\n2 -2 0", "both true and false"),
        ("SAT\n99999 0", "variable 99999"),
        ("Segmentation fault", "line 1"),
        ("", "no status"),
    ],
)
def test_decode_refuses_what_is_no_solution(answer, message, cli, tmp_path):
    (tmp_path / "answer").write_text(answer)
    code, output, errors = cli("decode", queens(4), tmp_path / "answer")
    assert (code, output, message in errors) == (2, "", True)


def test_decode_shows_the_objective_and_no_bound(cli, tmp_path):
    model = rr.Model()
    model.maximize(model.int_var("x", [4, 7]))
    (tmp_path / "answer").write_text("s SATISFIABLE\nv 1 0\n")
    assert cli("decode", model, tmp_path / "answer")[1] == "sat, objective 7\nx = 7\n"


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_a_compressed_file_is_read_and_a_cut_one_refused(module, tmp_path):
    path, packed = tmp_path / "formula", module.compress(b"p cnf 2 1\n1 -2 0\n")
    path.write_bytes(packed)
    assert read_dimacs(read_text(path)).clauses == [[1, -2]]
    path.write_bytes(packed[:-6])
    with pytest.raises(rr.ModelError, match="cannot be unpacked"):
        read_text(path)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.lists(
        st.sampled_from(
            [
                "p cnf 2 1\n",
                "s ",
                "v ",
                "c ",
                "SAT",
                "UNSAT",
                "\n",
                "\r\n",
                "1 ",
                "-2 ",
                "0",
                "%",
                "-",
                "²",
                "9" * 5000,
            ]
        ),
        max_size=8,
    )
)
def test_any_text_is_read_or_refused(pieces):
    with suppress(rr.ModelError):
        assert all(
            0 < abs(literal) <= 2 for clause in read_dimacs("".join(pieces)).clauses for literal in clause
        )
    with suppress(rr.ModelError):
        assert 0 not in read_sat_output("".join(pieces)).literals


@each_seed(10)
def test_clauses_over_the_callers_literals(seed):
    model, pool = RandomModel(seed).model, IDPool()
    literals = {
        name: {v: -pool.id((name, v)) for v in x.domain} for name, x in model.variables.items() if name != "b"
    }
    literals["b"] = 50
    clauses = model.to_clauses(literals, pool)
    assert rr.check_cnf(model, clauses, literals).ok
    assert pool.id() > max(abs(literal) for clause in clauses for literal in clause)


@each_seed(12)
def test_an_expression_over_the_callers_z3_terms(seed):
    model = RandomModel(seed, 1, [1, 1000][seed % 4 == 0]).model
    # Their names are those that our own text uses.
    terms = {"x": z3.Int("p1"), "y": z3.BitVec("w1", 14), "z": z3.Int("z") + 1, "b": z3.Bool("p2")}
    members = {v: z3.Bool(f"s{v}") for v in model["s"].domain}
    expression = model.to_z3(terms | {"s": members}, signed=True)
    solutions = [
        z3.And(
            *(terms[name] == values[name] for name in terms),
            *(members[v] == (v in values["s"]) for v in members),
        )
        for values in brute_force(model)
    ]
    solver = z3.Solver()
    solver.add(expression != z3.Or(solutions))
    assert solver.check() == z3.unsat
