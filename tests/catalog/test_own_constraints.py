"""Constraints that a user defines: with a built-in name, and with no decomposition."""

import pytest

import rangeroots as rr
from rangeroots.kinds import Bool, Int, Ints


def counted(build):
    """The count of the model, and of the same model after saving and reading it."""
    model = rr.Model()
    model.add(build(model.int_vars("x", range(3), 2)))
    return model.count(), rr.Model.from_dict(model.to_dict()).count()


def test_ones_own_wins_over_a_built_in_and_both_are_saved():
    @rr.constraint(lambda xs: sum(xs) == 0)
    def AllDifferent(xs: Ints) -> Bool:
        return rr.total(xs) == 0

    document = {"variables": {"x": {"type": "int", "domain": "0..2", "size": 2}}}
    assert rr.Model.from_dict(document | {"constraints": [{"all_different": ["x"]}]}).count() == 1
    assert rr.check_predicate("AllDifferent", lambda xs: sum(xs) == 0, examples=50).ok
    assert rr.check_predicate(rr.AllDifferent, lambda xs: len(set(xs)) == len(xs), examples=50).ok
    assert counted(AllDifferent) == (1, 1)
    assert counted(rr.AllDifferent) == (6, 6)
    assert counted(lambda xs: rr.AllDifferentModulo(xs, 3)) == (6, 6)


def test_ones_own_may_have_the_name_of_an_operator():
    @rr.constraint(lambda xs, n: sum(xs) == n)
    def Lookup(xs: Ints, n: Int) -> Bool:
        return rr.total(xs) == n

    assert counted(lambda xs: Lookup(xs, 4)) == (1, 1)
    assert counted(lambda xs: rr.lookup({0: 4, 1: 4}, xs[0]) == 4) == (6, 6)


def test_a_built_in_is_still_read_where_ones_own_takes_other_arguments():
    @rr.constraint(lambda xs: True)
    def NValue(xs: Ints) -> Bool:
        return rr.all_of()

    assert rr.Model.from_dict({"constraints": [{"NValue": [[1, 2], 1]}]}).count() == 0


def test_the_keys_of_a_model_file_are_no_names():
    def Label(xs: Ints) -> Bool: ...

    with pytest.raises(rr.ModelError, match="taken by rangeroots"):
        rr.constraint(bool)(Label)


def only_documented(xs: Ints, n: Int) -> Bool:
    """`n` of `xs` are larger than all before them."""


def only_raising(xs: Ints, n: Int) -> Bool:
    raise NotImplementedError


def records(xs, n):
    return sum(all(x > y for y in xs[:i]) for i, x in enumerate(xs)) == n


@pytest.mark.parametrize("function", [only_documented, only_raising])
def test_a_definition_alone_serves_the_checker(function, cli):
    defined = rr.constraint(records)(function)
    assert defined([1, 3, 2], 2).holds()
    assert rr.check_predicate(defined, records, examples=400).ok
    assert not rr.check_predicate(defined, lambda xs, n: records(xs[:5], n), examples=1000).ok
    assert rr.check_propagator(defined, lambda case: {}, level="sound", examples=40).ok
    assert "There is no decomposition" in cli("catalog", function.__name__)[1]
    with pytest.raises(rr.ModelError, match=f"{function.__name__} has a definition but no decomposition"):
        counted(lambda xs: defined(xs, 1))
