"""Models that are easy, and that a SAT search alone would stall on."""

import itertools
import random

import pytest
from support import RandomModel, best_score, each_seed

import rangeroots as rr
from rangeroots.kernel.decompose import all_but_globals
from rangeroots.optimising.greedy import Greedy
from rangeroots.optimising.state import Problem
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.solving.settings import Settings
from rangeroots.whole_model.lowered import LoweredModel


def as_problem(model):
    """The model to be minimised, and the function that checks a solution and gives its cost."""
    lowered = LoweredModel(model._data, Settings())
    problem = Problem(lowered.conditions, lowered.term(model.objective), [], [])
    return Subproblem.of(problem, all_but_globals), lambda found: lowered.decoded(found).verified()(
        model.objective
    )


def test_a_job_shop_has_a_schedule_without_any_formula():
    draw, model = random.Random(1), rr.Model()
    lengths = [[draw.randint(1, 99) for _ in range(6)] for _ in range(6)]
    routes, horizon = [draw.sample(range(6), 6) for _ in lengths], sum(map(sum, lengths))
    starts = model.int_vars("start", range(horizon), (6, 6))
    model.add(starts.plus(lengths)[:, :-1] <= starts[:, 1:])
    for machine in range(6):
        tasks = [(job, route.index(machine)) for job, route in enumerate(routes)]
        model.add(rr.NoOverlap([starts[task] for task in tasks], [lengths[j][i] for j, i in tasks]))
    model.minimize(starts.plus(lengths).max())
    problem, cost_of = as_problem(model)
    assert cost_of(Greedy(problem).solution()) < horizon / 3


@pytest.mark.parametrize(("aim", "best"), [("minimize", 6), ("maximize", 4 * 10**9 - 6)])
def test_all_different_in_a_vast_domain(aim, best):
    model = rr.Model()
    model.add(rr.AllDifferent(x := model.int_vars("x", range(10**9 + 1), 4)))
    getattr(model, aim)(x.sum())
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", best)
    assert result.stats.clauses < 1000


def test_a_golomb_ruler_in_a_loose_domain():
    model = rr.Model()
    x = model.int_vars("x", range(100_001), 6)
    model.add(rr.StrictlyIncreasing(x), rr.AllDifferent([b - a for a, b in itertools.combinations(x, 2)]))
    model.minimize(x[-1])
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", 17)
    assert result.stats.clauses < 50_000


def knapsack(seed, items):
    draw, model = random.Random(seed), rr.Model()
    weights = [draw.randint(100, 999) for _ in range(items)]
    x = model.int_vars("x", range(3), items)
    model.add(weights @ x <= sum(weights), x[0] != x[1])
    model.minimize([-weight - draw.randint(-20, 40) for weight in weights] @ x)
    return model


def test_a_correlated_knapsack_is_proved():
    pytest.importorskip("ortools")
    assert knapsack(0, 14).solve().status == "optimal"


@each_seed(40)
def test_on_random_terms_greedy_solutions_hold(seed):
    model = RandomModel(seed).model
    model.minimize(model["x"] - 2 * model["y"] + abs(model["z"]))
    (problem, cost_of), best = as_problem(model), best_score(model)
    if best is None:
        assert Greedy(problem).solution() is None
        return
    assert (found := Greedy(problem).solution()) is None or cost_of(found) >= best
