"""Random nested terms: the kernel, each encoder and each rule against the plain meaning."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import RandomModel, assert_same_solutions, assignments, brute_force, random_counts

import rangeroots as rr
from rangeroots.core.domain import Domain
from rangeroots.core.kernel.rewrite import Substitution
from rangeroots.core.kernel.terms import TRUE
from rangeroots.core.lower import lower
from rangeroots.encoders.cnf import encoder, windows

small_sets = st.frozensets(st.integers(-6, 6))


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(small_sets, small_sets, st.integers(1, 4))
def test_domains_behave_as_sets(a, b, k):
    left, right = Domain.of(a), Domain.of(b)
    assert (set(left & right), set(left | right), set(left - right)) == (a & b, a | b, a - b)
    assert (left <= right, len(left)) == (a <= b, len(a))
    assert set(left.quotients(k)) == {v // k for v in a}
    assert set(left.remainders(k)) == {v % k for v in a}
    assert set(left.scaled(-k, 100)) == {-k * v for v in a}
    assert set(left.multiples_over(-k)) == {v // -k for v in a if v % k == 0}
    assert set(left.plus(right, 100)) == {v + w for v in a for w in b}
    assert [left.at(left.rank(v)) for v in sorted(a)] == sorted(a)


@pytest.mark.parametrize("seed", range(40))
def test_kernel_terms_evaluate_to_the_meaning(seed):
    sample = RandomModel(seed, constraints=1)
    (constraint,) = sample.model.constraints
    for values in assignments(sample.model):
        fixed = {x.key: values[x.name] for x in [*sample.ints, sample.switch]}
        fixed |= {(sample.members.key, v): v in values["s"] for v in sample.members.domain}
        term = Substitution({key: Domain.single(int(v)) for key, v in fixed.items()})(lower(constraint))
        assert (term is TRUE) == constraint.holds(values)


@pytest.mark.parametrize("scale", [1, 10**5])
@pytest.mark.parametrize("seed", range(120))
def test_every_encoding_has_the_same_solutions(seed, scale):
    model = RandomModel(seed, 1 + seed % 2, scale).model
    expected = brute_force(model)
    cardinality = [None, "network", "totalizer", "sequential"][seed % 4]
    for encoding in ("cnf", "bv"):
        assert_same_solutions(
            model, expected, encoding=encoding, presolve=seed % 3 > 0, cardinality=cardinality
        )
    if seed % 4 == 0:
        assert_same_solutions(model, expected, backend="z3", encoding="bv")


@pytest.mark.parametrize("seed", range(80))
def test_presolving_and_implied_clauses_keep_the_solutions(seed, monkeypatch):
    if seed % 2:
        # Small models then take the paths of large ones: adders, and windows with no counter of their own.
        monkeypatch.setattr(encoder, "_ALLOWANCES", (0, 0))
        monkeypatch.setattr(windows, "_SHORT", 1)
    model = random_counts(seed)
    expected = brute_force(model)
    for presolve in (True, False):
        assert_same_solutions(model, expected, presolve=presolve)


@pytest.mark.parametrize("encoding", ["cnf", "bv"])
@pytest.mark.parametrize("seed", range(40))
def test_wide_variables_are_exact(seed, encoding):
    """The same constraints, with each variable's few values inside a domain of a billion."""
    narrow = RandomModel(seed, 1, 10**5).model
    document = narrow.to_dict()
    for name in "xyz":
        document["constraints"].append({"in": [name, list(narrow[name].domain)]})
        document["variables"][name]["domain"] = "-500000000..500000000"
    assert_same_solutions(
        rr.Model.from_dict(document), brute_force(narrow), encoding=encoding, presolve=False
    )


def test_equal_terms_are_one_object():
    model = rr.Model()
    xs = model.int_vars("x", range(3), 3)
    assert lower(rr.NValue(xs, 2)) is lower(rr.card(rr.range_of(list(xs))) == 2)
