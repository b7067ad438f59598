"""What unit propagation reaches, by default and on request, against the list of all solutions."""

from random import Random

import pytest
from pysat.formula import IDPool
from support import DEPTH, each_seed, from_flatzinc

import rangeroots as rr
from rangeroots.catalog.instances import of_size
from rangeroots.catalog.registry import definition_of
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.languages.model_file.writer import write_model


def assert_reaches(level, model, draws=30, **options):
    """After random values are gone, each that is left has a support; for "bounds", each end of a domain."""
    cnf, random = model.encode(**options), Random(1)
    members = list(model._data.variables())
    integers = [x for x in members if not isinstance(x, rr.SetVar)]
    # For an integer the literal of each value, and for a set one for each value in it and one for out of it.
    literals = {(x, v, True): cnf.literal(x, v) for x in members for v in x.domain}
    literals |= {(x, v, False): -y for (x, v, _), y in literals.items() if isinstance(x, rr.SetVar)}
    solutions = [
        {
            (x, v, taken)
            for x, v, taken in literals
            if (v in own[x] if isinstance(x, rr.SetVar) else v == own[x]) == taken
        }
        for own in (dict(zip(members, found[members], strict=True)) for found in model.solutions())
    ]
    assert model.count(method="enumerate", **options) == len(solutions)
    propagation = UnitPropagation(cnf.clauses)
    for _ in range(draws * DEPTH):
        kept = random.choice(solutions) if solutions and random.random() < 0.7 else ()
        density = random.random() * 0.7
        gone = [fact for fact in literals if fact not in kept and random.random() < density]
        if (derived := propagation.derive(-literals[fact] for fact in gone)) is None:
            assert not kept
            continue
        claimed = left = {fact for fact, literal in literals.items() if -literal not in derived}
        if level == "bounds":
            ends = {x: sorted(v for y, v, _ in left if y is x) for x in integers}
            claimed = {(x, own[i], True) for x, own in ends.items() for i in (0, -1)}
            left = left | {(x, v, True) for x, own in ends.items() for v in range(own[0], own[-1])}
        assert not claimed - set().union(*(solution for solution in solutions if solution <= left))


def stating(constraint, size=4, values=range(4)):
    model = rr.Model()
    xs = model.int_vars("x", values, size)
    model.add(constraint(model, xs))
    return model


@pytest.mark.parametrize("name", rr.catalog.__all__)
@pytest.mark.parametrize("is_negated", [False, True])
def test_any_constraint_is_domain_consistent_on_request(name, is_negated):
    for size in (3, 2, 1):
        document = write_model(of_size(definition_of(name), size))
        if is_negated:
            document["constraints"] = [{"not": document["constraints"][0]}]
        if (model := rr.Model.from_dict(document)).count() < 150 * DEPTH:
            break
    assert_reaches("domain", model, 10, strength="domain")


@pytest.mark.parametrize(
    "constraint",
    [
        lambda m, x: rr.AllDifferent([x[0], x[1] + x[0], x[2]]) | (x[3] * x[0] == 2),
        lambda m, x: 3 * x[0] - 5 * x[1] + 7 * x[2] + 2 * x[3] <= 6,
        lambda m, x: x[0] + 2 * x[1] == 3 * x[2] - x[3],
        lambda m, x: 2 * x[0] + 1 <= 3 * x[1],
        lambda m, x: rr.AmongLowUp(1, 2, x, {1, 3}),
        lambda m, x: rr.total([x[0] == 1, x[0] == 2, x[1] > 1]) == 2,
        lambda m, x: (x[0] == 1) | (x[1] != 2) | (x[2] > 1),
    ],
)
def test_any_expression_is_domain_consistent_on_request(constraint):
    assert_reaches("domain", stating(constraint), strength="domain")


@pytest.mark.parametrize(
    "constraint",
    [
        lambda m, x: rr.AllDifferent(x),
        lambda m, x: rr.AllDifferent([x[0], x[1] + 1, 3, x[2], x[3]]),
        lambda m, x: rr.GCCLowUp(x, [0, 1, 2, 3, 4], [0, 1, 1, 0, 1], [1, 1, 2, 1, 3]),
        lambda m, x: rr.GCC(x, [1, 2, 4], [2, 1, 1]),
        lambda m, x: rr.NValue(x[1:], x[0]),
        lambda m, x: rr.NValue(x, 4),
        lambda m, x: rr.AtMostNValue(x, 2),
    ],
)
def test_bounds_consistency_on_request(constraint):
    assert_reaches("bounds", stating(constraint, 5, range(5)), 100, strength="bounds")


