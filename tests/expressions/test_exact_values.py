"""The default `over` is exactly the values that the terms take."""

from itertools import pairwise

import pytest
from support import RandomModel, assignments, each_seed

import rangeroots as rr
from rangeroots.base.domain import Domain
from rangeroots.expressions.exact_values import exact_values


@each_seed(15)
def test_the_values_of_a_term_agree_with_brute_force(seed):
    sample = RandomModel(seed, 0)
    results = [rr.Result("sat", values) for values in assignments(sample.model)]
    members = sample.members
    terms = [sample.integer(depth) for depth in (1, 1, 2, 2, 2, 3)] + [sample.condition(2)]
    terms += [rr.card(members) + rr.member(1, members), rr.weight({1: 3, 2: -1}, members)]
    for term in terms:
        assert set(exact_values(term)) == {result[term] for result in results} - {None}, term


def balanced(terms_of, values, size):
    model = rr.Model()
    model.add(rr.Balance(terms_of(model.int_vars("x", values, size)), "==", 0))
    return model.count()


def test_a_value_that_no_term_takes_spoils_no_balance():
    assert balanced(lambda xs: rr.lookup({1: 5, 2: 6, 9: 0}, xs), "1..3", 2) == 2
    assert balanced(lambda xs: xs.sum(axis=1) % 4, [0, 2], (2, 3)) == 32
    assert balanced(lambda xs: xs - xs // 2 * 2, range(4), 2) == 8
    assert balanced(lambda xs: [rr.largest([x, 2 - x]) for x in xs], range(3), 2) == 4


def test_long_and_wide_terms_need_no_listing():
    model = rr.Model()
    xs, wide = model.int_vars("x", range(4), 200), model.int_vars("w", range(10**9), 3)
    members = model.set_var("s", range(100))
    expected = {
        sum(a != b for a, b in pairwise(xs)): Domain.between(0, 199),
        2 * rr.card(rr.roots(xs, {1})): Domain.of(range(0, 401, 2)),
        rr.card(rr.range_of(xs)): Domain.between(1, 4),
        wide.sum() // 10**9: Domain.between(0, 2),
        wide.max(): Domain.between(0, 10**9 - 1),
        sum(rr.member(v, members) for v in range(50)): Domain.between(0, 50),
        rr.AllDifferent(wide): Domain.between(0, 1),
    }
    assert list(map(exact_values, expected)) == list(expected.values())


def test_values_that_are_too_hard_to_find_are_asked_for():
    def model_with(**over):
        model = rr.Model()
        xs = model.int_vars("x", range(10**9), 2)
        model.add(rr.Balance(xs - xs // 2 * 2, "==", 0, **over))
        return rr.Model.from_dict(model.to_dict())

    with pytest.raises(rr.ModelError, match=r"Balance: the values of x\[0\] - .*give over="):
        model_with().solve()
    assert sum(model_with(over=[0, 1]).solve()["x"]) % 2 == 1
