"""Each way of counting against brute force, under projection and partial symmetry."""

import pickle
import sys
from collections import Counter
from itertools import islice, pairwise
from math import comb, inf
from types import SimpleNamespace

import pytest
from counted import case
from support import brute_force, each_seed, needs_package, pigeons_in_pairs, queens, random_counts
from thresholds import tuning

import rangeroots as rr
from rangeroots.base import terminal
from rangeroots.counting import counter, methods, race
from rangeroots.counting.canonical import CanonicalForms
from rangeroots.counting.job import Job
from rangeroots.counting.symmetry import interchangeable_values
from rangeroots.solving import enumeration
from rangeroots.solving.settings import Settings
from rangeroots.whole_model.lowered import LoweredModel


def sampled(seed):
    model, names, solutions = case(seed)
    return model, names, len(solutions)


def count_in_slices(job):
    """As a cluster does: each slice on a new solver, from the cubes that the last one left."""
    count, cubes = 0, [enumeration.Cube((), [])]
    while cubes:
        with pickle.loads(pickle.dumps(job)).start() as started:
            started.cubes = cubes
            count += sum(islice(map(job.weight, started), 2 + count))
            started.even_out()
    return count


@each_seed(35)
def test_cubes_agree_with_brute_force(seed, monkeypatch):
    model, names, expected = sampled(seed)
    tuning.solutions_per_cube, tuning.clauses_per_solver, tuning.widest_to_compile = 3, 0, 0
    options = {"project": names, "encoding": ["cnf", "bv"][seed % 5 == 0], "presolve": seed % 7 > 0}
    assert model.count(method="enumerate", **options) == expected
    monkeypatch.setitem(counter._FIRST_SOLUTIONS, "auto", 1)
    assert model.count(**options) == expected
    if seed % 3 == 0:
        monkeypatch.setattr(
            race.Race,
            "finish",
            lambda part, _: part._settle(SimpleNamespace(total=count_in_slices(part.job)), ""),
        )
        assert model.count(**options) == expected


def test_the_symmetry_of_values_is_proved_and_can_be_broken():
    def classes():
        return interchangeable_values(CanonicalForms(LoweredModel(model._data, Settings()).conditions), {})[1]

    model = rr.Model()
    xs = model.int_vars("x", range(4), 4)
    model.add(rr.NValue(xs, 2))
    assert classes() == [[0, 1, 2, 3]]
    model.add(rr.AtMost(xs[:2], 3, 1))
    assert classes() == [[0, 1, 2]]
    model.add(xs[2] <= xs[3])
    assert classes() == []


