"""`Encoder` on terms: the caller's own integers, literals of constraints, decoding and mistakes."""

from itertools import product
from random import Random

import pytest
from pysat.formula import IDPool
from pysat.solvers import Solver
from support import each_seed

import rangeroots as rr

CONSTRAINTS = [
    lambda x, y, z, s, b: rr.AllDifferent([x, y, z, 2]),
    lambda x, y, z, s, b: 3 * x - 2 * y + 5 * z + 4 * b <= 9,
    lambda x, y, z, s, b: x + 2 * y + 3 * z == 8,
    lambda x, y, z, s, b: rr.NValue([x, y, z], 1 + b),
    lambda x, y, z, s, b: rr.member(x, s) & (rr.card(s) == z),
    lambda x, y, z, s, b: rr.implies(b, x * y > z),
    lambda x, y, z, s, b: rr.Table([x, z], [[0, 1], [3, "*"], [1, 2]]),
    lambda x, y, z, s, b: rr.total([x == 1, y >= 2, z != 2, b, rr.member(1, s)]) <= 2,
    lambda x, y, z, s, b: rr.largest([x, y]) - z != 1,
]


def an_integer(encoder, pool, kind, values):
    """The integer, and for each value the caller's literals that spell it."""
    literals = {v: pool.id() * (-1) ** v for v in values}
    if kind == "direct":
        return encoder.direct(literals), {v: [literals[v]] for v in values}
    if kind == "order":
        del literals[values[0]]
        spelled = {v: [x if u <= v else -x for u, x in literals.items()] for v in values}
        return encoder.order(values[0], literals), spelled
    bits = list(literals.values())[:2]
    return encoder.binary(bits, 1), {
        v + 1: [x if v >> i & 1 else -x for i, x in enumerate(bits)] for v in range(4)
    }


@each_seed(24)
def test_constraints_and_their_literals_agree_with_the_definitions(seed):
    random, pool = Random(seed), IDPool()
    options = {"pb": [None, "adder", "totalizer", "watchdog"][seed % 4]}
    with Solver() as solver:
        encoder = rr.Encoder(pool, sink=solver, **options)
        domains = [0, 1, 3, 4], [0, 2, 3], [[1], [1, 2], [0, 1, 2]][seed % 3]
        kinds = [random.choice(["direct", "order", "binary"][: 2 + (len(d) > 1)]) for d in domains]
        integers, spellings = zip(*map(an_integer, [encoder] * 3, [pool] * 3, kinds, domains), strict=True)
        flags = [pool.id() for _ in range(3)]
        variables = [*integers, encoder.members({1: flags[0], 3: flags[1]}), encoder.boolean(-flags[2])]
        asserted, implied, tested = (random.choice(CONSTRAINTS)(*variables) for _ in range(3))
        implying = encoder.literal(implied, both=False)
        encoder.add(asserted | tested if seed % 2 else asserted)
        equivalent = encoder.literal(tested)
        for *numbers, one, three, b in product(*spellings, (0, 1), (0, 1), (0, 1)):
            plain = [*numbers, frozenset([1] * one + [3] * three), bool(b)]
            values = dict(zip(variables, plain, strict=True))
            fixed = [x for spelled, v in zip(spellings, numbers, strict=True) for x in spelled[v]]
            fixed += [x if truth else -x for x, truth in zip(flags, (one, three, not b), strict=True)]
            holds = asserted.holds(values) or (seed % 2 == 1 and tested.holds(values))
            assert solver.solve(fixed) == holds
            if holds:
                assert encoder.decode(solver.get_model())[variables] == plain
                assert solver.solve([*fixed, implying]) == implied.holds(values)
                assert not solver.solve([*fixed, -equivalent if tested.holds(values) else equivalent])


def test_new_variables_of_every_kind_decode():
    with Solver() as solver:
        encoder = rr.Encoder(sink=solver)
        wide, long, unused = encoder.int_var(range(10**9)), encoder.int_var("0..99"), encoder.int_var([4, 6])
        chosen, flag = encoder.set_var(range(4)), encoder.bool_var()
        encoder.add(wide == 10**7 * long + 1, long > 98, flag, rr.card(chosen) == 1, rr.member(2, chosen))
        assert solver.solve()
        values = encoder.decode(solver.get_model())
    assert values[[wide, long + 1, unused, chosen, flag]] == [990_000_001, 100, 4, {2}, True]


def test_ladders_are_compared_as_by_hand():
    pool = IDPool()
    encoder = rr.Encoder(pool)
    x, y = (encoder.order(0, {v: pool.id() for v in range(1, 101)}, constrained=True) for _ in "xy")
    encoder.add(x + 5 <= y)
    assert (len(encoder.clauses), encoder.top_id) == (97, 200)


def test_later_calls_write_only_what_is_new():
    encoder = rr.Encoder(top_id=60)
    count = rr.total([encoder.boolean(v) for v in range(1, 61)])
    first = encoder.literal(count <= 10, both=False)
    size = len(encoder.clauses)
    assert encoder.literal(count <= 10, both=False) == first
    for k in (9, 8, 8):
        encoder.add(count <= k)
    assert size < len(encoder.clauses) < 1.2 * size
    assert len(set(map(frozenset, encoder.clauses))) == len(encoder.clauses)


def test_a_literal_can_be_handed_back():
    with Solver() as solver:
        encoder = rr.Encoder(sink=solver)
        x = encoder.int_var(range(9))
        encoder.exactly([encoder.literal(x >= 3), encoder.literal(x >= 4), encoder.literal(x > 9)], 1)
        assert solver.solve()
        assert encoder.decode(solver.get_model())[x] == 3


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda e: e.at_most([1, 0, 2], 1), "other than 0"),
        (lambda e: e.at_most([1, True], 1), "expected a literal"),
        (lambda e: e.at_most([1, 2], 1.5), "an integer as k"),
        (lambda e: e.at_most([1, 2], 1, [3]), "weights: there are 1 of them"),
        (lambda e: e.at_most({1, 2}, 1, [3, 4]), "a Python set has none"),
        (lambda e: e.at_most([1, 2], 1, cardinality="ladder"), "cardinality"),
        (lambda e: e.at_most([1, 2], 1, seed=1), "option"),
        (lambda e: e.at_most([1, 11], 1), "variable 11 is already one of the encoder's own"),
        (lambda e: e.direct({1: 1, 2: 2, 3: 0}), "other than 0"),
        (lambda e: e.direct({}), "at least one value"),
        (lambda e: e.order(3, {3: 1, 4: 2}), "out of order"),
        (lambda e: e.order(0, {2: 1, 1: 2}), "out of order"),
        (lambda e: e.add(e.boolean(1), rr.Encoder().bool_var()), "another model or encoder"),
        (lambda e: e.add(5), "condition|constraint"),
        (lambda e: e.decode(None), "model: expected a list of literals"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(mistake, message):
    encoder = rr.Encoder()
    encoder.at_most(range(1, 11), 3)
    before = list(encoder.clauses), encoder.top_id
    with pytest.raises(rr.ModelError, match=message):
        mistake(encoder)
    encoder.add()
    assert (encoder.clauses, encoder.top_id) == before


def test_an_encoder_that_broke_off_refuses_to_go_on():
    encoder = rr.Encoder()
    xs = [encoder.int_var(range(9)) for _ in range(9)]
    rr.limits.clauses = 400
    with pytest.raises(rr.TooLarge):
        encoder.add(rr.AllDifferent(xs))
    assert encoder.clauses == []
    with pytest.raises(rr.ModelError, match="start a new Encoder"):
        encoder.literal(xs[0] == 1)
