"""The optimiser: each strategy alone against brute force, and what a user can steer."""

import random
import time

import psutil
import pytest
from support import PAIRS, RandomModel, assignments, brute_force, each_pair, each_seed, queens, random_counts
from thresholds import tuning

import rangeroots as rr
from rangeroots.base import clock, terminal
from rangeroots.expressions.lower import lower
from rangeroots.kernel.terms import variables_in
from rangeroots.kernel.valuation import Valuation
from rangeroots.optimising import portfolio, strategies
from rangeroots.optimising.costs import least, regrouped
from rangeroots.optimising.neighbourhoods import decisions
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.whole_model.lowered import Decoded


def weighted(seed):
    """A small model with a cost of many terms: tables, weighed conditions, counts and extremes."""
    draw, model = random.Random(seed), rr.Model()
    grid = model.int_vars("x", range(3), 6).reshape(2, 3)
    xs = grid.flat
    rules = [
        rr.AllDifferent(grid[0]),
        rr.AtMost(xs, 0, 2),
        xs[1] + xs[4] >= 2,
        rr.LexLess(*grid),
        xs[2] != xs[5],
    ]
    model.add(draw.sample(rules, 3))
    makers = [
        lambda x, y: rr.lookup([draw.randint(-5, 20) for _ in range(3)], x),
        lambda x, y: draw.randint(-9, 30) * (x == draw.randrange(3)),
        lambda x, y: draw.randint(1, 9) * (x <= y),
        lambda x, y: draw.randint(-3, 7) * abs(x - y),
        lambda x, y: 4 * rr.card(rr.roots(xs, {draw.randrange(3)})),
        lambda x, y: rr.card(rr.range_of(grid[1])) * draw.choice([-5, 5]),
        lambda x, y: rr.largest([x + 1, 2 * y]),
    ]
    cost = rr.total(draw.choice(makers)(*draw.sample(xs, 2)) for _ in range(draw.choice([1, 6, 12])))
    (model.maximize if seed % 3 == 0 else model.minimize)(cost)
    return model


def optimum(model):
    best = max if "maximize" in model.to_dict() else min
    return best(
        filter(lambda x: x is not None, (model.verify(values).objective for values in brute_force(model))),
        default=None,
    )


@each_seed(8)
@pytest.mark.parametrize(
    "strategy",
    [strategies.core_guided, strategies.sat_unsat, strategies.lns_by_cores, strategies.lns_by_sat_unsat],
)
def test_each_strategy_alone_proves_the_optimum(strategy, seed, monkeypatch):
    monkeypatch.setattr(portfolio, "Optimiser", lambda *arguments: Optimiser(*arguments, [strategy]))
    if seed % 2:
        tuning.least_stale_clauses, tuning.first_conflicts, tuning.local_conflicts = 0, 4, 4
    model, seen = weighted(seed), []
    result = model.solve(on_solution=seen.append, time_limit=30, **PAIRS[seed % 4 if seed < 4 else 0])
    assert (result.status, result.objective, result.bound) == ("optimal", *[optimum(model)] * 2)
    objectives = [found.objective for found in seen]
    assert objectives == sorted(set(objectives), reverse=seed % 3 > 0)
    assert all(min(x.bound, x.objective) <= result.objective <= max(x.bound, x.objective) for x in seen)


@pytest.mark.parametrize("seed", range(1, 12, 3))
def test_moves_alone_reach_the_optimum_of_a_small_model(seed, monkeypatch):
    monkeypatch.setattr(
        portfolio, "Optimiser", lambda *arguments: Optimiser(*arguments, [strategies.local_search])
    )
    model = weighted(seed)
    best = optimum(model)

    def stop_at_the_best(found):
        if found.objective == best:
            raise rr.Stop

    assert model.solve(on_solution=stop_at_the_best, time_limit=30, presolve=False).objective == best


def test_an_array_that_follows_from_the_others_is_never_held(monkeypatch):
    scopes = []
    monkeypatch.setattr(
        strategies, "decisions", lambda *given: scopes.append(decisions(*given)) or scopes[-1]
    )
    model = rr.Model()
    places, items = model.int_vars("place", range(6), 6), model.int_vars("item", range(6), 6)
    spare = model.int_vars("spare", range(6), 3)
    model.add(rr.Inverse(places, items, base=0), rr.NValue([*spare, places[0]], 2))
    model.minimize(sum(weight * place for weight, place in enumerate(places, 1)))
    assert model.solve()["place"] == [5, 4, 3, 2, 1, 0]
    assert {x.key for x in scopes[0]} == {x.key for x in [*places, *spare]}


