"""`to_z3` uses Z3's own terms where they fit, and can leave out the domains."""

import pytest
import z3

import rangeroots as rr


def is_valid(claim):
    solver = z3.Solver()
    return solver.check(z3.Not(claim)) == z3.unsat


@pytest.mark.parametrize("term", [z3.Int, lambda name: z3.BitVec(name, 5)])
@pytest.mark.parametrize("domains", [True, False])
def test_all_different_is_distinct(term, domains):
    model, theirs = rr.Model(), [term(f"x{i}") for i in range(6)]
    model.add(rr.AllDifferent(model.int_vars("x", range(7), 6)))
    ours = model.to_z3({"x": theirs}, domains=domains)
    assert "distinct" in ours.sexpr()
    bounds = [z3.And(x >= 0, x <= 6) for x in theirs]
    assert is_valid(ours == z3.And(z3.Distinct(theirs), *bounds * domains))


@pytest.mark.parametrize(("weights", "word"), [([1, 1, -1, 1], "at-most"), ([3, -2, 5, 4], "pble")])
@pytest.mark.parametrize("beside_bits", [False, True])
def test_sums_of_booleans_are_pseudo_boolean(weights, word, beside_bits):
    model, theirs = rr.Model(), z3.Bools("a b c d")
    total = weights @ model.bool_vars("b", 4)
    model.add(total <= 2 if word == "at-most" else (total <= 6) & (total != 3))
    model.int_var("x", range(4))
    ours = model.to_z3({"b": theirs, "x": z3.BitVec("x", 2) if beside_bits else z3.Int("x")}, domains=False)
    assert word in ours.sexpr()
    plain = z3.Sum([z3.If(b, weight, 0) for b, weight in zip(theirs, weights, strict=True)])
    assert is_valid(ours == (plain <= 2 if word == "at-most" else z3.And(plain <= 6, plain != 3)))


@pytest.mark.parametrize(
    ("values", "signed", "advice"),
    [(range(-128, 128), False, "signed=True"), (range(257), False, "widen"), (range(256), True, "widen")],
)
def test_a_bit_vector_that_cannot_hold_every_value_is_refused(values, signed, advice):
    model = rr.Model()
    model.int_var("x", values)
    with pytest.raises(rr.ModelError, match=advice):
        model.to_z3({"x": z3.BitVec("x", 8)}, signed=signed)
