"""Every entry, with no test code of its own: the cases come from its signature."""

import inspect
import json
from dataclasses import replace
from itertools import islice, product
from random import Random

import pytest
from support import DEPTH, PAIRS, assert_same_solutions

import rangeroots as rr
from benchmarks import strength
from rangeroots.catalog.instances import of_size
from rangeroots.catalog.registry import definition_of, definitions
from rangeroots.checking.cases import Cases
from rangeroots.checking.reach import Reach
from rangeroots.checking.truth import BruteForce
from rangeroots.exporting.formulas import Cnf
from rangeroots.kinds import Bool, Int, Ints
from rangeroots.solving.settings import Settings

STRENGTH = json.loads(strength.FILE.read_text())
each_name = pytest.mark.parametrize("name", rr.catalog.__all__)


def test_all_are_exported_with_signatures_and_docstrings():
    assert sorted(rr.catalog.__all__) == sorted(definition.name for definition in definitions())
    assert list(inspect.signature(rr.Element).parameters) == ["i", "xs", "v", "base"]
    assert all(getattr(rr, name).__doc__ for name in rr.catalog.__all__)


@each_name
def test_the_example_holds(name):
    assert getattr(rr, name)(*definition_of(name).example).holds()


@each_name
def test_the_decomposition_evaluates_to_the_definition(name):
    cases = islice(Cases(definition_of(name), Random(1), 200, keywords=True, reach=Reach(7)).ground(), 200)
    truths = set()
    for case in filter(lambda case: case.is_valid(), cases):
        call = case.data.statements[0].constraint
        truths.add(case.holds())
        assert call.operator.decompose(call.args).holds() == call.holds() == case.holds(), call
    assert truths == {True, False}


@each_name
def test_solution_sets_plain_negated_and_reified(name):
    cases = Cases(definition_of(name), Random(2), 14, True, Reach(4)).with_variables(
        ["plain"], few_solutions=True
    )
    for i, (case, form) in enumerate(
        product(islice(cases, min(6, 2 * DEPTH)), ["plain", "negated", "reified"])
    ):
        case = replace(case, form=form)
        if case.is_valid():
            model, expected = (
                rr.Model.from_dict(case.model()),
                list(map(case.named, BruteForce(case).solutions())),
            )
            for pair in PAIRS[:2] if i % 7 else PAIRS:
                assert_same_solutions(model, expected, presolve=i % 4 > 0, **pair)


@each_name
def test_no_encoding_grows_faster_than_a_cube(name):
    small, large = (
        len(Cnf(of_size(definition_of(name), n), Settings(encoding="cnf")).clauses) for n in (7, 14)
    )
    assert large <= 2**3 * 1.6 * max(small, 7)


@pytest.mark.parametrize(
    ("constraint", "truth"),
    [
        (rr.Max(0, []), False),
        (~rr.Min(0, []), True),
        (rr.MaxNValue([], 0), True),
        (rr.Balance([], "==", 0), True),
        (rr.Balance([1, 1], "==", 2, over=[1, 2]), True),
        (rr.BalanceModulo([2, 4], 2, 2), True),
        (rr.BalanceModulo([2, 4], 0, 2, over=[]), True),
        (rr.AmongModulo([-1], 2, 3, 1), True),
        (rr.Element(0, [4, 7], 4, base=0), True),
        (rr.GCC([1], [1, 1], [1, 1]), True),
        (rr.NClass([1, 2, 9], 1, [[1, 2]]), True),
        (rr.NClass([1, 2, 3], 2, lambda value: value % 2), True),
        (rr.Count([1], 1, "≥", 1), True),
    ],
    ids=repr,
)
def test_edge_rules(constraint, truth):
    model = rr.Model()
    model.add(constraint)
    assert (constraint.holds(), model.count()) == (truth, truth)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rr.AllDifferentModulo([1], 0), "mod: must be at least 1"),
        (lambda: rr.AmongModulo([1], 3, 3, 0), "rem: must be below mod"),
        (lambda: rr.BinPacking([1], 1, [-1]), "weights: must be at least 0"),
        (lambda: rr.GCC([1], [1, 2], [1]), "values and counts differ in length"),
        (lambda: rr.AllDifferentPartition([1], [[1, 2], [2]]), "parts overlap"),
        (lambda: rr.Apply([(1, 2), (1, 3)], [], []), "key 1 stands twice"),
        (lambda: rr.Count([1], 1, "=<", 1), "unknown comparison"),
        (lambda: rr.NValue([1.5], 1), "NValue: xs: expected an integer term, not 1.5"),
        (lambda: rr.NValue([1]), "expected the 2 arguments"),
        (lambda: rr.NValue([1], 1, base=0), "unknown argument 'base'"),
        (lambda: definition_of("AllDiferent"), "did you mean 'AllDifferent'"),
    ],
)
def test_bad_arguments_name_their_cause(build, message):
    with pytest.raises(rr.ModelError, match=message):
        build()


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("all_different", "AllDifferent"),
        ("Assign&Counts", "AssignAndCounts"),
        ("SymetricGCC", "SymmetricGCC"),
        ("GlobalContiguity", "GlobalContinuity"),
    ],
)
def test_other_spellings(spelling, name):
    assert definition_of(spelling).name == name


@pytest.fixture
def own_constraint():
    @rr.constraint(lambda xs, n: sum(xs.count(x) == 1 for x in xs) == n, example=([1, 2, 1], 1))
    def Loners(xs: Ints, n: Int) -> Bool:
        """`n` of `xs` share their value with no other."""
        return rr.total(rr.card(rr.roots(xs, [x])) == 1 for x in xs) == n

    return Loners


def test_a_constraint_of_ones_own_works_everywhere(own_constraint):
    model = rr.Model()
    model.add(~own_constraint(model.int_vars("x", range(3), 3), 1))
    for pair in PAIRS:
        assert_same_solutions(rr.Model.from_dict(model.to_dict()), **pair)
    assert rr.check_solver("Loners", lambda case: rr.Model.from_dict(case).solutions(), examples=30).ok
    assert not rr.check_predicate(own_constraint, lambda xs, n: len(set(xs)) == n, examples=300).ok


def test_a_wrong_decomposition_is_never_passed_off_as_a_solution():
    @rr.constraint(lambda xs: sum(xs) > 100)
    def Careless(xs: Ints) -> Bool:
        return rr.total(xs) >= 0

    model = rr.Model()
    model.add(Careless(model.int_vars("x", range(2), 2)))
    with pytest.raises(rr.SolverError, match="Careless"):
        model.solve()


@pytest.mark.parametrize("name", [name for name, entry in STRENGTH.items() if "witness" in entry])
def test_a_witness_of_weak_propagation_still_holds(name):
    witness = STRENGTH[name]["witness"]
    left, supported = strength.propagated(witness), rr.Model.from_dict(witness).propagate()
    assert left is not None
    assert supported is None or any(
        list(map(set, own)) != list(supported[x]) if isinstance(own, tuple) else set(own) != supported[x]
        for x, own in left.items()
    )


@pytest.mark.parametrize("name", [name for name, entry in STRENGTH.items() if entry["level"] == "domain"])
def test_propagation_that_is_called_domain_consistent_is(name):
    rr.check_propagator(
        name, strength.propagated, level="domain", examples=15, size=4, where=strength.is_plain
    ).assert_ok()
