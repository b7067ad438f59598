"""Every operator, kind of argument and kernel term works everywhere, and new ones take little."""

import inspect
import operator as builtin
from dataclasses import replace
from typing import get_args

import jsonschema
import pytest
from support import PAIRS, ROOT, RandomModel, assert_same_solutions, brute_force, every_operator

import rangeroots as rr
from rangeroots.base.domain import Domain
from rangeroots.base.walk import bottom_up
from rangeroots.catalog.registry import definitions
from rangeroots.encoders.bv import words
from rangeroots.encoders.bv.blast import Blaster
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.encoders.cnf.counts import Policy
from rangeroots.encoders.cnf.encoder import CnfEncoder
from rangeroots.encoders.cnf.representations import ALL_DIRECT
from rangeroots.encoders.gates import Gates
from rangeroots.expressions import operators
from rangeroots.expressions import parameters as takes
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.lower import lower
from rangeroots.expressions.tree import Sort
from rangeroots.kernel import logic, sets, terms
from rangeroots.kernel.node import Node, term_class
from rangeroots.languages.model_file.schema import model_schema


def cnf_encoder():
    return CnfEncoder(Gates(), Policy(), True, ALL_DIRECT)


def assert_works_everywhere(model):
    """Evaluated, saved, read back, printed, lowered, and encoded both ways."""
    expected, reread = brute_force(model), rr.Model.from_dict(model.to_dict())
    assert reread.to_dict() == model.to_dict()
    assert str(reread) == str(model)
    for pair in PAIRS[:2]:
        assert_same_solutions(reread, expected, **pair)


def stating(sample, term):
    """The sample's model, with a constraint whose truth depends on `term`."""
    sort = term.operator.sort
    x = sample.ints[0]
    sample.model.add(
        term if sort is Sort.CONDITION else rr.member(x, term) if sort is Sort.SET else term >= x
    )
    return sample.model


@pytest.mark.parametrize("operator", every_operator(), ids=lambda operator: operator.name)
def test_an_operator(operator):
    for seed in range(8):
        sample = RandomModel(seed, constraints=0)
        model = stating(sample, sample.operation(operator, 1 + seed % 2))
        assert_works_everywhere(model)
    jsonschema.Draft202012Validator(model_schema()).validate(model.to_dict())


@pytest.fixture(scope="module")
def drawn():
    """The constraints that `test_every_encoding_has_the_same_solutions` runs."""
    return [c for seed in range(120) for c in RandomModel(seed, 1 + seed % 2).model.constraints]


def test_the_random_models_draw_every_operator(drawn):
    seen = {expr.operator for expr in bottom_up(drawn, builtin.attrgetter("children"))}
    assert {op.name for op in every_operator() if op not in seen} == set()


def all_term_classes():
    found, pending = set(), [Node]
    while pending:
        subclasses = pending.pop().__subclasses__()
        pending += subclasses
        found |= {c for c in subclasses if c.__match_args__ and c.__module__.startswith("rangeroots.")}
    # A class with slots is made twice, and the first is still listed.
    return {c for c in found if getattr(inspect.getmodule(c), c.__name__) is c}


def test_every_kernel_term_is_in_the_closed_union():
    assert all(issubclass(term_type, get_args(terms.AnyTerm)) for term_type in all_term_classes())


@pytest.mark.parametrize("encoder", [cnf_encoder, lambda: BitVectorEncoder(Script())])
def test_the_random_models_have_each_encoder_meet_every_term(drawn, encoder, monkeypatch):
    encoder, met = encoder(), set()
    restated = encoder._decomposition.of
    monkeypatch.setattr(encoder._decomposition, "of", lambda term: met.add(type(term)) or restated(term))
    encoder.require(list(map(lower, drawn)))
    assert {term_type.__name__ for term_type in all_term_classes() - met} <= {
        "SetConst",
        "Table",
        "NoOverlap",
        "Cumulative",
        "Repeated",
    }


@pytest.mark.parametrize("name", [name for name in rr.kinds.__all__ if name not in ("Bool", "Base", "Over")])
def test_a_kind_is_drawn_saved_and_solved(name):
    def Probe(xs, argument, *, base=1, over=None):
        return rr.AllDifferent(xs)

    Probe.__annotations__ = {
        "xs": rr.kinds.Ints,
        "argument": getattr(rr.kinds, name),
        "base": rr.kinds.Base,
        "over": rr.kinds.Over,
    }
    rr.constraint(lambda xs, argument, base, over: len(set(xs)) == len(xs))(Probe)
    cases = []

    def solver(case):
        cases.append(case)
        return rr.Model.from_dict(case).solutions()

    assert rr.check_solver("Probe", solver, examples=24, keywords=True).ok
    assert len({repr(case["constraints"][0]["Probe"][1]) for case in cases}) >= 3
    jsonschema.Draft202012Validator(model_schema()).validate(cases[-1])


def test_every_kind_is_an_annotation_or_an_operand():
    annotated = {kind for name in rr.kinds.__all__ for kind in get_args(getattr(rr.kinds, name))[1:2]}
    operators = [*every_operator(), *definitions()]
    assert annotated | {kind for op in operators for _, kind in op.parameters} == set(takes.KINDS)


def test_a_new_operator_takes_the_three_steps_in_the_manual(monkeypatch):
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    monkeypatch.setitem(operators.OPERATORS, "excess", None)
    names = vars(operators) | vars(inspect.getmodule(lower)) | {"applied": applied}
    exec(page.split("```python")[1].split("```")[0], names)
    sample = RandomModel(3, constraints=0)
    model = stating(sample, names["excess"](*sample.ints[1:]))
    assert_works_everywhere(model)
    assert model.to_dict()["constraints"] == [{">=": [{"excess": ["y", "z"]}, "x"]}]
    assert "excess(y, z) >= x" in str(model)
    jsonschema.Draft202012Validator(model_schema()).validate(model.to_dict())


@term_class
class Forgotten(terms.SetNode):
    left: terms.SetTerm
    right: terms.SetTerm

    def bounds(self):
        return self.left.domain | self.right.domain, 4


@pytest.mark.parametrize("encoder", [cnf_encoder(), BitVectorEncoder(Script())])
def test_a_term_that_an_encoder_forgets_is_not_taken_for_another(encoder):
    x, y = (sets.values_of([terms.Var(key, Domain.between(0, 3))]) for key in "xy")
    with pytest.raises(AssertionError, match="unreachable"):
        encoder.require([logic.is_true(terms.Card(Forgotten(x, y)))])


@pytest.mark.parametrize("target", [lambda: Blaster(Gates()), Script])
def test_each_target_knows_every_word_operator_and_no_other(target):
    target = target()
    a, b = (words.variable(target.block(3)) for _ in range(2))
    operands = {words.Op.NOT: [a], words.Op.COUNT: [a], words.Op.CHOOSE: [words.YES, a, b]}
    for op in words.Op:
        word = words.Operation(3, operands.get(op, [a, b]), op)
        assert target.literal(words.equal(word, a))
    with pytest.raises(AssertionError, match="unreachable"):
        target.require(replace(word, op="bvxnor"))
