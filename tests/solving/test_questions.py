"""Optima, assumptions, conflicts and supports, against brute force."""

import random

import pytest
from support import (
    PAIRS,
    RandomModel,
    brute_force,
    each_pair,
    each_seed,
    pigeons_in_pairs,
    queens,
    random_counts,
)

import rangeroots as rr


@each_seed(30)
def test_the_optimum(seed):
    sample = RandomModel(seed, 1, [1, 10**5][seed % 3 == 0])
    model, term = sample.model, sample.integer(2)
    best, aim = (min, model.minimize) if seed % 2 else (max, model.maximize)
    aim(term)
    reachable = [
        value for values in brute_force(model) if (value := model.verify(values).objective) is not None
    ]
    seen = []
    result = model.solve(on_solution=lambda found: seen.append(found.objective), **PAIRS[seed // 2 % 4])
    assert (result.status, result.objective) == (
        ("optimal", best(reachable)) if reachable else ("unsat", None)
    )
    assert seen == sorted(set(seen), reverse=best is min)
    assert seen[-1:] == [result.objective] * bool(reachable)
    assert model.count() == len(brute_force(model))


@each_seed(10)
def test_adding_and_assuming_between_solves(seed):
    sample, pair = RandomModel(seed, 1), PAIRS[seed % 4]
    model = sample.model
    for step in range(4):
        assumed = sample.condition(2)
        result = model.solve(assume=[assumed], **pair)
        assert bool(result) == bool(brute_force(model, [*model.constraints, assumed]))
        assert not result or assumed.holds(result)
        assert bool(model.solve(**pair)) == bool(brute_force(model))
        model.add(sample.condition(2) if step % 2 else model.bool_var(f"late{step}") | sample.switch)


def test_a_second_solve_keeps_the_solver():
    from rangeroots.backends.pysat import PySatBackend

    made = []

    def backend():
        made.append(PySatBackend())
        return made[-1]

    model = queens(6)
    while result := model.solve(backend=backend):
        model.add(rr.any_of(q != result[q] for q in model["q"]))
    assert (len(made), len(model.constraints)) == (1, 3 + 4)


@each_seed(12)
def test_a_conflict_is_minimal(seed):
    model = RandomModel(seed, 5).model if seed % 2 else random_counts(seed)
    if not seed % 2:
        model.add(x != random.Random(seed + i).randrange(3) for i, x in enumerate(model["x"]))
    conflict = model.explain(**PAIRS[seed // 2 % 4])
    assert bool(conflict) != bool(brute_force(model))
    assert not conflict or not brute_force(model, conflict)
    assert all(brute_force(model, conflict[:i] + conflict[i + 1 :]) for i in range(len(conflict)))


@each_pair
def test_a_conflict_shows_the_users_own_constraints(pair):
    model = rr.Model()
    xs, y = model.int_vars("x", range(30), 30), model.int_var("y", range(3))
    model.add(y > 0)
    model.add(rr.AllDifferent(xs), label="apart")
    model.add(rr.AtMost(xs, 7, 0))
    conflict = model.explain(**pair)
    assert [(c.position, c.label) for c in conflict] == [(1, "apart"), (2, None)]
    assert repr(conflict[0]).startswith("apart: AllDifferent([x[0], x[1]")


@each_seed(20)
def test_propagate_gives_the_supported_values(seed):
    model = RandomModel(seed, 1 + seed % 2).model
    solutions = brute_force(model)
    expected = {name: {values[name] for values in solutions} for name in "xyzb"}
    if solutions:
        expected["s"] = tuple(
            combine(*(values["s"] for values in solutions))
            for combine in (frozenset.intersection, frozenset.union)
        )
    assert model.propagate(**PAIRS[seed % 4]) == (expected if solutions else None)


@each_pair
def test_out_of_time_is_never_unsat(pair):
    model = pigeons_in_pairs(16)
    result = model.solve(time_limit=0.1, **pair)
    assert (result.status, result.values) == ("unknown", {})
    with pytest.raises(rr.ModelError, match="neither true nor false"):
        bool(result)
    for ask in (
        model.count,
        model.explain,
        model.propagate,
        lambda **options: list(model.solutions(**options)),
    ):
        with pytest.raises(rr.TimeLimit):
            ask(time_limit=0.05, **pair)


def fewest_clashes(holes):
    model = rr.Model()
    xs = model.int_vars("x", range(holes), holes + 1)
    model.minimize(sum(x == y for i, x in enumerate(xs) for y in xs[:i]))
    return model


def test_the_best_solution_is_kept_when_time_runs_out():
    result = fewest_clashes(16).solve(time_limit=1.5, backend="pysat")
    assert (result.status, result.bound) == ("sat", 0)
    assert result.objective >= 1


def test_the_best_solution_is_kept_on_ctrl_c():
    def interrupt(_):
        raise KeyboardInterrupt

    model = fewest_clashes(4)
    with pytest.raises(KeyboardInterrupt) as caught:
        model.solve(on_solution=interrupt)
    assert model.verify(caught.value.result).objective == caught.value.result.objective
    assert model.solve().objective == 1


def test_a_seed_varies_the_search_and_repeats_it():
    found = [queens(12).solve(seed=seed)["q"] for seed in (1, 2, 3, 4, 1)]
    assert found[0] == found[-1]
    assert len(set(map(tuple, found))) > 1


def test_verify_names_what_is_broken():
    model = queens(4)
    assert model.verify({"q": [1, 3, 0, 2]})
    verdict = model.verify({"q": [0, 1, 2, 9]})
    assert ([c.position for c in verdict.broken], verdict.outside) == ([2], ["q[3]"])
    for values, message in [
        ({}, "none was given"),
        ({"q": [1] * 5}, "a list of 4"),
        ({"q": [1] * 4, "p": 1}, "unknown variable"),
    ]:
        with pytest.raises(rr.ModelError, match=message):
            model.verify(values)


@each_pair
@pytest.mark.parametrize("aim", ["maximize", None])
def test_what_a_callback_adds_holds_in_the_result(pair, aim):
    model = rr.Model()
    x = model.int_var("x", range(9))
    if aim:
        model.maximize(x)

    def only_three(found):
        if found[x] != 3:
            model.add(x != found[x])

    result = model.solve(on_solution=only_three, **pair)
    assert (result.status, result[x]) == ("optimal" if aim else "sat", 3)


def test_a_callback_may_declare_variables_and_change_the_objective():
    model = rr.Model()
    x = model.int_var("x", range(5))
    model.maximize(x)

    def change(_):
        model.add(model.int_var(f"y{len(model.variables)}", range(5)) >= 3)
        model.minimize(x)

    result = model.solve(on_solution=change)
    assert (result.status, result.objective, model.verify(result).ok) == ("optimal", 0, True)


def test_a_solution_that_a_callback_rules_out_is_not_kept_on_ctrl_c():
    model = queens(4)

    def rule_out(found):
        model.add(model["q[0]"] != found["q"][0])
        raise KeyboardInterrupt

    with pytest.raises(rr.Interrupted) as caught:
        model.solve(on_solution=rule_out)
    assert caught.value.result.status == "unknown"


def test_a_time_limit_of_any_size():
    assert queens(4).solve(time_limit=10**400, solver="glucose42").status == "sat"
