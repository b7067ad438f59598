"""Encoding by shape, on and off, against brute force."""

from itertools import product
from random import Random

import pytest
from pysat.formula import IDPool
from pysat.solvers import Solver
from support import brute_force, each_seed, frozen
from thresholds import tuning

import rangeroots as rr
from rangeroots.encoders import patterns
from rangeroots.encoders.options import EncodingOptions
from rangeroots.kernel.terms import Repeated
from rangeroots.whole_model.lowered import LoweredModel

SHAPES = [
    lambda x, y, z, a, b: x != y,
    lambda x, y, z, a, b: x == y,
    lambda x, y, z, a, b: x + y <= z + 4,
    lambda x, y, z, a, b: abs(x - y) > 1,
    lambda x, y, z, a, b: (x + 2 <= y) | (y + 1 <= x),
    lambda x, y, z, a, b: a | ~b | (x >= 2),
    lambda x, y, z, a, b: rr.any_of(x == 1, y != 0, z < 2, ~a, ~b, x + y == 9, z - y == 9),
    lambda x, y, z, a, b: rr.implies((x == 1) & (y != 0), z >= 2),
    lambda x, y, z, a, b: rr.iff(a, x < y),
    lambda x, y, z, a, b: rr.AllDifferent([x, y, z]),
    lambda x, y, z, a, b: rr.AtMostNValue([x, y, z], 2),
    lambda x, y, z, a, b: rr.Among([x, y, z], {0, 3}, 1 + a),
    lambda x, y, z, a, b: rr.total([a, ~b, x == 1, y >= 2]) <= 2,
    lambda x, y, z, a, b: x * y != z + a,
    lambda x, y, z, a, b: (x // y != 1) | b,
    lambda x, y, z, a, b: rr.Table([x, y], [[0, 1], [3, "*"], [1, 2], [2, 0], [2, 3]]),
    lambda x, y, z, a, b: 1000 * x + 777 * y - 513 * z <= 2500,
    lambda x, y, z, a, b: (shared := x < z) ^ (shared | a),
    lambda x, y, z, a, b: rr.MinNValue([x, y, z], 1 + a),
]
ON, OFF = 1, 10**9


def drawn(random, shape, ints, bools):
    """One time in four, a variable may stand twice."""
    pick = random.sample if random.random() < 0.75 else lambda items, k: random.choices(items, k=k)
    return shape(*pick(ints, 3), *pick(bools, 2))


def a_model(seed):
    random, model = Random(seed), rr.Model()
    ints = [model.int_var(f"x{i}", random.choice([range(4)] * 4 + [[0, 1, 3], [1, 2]])) for i in range(4)]
    bools = list(model.bool_vars("b", 3))
    model.add(drawn(random, SHAPES[seed % len(SHAPES)], ints, bools) for _ in range(2))
    model.add(~drawn(random, random.choice(SHAPES), ints, bools) for _ in range(seed % 2))
    # Presolving then narrows, fixes or replaces some inputs.
    model.add(random.sample([ints[0] != 1, bools[0], ints[1] == ints[2] + 1], seed % 3))
    return model


@pytest.mark.parametrize("repeats", [ON, OFF])
@each_seed(38)
def test_a_model_has_the_same_solutions_with_one_assignment_each(seed, repeats):
    tuning.fewest_repeats, model = repeats, a_model(seed)
    expected, cnf = brute_force(model), model.encode()
    with Solver(bootstrap_with=cnf.clauses) as solver:
        solver.add_clause([cnf.num_vars, -cnf.num_vars])
        assert sorted(frozen(cnf.decode(own)) for own in solver.enum_models()) == sorted(
            map(frozen, expected)
        )
    for options in ({}, {"presolve": False}, {"backend": "z3"})[: 2 + (seed % 6 == 0)]:
        assert model.solve(**options).status == ("sat" if expected else "unsat")


def test_many_of_those_models_are_stamped():
    tuning.fewest_repeats = ON
    lowered = [LoweredModel(a_model(seed)._data, EncodingOptions(), by_shape=True) for seed in range(38)]
    assert sum(Repeated in map(type, each.conditions) for each in lowered) >= 12


def an_integer(encoder, pool, kind):
    """An integer over 0..3, and the caller's literals that spell each value."""
    own = [pool.id() * (-1) ** v for v in range(4)]
    if kind == "direct":
        return encoder.direct(dict(enumerate(own))), [[x] for x in own]
    if kind == "order":
        ladder = {v: own[v] for v in (1, 2, 3)}
        return encoder.order(0, ladder), [[x if u <= v else -x for u, x in ladder.items()] for v in range(4)]
    return encoder.binary(own[:2]), [
        [x if v >> i & 1 else -x for i, x in enumerate(own[:2])] for v in range(4)
    ]


@pytest.mark.parametrize("repeats", [ON, OFF])
@each_seed(38)
def test_the_encoder_agrees_with_the_definitions_in_either_polarity(seed, repeats):
    tuning.fewest_repeats, tuning.uses_before_compiling = repeats, 1 + seed % 2 * 99
    random, pool = Random(seed), IDPool()
    with Solver() as solver:
        e = rr.Encoder(pool, sink=solver)
        kinds = [random.choice(["direct", "direct", "order", "binary"]) for _ in range(3)]
        ints, spellings = zip(*(an_integer(e, pool, kind) for kind in kinds), strict=True)
        flags, switch = [pool.id(), -pool.id()], pool.id()
        bools = list(map(e.boolean, flags))
        shapes = [SHAPES[seed % len(SHAPES)]] * 3 + random.sample(SHAPES, 3)
        implied, asserted, conditional, *tested = (drawn(random, shape, ints, bools) for shape in shapes)
        one_way = e.literal(implied, both=False)
        literals = [(e.literal(c), c) for c in [*tested, tested[0], conditional]]
        e.add(conditional, when=switch)
        e.add(asserted)
        for *values, a, b in product(*[range(4)] * 3, *[(False, True)] * 2):
            given = {x.name: value for x, value in zip([*ints, *bools], [*values, a, b], strict=True)}
            assumed = [x for own, value in zip(spellings, values, strict=True) for x in own[value]]
            assumed += [x if truth else -x for x, truth in zip(flags, (a, b), strict=True)]
            assert solver.solve([*assumed, -switch]) == asserted.holds(given)
            if asserted.holds(given):
                assert solver.solve([*assumed, switch]) == conditional.holds(given)
                assert solver.solve([*assumed, one_way]) == implied.holds(given)
                for literal, c in literals:
                    assert not solver.solve([*assumed, -literal if c.holds(given) else literal])


def a_loop(count=60):
    e, random = rr.Encoder(), Random(1)
    xs = [e.int_var(range(6)) for _ in range(200)]
    for _ in range(count):
        x, y, z = random.sample(xs, 3)
        e.add(x + y <= z + 2)
        e.literal(x + y <= z + random.randrange(2))
        e.add(rr.AllDifferent(random.sample(xs, 4)))
    return e.clauses


def test_a_formula_is_the_same_whatever_the_cache_holds():
    patterns.cache.clear()
    first = a_loop()
    assert a_loop() == first
    tuning.most_cached = 1
    assert a_loop() == first
    assert len(patterns.cache) == 1


def test_stamping_costs_few_clauses():
    stamped = len(a_loop())
    tuning.fewest_repeats = OFF
    assert stamped <= 1.05 * len(a_loop())


def test_a_stamped_counter_is_tightened_and_not_written_again():
    e = rr.Encoder(top_id=600)
    rows = [e.booleans(range(start, start + 20)) for start in range(1, 600, 20)]
    for row in rows:
        e.add(rr.total(row) <= 8)
    before = len(e.clauses)
    e.add(rr.total(rows[-1]) <= 8)
    assert len(e.clauses) == before
    e.add(rr.total(rows[-1]) <= 7)
    assert 0 < len(e.clauses) - before < before / len(rows) / 3


def test_a_sum_that_many_constraints_have_is_shared():
    def clauses():
        e = rr.Encoder()
        x, y, *others = (e.int_var(range(12)) for _ in range(80))
        for z in others:
            e.add(x + y <= z + 6)
        return len(e.clauses)

    stamped = clauses()
    tuning.fewest_repeats = OFF
    assert stamped <= 1.1 * clauses()


def test_a_ladder_alone_serves_stamped_comparisons():
    def clauses():
        model = rr.Model()
        xs = model.int_vars("x", range(40), 60)
        model.add(map(rr.IntVar.__le__, xs, xs[1:]))
        return len(model.to_clauses({}, IDPool(), lean=True))

    stamped = clauses()
    tuning.fewest_repeats = OFF
    assert stamped == clauses()


def test_a_decomposition_that_names_a_variable_of_its_own_is_right():
    tuning.fewest_repeats, model = ON, rr.Model()
    xs, cap = model.int_vars("x", range(3), 4), model.int_var("cap", [1, 2])

    @rr.constraint(lambda x, y: x + y <= 1)
    def Capped(x: rr.kinds.Int, y: rr.kinds.Int) -> rr.kinds.Bool:
        """At most the cap, which is 1."""
        return x + y <= cap

    model.add(Capped(xs[0], xs[1]), Capped(xs[2], xs[3]), cap == 1)
    with Solver(bootstrap_with=model.encode().clauses) as solver:
        assert len(list(solver.enum_models())) == 9


def test_constants_alone_are_refused_however_often_they_come():
    e = rr.Encoder()
    for _ in range(30):
        with pytest.raises(rr.ModelError, match="has only constants"):
            e.add(e.bool_var() | e.bool_var() | rr.AllDifferent([1, 2]))
