"""Random nested terms: the kernel, each encoder and each rule against the plain meaning."""

import random
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import RandomModel, assert_same_solutions, assignments, brute_force, each_seed, random_counts
from thresholds import tuning

import rangeroots as rr
from rangeroots.base.domain import Domain
from rangeroots.expressions.lower import lower
from rangeroots.kernel.rewrite import Substitution
from rangeroots.kernel.terms import FALSE, TRUE
from rangeroots.presolve.presolver import presolve

small_sets = st.frozensets(st.integers(-6, 6))


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(small_sets, small_sets, st.integers(1, 4))
def test_domains_behave_as_sets(a, b, k):
    left, right = Domain.of(a), Domain.of(b)
    assert (set(left & right), set(left | right), set(left - right)) == (a & b, a | b, a - b)
    assert (left <= right, len(left)) == (a <= b, len(a))
    assert set(left.quotients(k)) == {v // k for v in a}
    assert set(left.remainders(k)) == {v % k for v in a}
    assert set(left.scaled(-k, 100)) == {-k * v for v in a}
    assert set(left.multiples_over(-k)) == {v // -k for v in a if v % k == 0}
    assert set(left.plus(right, 100)) == {v + w for v in a for w in b}
    assert [left.at(left.rank(v)) for v in sorted(a)] == sorted(a)


@each_seed(20)
def test_kernel_terms_evaluate_to_the_meaning(seed):
    sample = RandomModel(seed, constraints=1)
    (constraint,) = sample.model.constraints
    for values in assignments(sample.model):
        fixed = {x.key: values[x.name] for x in [*sample.ints, sample.switch]}
        fixed |= {(sample.members.key, v): v in values["s"] for v in sample.members.domain}
        term = Substitution({key: Domain.single(int(v)) for key, v in fixed.items()})(lower(constraint))
        assert (term is TRUE) == constraint.holds(values)


@pytest.mark.parametrize("scale", [1, 10**5])
@each_seed(42)
def test_every_encoding_has_the_same_solutions(seed, scale):
    if seed % 5 == 1:
        # Small models then take the paths of large ones: bits, wide sets, trees and cut views.
        tuning.most_listed, tuning.wide_domain, tuning.values_per_term = 3, 2, 1
        tuning.pairwise, tuning.few_values, tuning.fan_in, tuning.deepest_view, tuning.exact_sums = (
            4,
            2,
            2,
            1,
            4,
        )
        tuning.most_pairs = tuning.most_triangles = 0
    model = RandomModel(seed, 1 + seed % 2, scale).model
    expected = brute_force(model)
    cardinality = [None, "network", "totalizer", "sequential", "modulo"][seed % 5]
    pb = [None, "adder", "totalizer", "watchdog"][seed % 4]
    for encoding in ("cnf", "bv"):
        assert_same_solutions(
            model,
            expected,
            encoding=encoding,
            presolve=seed % 3 > 0,
            cardinality=cardinality,
            pb=pb if encoding == "cnf" else None,
        )
    if seed % 4 == 0:
        assert_same_solutions(model, expected, backend="z3", encoding="bv")


@each_seed(28)
def test_presolving_and_implied_clauses_keep_the_solutions(seed):
    if seed % 2:
        # Small models then take the paths of large ones: adders, and windows with no counter of their own.
        tuning.least_allowance, tuning.most_allowance, tuning.short_window = 0, 0, 1
    model = random_counts(seed)
    expected = brute_force(model)
    assert_same_solutions(model, expected)
    assert_same_solutions(model, expected, presolve=False)


@pytest.mark.parametrize("encoding", ["cnf", "bv"])
@each_seed(14)
def test_wide_variables_are_exact(seed, encoding):
    """The same constraints, with each variable's few values inside a domain of a billion."""
    narrow = RandomModel(seed, 1, 10**5).model
    document = narrow.to_dict()
    for name in "xyz":
        document["constraints"].append({"in": [name, list(narrow[name].domain)]})
        document["variables"][name]["domain"] = "-500000000..500000000"
    assert_same_solutions(
        rr.Model.from_dict(document), brute_force(narrow), encoding=encoding, presolve=False
    )


@each_seed(14)
def test_rules_on_rows_columns_and_small_domains(seed):
    draw, model = random.Random(seed), rr.Model()
    cells = [model.int_var(f"x{i}", draw.sample(range(4), draw.randint(2, 3))) for i in range(6)]
    n = model.int_var("n", range(3))
    for line in [cells[:3], cells[3:], *(cells[i::3] for i in range(3))] if seed % 2 else ():
        model.add(rr.Count(line, 1, draw.choice(["<=", ">=", "=="]), draw.choice([1, 1, n])))
    model.add(
        [rr.AllDifferent, rr.AllDifferentExcept0][seed // 2 % 2](
            draw.sample([*cells, n, 2], 4 - seed % 2 * 2)
        )
    )
    assert_same_solutions(model)


def presolved(*constraints):
    return presolve(list(map(lower, constraints)))


def test_presolving_refutes_a_hall_set():
    model = rr.Model()
    few, many = model.int_vars("x", range(29), 30), model.int_vars("y", range(100), 30)
    assert presolved(rr.AllDifferent([*few, *many])).conditions == [FALSE]


@pytest.mark.parametrize(
    ("build", "left"),
    [
        (lambda x, y, z: [x + y <= 3, y >= 2], "0, 1"),
        (lambda x, y, z: [rr.Max(2, [x, y, z])], "0..2"),
        (lambda x, y, z: [rr.AtMost([x, y, z], 1, 0)], "0, 2..4"),
        (lambda x, y, z: [rr.AllDifferent([x, y, z]), y <= 1, z <= 1], "2..4"),
        (lambda x, y, z: [rr.AllDifferent([x, y, z]), x <= 2, y <= 1, z <= 1], "2"),
    ],
)
def test_presolving_narrows(build, left):
    xs = rr.Model().int_vars("x", range(5), 3)
    assert repr(presolved(*build(*xs)).domains[xs[0].key]) == left


@pytest.mark.parametrize(
    "build",
    [
        lambda grid: [rr.GCC(grid.flat, [0, 1], [4, 4])],
        lambda grid: [rr.BinPacking(grid.flat, 8, [2] * 9)],
        lambda grid: [*(rr.AtLeast(row, 1, 2) for row in grid), *(rr.AtMost(row, 1, 1) for row in grid.T)],
    ],
    ids=["counts add up", "loads add up", "rows equal columns"],
)
def test_presolving_refutes_by_what_counts_imply(build):
    constraints = build(rr.Model().int_vars("x", range(2), (3, 3)))
    assert FALSE not in map(lower, constraints)
    assert presolved(*constraints).conditions == [FALSE]


def test_presolving_changes_many_of_the_random_models():
    """Or the test that it keeps their solutions, would show little."""
    outcomes = [presolved(*random_counts(seed).constraints) for seed in range(80)]
    assert sum(bool(outcome.domains) for outcome in outcomes) >= 15


def equations(seed):
    """Variables tied by equations, among other constraints."""
    draw, model = random.Random(seed), rr.Model()
    xs = [model.int_var(f"x{i}", draw.sample(range(-2, 4), draw.randint(3, 4))) for i in range(4)]
    b, c = model.bool_var("b"), model.bool_var("c")
    makers = [
        lambda x, y, z: x == y + draw.randint(-1, 1),
        lambda x, y, z: x + y == draw.randint(0, 2),
        lambda x, y, z: x == y - z + b,
        lambda x, y, z: x == rr.lookup({value: value % 3 for value in range(-2, 4)}, y),
        lambda x, y, z: x == y * z + draw.choice([0, x]),
        lambda x, y, z: rr.iff(draw.choice([b, c]), draw.choice([x < y, b, c | (z == 1)])),
        lambda x, y, z: x + 2 * y <= z + 2,
        lambda x, y, z: rr.AllDifferent([x, y, z]),
    ]
    model.add(draw.choice(makers)(*draw.sample(xs, 3)) for _ in range(draw.randint(1, 3)))
    return model


@each_seed(28)
def test_replacing_variables_keeps_solutions_counts_and_optima(seed):
    model, draw = equations(seed), random.Random(seed)
    expected = brute_force(model)
    assert_same_solutions(model, expected)
    for names in (list(model.variables), draw.sample(list(model.variables), 3), ["x0"]):
        projections = {tuple(values[name] for name in names) for values in expected}
        assert model.count(names) == len(list(model.solutions(names))) == len(projections)
    model.minimize(model["x0"] - model["b"])
    assert model.solve().objective == min((v["x0"] - v["b"] for v in expected), default=None)
    model.add(model["x1"] != 1)
    assert bool(model.explain()) == (not model.solve()) == all(v["x1"] == 1 for v in expected)


def test_presolving_replaces_variables_in_many_of_those_models():
    outcomes = [presolve(list(map(lower, equations(seed).constraints)), ()) for seed in range(80)]
    assert sum(bool(outcome.replaced) for outcome in outcomes) >= 30


def test_a_long_chain_of_shifts_becomes_one_variable():
    xs = rr.Model().int_vars("x", range(10_000), 3000)
    outcome = presolve([lower(a + 1 == b) for a, b in pairwise(xs)], ())
    assert (outcome.conditions, len(outcome.replaced)) == ([], 2999)


def test_equal_terms_are_one_object():
    model = rr.Model()
    xs = model.int_vars("x", range(3), 3)
    assert lower(rr.NValue(xs, 2)) is lower(rr.card(rr.range_of(list(xs))) == 2)
