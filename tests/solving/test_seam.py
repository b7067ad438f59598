"""A solver that takes terms and no clauses answers every question, with no change elsewhere."""

from contextlib import contextmanager
from itertools import product

import pytest
from support import best_score, brute_force, each_seed, frozen, queens, random_counts

import rangeroots as rr
from rangeroots.backends.pool import Pool
from rangeroots.kernel import terms as t
from rangeroots.kernel.decompose import decompose
from rangeroots.kernel.logic import at_most
from rangeroots.kernel.valuation import Valuation
from rangeroots.solving.solver import Solver


class BruteForce(Solver):
    """Takes NoOverlap whole, and of the other optional terms none."""

    def __init__(self):
        self.conditions = []

    @staticmethod
    def takes(term):
        return isinstance(term, t.NoOverlap)

    def add(self, conditions):
        self.conditions += decompose(conditions, self.takes)

    def solutions(self, assumed=()):
        conditions = [*self.conditions, *decompose(assumed, self.takes)]
        valuation, variables = Valuation(conditions), t.variables_in(conditions)
        for values in product(*(x.domain for x in variables)):
            valuation.assign(dict(zip(variables, values, strict=True)))
            if all(valuation.values[condition] for condition in conditions):
                yield {x.key: value for x, value in zip(variables, values, strict=True)}

    def solve(self, assumed=()):
        self.assumed, self.found = assumed, next(self.solutions(assumed), None)
        return self.found is not None

    def values(self):
        return self.found

    def core(self):
        return self.assumed

    @contextmanager
    def scope(self):
        length = len(self.conditions)
        yield
        del self.conditions[length:]


class OwnOptimiser(BruteForce):
    def minimise(self, cost, _):
        while self.solve():
            yield self.found
            valuation = Valuation([cost])
            valuation.assign({x: self.found.get(x.key, x.domain.min) for x in t.variables_in([cost])})
            self.add([at_most(cost, t.Const(valuation.values[cost]), -1)])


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


@pytest.mark.parametrize("solver", [BruteForce, OwnOptimiser])
@each_seed(3)
def test_it_optimises(solver, seed):
    model = schedule() if seed == 0 else random_counts(seed)
    first, second, third = next(iter(model.variables.values()))[:3]
    model.minimize(3 * first - 2 * second + (third != 1))
    assert model.solve(backend=solver).objective == best_score(model)


def test_a_global_stays_whole_only_for_a_solver_that_takes_it():
    made = []

    class Recorded(BruteForce):
        def close(self):
            made.extend(map(type, t.subterms(self.conditions)))

    model = schedule()
    model.minimize(model["s"][2])
    model.solve(backend=Recorded)
    assert t.NoOverlap in made
    assert not {t.Table, t.Cumulative, t.Accepts, t.Occurrences} & set(made)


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
        queens(6).solve(workers=2)
