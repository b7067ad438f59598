"""Integers with no bounds of their own, outside the range that is searched."""

import pytest
import z3
from support import from_flatzinc

import rangeroots as rr

FAR = 2**40


def model_of(constraints):
    head = "var int: z; var int: y; var 2199023255552..2199023255553: w;"
    return from_flatzinc(f"{head} {''.join(f'constraint {c};' for c in constraints)} solve satisfy;")


@pytest.mark.parametrize(
    ("constraints", "holds", "fails"),
    [
        (["int_le(0, z)"], (FAR, 0), (-1, 0)),
        (["int_le(0, z)"], (2**400, -(2**400)), (-(2**400), 0)),
        (["int_lt(z, w)"], (FAR, 0), (4 * FAR, 0)),
        (["int_times(y, y, z)"], (FAR**2, -FAR), (FAR, FAR)),
        (["int_div(z, 1000000000, y)", "int_le(5, y)"], (FAR * 10**9, FAR), (FAR, FAR)),
        (["int_pow(2, 40, z)", "int_abs(z, y)"], (FAR, FAR), (FAR + 1, FAR + 1)),
        (["fzn_all_different_int([z, y, 3])"], (FAR, -FAR), (FAR, FAR)),
    ],
)
def test_verify_and_z3_take_any_value(constraints, holds, fails):
    model = model_of(constraints)
    terms = dict(zip("zyw", z3.Ints("z y w"), strict=True))
    for (z, y), truth in ((holds, True), (fails, False)):
        values = {"z": z, "y": y, "w": 2 * FAR}
        assert model.verify(values).ok == truth
        solver = z3.Solver()
        solver.add(model.to_z3(terms), *(terms[name] == value for name, value in values.items()))
        assert solver.check() == (z3.sat if truth else z3.unsat)


def test_a_bit_vector_may_take_all_its_values():
    z, y = z3.BitVecs("z y", 64)
    solver = z3.Solver()
    solver.add(model_of(["int_lt(y, z)"]).to_z3({"z": z, "y": y}), y == 2**63)
    assert solver.check() == z3.sat


@pytest.mark.parametrize(
    "constraints",
    [
        ["int_lt(w, z)", "int_eq(y, 0)"],
        ["int_pow(3, y, z)", "set_in(y, {1, 1000})"],
        ["int_lin_eq([1, -1000000000], [z, y], 0)", "int_le(0, y)"],
    ],
)
def test_no_count_is_given_if_solutions_may_lie_beyond(constraints):
    with pytest.raises(rr.ModelError, match="is unbounded"):
        model_of(constraints).count()


def test_what_is_assumed_bounds_a_variable_too():
    model = model_of(["int_le(0, z)", "int_eq(y, z)"])
    assert model.count(assume=model["z"] < 5) == 10


def test_z3_models_hold_only_the_users_names():
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(3), 2)))
    # Other tests read SMT-LIB files into the main context, which keeps their definitions.
    context = z3.Context()
    for terms in (z3.Ints("a b", context), z3.BitVecs("a b", 3, context)):
        solver = z3.Solver(ctx=context)
        solver.add(model.to_z3({"x": terms}))
        assert solver.check() == z3.sat
        assert sorted(map(str, solver.model().decls())) == ["a", "b"]
