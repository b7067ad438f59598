"""What the encodings of the companions promise beyond being right, which `test_catalog` covers."""

import itertools
import random
from math import factorial

import pytest
from support import assert_same_solutions, brute_force, each_seed
from thresholds import tuning

import rangeroots as rr
from rangeroots.encoders.unit_propagation import UnitPropagation


def table(draw, xs):
    rows = list(itertools.product(range(4), repeat=len(xs)))
    return rr.Table(xs, draw.sample(rows, draw.choice([5, 30, 90])))


def automaton(draw, xs):
    """It is not deterministic."""
    return rr.Regular(xs, draw.sample(list(itertools.product(range(4), repeat=3)), 17), 0, [1, 2])


@each_seed(12)
@pytest.mark.parametrize(
    "build",
    [table, automaton, lambda _, xs: rr.Increasing(xs), lambda _, xs: rr.LexLessEq(xs[:2], xs[2:])],
    ids=["Table", "Regular", "Increasing", "LexLessEq"],
)
def test_unit_propagation_is_domain_consistent(build, seed):
    draw, model = random.Random(seed), rr.Model()
    xs = [model.int_var(f"x{i}", draw.sample(range(4), draw.randint(2, 4))) for i in range(4)]
    model.add(build(draw, xs))
    solutions, cnf = brute_force(model), model.encode(presolve=seed % 2)
    literals = {(x.name, value): cnf.literal(x, value) for x in xs for value in x.domain}
    propagation = UnitPropagation(cnf.clauses)
    for _ in range(60):
        removed = draw.sample(sorted(literals), draw.randint(0, 5))
        left = {pair for s in solutions if set(s.items()).isdisjoint(removed) for pair in s.items()}
        derived = propagation.derive([-literals[pair] for pair in removed])
        assert left == {pair for pair, x in literals.items() if derived is not None and -x not in derived}


def models_of(cnf):
    from pysat.solvers import Solver

    with Solver(bootstrap_with=cnf.clauses) as solver:
        return sum(1 for _ in solver.enum_models())


@each_seed(6)
def test_an_exported_automaton_has_one_model_per_word(seed):
    model = rr.Model()
    holds = automaton(random.Random(seed), model.int_vars("x", range(3), 4))
    model.add(rr.iff(model.bool_var("b"), holds) if seed % 2 else holds)
    assert models_of(model.encode()) == len(brute_force(model))


@pytest.mark.parametrize("most_triangles", [0, 10**6], ids=["numbered", "vertex elimination"])
def test_tours_are_counted_right(most_triangles):
    tuning.most_triangles = most_triangles
    model = rr.Model()
    model.add(rr.Circuit(model.int_vars("x", range(1, 7), 6)))
    assert model.count(method="enumerate") == models_of(model.encode()) == factorial(5)
    model = rr.Model()
    model.add(rr.iff(model.bool_var("b"), rr.Circuit(model.int_vars("x", range(4), 4), base=0)))
    assert_same_solutions(model)
    assert models_of(model.encode()) == 4**4


@each_seed(8)
def test_schedules_over_ladders(seed):
    """These starts have enough values to get a ladder alone, and pairs of them a precedence literal."""
    draw, model = random.Random(seed), rr.Model()
    tuning.few_values = 2
    if seed % 4 == 3:
        tuning.wide_domain, tuning.values_per_term = 2, 1
    starts, lengths = model.int_vars("s", range(7), 3), [draw.randint(1, 3) for _ in range(3)]
    model.add(rr.Cumulative(starts, lengths, [1, 2, 2], 3) if seed % 2 else rr.NoOverlap(starts, lengths))
    cost = rr.total(draw.randint(1, 3) * s for s in starts)
    model.minimize(cost)
    costs = [model.verify(values).objective for values in brute_force(model)]
    assert model.solve(encoding="cnf").objective == min(costs)
    assert models_of(model.encode()) == len(costs)


@each_seed(12)
def test_a_star_in_a_table_is_any_value(seed):
    draw, model = random.Random(seed), rr.Model()
    xs = [model.int_var(name, draw.sample(range(-1, 5), 4)) for name in "xyz"]
    rows = [tuple(draw.choice(["*", "*", 0, 1, 2, 9]) for _ in xs) for _ in range(draw.randint(1, 5))]
    table = rr.Table(xs, set(rows))
    model.add(table if seed % 2 else ~table)
    copy = rr.Model.from_dict(model.to_dict())
    assert_same_solutions(copy)
    assert copy.count() == len(brute_force(model))


def test_a_star_is_not_expanded():
    model = rr.Model()
    model.add(rr.Table(model.int_vars("x", range(10**9), 2), [["*", 3], [5, "*"]]), model["x"][1] != 3)
    assert model.solve()["x"][0] == 5
    with pytest.raises(rr.ModelError, match="rows: expected an integer constant, not 'any'"):
        rr.Table([1], [["any"]])


@pytest.mark.parametrize("accepting", ["off", ["off"], {"off", 7}])
def test_states_may_have_names(accepting):
    model = rr.Model()
    moves = [["off", 0, "off"], ["off", 1, 0], [0, 0, "off"]]
    model.add(rr.Regular(model.int_vars("x", range(2), 6), moves, "off", accepting))
    assert model.count() == rr.Model.from_dict(model.to_dict()).count() == len(brute_force(model)) == 13
    with pytest.raises(rr.ModelError, match="must be an integer"):
        rr.Regular([1], [["a", "b", "c"]], "a", accepting)
