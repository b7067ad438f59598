"""Counts, marginals and weights from a diagram, against brute force and against counts that are known."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb, factorial, inf, prod

import pytest
from counted import case
from support import RandomModel, brute_force, each_seed, queens
from thresholds import tuning

import rangeroots as rr
from rangeroots.counting import counter, race
from rangeroots.counting.diagram import compiler


@pytest.fixture
def diagrams(monkeypatch):
    """Leaves every count to the diagram, and gives the layers of each one made."""
    made, diagram = [], compiler.Diagram
    monkeypatch.setattr(compiler, "Diagram", lambda xs, layers: made.append(layers) or diagram(xs, layers))
    tuning.lead = tuning.arcs_to_judge = tuning.many_conditions = inf
    return made


def merge_at_every_chance():
    tuning.least_to_merge, tuning.growth_to_merge = 0, 0


def shuffled(n, seed):
    return random.Random(seed).sample(range(n), n)


def members(value):
    return value if isinstance(value, list) else [value]


def taken(value):
    return value if isinstance(value, frozenset) else [value]


def assert_answers(model, names, solutions, seed, **options):
    """The count, the marginals and a weighted count."""
    assert model.count(names, **options) == len(solutions)
    for name, found in model.marginals(names, **options).items():
        for i, counts in enumerate(members(found)):
            assert counts == Counter(v for values in solutions for v in taken(members(values[name])[i]))
    draw = random.Random(seed)
    amounts = [0, 1, 1, 2, 2, Fraction(1, 3), -2]
    weights = {name: {v: draw.choice(amounts) for v in range(draw.randint(0, 3))} for name in names}
    assert model.count(names, weights=weights, **options) == sum(
        prod(weights[name].get(v, 1) for name in names for x in members(values[name]) for v in taken(x))
        for values in solutions
    )


@each_seed(56)
def test_a_diagram_agrees_with_brute_force(seed, diagrams, monkeypatch):
    merge_at_every_chance()
    if seed % 5 < 2:
        tuning.most_paired = 0
        monkeypatch.setattr(compiler, "narrowest", lambda outline, _: (0, shuffled(len(outline.sizes), seed)))
    tuning.arcs_worth_no_search = 0
    assert_answers(*case(seed), seed, presolve=seed % 7 > 1)


@each_seed(20)
def test_far_apart_values_in_a_diagram(seed, diagrams):
    model = RandomModel(seed, scale=1000).model
    assert model.count(presolve=False) == len(brute_force(model))


@each_seed(12)
def test_enumeration_gives_the_same_without_a_diagram(seed, monkeypatch):
    tuning.widest_to_compile = 0
    monkeypatch.setitem(counter._FIRST_SOLUTIONS, "auto", 1)
    assert_answers(*case(seed), seed)


@each_seed(15)
def test_the_distribution_of_any_term(seed):
    sample = RandomModel(seed, constraints=1)
    term = (sample.condition if seed % 3 == 0 else sample.integer)(2)
    names = ["x", "y"] if seed % 4 == 0 else list(sample.model.variables)
    results = [rr.Result("sat", values) for values in brute_force(sample.model)]
    rows = {(result[term], *(result[name] for name in names)) for result in results}
    found = sample.model.distribution(term, names, method=["auto", "enumerate"][seed % 5 == 0])
    assert found == Counter(value for value, *_ in rows if value is not None)
    assert list(found) == sorted(found)


def margins(n, k):
    model = rr.Model()
    grid = model.bool_vars("x", (n, n))
    model.add(grid.sum(axis=0) == k, grid.sum(axis=1) == k)
    return model


def arcs(diagrams):
    return sum(len(layer.targets) for layers in diagrams for layer in layers)


def test_columns_are_merged_and_their_marginals_stay_true(diagrams):
    model = margins(8, 4)
    count = model.count()
    assert (count, arcs(diagrams) < 20_000) == (116_963_796_250, True)
    assert {tuple(counts.values()) for row in model.marginals()["x"] for counts in row} == {(count // 2,) * 2}


def test_values_are_merged(diagrams):
    model = rr.Model()
    grid = model.int_vars("x", range(7), (3, 7))
    model.add(rr.AllDifferent(line) for line in [*grid, *grid.T])
    assert (model.count(), arcs(diagrams) < 20_000) == (factorial(7) * 1_073_760, True)


def test_the_order_comes_from_the_structure(diagrams):
    model, cells = rr.Model(), list(product(range(7), repeat=2))
    x = {cell: model.bool_var(str(cell)) for cell in random.Random(1).sample(cells, len(cells))}
    model.add(~(x[i, j] & x[near]) for i, j in x for near in ((i + 1, j), (i, j + 1)) if near in x)
    independent_sets = 1_280_128_950
    assert (model.count(), arcs(diagrams) < 5000) == (independent_sets, True)


def test_a_count_is_clipped_to_what_can_matter(diagrams):
    model = rr.Model()
    model.add(rr.AtLeast(model.int_vars("x", range(3), 200), 0, 2))
    assert (model.count(), arcs(diagrams) < 2000) == (3**200 - 2**200 - 200 * 2**199, True)


def test_companions_and_sets_beyond_enumeration(diagrams):
    model = rr.Model()
    no_two_ones = [(0, 0, 0), (0, 1, 1), (1, 0, 0)]
    model.add(rr.Regular(model.int_vars("x", range(2), 60), no_two_ones, 0, [0, 1]))
    model.add(rr.Circuit(model.int_vars("next", range(8), 8), base=0))
    a, b = model.set_vars("s", range(30), 2)
    model.add(rr.subset(a, b), rr.card(a) == 3)
    model.add(rr.LexLess(*model.int_vars("y", range(3), (2, 20))))
    fibonacci_62 = 4052739537881
    assert model.count() == fibonacci_62 * factorial(7) * comb(30, 3) * 2**27 * comb(3**20, 2)


def test_a_projection_beyond_enumeration(diagrams):
    model = rr.Model()
    xs, gaps = model.int_vars("x", range(4), 40), model.int_vars("gap", range(3), 39)
    model.add(abs(x - y) <= gap for (x, y), gap in zip(pairwise(xs), gaps, strict=True))
    ways = [1] * 4
    for _ in gaps:
        ways = [sum(ways[u] for u in range(4) if abs(u - v) <= 2) for v in range(4)]
    assert model.count(xs) == sum(ways)


def test_a_hard_call_of_the_solver_does_not_hold_up_the_diagram():
    tuning.lead = tuning.lead_per_condition = 0
    model = rr.Model()
    model.add(x != y for x, y in combinations(model.int_vars("x", range(13), 14), 2))
    assert model.count() == 0


def test_past_the_memory_limit_enumeration_goes_on(diagrams):
    rr.limits.megabytes = 0
    assert (queens(7).count(), diagrams) == (40, [])


def test_a_condition_too_deep_for_trackers_is_enumerated(diagrams):
    model = rr.Model()
    x, y = model.int_vars("x", range(3), 2)
    term = x
    for _ in range(300):
        term = (term + y) % 3
    model.add(term == 1)
    assert (model.count(), diagrams) == (3, [])


def test_giving_up_says_how_far_it_got_and_what_to_try(monkeypatch):
    def late(*_):
        raise rr.TimeLimit

    rr.limits.megabytes = 0
    monkeypatch.setattr(race.Race, "finish", late)
    with pytest.raises(rr.TimeLimit, match=r"at least 256 .* 0 of 9 variables.*megabytes.*; try more time"):
        queens(9).count()


def test_assumptions_hold_for_one_call():
    model = queens(6)
    first = model["q[0]"]
    assert [model.count(assume=first == 1), model.count(assume=[first > 1, first < 4]), model.count()] == [
        1,
        2,
        4,
    ]
    assert model.marginals(first, assume=first != 1) == {"q": [{2: 1, 3: 1, 4: 1}, *[None] * 5]}
    assert model.marginals(first, assume=first == 0)["q"][0] == {}


def test_weights_keep_their_kind_of_number():
    model = rr.Model()
    coins, fixed = model.bool_vars("coin", 3), model.int_var("fixed", [7])
    model.add(sum(coins) == 2)
    for heads in (3, Fraction(1, 3), 0.25):
        count = model.count(weights={"coin": {True: heads}, fixed: {7: 2, 8: 5}})
        assert (count, type(count)) == (6 * heads**2, type(heads))
    assert model.count(weights={"coin": [[1, 2], [1, 3], [1, 5]]}) == 6 + 10 + 15
    assert model.marginals(weights={coins[0]: {1: 4}})["coin"][0] == {False: 1, True: 8}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weights": [1]}, "weights: expected a dict"),
        ({"weights": {"p": {}}}, "unknown variable 'p'"),
        ({"weights": {"q": {1: "2"}}}, "expected an integer, a Fraction or a finite float"),
        ({"weights": {"q": {1: float("nan")}}}, "finite float"),
        ({"weights": {"q": {1: 1e300, 2: 1e300}}}, "beyond the range of a float"),
        ({"weights": {"q": [{}]}}, "a list of 4"),
        ({"weights": {"q": {}, "q[0]": {}}}, "stands twice"),
        ({"weights": {"q": {1: 2}}, "project": "q[0]"}, "not projected"),
        ({"assume": 3.5}, "assume: "),
    ],
)
def test_bad_weights_and_assumptions_are_named(keywords, message):
    with pytest.raises(rr.ModelError, match=message):
        queens(4).count(**keywords)
