"""Penalties, priorities, explanations, repairs and distances, against brute force."""

import json
import pickle
import random
from itertools import combinations

import pytest
from support import (
    PAIRS,
    best_score,
    brute_force,
    each_pair,
    each_seed,
    pigeons_in_pairs,
    queens,
    random_goals,
    score_of,
)
from thresholds import tuning

import rangeroots as rr
from rangeroots.optimising import priorities


def positions(statements):
    return [statement.position for statement in statements]


def planner():
    model = rr.Model()
    x, y = model.int_vars("x", range(4), 2)
    model.add(x + y == 5, label="cover")
    model.add(x <= 1, label="Ann's wish")
    model.add(y <= 1, y != 3, label="Bo's wishes")
    return model, x, y


@each_pair
@each_seed(12)
def test_penalties_and_priorities(seed, pair):
    model = random_goals(seed + 100 * PAIRS.index(pair))
    reported = []
    result = rr.Model.from_dict(model.to_dict()).solve(on_solution=reported.append, **pair)
    expected = best_score(model)
    assert (result.status, result.objective, result.bound) == (
        "unsat" if expected is None else "optimal",
        expected,
        expected,
    )
    for found in reported:
        verdict = model.verify(found.values)
        broken = [s.position for s in model.constraints if not s.holds(found.values)]
        assert verdict.ok
        assert verdict.objective == found.objective == score_of(model, found.values)
        assert positions(found.broken) == positions(verdict.penalised) == broken
    scores = [found.objective for found in reported]
    assert scores == sorted(set(scores), reverse="maximize" in model.to_dict())[::-1]


@each_seed(8)
def test_a_priority_that_is_cut_short_is_taken_up_again(seed, monkeypatch):
    model = random_goals(seed, ranks=3)
    shares = iter([0, 0, 0])
    monkeypatch.setattr(priorities, "seconds_left", lambda: next(shares, 100))
    assert model.solve(time_limit=100).objective == best_score(model)


def test_later_priorities_get_time_when_the_first_cannot_be_proved():
    def stop_at_31(found):
        if found[spare] == 31:
            raise rr.Stop

    model, tuning.share_of_a_priority = rr.Model(), 1e-4
    xs, spare = model.int_vars("x", range(13), 14), model.int_var("spare", range(50))
    model.minimize([sum(x == y for x, y in combinations(xs, 2)), abs(spare - 31)])
    result = model.solve(time_limit=100, presolve=False, on_solution=stop_at_31, hint={spare: 0})
    assert (result.status, result.objective[1], result.bound) == ("sat", 0, (0, 0))


def test_only_solving_looks_at_soft_constraints():
    model = rr.Model()
    x = model.int_var("x", range(3))
    model.add(x > 5, x == 1, penalty=2, label="wish")
    assert (model.count(), len(list(model.solutions())), model.explain()) == (3, 3, [])
    assert (model.propagate(), model.repair().broken) == ({"x": {0, 1, 2}}, [])
    assert model.solve(time_limit=0).status == "unknown"
    result = model.solve()
    assert (result.objective, result[x], result.broken[0] is model.constraints[0]) == (2, 1, True)
    assert "costs: wish 2\nbreaks: wish\n" in str(result)
    assert pickle.loads(pickle.dumps(model)).constraints[1].penalty == 2
    assert positions(pickle.loads(pickle.dumps(result)).broken) == [0]


def test_a_penalty_that_a_callback_adds_counts():
    model = rr.Model()
    x = model.int_var("x", range(9))
    model.maximize(x)
    result = model.solve(on_solution=lambda _: model.constraints or model.add(x < 7, penalty=5))
    assert (result.status, result.objective) == ("optimal", 6)


def with_a_wish():
    model = rr.Model()
    x, y = model.int_vars("x", range(3), 2)
    model.add(x + y >= 2)
    model.add(x == 0, penalty=5)
    return model, x, y


def test_the_objective_is_the_whole_cost():
    model, x, y = with_a_wish()
    assert rr.Result("sat", {"x": [1, 1]})[model.objective] == 5
    model.maximize([x - y, y])
    result = model.solve()
    assert tuple(result[model.objective]) == result.objective == (-2, 2)
    model.add(model.objective[0] >= -2)
    assert model.count() == 1


def test_penalties_that_the_objective_holds_are_not_added_again():
    model, x, y = with_a_wish()
    model.add(x >= 1)
    model.minimize([y, model.objective])
    assert model.solve().objective == (0, 5)
    model.add(y == 1, penalty=3)
    assert model.solve().objective == rr.Model.from_dict(model.to_dict()).solve().objective == (1, 5)


def test_workers_keep_to_priorities():
    model = queens(6)
    model.maximize([model["q"][0], model["q"][1]])
    assert model.solve(workers=2).objective == (4, 2)


