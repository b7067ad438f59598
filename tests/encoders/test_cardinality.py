"""Each cardinality encoding, exhaustively: its meaning, and what unit propagation derives."""

from itertools import product
from operator import mul
from random import Random

import pytest

import rangeroots as rr
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cardinality.at_most_one import require_at_most_one
from rangeroots.encoders.cnf.counts import PB_ENCODINGS
from rangeroots.encoders.gates import Gates
from rangeroots.encoders.unit_propagation import UnitPropagation

each_counter = pytest.mark.parametrize("name", COUNTERS)


def written(gates):
    return [
        c
        for batch in gates.batches()
        for own in [batch.clauses, *(x.clauses() for x in batch.stamps)]
        for c in own
    ]


def propagation_of(gates):
    return UnitPropagation(written(gates))


@each_counter
@pytest.mark.parametrize("n", range(10))
def test_the_inputs_determine_every_output(name, n):
    for k in {1, n // 2 + 1, n + 1}:
        gates = Gates(both_ways=True)
        inputs = list(gates.block(n))
        counter = COUNTERS[name](gates, inputs, 1, k)
        outputs = [gates.use(counter[i]) for i in range(min(k, n))]
        propagation = propagation_of(gates)
        for signs in product((1, -1), repeat=n):
            derived = propagation.derive(sign * x for sign, x in zip(signs, inputs, strict=True))
            assert all(
                (output if signs.count(1) > i else -output) in derived for i, output in enumerate(outputs)
            )


def assert_arc_consistent(propagation, inputs, most, sign=1):
    """At most `most` of the inputs times `sign` are true."""
    for states in product((1, -1, 0), repeat=len(inputs)):
        derived = propagation.derive(
            sign * state * x for state, x in zip(states, inputs, strict=True) if state
        )
        assert (derived is None) == (states.count(1) > most)
        if derived is not None:
            forced = [-sign * x in derived for state, x in zip(states, inputs, strict=True) if not state]
            assert all(forced) if states.count(1) == most else not any(forced)


@pytest.mark.parametrize("name", [name for name in COUNTERS if name != "modulo"])
@pytest.mark.parametrize("n", range(1, 7))
def test_a_bound_propagates_to_arc_consistency(name, n):
    for k, at_least in product(range(1, n + 1), (False, True)):
        gates = Gates()
        inputs = list(gates.block(n))
        output = COUNTERS[name](gates, inputs, k, k)[k - 1]
        gates.add([(output if at_least else -output,)])
        assert_arc_consistent(propagation_of(gates), inputs, *((n - k, -1) if at_least else (k - 1, 1)))


@pytest.mark.parametrize("n", [2, 12, 13, 50, 200])
def test_at_most_one_turns_off_all_others(n):
    gates = Gates()
    inputs = list(gates.block(n))
    require_at_most_one(gates, inputs)
    propagation = propagation_of(gates)
    for x in inputs:
        assert {-y for y in inputs if y != x} <= set(propagation.derive([x]))


def clauses_for_at_most(k, name):
    model = rr.Model()
    model.add(rr.card(model.set_var("s", range(256))) <= k)
    return len(model.encode(cardinality=name).clauses)


def test_networks_are_truncated_and_grow_slowest():
    assert clauses_for_at_most(3, "network") < clauses_for_at_most(127, "network") / 3
    assert (
        clauses_for_at_most(127, "network")
        < clauses_for_at_most(127, "totalizer")
        < clauses_for_at_most(127, "sequential")
    )


def test_only_the_polarity_in_use_is_written():
    gates = Gates()
    a, b, c = gates.block(3)
    gate = gates.all([a, b])
    gates.add([(gate, c)])
    assert written(gates) == [
        (gate, c),
        (-gate, a),
        (-gate, b),
    ]


def test_large_weights_do_not_blow_up():
    model = rr.Model()
    picks = model.bool_vars("p", 30)
    weights = [3**i + 10**9 for i in range(30)]
    model.add(sum(w * p for w, p in zip(weights, picks, strict=True)) <= sum(weights) // 2)
    assert len(model.encode().clauses) < 20_000


@pytest.mark.parametrize(
    "options", [{"cardinality": name} for name in COUNTERS] + [{"pb": name} for name in PB_ENCODINGS]
)
def test_the_inputs_of_an_export_determine_all_its_variables(options):
    random, model = Random(1), rr.Model()
    picks = model.bool_vars("p", 60)
    weights = [random.randint(1, 3) if "pb" in options else 1 for _ in picks]
    low, high = sum(weights) // 3, sum(weights) // 2
    model.add(weights @ picks >= low, weights @ picks <= high)
    cnf = model.encode(**options)
    literals, propagation = [cnf.literal(pick) for pick in picks], UnitPropagation(cnf.clauses)
    for _ in range(40):
        signs = random.choices([1, -1], [4, 6], k=len(picks))
        derived = propagation.derive(map(mul, signs, literals))
        total = sum(weight for weight, sign in zip(weights, signs, strict=True) if sign > 0)
        assert len(derived or ()) == (cnf.num_vars if low <= total <= high else 0)
