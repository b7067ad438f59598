"""Capacities and parities: what they refute at once, and that they lose no solution."""

from functools import reduce
from operator import xor
from random import Random

import pytest
from support import assert_same_solutions, brute_force, each_seed

import rangeroots as rr
from rangeroots.expressions.lower import lower
from rangeroots.kernel.terms import FALSE
from rangeroots.presolve.presolver import presolve

SIZES = [31, 27, 44, 38, 25, 41, 29, 36, 33, 47, 26, 43]


def is_refuted(model):
    return presolve(list(map(lower, model.constraints))).conditions == [FALSE]


def by_booleans(model, room):
    x = model.bool_vars("x", (12, 3))
    model.add(x.sum(axis=1) == 1, SIZES @ x <= room)


def by_integers(model, room):
    x = model.int_vars("x", range(3), 12)
    model.add(SIZES @ (x == k) <= room for k in range(3))


def by_loads(model, room):
    x, loads = model.int_vars("x", range(3), 12), model.int_vars("load", range(room + 1), 3)
    model.add(SIZES @ (x == k) == loads[k] for k in range(3))


def by_subtotals(model, room):
    x = model.bool_vars("x", 48)
    model.add([SIZES[k::3] * 4 @ x[k::3] <= room for k in range(3)])
    model.add(rr.total(SIZES[k::3] * 4 @ x[k::3] for k in range(3)) >= sum(SIZES))


@pytest.mark.parametrize("written", [by_booleans, by_integers, by_loads, by_subtotals])
@pytest.mark.parametrize("room", [139, 140])
def test_capacities_are_refuted_just_when_they_add_up_to_too_little(written, room):
    written(model := rr.Model(), room)
    assert is_refuted(model) == (3 * room < sum(SIZES))


def random_sums(seed):
    random, model = Random(seed), rr.Model()
    xs, bs, n = model.int_vars("x", range(3), 3), model.bool_vars("b", 3), model.int_var("n", range(-1, 3))
    atoms = [*bs, ~bs[0], n, *(x == v for x in xs for v in range(3)), rr.lookup([2, -1, 1], xs[0])]
    for _ in range(random.randint(3, 5)):
        weights = [random.choice([1, 1, 2, 3, -1]) for _ in range(6)]
        total = rr.total(w * x for w, x in zip(weights, random.sample(atoms, 6), strict=True))
        model.add(rr.compare(total, random.choice(["<=", "<=", ">=", "=="]), random.randint(0, 5)))
    return model


def test_no_sums_that_have_a_solution_are_refuted():
    from rangeroots.presolve.capacities import overfull

    refuted = [m for m in map(random_sums, range(400)) if overfull(list(map(lower, m.constraints)))]
    assert len(refuted) >= 8
    assert not any(map(brute_force, refuted[:25]))


@each_seed(24)
def test_elimination_keeps_the_solutions(seed):
    random, model = Random(seed), rr.Model()
    bs, x = model.bool_vars("b", 6), model.int_var("x", range(3))
    for _ in range(random.randint(2, 7)):
        own = random.choices([*bs, ~bs[0], x == 1, bs[1] & bs[2]], k=random.randint(2, 5))
        parity = reduce(xor, own) if random.random() < 0.6 else (rr.total(own) + 3) % 2 == 0
        model.add(random.choice([parity, ~parity]))
    expected = brute_force(model)
    assert_same_solutions(model, expected)
    assert model.count() == len(expected)
    assert model.count(project=bs[:3]) == len({tuple(values["b"][:3]) for values in expected})


def test_a_dense_system_is_solved_and_counted_without_search():
    random, model = Random(1), rr.Model()
    bs, rows = model.bool_vars("b", 90), [[i, *random.sample(range(40, 90), 14)] for i in range(40)]
    # Each sum of two neighbours is dense, and together they are independent.
    mixed = [sorted(set(a) ^ set(b)) for a, b in zip(rows, [*rows[1:], []], strict=True)]
    model.add(reduce(xor, [bs[i] for i in row]) for row in mixed)
    assert model.count(time_limit=60) == 2**50
    model.add(reduce(xor, [bs[i] for i in rows[0]]))
    assert is_refuted(model)
    assert model.solve(backend="pysat", time_limit=60).status == "unsat"


def test_a_bound_lies_within_the_domain_of_the_objective():
    def stop(_):
        raise rr.Stop

    model = rr.Model()
    bs, size = model.bool_vars("b", 20), model.int_var("size", range(9, 21))
    model.add([a | b for a, b in zip(bs, bs[3:], strict=False)], size == bs.sum())
    model.minimize(size)
    assert model.solve(on_solution=stop).bound >= 9
