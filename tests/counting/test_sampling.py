"""Every way of drawing is uniform, by a chi-squared test that a biased sampler fails."""

import json
import random
from collections import Counter
from math import inf, prod, sqrt

import pytest
from counted import case
from support import frozen, needs_package, queens, run
from thresholds import tuning

import rangeroots as rr
from rangeroots.counting import counter
from rangeroots.counting.diagram.compiler import DiagramCompiler

_DRAWS_PER_SOLUTION = 12


def is_fair(drawn, weights):
    """False about once in 3,000 for a fair sampler, by the approximation of Wilson and Hilferty."""
    counts, scale = Counter(drawn), len(drawn) / sum(weights.values())
    expected = {key: weight * scale for key, weight in weights.items() if weight}
    assert set(counts) <= set(expected)
    statistic = sum((counts[key] - mean) ** 2 / mean for key, mean in expected.items())
    spread = 2 / (9 * max(1, len(expected) - 1))
    return statistic <= max(1, len(expected) - 1) * (1 - spread + 3.4 * sqrt(spread)) ** 3


def by_diagram():
    tuning.lead = tuning.arcs_to_judge = tuning.many_conditions = inf
    tuning.least_to_merge, tuning.growth_to_merge = 0, 0


def by_listing():
    tuning.widest_to_compile = 0


def by_cubes():
    tuning.widest_to_compile, tuning.most_kept, tuning.most_kept_of_a_cube = 0, 2, 8


@pytest.mark.parametrize(
    ("way", "seed"),
    [
        (way, seed)
        for way, seeds in ((by_diagram, 48), (by_listing, 8), (by_cubes, 8))
        for seed in range(seeds)
    ],
)
def test_samples_are_solutions_and_fair(way, seed, monkeypatch):
    way()
    monkeypatch.setitem(counter._FIRST_SOLUTIONS, "auto", 1)
    model, names, solutions = case(seed)
    weights = {"x": {0: 2}} if seed % 4 == 1 and seed % 8 > 3 and "x" in names else {}
    expected = {
        frozen([values[name] for name in names]): prod(2 for _ in weights for v in values["x"] if v == 0)
        for values in solutions
    }
    drawn = model.sample(1 + _DRAWS_PER_SOLUTION * len(solutions), names, seed=seed, weights=weights)
    assert all(model.verify(result).ok for result in drawn[:20])
    assert bool(drawn) == bool(solutions)
    assert not drawn or is_fair([frozen([result[name] for name in names]) for result in drawn], expected)


def test_the_test_fails_a_sampler_that_picks_each_value_evenly():
    model, draw = rr.Model(), random.Random(0)
    x, y = model.int_vars("x", range(5), 2)
    model.add(x <= y)
    pairs = {(a, b): 1 for a in range(5) for b in range(a, 5)}
    n = _DRAWS_PER_SOLUTION * len(pairs)
    assert not is_fair([(a := draw.randrange(5), draw.randrange(a, 5)) for _ in range(n)], pairs)
    assert is_fair([tuple(result["x"]) for result in model.sample(n, seed=0)], pairs)


def test_free_variables_are_drawn_by_their_weights():
    model = rr.Model()
    x, wide = model.int_var("x", [1, 2, 5, 9]), model.int_var("wide", range(10**30))
    drawn = model.sample(300, seed=1, weights={x: {2: 0, 5: 0.5, 7: 9}})
    assert is_fair([result[x] for result in drawn], {1: 2, 5: 1, 9: 2})
    assert is_fair([result[wide] // 10**29 for result in drawn], dict.fromkeys(range(10), 1))
    assert model.sample(3, weights={x: dict.fromkeys(x.domain, 0)}) == []


def test_a_seed_repeats_the_draw_and_the_diagram_is_kept(monkeypatch):
    model = queens(8)
    first = model.sample(5, seed=1)
    assert first == queens(8).sample(5, seed=1)
    with monkeypatch.context() as patch:
        patch.delattr(DiagramCompiler, "advance")
        assert model.sample(5, seed=1) == first != model.sample(5, seed=-1)
    model.add(model["q[0]"] == 0)
    assert {result["q"][0] for result in model.sample(20)} == {0}
    assert model.sample(2, assume=model["q[1]"] == 1) == []


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"n": -1}, "n: must be at least 0"),
        ({"weights": {"q": {1: -1}}}, "below 0"),
        ({"method": "x"}, "method"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(rr.ModelError, match=message):
        queens(4).sample(**keywords)


@needs_package("pyunigen")
def test_unigen_is_marked_and_survives_a_model_with_no_solution():
    by_listing()
    model = rr.Model()
    bs = model.bool_vars("b", 10)
    model.add(rr.any_of(bs[0], bs[-1], rr.all_of(bs[1:-1]) & bs[0]))
    drawn = model.sample(120, method="approximate", seed=2)
    assert all(isinstance(result, rr.ApproximateSample) and model.verify(result).ok for result in drawn)
    assert 40 < sum(result["b"][4] for result in drawn) < 80
    assert queens(3).sample(1, method="approximate") == []


def test_the_command_repeats_a_draw_in_another_process(cli, tmp_path):
    model = rr.Model()
    grid = model.bool_vars("x", (6, 6))
    model.add(grid.sum(axis=0) == 3, grid.sum(axis=1) == 3)
    model.save(path := tmp_path / "margins.json")
    status, output, _ = cli("sample", path, "-n", 3, "--seed", 5, "--json")
    assert (status, run("sample", path, "-n", 3, "--seed", 5, "--json").stdout) == (0, output)
    assert [model.verify(json.loads(line)["values"]).ok for line in output.splitlines()] == [True] * 3
    assert cli("sample", queens(3)) == (0, "", "there is no solution to draw\n")


def test_marginals_assumptions_weights_and_terms_on_the_command_line(cli):
    model = rr.Model()
    (x, y), members = model.int_vars("x", range(3), 2), model.set_var("s", [4, 5])
    model.add(x < y, rr.card(members) == x)
    assert cli("count", model, "--marginals")[1] == "x[0]  0: 2, 1: 2\nx[1]  1: 1, 2: 3\ns  4: 1, 5: 1\n"
    marginals = json.loads(cli("count", model, "--marginals", "--json", "--project", "x[1]")[1])
    assert (marginals["count"], marginals["marginals"]) == (2, {"x": [None, {"1": 1, "2": 1}]})
    assert cli("count", model, "--assume", "x[0]=1", "--assume", "s=[4]")[1] == "1\n"
    assert cli("count", model, "--assume", '{"!=": ["x[1]", 1]}')[1] == "3\n"
    assert cli("count", model, "--weights", {"x[0]": {"0": 0.1, "1": "1/3"}})[1] == "13/15\n"
    by_sum = json.loads(cli("count", model, "--by", '{"+": ["x[0]", "x[1]"]}', "--json")[1])
    assert by_sum["distribution"] == {"1": 1, "2": 1, "3": 2}
    for flags, message in [
        (["--assume", "x[0]=one"], "--assume: "),
        (["--weights", {"x": {"0": "1/0"}}], "expected a weight"),
        (["--weights", {"x": {"1": 2, "01": 3}}], "stands twice"),
        (["--by", "s"], "expected one integer term"),
    ]:
        status, _, error = cli("count", model, *flags)
        assert (status, message in error) == (2, True)
