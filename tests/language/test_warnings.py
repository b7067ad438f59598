"""Spellings that Python makes something else of. They keep their meaning, and get a warning."""

import pandas as pd
import pytest

import rangeroots as rr
from rangeroots.kinds import Bool, Constants, Ints

PLAIN_BOOL, UNORDERED, JOINED = (
    "a plain (True|False)",
    "a Python set has none",
    r"\[\*xs, \*ys\].*xs.plus\(ys\)",
)


@pytest.mark.parametrize(
    ("message", "count", "slip"),
    [
        (PLAIN_BOOL, 9, lambda m, xs: m.add(x not in {1, 2} for x in xs)),
        (PLAIN_BOOL, 0, lambda m, xs: m.add(pd.Series(xs).isin([1]))),
        (PLAIN_BOOL, 9, lambda m, xs: m.add(len(set(xs)) == 2)),
        (PLAIN_BOOL, 0, lambda m, xs: m.add(xs == [1, 2, 3])),
        (PLAIN_BOOL, 0, lambda m, xs: m.add(rr.any_of(x in {1} for x in xs))),
        (PLAIN_BOOL, 0, lambda m, xs: m.add(rr.all_of(x in {1} for x in xs))),
        (PLAIN_BOOL, 9, lambda m, xs: m.add(rr.implies(xs[0] in {1}, xs[1] == 1))),
        (PLAIN_BOOL, 6, lambda m, xs: m.add(rr.iff(xs[1] == 1, xs[0] in {1}))),
        (PLAIN_BOOL, 3, lambda m, xs: m.add((xs[0] in {1}) | (xs[1] == 1))),
        (PLAIN_BOOL, 0, lambda m, xs: m.add(rr.total(x in {1} for x in xs) == 1)),
        (PLAIN_BOOL, 9, lambda m, xs: m.solve(assume=xs[0] in {1})),
        ("does not depend on the variables", 9, lambda m, xs: m.minimize(len(set(xs)))),
        (UNORDERED, 1, lambda m, xs: m.add(rr.GCC(xs, {2, 1}, [0, 2]))),
        (UNORDERED, 3, lambda m, xs: m.add(rr.Element(1, set(xs), 0))),
        (UNORDERED, 9, lambda m, xs: m.add(rr.GlobalContinuity(frozenset(xs)))),
        (UNORDERED, 2, lambda m, xs: m.add(rr.roots(set(xs), {0}) == {1})),
        (UNORDERED, 9, lambda m, xs: m.solve()[set(xs)]),
        (JOINED, 0, lambda m, xs: m.add(rr.AllDifferent(xs + xs[::-1]))),
        (JOINED, 9, lambda m, xs: xs[:].__iadd__(xs)),
    ],
)
def test_a_slip_keeps_its_meaning_and_points_at_the_users_line(message, count, slip):
    model = rr.Model()
    xs = model.int_vars("x", range(3), 2)
    with pytest.warns(rr.ModelWarning, match=message) as caught:
        slip(model, xs)
    assert {(warning.filename, warning.lineno) for warning in caught} == {
        (__file__, slip.__code__.co_firstlineno)
    }
    assert model.count() == count


def test_what_is_meant_gets_no_warning(recwarn):
    model = rr.Model()
    xs, b = model.int_vars("x", range(3), 2), model.bool_var("b")
    model.add(rr.AllDifferent(set(xs)), rr.CardAtMost(xs, {0, 1}, 1), rr.GCC(xs, {0}, [1]), rr.all_of())
    model.add(b == True, rr.AssignAndCounts({0, 1}, xs, xs, "<=", 1))  # noqa: E712
    model.minimize(sum([]))
    stated = [
        True,
        {"or": [False, "b"]},
        {"implies": [True, True]},
        {"==": [[1], [1]]},
        {"==": [{"+": [True]}, 1]},
    ]
    document = model.to_dict() | {"minimize": 3}
    document["constraints"] += [*stated, {"==": ["x", {"range_of": ["x", None]}]}]
    assert (rr.Model.from_dict(document).count(), len(recwarn)) == (4, 0)


def test_the_lists_of_ones_own_constraint_are_ordered_unless_it_says_otherwise():
    @rr.constraint(lambda xs, values: xs[0] in values, ordered=["xs"])
    def StartsIn(xs: Ints, values: Constants) -> Bool:
        return rr.member(xs[0], values)

    @rr.constraint(lambda xs: xs[0] == 1)
    def StartsWithOne(xs: Ints) -> Bool:
        return xs[0] == 1

    assert StartsIn([1], {1, 2}).holds()
    with pytest.warns(rr.ModelWarning, match="StartsWithOne: xs"):
        StartsWithOne({1, 2})


@pytest.mark.parametrize("other", ["y", [1, 2]])
def test_a_file_that_compares_two_lists(other, cli):
    variables = {name: {"type": "int", "domain": "1..2", "size": 2} for name in "xy"}
    code, output, errors = cli("count", {"variables": variables, "constraints": [{"==": ["x", other]}]})
    assert (code, output) == (0, "6\n" if other == "y" else "8\n")
    assert errors.startswith("rangeroots: warning: constraints[0].==: between two lists")
    assert "Same1" in errors
