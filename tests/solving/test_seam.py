"""A solver that takes terms and no clauses answers every question, with no change elsewhere."""

from dataclasses import replace

import pytest
from own_solver import BruteForce, OwnOptimiser, own_optimiser
from support import best_score, brute_force, each_seed, frozen, queens, random_counts
from thresholds import tuning

import rangeroots as rr
from rangeroots.backends.pool import Pool
from rangeroots.kernel import terms as t
from rangeroots.solving.solver_type import Search, type_of
from rangeroots.solving.table import SOLVERS


def schedule():
    model = rr.Model()
    starts = model.int_vars("s", range(4), 3)
    model.add(rr.NoOverlap(starts, [1, 2, 1]), rr.Table(starts[:2], [[0, "*"], [3, 0]]))
    model.add(rr.Cumulative(starts, [2, 1, 1], [2, 1, 2], 3))
    return model


def test_it_solves_lists_counts_and_explains():
    model = schedule()
    expected = set(map(frozen, brute_force(model)))
    assert frozen(model.solve(backend=BruteForce).values) in expected
    assert {frozen(result.values) for result in model.solutions(backend=BruteForce)} == expected
    assert model.count(backend=BruteForce, method="enumerate") == len(expected) > 1
    assert model.propagate(backend=BruteForce) == model.propagate()
    model.add(model["s"][0] == 1)
    assert [statement.position for statement in model.explain(backend=BruteForce)] == [1, 3]


@pytest.mark.parametrize("solver", [BruteForce, OwnOptimiser, own_optimiser])
@each_seed(3)
def test_it_optimises(solver, seed):
    model = schedule() if seed == 0 else random_counts(seed)
    first, second, third = next(iter(model.variables.values()))[:3]
    model.minimize(3 * first - 2 * second + (third != 1))
    assert model.solve(backend=solver).objective == best_score(model)


@pytest.mark.parametrize("is_a_function", [False, True])
def test_what_a_solver_can_do_is_used_however_it_is_given(is_a_function):
    made, minimised = set(), []

    class Recorded(OwnOptimiser):
        def minimise(self, cost, at_most):
            minimised.append(cost)
            return super().minimise(cost, at_most)

        def close(self):
            made.update(map(type, t.subterms(self.conditions)))

    model, backend = schedule(), (lambda: Recorded()) if is_a_function else Recorded
    model.minimize(model["s"][2])
    for ask in (model.solve, lambda backend: model.count(method="enumerate", backend=backend)):
        made.clear()
        ask(backend=backend)
        assert t.NoOverlap in made
        assert not {t.Table, t.Cumulative, t.Accepts, t.Occurrences} & made
    assert len(minimised) == 1
    with pytest.raises(rr.ModelError, match=r"workers: .*module"):
        model.solve(backend=backend, workers=2)


@pytest.mark.parametrize("backend", [OwnOptimiser, own_optimiser])
def test_it_runs_on_workers(backend):
    tuning.seconds_before_a_cluster, model = -1, rr.Model()
    model.add(rr.NoOverlap(starts := model.int_vars("s", range(5), 3), [1, 1, 1]))
    model.minimize(starts.sum())
    assert model.solve(backend=backend, workers=2).objective == 3
    tuning.first_solutions = {"enumerate": 1}
    assert model.count(backend=backend, workers=2, method="enumerate") == 60


def test_one_row_of_the_table_gives_it_a_name_and_a_place_in_the_portfolio():
    tuning.solvers = [SOLVERS[0], replace(type_of(OwnOptimiser), name="mine", searches=(Search(),))]
    tuning.seconds_here, tuning.seconds_of_a_lead, model = 0, 1e9, schedule()
    model.minimize(model["s"][2] - model["s"][0])
    for backend in ("mine", "auto"):
        result = model.solve(backend=backend, workers=1)
        assert (result.objective, result.stats.clauses) == (best_score(model), 0)


@pytest.mark.parametrize("has_objective", [False, True])
def test_a_core_holds_assumptions_that_cannot_hold_together(has_objective):
    model = queens(6)
    rows, idle = model["q"], model.bool_var("idle")
    if has_objective:
        model.minimize(rows[5])
    assumed = [idle, rows[0] == 1, rows[1] == 2]
    core = model.solve(assume=assumed).core
    assert {id(x) for x in core} <= set(map(id, assumed[1:]))
    assert model.solve(assume=core).status == "unsat"
    assert model.solve(assume=assumed[:2]).core == []


def test_stats_say_what_a_call_spent(cli):
    model = queens(8)
    first, again = model.solve().stats, model.solve(assume=model["q"][0] == 0).stats
    assert again.clauses >= first.clauses > first.variables >= 64
    assert min(first.encoding_seconds, first.solving_seconds, first.counters["propagations"]) > 0
    model.maximize(model["q"][0] + 3 * model["q"][4])
    for options in ({}, {"backend": "z3"}, {"workers": 2}):
        result = model.solve(**options)
        seconds, objectives, bounds = zip(*result.stats.improvements, strict=True)
        assert (list(seconds), list(objectives)) == (sorted(seconds), sorted(set(objectives)))
        assert objectives[-1] == result.objective <= min(bounds)
        assert result.stats.clauses > 0
    assert "conflicts: " in cli("solve", model, "--stats").err


def test_a_workers_refuted_answer_is_not_swallowed(monkeypatch):
    monkeypatch.setattr(Pool, "replies", lambda _: [(1, rr.SolverError("it breaks the bound"))])
    with pytest.raises(rr.SolverError, match="breaks the bound"):
        queens(6).solve(workers=2, backend="pysat")