@each_seed(12)
@pytest.mark.parametrize("name", ["NValue", "AtMostNValue", "AtLeastNValue", "AllDifferent", "GCCLowUp"])
def test_bounds_consistency_on_unlike_domains(name, seed):
    draw, model = Random(seed), rr.Model()

    def interval(name, low, high):
        first = draw.randint(low, high)
        return model.int_var(name, range(first, first + draw.randint(1, 3) + (draw.random() < 0.7)))

    xs = [interval(f"x{i}", 0, 4) for i in range(draw.randint(2, 4))]
    if name == "GCCLowUp":
        arguments = range(1, 6), [draw.random() < 0.2 for _ in range(5)], draw.choices([1, 1, 2], k=5)
    else:
        arguments = [interval("n", 0, len(xs))] * (name != "AllDifferent")
    model.add(getattr(rr, name)(xs, *arguments))
    assert_reaches("bounds", model, 40, strength="bounds", presolve=seed % 4 > 0)


@pytest.mark.parametrize(
    "constraint",
    [
        lambda m, x: rr.Roots(x[:1], m.set_var("s", [1]), m.set_var("t", range(3))) & (x[1:] == 0).all(),
        lambda m, x: rr.Range(x[:1], m.set_var("s", [1]), m.set_var("t", range(4))),
        lambda m, x: rr.Element(x[0], [0, 2, 1, 2], x[1], base=0),
        lambda m, x: rr.Element(x[0], [x[1], 2, x[2]], x[3]),
        lambda m, x: rr.at([x[1], 2, x[2], 0], x[0]) == x[3],
        lambda m, x: rr.GlobalContinuity(x),
        lambda m, x: rr.Balance(x[:1], "==", 0),
        lambda m, x: rr.AmongSeq(1, 1, 3, x, {0}),
        lambda m, x: rr.ValuePrecede(x, [0, 1, 2]),
        lambda m, x: rr.Max(x[0], x[1:]),
        lambda m, x: rr.Min(x[0], [x[1], 2, x[2]]),
        lambda m, x: rr.MinExcept0(x[0], x[1:]),
        lambda m, x: rr.MinExcept0(x[0], [2, x[1] - 1, x[2]]),
        lambda m, x: rr.MinExcept0(1, [1, x[1] - 1, x[2]]),
    ],
)
def test_domain_consistency_by_default(constraint):
    assert_reaches("domain", stating(constraint), 150)


def test_what_cannot_be_promised_is_refused_with_what_can():
    rr.limits.clauses = 500_000
    model = stating(lambda m, x: rr.AllDifferent(x), 16, range(17))
    with pytest.raises(rr.TooLarge, match=r"constraints\[0\].*strength='bounds' is possible"):
        model.solve(strength="domain")
    with pytest.raises(rr.TooLarge, match="kept in binary; only the default strength"):
        stating(lambda m, x: x[0] < x[1], 2, range(10**6)).encode(strength="bounds")
    for options in ({"encoding": "bv"}, {"cardinality": "modulo"}):
        with pytest.raises(rr.ModelError, match="cannot promise"):
            model.solve(strength="bounds", **options)
    with pytest.raises(rr.ModelError, match="has a penalty"):
        model.add(model["x"][0] == 1, penalty=1, strength="domain")


def test_a_constraint_keeps_its_strength_in_a_file(cli):
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(4), 4)), strength="domain", label="rows")
    assert model.to_dict()["constraints"] == [{"AllDifferent": ["x"], "label": "rows", "strength": "domain"}]
    assert_reaches("domain", rr.Model.from_dict(model.to_dict()))
    assert cli("count", model, "--strength", "bounds").out == "24\n"


@each_seed(4)
def test_an_encoder_finds_every_forced_literal_of_a_weighted_sum(seed):
    random, encoder = Random(seed), rr.Encoder(IDPool())
    weights = {v: random.randint(1, 99) for v in range(1, 21)}
    encoder.at_most(list(weights), 300, list(weights.values()), strength="domain")
    chosen = random.sample(list(weights), 5)
    room, derived = 300 - sum(map(weights.get, chosen)), UnitPropagation(encoder.clauses).derive(chosen)
    assert (derived is None) == (room < 0)
    assert room < 0 or all((-v in derived) == (weights[v] > room) for v in weights if v not in chosen)


def test_check_cnf_tells_bounds_from_domain_consistency(monkeypatch):
    monkeypatch.setattr("rangeroots.checking.cnf.strength._MOST_DOMAINS", 700)
    model = stating(lambda m, x: rr.AllDifferent(x), 4, range(5))
    passed = {}
    for strength in (None, "bounds", "domain"):
        cnf = model.encode(strength=strength)
        literals = {x: {v: cnf.literal(x, v) for v in range(5)} for x in model["x"]}
        passed[strength] = [
            rr.check_cnf(model, cnf.clauses, literals, level=own).ok for own in ("bounds", "domain")
        ]
    assert passed == {None: [False, False], "bounds": [True, False], "domain": [True, True]}


def annotated(size):
    names = [f"x{i}" for i in range(size)]
    text = "".join(f"var 0..{size}: {name} :: output_var;\n" for name in names)
    return from_flatzinc(
        f"{text}constraint fzn_all_different_int([{', '.join(names)}]) :: domain;\nsolve satisfy;"
    )


def test_an_annotation_is_a_wish():
    assert_reaches("domain", annotated(4))
    assert annotated(4).solve(encoding="bv")
    assert annotated(18).solve()