def test_a_solution_is_kept_if_the_deadline_passes_while_it_is_checked(monkeypatch):
    verified = Decoded.verified

    def verified_too_late(*arguments):
        monkeypatch.setattr(clock, "monotonic", lambda: time.monotonic() + 100)
        clock.check_time()
        return verified(*arguments)

    monkeypatch.setattr(Decoded, "verified", verified_too_late)
    model = weighted(1)
    assert model.verify(model.solve(time_limit=60)).ok


@each_seed(14)
def test_all_strategies_together(seed):
    tuning.head_start = 0
    model = weighted(seed)
    solver = [None, None, None, None, "cadical195", "glucose42", "kissat404"][seed % 7]
    assert model.solve(solver=solver, seed=seed).objective == optimum(model)


def test_a_short_cost_over_long_ranges_is_proved():
    model = rr.Model()
    made, bought = model.int_vars("made", range(301), 3), model.int_vars("bought", range(301), 3)
    model.add([3, 7, 4] @ made <= 210, made.plus(bought) >= [150, 120, 260])
    model.minimize([50, 70, 20] @ made + [90, 85, 35] @ bought)
    result = model.solve(time_limit=30)
    assert (result.status, result["made"]) == ("optimal", [70, 0, 0])


def job_shop(seed, horizon):
    draw, model = random.Random(seed), rr.Model()
    lengths = rr.Array([[draw.randint(1, 9) for _ in range(3)] for _ in range(4)])
    starts = model.int_vars("start", range(horizon), (4, 3))
    ends = starts.plus(lengths)
    routes = [draw.sample(range(3), 3) for _ in range(4)]
    model.add(ends[:, :-1] <= starts[:, 1:])
    for machine in range(3):
        on_it = [[step == machine for step in route] for route in routes]
        model.add(rr.NoOverlap(starts[on_it], lengths[on_it]))
    model.minimize(ends[:, -1].max() if seed % 2 else ends[:, -1].sum())
    return model


@each_seed(4)
def test_guessing_narrowing_and_mixed_encodings_keep_the_optimum(seed):
    expected = job_shop(seed, 60).solve(encoding="bv", presolve=False)
    tuning.order_budget, tuning.least_to_shrink, tuning.work_between_looks = 100, 0, 0
    tuning.order_budget_to_optimise = [500, 3000, 10**6][seed % 3]
    result = job_shop(seed, 400).solve(encoding="cnf")
    assert (result.status, result.objective) == ("optimal", expected.objective)


@each_seed(20)
def test_a_valuation_follows_the_meaning_through_changes(seed):
    sample = RandomModel(seed, constraints=1)
    term = lower(sample.model.constraints[0])
    valuation, names = Valuation([term]), {x.key: x.name for x in [*sample.ints, sample.switch]}
    for values in assignments(sample.model):
        cells = variables_in([term])
        valuation.assign(
            {x: int(values[names[x.key]] if x.key in names else x.key[1] in values["s"]) for x in cells}
        )
        assert valuation.values[term] == sample.model.constraints[0].holds(values)


def test_the_largest_heap_is_at_least_the_mean():
    model = rr.Model()
    xs, top = model.int_vars("x", range(3), 5), model.int_var("top", range(100))
    heaps = [[9, 8, 7, 6, 4] @ (xs == heap) for heap in range(3)]
    assert least(regrouped(lower(rr.largest(heaps))), []) == 12
    assert least(regrouped(lower(-rr.smallest(heaps))), []) == -11
    assert least(lower(top), [lower(heap <= top) for heap in heaps]) == 12