@each_pair
@each_seed(8)
def test_repairs_and_explanations(seed, pair):
    tuning.conflicts_to_mend = [0, 4][seed // 4 % 2]
    model = random_goals(seed + 100 * PAIRS.index(pair), hard=5)
    hard = [s for s in model.constraints if s.penalty is None]
    kept, assumed = random.Random(seed).sample(hard, seed % 2), [model["b"]] * (seed % 3 == 0)
    allowed = brute_force(model, [*kept, *assumed])
    result = model.repair(keep=kept, assume=assumed, **pair)
    if not allowed:
        assert result.status == "unsat"
        with pytest.raises(rr.ModelError, match="kept and assumed cannot hold"):
            model.explain(keep=kept, assume=assumed, **pair)
        return
    broken = [{s.position for s in hard if not s.holds(values)} for values in allowed]
    assert (result.status, result.objective) == ("optimal", min(map(len, broken)))
    assert set(positions(result.broken)) == broken[allowed.index(result.values)]
    assert len(result.broken) == result.objective
    conflict = set(positions(model.explain(keep=kept, assume=assumed, **pair)))
    assert all(conflict & own for own in broken) if result.objective else not conflict
    assert all(any(conflict & own == {needed} for own in broken) for needed in conflict)


def test_what_is_kept_goes_by_label_statement_or_constraint():
    model, x, _ = planner()
    model.add(cap := x <= 2)
    assert positions(model.repair().broken) == [0]
    assert positions(model.repair(keep=[model.constraints[0], model.constraints[3]]).broken) == [1, 2, 4]
    assert positions(model.repair(keep=["cover", cap]).broken) == [1, 2, 3]
    assert model.repair(keep=["cover", "Ann's wish"]).status == "unsat"


def test_what_only_presolving_sees_is_explained_and_repaired():
    model = rr.Model()
    xs = model.int_vars("x", range(30), 30)
    model.add(xs[0] != 3, rr.AllDifferent(xs), rr.Among(xs, range(5), 6), xs[1] > 2)
    model.add(rr.all_of(x < 29 for x in xs))
    assert len(model.explain(keep=model.constraints[4])) == 1
    assert positions(model.repair().broken) == [1]


def test_a_repair_keeps_its_time_limit():
    for seconds in (0, 0.5):
        result = pigeons_in_pairs(14).repair(time_limit=seconds)
        assert result.status == "unknown" or len(result.broken) == result.objective > result.bound


@each_pair
@each_seed(6)
def test_solutions_apart(seed, pair):
    model, apart = random_goals(seed + 100 * PAIRS.index(pair), hard=1), 2 + seed % 2
    names = ["x", "y", "s", "b"] if seed % 3 else list(model.variables)

    def distance(a, b):
        return sum(a[name] != b[name] for name in names)

    solutions = brute_force(model, [s for s in model.constraints if s.penalty is None])
    found = [result.values for result in model.solutions(names, apart=apart, **pair)]
    assert all(values in solutions for values in found)
    assert all(distance(a, b) >= apart for a, b in combinations(found, 2))
    assert all(any(distance(values, own) < apart for own in found) for values in solutions)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m, x: m.add(x > 0, penalty=-1), "penalty: .*0"),
        (lambda m, x: m.add(x > 0, penalty=1.5), "penalty: expected an integer"),
        (lambda m, x: m.add(x > 0, penalty=True), "penalty: expected an integer"),
        (lambda m, x: m.add(x > 0, penalty=x), "penalty: expected an integer"),
        (lambda m, x: m.minimize([]), "minimize: .* not an empty list"),
        (lambda m, x: m.maximize([x, [x]]), "maximize: "),
        (lambda m, x: m.repair(keep="covr"), "keep: .* did you mean 'cover'"),
        (lambda m, x: m.explain(keep=x > 9), "keep: expected a label or one of the model's"),
        (lambda m, x: m.solutions(apart=0), "apart: "),
        (lambda m, x: rr.Model.from_dict({"constraints": [{"not": {"and": [], "penalty": 1}}]}), "whole"),
    ],
)
def test_bad_input(ask, message):
    model, x, _ = planner()
    before = model.to_dict()
    with pytest.raises(rr.ModelError, match=message):
        ask(model, x)
    assert model.to_dict() == before


def test_on_the_command_line(cli, tmp_path):
    model, _, _ = planner()
    model.save(path := tmp_path / "plan.json")
    repair = json.loads(cli("repair", path, "--keep", "cover", "--keep", "3", "--json").out)
    assert (repair["broken"], repair["labels"]) == ([1, 2], ["Ann's wish", "Bo's wishes"])
    assert "breaks: cover\n" in cli("repair", path).out
    explained = cli("explain", path, "--keep", "cover", "--assume", "x[0]=3", "--json")
    assert json.loads(explained.out) in ({"conflict": [1]}, {"conflict": [2]})
    document = model.to_dict() | {"maximize": ["x[1]", "x[0]"]}
    for entry in document["constraints"][1:]:
        entry["penalty"] = 2
    path.write_text(json.dumps(document))
    (answer := tmp_path / "answer.json").write_text(cli("solve", path, "--json").out)
    assert json.loads(cli("verify", path, answer, "--json").out) == {
        "ok": True,
        "broken": [],
        "outside": [],
        "objective": [-2, 3],
        "penalised": [1, 2],
        "costs": {"Ann's wish": 2, "Bo's wishes": 2},
    }
    assert [
        cli("solve", path, *flags, "--json").out.count("\n")
        for flags in (["--apart", 2], ["--apart", 3], ["-n", 1])
    ] == [2, 1, 1]