def test_counts_far_beyond_enumeration(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    model = rr.Model()
    model.add(rr.NotAllEqual(model.int_vars("x", range(7), 40)))
    model.add(x <= y for x, y in pairwise(model.int_vars("y", range(10), 30)))
    assert model.count() == (7**40 - 7) * comb(39, 9)


@each_seed(12)
@needs_package("pyganak")
def test_ganak_agrees_with_brute_force(seed):
    model, names, expected = sampled(seed)
    assert model.count(project=names, method="exact", encoding=["cnf", "bv"][seed % 4 == 0]) == expected


@needs_package("pyganak")
def test_auto_takes_ganaks_count_when_it_is_first(monkeypatch):
    monkeypatch.setattr(methods, "_SECONDS_BEFORE_GANAK", 0)
    tuning.widest_to_compile = 0
    model = rr.Model()
    model.add(a | b for a, b in pairwise(model.bool_vars("b", 60)))
    fibonacci_62 = 4052739537881
    assert model.count() == fibonacci_62


@needs_package("pyapproxmc")
def test_an_estimate_is_close_and_marked():
    model = rr.Model()
    bs = model.bool_vars("b", 14)
    # Simplifying drops the middle variables from every clause, which pyapproxmc would then not count.
    model.add(rr.any_of(bs[0], bs[-1], rr.all_of(bs[1:-1]) & bs[0]))
    estimate = model.count(method="approximate", epsilon=0.3, delta=0.05, seed=5)
    assert 3 * 2**12 / 1.3 <= estimate <= 3 * 2**12 * 1.3
    assert isinstance(estimate, rr.Estimate)
    assert str(estimate).startswith("Estimate(")


@pytest.mark.parametrize(
    ("package", "options"),
    [
        ("pyganak", {"method": "exact"}),
        ("pyapproxmc", {"method": "approximate"}),
        ("distributed", {"scheduler": "tcp://localhost:1"}),
    ],
)
def test_a_missing_extra_says_what_to_install(package, options, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(rr.ModelError, match=f"pip install {package}"):
        queens(4).count(**options)


@each_seed(10)
def test_distribution(seed):
    model = random_counts(seed)
    assert model.distribution("n") == Counter(values["n"] for values in brute_force(model))


@pytest.mark.parametrize(
    "method",
    [
        "auto",
        "enumerate",
        pytest.param("exact", marks=needs_package("pyganak")),
        pytest.param("approximate", marks=needs_package("pyapproxmc")),
    ],
)
def test_out_of_time_gives_a_lower_bound(method):
    with pytest.raises(rr.TimeLimit) as caught:
        queens(16).count(method=method, time_limit=0.7)
    assert 0 < caught.value.lower_bound < 14_772_512


def test_rows_that_overlap_do_not_add_up_to_a_lower_bound(monkeypatch):
    model = rr.Model()
    x, n = model.int_var("x", range(2)), model.int_var("n", range(9))
    count, rows = counter.Counting.count, []

    def late_after_five_rows(*arguments):
        if len(rows) == 5:
            raise rr.TimeLimit
        rows.append(count(*arguments))

    monkeypatch.setattr(counter.Counting, "count", late_after_five_rows)
    with pytest.raises(rr.TimeLimit) as caught:
        model.distribution(n, project=x, method="enumerate")
    assert caught.value.lower_bound == 2
    assert model.distribution(n + x, project=x) == {0: 1, **dict.fromkeys(range(1, 9), 2), 9: 1}


def test_the_lower_bound_is_0_while_a_component_may_be_empty():
    model = pigeons_in_pairs(16)
    model.int_var("free", range(10))
    with pytest.raises(rr.TimeLimit) as caught:
        model.count(time_limit=0.1)
    assert caught.value.lower_bound == 0


@pytest.mark.parametrize("show", [True, None])
def test_the_bar_is_drawn_on_request_and_not_into_a_pipe(show, monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    assert queens(9).count(progress=show, method="enumerate") == 352
    output, bar = capsys.readouterr()
    assert (output, "%  at least" in bar, bar.endswith("\r\x1b[K")) == ("", bool(show), bool(show))


@each_seed(12)
@pytest.mark.parametrize("method", ["circuit", "diagram"])
def test_one_compiler_alone(method, seed, monkeypatch):
    model, names, expected = sampled(seed)
    assert model.count(names, method=method) == expected
    monkeypatch.delattr(Job, "start")
    assert (
        queens(6).count(method=method) == len(set(map(str, queens(6).sample(99, method=method, seed=1)))) == 4
    )


@pytest.mark.parametrize("method", ["circuit", "diagram"])
def test_a_compiler_says_why_it_does_not_suit(method):
    model = rr.Model()
    model.add(model.int_var("x", range(10**5)) < model.int_var("y", range(10**5)))
    with pytest.raises(rr.ModelError, match=f"'{method}' does not suit.*values, too many"):
        model.count(method=method)


@pytest.mark.parametrize("claims", [(0, inf, inf), (inf, 0, inf), (inf, inf, 0)])
def test_no_method_is_starved_whatever_the_estimates(claims, monkeypatch):
    """The method that is given no chance is the only one that gets anywhere."""
    kinds = [methods.ByDiagram, methods.ByCircuit, methods.ByEnumeration]
    tuning.lead = 0.01
    for kind, seconds in zip(kinds, claims, strict=True):
        monkeypatch.setattr(kind, "seconds_left", lambda _, seconds=seconds: seconds)
    for kind in set(kinds) - {kinds[claims.index(inf)]}:
        monkeypatch.setattr(kind, "advance", lambda _: None)
    assert queens(6).count(time_limit=60) == 4