@each_pair
def test_a_hint_is_tried_first_and_never_changes_the_answer(pair):
    model = queens(6)
    assert model.solve(hint={"q": [4, 2, 0, 5, 3, 1]}, **pair)["q"] == [4, 2, 0, 5, 3, 1]
    assert model.solve(hint={model["q"][0]: 2}, **pair)["q"][0] == 2
    assert model.solve(hint={"q": [0, 0, None, 99]}, **pair).status == "sat"
    model.minimize(model["q"][0])
    seen = []
    result = model.solve(hint={"q[0]": 4}, on_solution=seen.append, **pair)
    assert (seen[0].objective, result.objective) == (4, 1)
    assert model.solve(hint=seen[0], **pair).objective == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"hint": {"y": 1}}, "hint: unknown variable 'y'"),
        ({"hint": {"q": [1] * 7}}, "hint: 'q': expected a list of 6"),
        ({"hint": [1, 2]}, "hint: .*expected a Result or a dict"),
        ({"workers": 0}, "workers: must be at least 1"),
    ],
)
def test_bad_steering_names_its_cause(keywords, message):
    with pytest.raises(rr.ModelError, match=message):
        queens(6).solve(**keywords)


@pytest.mark.parametrize("workers", [1, 2])
def test_stop_returns_the_best_so_far(workers):
    model, seen = queens(8), []
    model.minimize(model["q"][0])

    def stop(found):
        seen.append(found)
        raise rr.Stop

    result = model.solve(on_solution=stop, hint={"q[0]": 5}, workers=workers)
    assert (result.status, result.values, len(seen)) == ("sat", seen[0].values, 1)


def test_workers_agree_with_one_process_and_leave_none_behind():
    model = weighted(1)
    before = len(psutil.Process().children(recursive=True))
    assert model.solve(workers=5).objective == optimum(model)
    assert queens(8).solve(workers=2).status == "sat"
    assert queens(3).solve(workers=2).status == "unsat"
    assert len(psutil.Process().children()) <= before


def test_a_worker_that_dies_loses_nothing():
    model, killed = job_shop(0, 60), []
    before = set(psutil.Process().children())

    def kill_one(_):
        if not killed:
            killed.append(min(set(psutil.Process().children()) - before, key=lambda child: child.pid))
            killed[0].kill()

    result = model.solve(workers=2, backend="pysat", on_solution=kill_one)
    assert killed
    assert (result.status, result.objective) == ("optimal", model.solve().objective)


def test_a_backend_with_only_the_three_methods_optimises():
    from pysat.solvers import Minisat22

    class Plain(rr.Backend):
        def __init__(self):
            self.solver = Minisat22()

        def add_clauses(self, clauses):
            self.solver.append_formula(clauses)

        def solve(self, assumptions, seconds):
            return self.solver.solve(assumptions)

        def model(self, count):
            return self.solver.get_model()

    for seed in range(6):
        assert weighted(seed).solve(backend=Plain).objective == optimum(weighted(seed))


def test_a_search_repeats():
    runs = [[], []]
    for seen in runs:
        job_shop(2, 60).solve(on_solution=lambda found, seen=seen: seen.append(found.values))
    assert runs[0] == runs[1]


def test_the_live_line_shows_objective_and_bound(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    job_shop(0, 60).solve(progress=True)
    shown = capsys.readouterr().err
    assert shown.startswith("\robjective ")
    assert ", bound " in shown
    assert shown.endswith("\r\x1b[K")


def test_the_command_line_takes_a_hint_and_workers(cli):
    status, printed, _ = cli("solve", queens(6), "--hint", {"q": [4, 2, 0, 5, 3, 1]}, "--workers", 2)
    assert (status, printed) == (0, "sat\nq = [4, 2, 0, 5, 3, 1]\n")


@each_seed(15)
def test_a_complete_feasible_hint_is_the_first_solution(seed):
    model, seen = random_counts(seed), []
    last = brute_force(model)[-1:]
    shifted, free = model.int_var("shifted", range(-5, 99)), model.int_var("free", range(9))
    model.add(shifted == model["n"] + 1, free >= 2)
    for hint in [values | {"shifted": values["n"] + 1, "free": 8} for values in last]:
        assert model.solve(hint=hint).values == hint
        model.minimize(model["x"].sum() + model["free"])
        model.solve(hint=hint, on_solution=seen.append)
        assert seen[0].values == hint


def test_a_partial_hint_reaches_variables_that_presolve_removes():
    model = rr.Model()
    x = model.int_vars("x", range(10), 5)
    model.add(x[0] != x[1], x[2] >= 2, x[4] == x[0] + 1)
    assert model.solve(hint={"x": [None, None, 5, 7, 4]})["x"][::2] == [3, 5, 4]
