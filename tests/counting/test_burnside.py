"""Counts up to symmetry, against orbits that are listed, and against published sequences."""

import itertools
import random

import pytest
from support import brute_force, each_seed, frozen

import rangeroots as rr


def beads(n, colours):
    model = rr.Model()
    return model, model.int_vars("x", range(colours), n)


def orbits_of(rows, moves):
    left, count = set(rows), 0
    while left:
        count, orbit = count + 1, [left.pop()]
        for row in orbit:
            found = {move(row) for move in moves} & left
            left -= found
            orbit += found
    return count


@each_seed(30)
def test_random_groups(seed):
    draw = random.Random(seed)
    n, colours = draw.randint(1, 5), draw.randint(2, 4)
    model, x = beads(n, colours)
    model.add(draw.choice([rr.NValue(x, 2), rr.AtMostNValue(x, 3), []]))
    symmetries, moves = [], []
    for _ in range(draw.randint(0, 2)):
        order = draw.sample(range(n), n)
        symmetries.append(rr.permutation([x[i] for i in order], x))
        moves.append(lambda row, order=order: tuple(row[i] for i in order))
    for values in [draw.sample(range(colours), draw.randint(1, colours)) for _ in range(draw.randint(0, 2))]:
        symmetries.append(rr.relabellings(x, values))
        swaps = [{a: b, b: a} for a, b in itertools.pairwise(values)]
        moves += [lambda row, swap=swap: tuple(swap.get(v, v) for v in row) for swap in swaps]
    assert model.count(up_to=symmetries) == orbits_of((tuple(s["x"]) for s in brute_force(model)), moves)


def test_necklaces_bracelets_and_partitions():
    model, x = beads(20, 3)
    assert model.count(up_to=rr.rotations(x)) == 174_342_216
    model, x = beads(10, 2)
    assert model.count(up_to=[rr.rotations(x), rr.reversal(x)]) == 78
    assert model.count(up_to=[rr.rotations(x), rr.reversal(x)], assume=x.sum() == 5) == 16
    model, x = beads(12, 12)
    assert model.count(up_to=rr.relabellings(x)) == 4_213_597


def swap_and_turn(n):
    return [1, 0, *range(2, n)], [*range(1, n), 0]


def test_graphs_up_to_isomorphism_need_no_list_of_the_group():
    model, n = rr.Model(), 10
    edges = {frozenset(pair): model.bool_var(str(pair)) for pair in itertools.combinations(range(n), 2)}
    moved = [[edges[frozenset(p[v] for v in edge)] for edge in edges] for p in swap_and_turn(n)]
    assert model.count(up_to=[rr.permutation(list(edges.values()), ys) for ys in moved]) == 12_005_168


def test_matrices_up_to_rows_and_columns():
    model = rr.Model()
    x = model.bool_vars("x", (6, 6))
    symmetries = [rr.permutation(x, [lines[i] for i in p]) for lines in [x] for p in swap_and_turn(6)]
    symmetries += [rr.permutation(x.T, [x.T[i] for i in p]) for p in swap_and_turn(6)]
    assert model.count(up_to=symmetries) == 251_610


def test_values_that_are_relabelled_in_each_row_by_itself():
    model = rr.Model()
    x = model.int_vars("x", range(3), (2, 3))
    assert model.count(up_to=[rr.relabellings(x[0]), rr.reversal(x)]) == 15


def test_sets():
    model = rr.Model()
    s = model.set_vars("s", range(3), 2)
    model.add(rr.card(s[0] & s[1]) <= 1)
    labels = [dict(enumerate(p)) for p in swap_and_turn(3)]
    moves = [lambda row, own=own: tuple(frozenset(map(own.get, part)) for part in row) for own in labels]
    expected = orbits_of(
        (frozen(found["s"]) for found in brute_force(model)), [*moves, lambda row: row[::-1]]
    )
    assert model.count(up_to=[rr.relabellings(s), rr.reversal(s)]) == expected


def test_a_symmetry_of_the_projection_alone():
    model, x = beads(4, 2)
    where = model.int_var("where", range(4))
    model.add(rr.at(x, where) == 1)
    assert model.count(x, up_to=rr.rotations(x)) == 5
    model.add(where < 3)
    with pytest.raises(
        rr.ModelError, match=r"no symmetry: x = \[0, 0, 1, 0\]|no symmetry: x = \[1, 0, 0, 0\]"
    ):
        model.count(x, up_to=rr.rotations(x))


def test_weights_must_be_symmetric_too():
    model, x = beads(4, 2)
    assert model.count(up_to=rr.rotations(x), weights={"x": {1: 10}}) == 11_211
    with pytest.raises(rr.ModelError, match="weight"):
        model.count(up_to=rr.rotations(x), weights={x[0]: {1: 10}})


def test_what_is_no_symmetry_is_refused_with_a_solution():
    model, x = beads(3, 2)
    model.add(x[0] < x[1], x[2] == 0)
    with pytest.raises(rr.ModelError, match=r"reversal|rotations.*x = \[0, 1, 0\] is a solution"):
        model.count(up_to=[rr.rotations(x)])
    assert model.count(up_to=rr.reversal(x)) == 1
    y = model.int_var("y", range(3))
    with pytest.raises(rr.ModelError, match="no symmetry"):
        model.count(up_to=rr.relabellings([y], [2, 3]))


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda x: rr.permutation(x[:2], x[1:]), "same variables"),
        (lambda x: rr.permutation(x, x[1:]), "3 variables and 2 places"),
        (lambda x: rr.permutation([x[0], x[0]], x[:2]), "two places"),
        (lambda x: rr.rotations([x[0] + 1]), "expected variables"),
        (lambda x: rr.reversal(x[0]), "expected a list"),
        (lambda x: x[0], "expected a symmetry"),
        (lambda x: rr.rotations(x), "not projected"),
    ],
)
def test_mistakes_are_named(make, complaint):
    model, x = beads(3, 2)
    with pytest.raises(rr.ModelError, match=complaint):
        model.count(x[:2], up_to=make(x))


def test_a_group_too_large_is_refused():
    model, x = beads(3, 100)
    with pytest.raises(rr.TooLarge):
        model.count(up_to=rr.relabellings(x))
    model, x = beads(99, 2)
    with pytest.raises(rr.TooLarge):
        model.count(up_to=[rr.rotations(x), rr.rotations(x[:3])])
