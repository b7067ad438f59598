"""Each rule of presolving on the example in its docstring."""

import rangeroots as rr
from rangeroots.base.domain import Domain
from rangeroots.expressions.lower import lower
from rangeroots.kernel.terms import FALSE, variables_in
from rangeroots.presolve.presolver import presolve


def presolved(*constraints, projected=None):
    keys = None if projected is None else {x.key for x in projected}
    return presolve(list(map(lower, constraints)), keys)


def test_each_part_of_a_sum_gets_the_room_that_the_others_leave():
    x, y = rr.Model().int_vars("x", range(10), 2)
    found = presolved(x + y <= 5, y >= 2)
    assert found.domains == {x.key: Domain.between(0, 3), y.key: Domain.between(2, 5)}


def test_a_hall_set_is_kept_free():
    x, y, z = rr.Model().int_vars("x", range(5), 3)
    assert presolved(rr.AllDifferent([x, y, z]), x <= 1, y <= 1).domains[z.key] == Domain.between(2, 4)


def test_a_short_condition_on_one_variable_becomes_its_domain():
    x = rr.Model().int_var("x", range(10))
    found = presolved(x * x % 5 == 4)
    assert (found.conditions, list(found.domains[x.key])) == ([], [2, 3, 7, 8])


def test_counts_that_cannot_add_up_need_no_search():
    xs = rr.Model().int_vars("x", [1, 2], 5)
    assert presolved(rr.Among(xs, {1}, 2), rr.Among(xs, {2}, 2)).conditions == [FALSE]


def test_shifted_variables_merge_into_the_projected_one():
    x, y, z, other = rr.Model().int_vars("x", range(10), 4)
    found = presolved(x == y + 1, y == 5 - z, x * other >= 7, projected=[z, other])
    assert set(found.replaced) == {x.key, y.key}
    assert {cell.key for cell in variables_in(found.conditions)} == {z.key, other.key}
