"""`at_most`, `at_least` and `exactly`: their meaning, strength and size, in every encoding."""

from itertools import product
from random import Random

import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import IDPool
from pysat.solvers import Solver
from support import each_seed
from thresholds import tuning

import rangeroots as rr
from rangeroots.encoders import patterns
from rangeroots.encoders.unit_propagation import UnitPropagation

CARDINALITIES = [None, "network", "totalizer", "sequential", "modulo"]
HOLDS = {"at_most": int.__le__, "at_least": int.__ge__, "exactly": int.__eq__}


def with_true(random, size, count):
    true = set(random.sample(range(1, size + 1), count))
    return [v if v in true else -v for v in range(1, size + 1)]


@each_seed(6)
@pytest.mark.parametrize("cardinality", CARDINALITIES)
def test_bounds_that_follow_each_other_hold_together(seed, cardinality):
    random = Random(seed)
    size = random.randint(20, 90)
    with Solver() as solver:
        encoder = rr.Encoder(top_id=size, sink=solver, cardinality=cardinality)
        low, high = 0, size
        while low <= high:
            if random.random() < 0.5:
                encoder.at_most(range(1, size + 1), high := high - random.randint(1, 2 + (high - low) // 2))
            else:
                encoder.at_least(range(1, size + 1), low := low + random.randint(1, 2 + (high - low) // 2))
            for count in [n for n in (low - 1, low, high, high + 1) * 4 if 0 <= n <= size]:
                assert solver.solve(with_true(random, size, count)) == (low <= count <= high)


@each_seed(25)
@pytest.mark.parametrize("pb", [None, "adder", "totalizer", "watchdog"])
def test_weighted_sums_agree_with_arithmetic(seed, pb):
    random = Random(seed)
    literals = [random.choice([1, -1]) * random.randint(1, 7) for _ in range(random.randint(0, 10))]
    weights = [random.randint(-4, random.choice([4, 40])) * (1 + seed % 2) for _ in literals]
    calls = [(random.choice(list(HOLDS)), random.randint(-3, 3 + sum(map(abs, weights)) // 2)) for _ in "ab"]
    with Solver() as solver:
        encoder = rr.Encoder(top_id=7, sink=solver, pb=pb, cardinality=CARDINALITIES[seed % 5])
        for done, (name, k) in enumerate(calls, 1):
            getattr(encoder, name)(literals, k, weights)
            for model in product(*((v, -v) for v in range(1, 8))):
                total = sum(weight for x, weight in zip(literals, weights, strict=True) if x in model)
                assert solver.solve(model) == all(HOLDS[name](total, k) for name, k in calls[:done])


@pytest.mark.parametrize(("size", "k"), [(10, 1), (40, 1), (12, 5), (70, 20), (70, 50), (130, 64)])
def test_the_default_is_arc_consistent(size, k):
    encoder, random = rr.Encoder(), Random(size)
    encoder.at_most(list(range(1, size + 1)), k)
    propagation = UnitPropagation(encoder.clauses)
    for _ in range(10):
        model = with_true(random, size, k)
        assert set(model) <= set(propagation.derive(x for x in model if x > 0))


@pytest.mark.parametrize(("size", "k"), [(10, 1), (10, 3), (30, 15), (100, 2), (200, 14), (200, 100)])
def test_it_is_about_as_small_as_pysats_smallest(size, k):
    literals = list(range(1, size + 1))
    strong = [EncType.seqcounter, EncType.totalizer, EncType.cardnetwrk]
    for cardinality, rivals in ((None, strong), ("modulo", [EncType.kmtotalizer])):
        encoder = rr.Encoder()
        encoder.at_most(literals, k, cardinality=cardinality)
        assert len(encoder.clauses) <= 1.1 * min(
            len(CardEnc.atmost(literals, k, encoding=e).clauses) for e in rivals
        )


def test_a_tighter_bound_extends_the_counter_and_leaves_no_gaps():
    encoder, literals = rr.Encoder(), list(range(1, 101))
    encoder.at_most(literals, 10)
    size = len(encoder.clauses)
    for k in (10, 9, 9):
        encoder.at_most(literals, k)
    assert size < len(encoder.clauses) < 1.15 * size
    assert len(set(map(frozenset, encoder.clauses))) == len(encoder.clauses)
    assert {abs(x) for clause in encoder.clauses for x in clause} == set(range(1, encoder.top_id + 1))


def test_the_clauses_do_not_depend_on_what_is_cached():
    def clauses(*bounds):
        encoder = rr.Encoder()
        for k in bounds:
            encoder.at_most(range(1, 61), k)
        return encoder.clauses

    patterns.cache.clear()
    expected = clauses(20, 15)
    assert clauses(20, 17) != expected == clauses(20, 15)
    tuning.most_cached = 0
    assert clauses(20, 15) == expected


def test_new_variables_avoid_what_the_pool_has_taken():
    pool = IDPool(occupied=[[12, 20]])
    encoder = rr.Encoder(pool)
    encoder.at_most(range(1, 11), 3)
    variables = {abs(x) for clause in encoder.clauses for x in clause}
    assert variables.isdisjoint(range(12, 21))
    assert max(variables) == encoder.top_id == pool.id() - 1


@pytest.mark.parametrize(
    ("size", "heaviest", "options", "message"),
    [
        (500, 1000, {"pb": "totalizer"}, "generalised"),
        (20_000, 1, {"cardinality": "sequential"}, "the counter"),
    ],
)
def test_an_encoding_that_would_be_vast_is_refused_before_it_is_written(size, heaviest, options, message):
    weights, encoder = Random(1).choices(range(1, heaviest + 1), k=size), rr.Encoder(**options)
    with pytest.raises(rr.TooLarge, match=message):
        encoder.at_most(range(1, size + 1), sum(weights) // 2, weights)
    assert (encoder.clauses, encoder.top_id) == ([], size)
