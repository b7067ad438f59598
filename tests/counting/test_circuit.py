"""The AND/OR circuit against brute force, and the questions that are one pass over it."""

import itertools
import random
from collections import Counter
from fractions import Fraction
from math import prod

import pytest
from support import RandomModel, brute_force, each_seed, frozen, random_counts

import rangeroots as rr
from rangeroots.counting import compiled, race
from rangeroots.counting.circuit.compiler import CircuitCompiler
from rangeroots.counting.methods import ByCircuit


@pytest.fixture
def only_circuits(monkeypatch):
    monkeypatch.setattr(race, "COMPILERS", {"circuit": ByCircuit})
    monkeypatch.setattr(ByCircuit, "seconds_left", lambda _: 0)
    monkeypatch.setattr(race, "_LEAD", 1e9)


def random_clauses(seed):
    """With equivalent Booleans and chains of implications, as in a feature model."""
    draw, model = random.Random(seed), rr.Model()
    xs = [model.bool_var(name) for name in "abcdefgh"]

    def literals(count):
        return [x if draw.random() < 0.5 else ~x for x in draw.sample(xs, count)]

    for _ in range(draw.randint(3, 9)):
        a, b, *others = literals(draw.choice([2, 2, 2, 3, 4]))
        model.add(rr.any_of([a, b, *others]), [~a | ~b] * (draw.random() < 0.25))
    return model


def random_tables(seed):
    draw, model = random.Random(seed), rr.Model()
    xs = [model.int_var(name, draw.sample(range(4), draw.randint(2, 4))) for name in "abcde"]
    for _ in range(draw.randint(1, 4)):
        scope = draw.sample(xs, draw.randint(2, 4))
        rows = [row for row in itertools.product(range(4), repeat=len(scope)) if draw.random() < 0.7]
        model.add(rr.Table(scope, rows), rr.compare(scope[0] + 1, draw.choice(["!=", ">="]), draw.choice(xs)))
    return model


def random_model(seed):
    return [random_clauses, random_tables, lambda seed: RandomModel(seed).model, random_counts][seed % 4](
        seed
    )


def scalars(model):
    return [name for name, x in model.variables.items() if isinstance(x, rr.IntVar | rr.BoolVar)]


@each_seed(60)
def test_counts_marginals_weights_and_projection(seed, only_circuits):
    model, draw = random_model(seed), random.Random(seed)
    solutions, names, options = brute_force(model), scalars(model), {"presolve": seed % 3 > 0}
    assert model.count(**options) == len(solutions)
    shown = draw.sample(names, draw.randint(1, len(names)))
    weights = {name: {v: Fraction(draw.randint(0, 5), 3) for v in model[name].domain} for name in shown[:2]}
    distinct = {tuple(values[name] for name in shown) for values in solutions}
    weighed = {row: prod(weights[name][v] for name, v in zip(weights, row, strict=False)) for row in distinct}
    assert model.count(shown, **options) == len(distinct)
    assert model.count(shown, weights=weights, **options) == sum(weighed.values())
    found = model.marginals(shown, weights=weights, **options)
    for place, name in enumerate(shown):
        expected = Counter()
        for row, weight in weighed.items():
            expected[row[place]] += weight
        assert found[name] == +expected


@each_seed(20)
def test_questions_under_assumptions(seed, only_circuits):
    model, draw = random_model(seed), random.Random(seed)
    xs = [model[name] for name in scalars(model)]
    model.count()
    for _ in range(4):
        x, y, z = (draw.choice(xs) for _ in range(3))
        assumed = draw.choice(
            [[x == x.domain.max], [x != 1, y > 0], [(x > y) | (z == 0)], [x + y != z, x < 3]]
        )
        solutions = brute_force(model, [*model.constraints, *assumed])
        assert model.count(assume=assumed) == len(solutions)
        assert model.marginals(assume=assumed)[x.name] == Counter(values[x.name] for values in solutions)
        possible = model.propagate(assume=assumed)
        assert (possible and possible[y.name]) == ({values[y.name] for values in solutions} or None)
        assert all(found.values in solutions for found in model.sample(3, assume=assumed))
        assert {frozen(found.values) for found in model.solutions(assume=assumed)} == set(
            map(frozen, solutions)
        )


@each_seed(12)
def test_propagate_by_search_takes_assumptions_and_a_projection(seed, monkeypatch):
    monkeypatch.setattr(compiled, "_MOST_CUBES", 0)
    model = random_model(seed % 2 + 4 * seed)
    solutions = brute_force(model, [*model.constraints, model["a"] != 1])
    expected = {name: {values[name] for values in solutions} for name in "bc"} if solutions else None
    assert model.propagate(["b", "c"], assume=model["a"] != 1) == expected


@each_seed(4)
def test_samples_are_uniform(seed, only_circuits):
    model = next(
        m for m in map(random_clauses, itertools.count(100 * seed)) if 10 <= len(brute_force(m)) <= 40
    )
    solutions = brute_force(model)
    drawn = Counter(frozen(found.values) for found in model.sample(60 * len(solutions), seed=seed))
    assert set(drawn) == set(map(frozen, solutions))
    assert sum((count - 60) ** 2 / 60 for count in drawn.values()) < 2.2 * len(solutions) + 10


def tree(n):
    model = rr.Model()
    x = model.int_vars("x", range(3), n)
    model.add(x[child] != x[(child - 1) // 2] for child in range(1, n))
    return model


def test_one_compilation_serves_every_later_question(monkeypatch):
    model = tree(400)
    x = model["x"]
    assert model.count() == 3 * 2**399
    monkeypatch.setattr(CircuitCompiler, "advance", None)
    assert model.count(assume=[x[0] == 1, x[1] != 2]) == 2**398
    assert model.count(assume=x[1] == x[2], weights={x[0]: {0: 4}}) == 6 * 2**398
    assert model.marginals(assume=x[0] == 1)["x"][2] == {0: 2**398, 2: 2**398}
    assert model.propagate(assume=[x[1] == 0, x[2] == 1])["x"][0] == {2}
    assert model.sample(assume=x[399] == 2)[0]["x"][399] == 2


def test_a_new_constraint_is_not_answered_from_the_old_circuit():
    model = tree(200)
    before = model.count(assume=model["x"][0] == 0)
    model.add(model["x"][1] == 1)
    assert model.count(assume=model["x"][0] == 0) == before // 2


def test_the_circuit_keeps_to_the_limit_on_memory(only_circuits):
    rr.limits.megabytes = 0
    assert tree(7).count() == 3 * 2**6


def test_dense_solutions_of_wide_variables_are_drawn_by_rejection():
    model = rr.Model()
    x, y = model.int_vars("x", range(100_000), 2)
    model.add(x < y)
    drawn = [found[x] for found in model.sample(900, seed=1)]
    assert 600 < sum(value < 50_000 for value in drawn) < 750
