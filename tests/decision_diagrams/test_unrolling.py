"""The paths of an unrolled diagram are the solutions."""

from itertools import product

import pytest

import rangeroots as rr
from rangeroots.decision_diagrams.layers import unrolled
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.expressions.lower import lower

CONSTRAINTS = [
    lambda xs: [2, -1, 3, 1] @ xs == 5,
    lambda xs: rr.NValue(xs, 2),
    lambda xs: rr.Among(xs[1:], {0, 2}, xs[0]),
    lambda xs: (xs[0] < xs[3]) | (xs[1] * xs[2] == 2),
]


@pytest.mark.parametrize("constraint_on", CONSTRAINTS)
def test_paths_are_solutions(constraint_on):
    constraint = constraint_on(rr.Model().int_vars("x", range(3), 4))
    diagram, paths = unrolled([lower(constraint)], 10**6), [(0, {})]
    for x, arcs in zip(diagram.variables, diagram.layers, strict=True):
        paths = [(to, own | {x.key: v}) for node, own in paths for source, v, to in arcs if source == node]
    expected = [row for row in product(range(3), repeat=4) if constraint.holds({"x": list(row)})]
    assert sorted(tuple(own[key] for key in range(4)) for _, own in paths) == expected


def test_prefixes_with_one_sum_share_a_node():
    diagram = unrolled([lower(rr.Model().int_vars("x", range(2), 30).sum() == 15)], 10**6)
    assert max(len({source for source, _, _ in arcs}) for arcs in diagram.layers) == 16


def test_too_much_work_is_refused():
    with pytest.raises(Unsuited, match="steps to build"):
        unrolled([lower(rr.AllDifferent(rr.Model().int_vars("x", range(14), 14)))], 10**4)
