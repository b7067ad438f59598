"""Groups, penalties per unit and `penalties()`, against brute force."""

import itertools
import json
import operator
import pickle
import random
import subprocess
from collections import Counter

import highspy
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from support import each_seed, needs_program

import rangeroots as rr

SHORTFALLS = {
    operator.le: lambda a, b: max(0, a - b),
    operator.lt: lambda a, b: max(0, a - b + 1),
    operator.ge: lambda a, b: max(0, b - a),
    operator.gt: lambda a, b: max(0, b - a + 1),
    operator.eq: lambda a, b: abs(a - b),
    operator.ne: lambda a, b: int(a == b),
}


def with_costs(seed):
    """A model, and the costs by group of each of its solutions."""
    draw, model = random.Random(seed), rr.Model()
    xs = model.int_vars("x", range(-1, 3), 3)
    model.add(xs.sum() == 2)
    costs = {row: Counter() for row in itertools.product(range(-1, 3), repeat=3) if sum(row) == 2}
    for _ in range(5):
        relation, (i, j), bound = draw.choice(list(SHORTFALLS)), draw.sample(range(3), 2), draw.randint(-4, 5)
        side = draw.choice([lambda a, b: a + 2 * b, lambda a, b: a * b, lambda a, b: 4 // a])
        penalty, per_unit, group = draw.randint(0, 4), draw.random() < 0.7, draw.choice("ab")
        model.add(relation(side(xs[i], xs[j]), bound), penalty=penalty, per_unit=per_unit, group=group)
        for row, own in costs.items():
            try:
                missed = SHORTFALLS[relation](side(row[i], row[j]), bound)
            except ZeroDivisionError:
                missed = 1
            own[group] += penalty * (missed if per_unit else min(1, missed))
    return model, costs


@each_seed(16)
def test_every_way_to_a_cost_agrees(seed, tmp_path):
    model, costs = with_costs(seed)
    model, best = pickle.loads(pickle.dumps(model)), min(own.total() for own in costs.values())
    for row, own in costs.items():
        verdict = model.verify({"x": row})
        assert (verdict.costs, verdict.objective) == (dict(own), own.total())
    for result in (
        model.solve(backend="pysat"),
        model.solve(backend="cpsat"),
        model.prove(tmp_path / "proof"),
    ):
        assert (result.objective, result.costs) == (best, dict(costs[tuple(result["x"])]))
    model.export(tmp_path / "costs.wcnf", "wcnf")
    with RC2(WCNF(from_file=tmp_path / "costs.wcnf")) as solver:
        assert solver.compute() and solver.cost == best
    model.export(tmp_path / "costs.lp", "lp")
    mip = highspy.Highs()
    mip.silent()
    mip.readModel(str(tmp_path / "costs.lp"))
    mip.run()
    assert round(mip.getObjectiveValue()) == best


@each_seed(10)
def test_penalties_count_where_they_stand_also_if_added_later(seed):
    model, costs = with_costs(seed)
    x, group = model["x[0]"], model.constraints[1].group
    model.maximize([x, -2 * model.penalties(group)])
    for own in (model, pickle.loads(pickle.dumps(model))):
        own.add(own["x[1]"] >= 5, penalty=3, per_unit=True, group=group)
        scores = [
            (row[0] - c.total() + c[group], -2 * (c[group] + 3 * (5 - row[1]))) for row, c in costs.items()
        ]
        assert own.solve().objective == pickle.loads(pickle.dumps(own)).solve().objective == max(scores)


def test_costs_fall_back_on_the_label_and_the_position():
    model = rr.Model()
    x = model.int_var("x", [1])
    model.add(x > 1, x > 2, penalty=2, label="more")
    model.add(x == 1, penalty=5)
    model.add(model.penalties("more") <= 4)
    assert pickle.loads(pickle.dumps(model)).solve().costs == {"more": 4, "constraints[2]": 0}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m, x: m.add(x > 1, per_unit=True), "per_unit: it goes with a penalty"),
        (lambda m, x: m.add(x > 1, group="a"), "group: it goes with a penalty"),
        (lambda m, x: m.add(x > 1, rr.AllDifferent([x]), penalty=1, per_unit=True), "expected a comparison"),
        (lambda m, x: m.penalties("wish"), "did you mean 'wishes'"),
    ],
)
def test_a_slip_with_costs_is_refused(call, cause):
    model = rr.Model()
    model.add((x := model.int_var("x", range(3))) == 1, penalty=1, group="wishes")
    with pytest.raises(rr.ModelError, match=cause):
        call(model, x)
    assert len(model.constraints) == 1


@needs_program("minisat+")
@each_seed(6)
def test_a_pseudo_boolean_solver_finds_the_same_cost(seed, cli, tmp_path):
    model, costs = with_costs(seed)
    model.save(tmp_path / "costs.json")
    model.export(tmp_path / "costs.opb", "opb")
    with open(tmp_path / "answer", "w") as answer:
        subprocess.run(["minisat+", tmp_path / "costs.opb", "-v0"], stdout=answer)
    found = json.loads(cli("decode", tmp_path / "costs.json", answer.name, "--format", "opb", "--json").out)
    assert found["objective"] == sum(found["costs"].values()) == min(own.total() for own in costs.values())
