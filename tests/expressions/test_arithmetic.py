"""Products, powers, division, absolute values and choices, as Python has them."""

import itertools
import operator
import random

import numpy as np
import pytest
from support import PAIRS, assert_same_solutions, each_pair, each_seed
from thresholds import tuning

import rangeroots as rr


@each_pair
@pytest.mark.parametrize("in_bits", [False, True])
@pytest.mark.parametrize("function", [operator.mul, operator.floordiv, operator.mod, lambda x, y: abs(x - y)])
def test_arithmetic_is_pythons_for_every_sign(function, in_bits, pair):
    if in_bits:
        tuning.most_pairs = 0
    for xs, ys in [(range(-5, 6), range(-3, 4)), (range(6, 10), range(1, 5)), ([-9, -7, -2], [-4, -3, 5])]:
        model = rr.Model()
        model.add(
            function(model.int_var("x", xs), model.int_var("y", ys)) == model.int_var("z", range(-50, 50))
        )
        divides = function in (operator.floordiv, operator.mod)
        expected = [{"x": x, "y": y, "z": function(x, y)} for x in xs for y in ys if y or not divides]
        assert_same_solutions(model, expected, presolve=False, **pair)


@pytest.mark.parametrize("pair", PAIRS[:2])
@each_seed(6)
def test_wide_arithmetic_is_exact(seed, pair):
    draw, model = random.Random(seed), rr.Model()
    x, y = model.int_var("x", range(-(10**9), 10**9)), model.int_var("y", range(-(10**4), 10**4))
    a, b = draw.randrange(-(10**9), 10**9), draw.randrange(-(10**4), 10**4)
    terms = [x * y, x // y, x % y, abs(x), y**3, rr.at([x, y, x - y], y % 3), rr.if_else(x < y, x, 7)]
    values = [a * b, a // b, a % b, abs(a), b**3, [a, b, a - b][b % 3], a if a < b else 7]
    model.add(rr.any_of(term != value for term, value in zip(terms, values, strict=True)))
    assert model.solve(assume=[x == a, y == b], **pair).status == "unsat"
    assert model.solve(assume=[x == a + 1, y == b], **pair).status == "sat"


@pytest.mark.parametrize("encoding", ["cnf", "bv"])
def test_a_wide_product_grows_with_the_square_of_the_bits(encoding):
    def clauses(bits):
        model = rr.Model()
        x, y, z = model.int_vars("x", range(2**bits), 3)
        model.add(x * y >= z)
        formula = model.encode(encoding)
        return len(getattr(formula, "blasted", formula).clauses)

    assert clauses(40) < 4.5 * clauses(20) < 50_000


def test_a_product_of_booleans_is_a_gate():
    model = rr.Model()
    a, b, c = model.bool_vars("b", 3)
    model.add(a * b == c)
    assert model.count() == 4
    assert len(model.encode().clauses) <= 12


def test_indexing_by_terms():
    model = rr.Model()
    grid, i, j = (
        model.int_vars("g", range(20), (2, 3)),
        model.int_var("i", range(-1, 3)),
        model.int_var("j", range(3)),
    )
    plain = np.arange(6).reshape(2, 3) * 3
    model.add(grid == plain)
    for a, b in itertools.product(range(2), range(3)):
        result = model.solve(assume=[i == a, j == b])
        terms = [
            grid[i, j],
            grid[i][j],
            grid[a, j],
            grid[:, j][i],
            rr.at(plain, i, j),
            rr.at(plain.tolist(), i, b),
        ]
        assert result[terms] == [plain[a, b]] * len(terms)
        assert result[grid[-1, j]] == result[rr.lookup(plain[-1], j)] == plain[-1, b]
        assert result[grid[i]] == plain[a].tolist()
        assert result[grid[0][rr.Array([i, j])]] == plain[0][[a, b]].tolist()
    for outside in (-1, 2):
        assert model.solve(assume=i == outside)[grid[i, j]] is None
        assert not model.solve(assume=[i == outside, grid[i, j] >= 0])
    document = model.to_dict()
    document["constraints"].append({"==": [{"at": ["g", "i", "j"]}, 12]})
    assert [(s["i"], s["j"]) for s in rr.Model.from_dict(document).solutions()] == [(1, 1)]


def test_only_what_is_chosen_need_be_defined():
    model = rr.Model()
    x = model.int_var("x", range(3))
    model.add(rr.if_else(x == 0, 9, 6 // x) >= 3, rr.at([1, 4 // x, 1 // (x - 2)], x) >= 0)
    assert_same_solutions(model, [{"x": 0}, {"x": 1}])


def test_a_chosen_boolean_is_a_constraint_and_a_partial_term():
    def count(build):
        model = rr.Model()
        model.add(build(model.bool_vars("b", 2)[model.int_var("i", range(3))]))
        assert_same_solutions(model)
        return rr.Model.from_dict(model.to_dict()).count()

    assert [count(lambda b: b), count(lambda b: ~b), count(lambda b: b + 1 == 1)] == [4, 8, 4]


def test_a_decomposition_can_index_its_list_by_a_term():
    @rr.constraint(lambda xs, i: 0 <= i < len(xs) and xs[i] == i)
    def FixedPoint(xs: rr.kinds.Ints, i: rr.kinds.Int) -> rr.kinds.Bool:
        return xs[i] == i

    assert rr.check_solver(FixedPoint, lambda case: rr.Model.from_dict(case).solutions(), examples=40).ok


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda x: x**-1, "the exponent: must be at least 0"),
        (lambda x: x**x, "the exponent: expected an integer constant"),
        (lambda x: [3, 4][x], r"write rr.at\(values, index\)"),
        (lambda x: rr.at(5, x), "at: expected a list"),
        (lambda x: rr.at([1, 2], x, x), "at: expected a list"),
        (lambda x: rr.at([[1, 2], [3]], x), "rows of one length"),
        (lambda x: rr.Array([x, x])[rr.Array([x, x]) > 0], "a mask must be constant"),
        (lambda x: rr.Table([x, x], [[1, 2, 3]]), "xs and the rows of rows differ in length: 2 and 3"),
        (lambda x: rr.Regular([x], [[0, 1]], 0, [1]), "transitions: expected 3 entries in each row"),
        (lambda x: (x ** (10**9) == 1).holds({"x": 2}), "bits in a power"),
    ],
)
def test_bad_terms_name_their_cause(build, message):
    with pytest.raises(rr.ModelError, match=message):
        build(rr.Model().int_var("x", range(3)))


def test_terms_print_as_they_are_written():
    x, y = rr.Model().int_vars("x", range(3), 2)
    assert repr((x * y) ** 2 - abs(x) // (y % 2)) == "(x[0] * x[1]) ** 2 - abs(x[0]) // (x[1] % 2)"
