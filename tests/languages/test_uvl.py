"""UVL feature models, against a plain reading of the same tree."""

import itertools
import random

import pytest
from support import assert_same_solutions, each_seed

import rangeroots as rr

GROUPS = {
    "mandatory": all,
    "optional": lambda taken: True,
    "or": any,
    "alternative": lambda taken: sum(taken) == 1,
    "[2]": lambda taken: sum(taken) == 2,
    "[0..1]": lambda taken: sum(taken) <= 1,
    "[2..*]": lambda taken: sum(taken) >= 2,
}
CONNECTIVES = {"<=>": bool.__eq__, "=>": bool.__le__, "|": bool.__or__, "&": bool.__and__}


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "model.uvl").write_bytes(text.encode(encoding))
        return rr.load(tmp_path / "model.uvl")

    return loaded


def formula(draw, names, depth):
    """Its text with as few brackets as the grammar allows, how tightly that binds, and its meaning."""
    if not depth or draw.random() < 0.2:
        return (name := draw.choice(names)), 5, lambda values: values[name]
    a, a_binds, first = formula(draw, names, depth - 1)
    if draw.random() < 0.25:
        return f"!{a}" if a_binds >= 4 else f"!({a})", 4, lambda values: not first(values)
    (b, b_binds, second), binds = formula(draw, names, depth - 1), draw.randrange(4)
    symbol, meaning = list(CONNECTIVES.items())[binds]
    text = f"{a if a_binds >= binds else f'({a})'} {symbol} {b if b_binds > binds else f'({b})'}"
    return text, binds, lambda values: meaning(first(values), second(values))


@each_seed(30)
def test_a_random_feature_model(seed, load):
    draw, names, groups = random.Random(seed), ["F0"], []
    step = draw.choice(["\t", "  ", "    "])

    def lines(parent, depth):
        yield step * depth + parent
        for kind in draw.sample(list(GROUPS), draw.randint(parent == "F0", 2)) if len(names) < 7 else ():
            children = [f"F{len(names) + i}" for i in range(draw.randint(1, 3))]
            names.extend(children)
            groups.append((parent, GROUPS[kind], children))
            yield step * (depth + 1) + kind
            for child in children:
                yield from lines(child, depth + 2)

    tree = list(lines("F0", 1))
    text, _, holds = formula(draw, names, 3)
    model = load("\n".join(["features", *tree, "constraints", step + text]))
    every = (
        dict(zip(model.variables, row, strict=True))
        for row in itertools.product([False, True], repeat=len(names))
    )
    expected = [
        values
        for values in every
        if all(
            fits([values[x] for x in own]) if values[parent] else not any(map(values.get, own))
            for parent, fits, own in groups
        )
        and values["F0"]
        and holds(values)
    ]
    assert_same_solutions(model, expected)


WRITTEN = """namespace Shop.web
include
  Boolean.group-cardinality

features /* all of them,
   on two lines */
  "Web // shop" {abstract, note 'it, "has" {braces}', nested {a [1, 2.5], b true}}
    optional  // no more than these

      Boolean Größe {constraint Größe => "or", price -3}
      "or" {
        constraints [!Dead, (Größe | Dead) | !Größe]
      }
      Dead
"""


@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")])
def test_a_file_as_people_write_it(newline, encoding, load):
    model = load(WRITTEN.replace("\n", newline), encoding)
    assert (list(model.variables), model.count()) == (["Web // shop", "Größe", "or", "Dead"], 3)
    assert [c.label for c in model.explain(assume={"Dead": True})] == ["line 11"]


def test_a_very_long_constraint(load):
    assert load("features\n A\nconstraints\n " + "(" * 5000 + "A" + " & A)" * 5000).count() == 1


TREE = "features\n\tA\n\t\toptional\n\t\t\tB\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("imports\n\tother as o\n" + TREE, "line 1: imports are not supported"),
        (TREE + "\t\t\tInteger C\n", "line 5: .* only Boolean"),
        (TREE + "\t\t\tC cardinality [1..3]\n", "line 5: .* only Boolean"),
        (TREE + "constraints\n\tA.price + B.price < 3\n", "line 6: arithmetic"),
        (TREE + "\t\t\tC {constraint sum(price) > 3}\n", "line 5: arithmetic"),
        (TREE + "constraints\n\tA => b\n", "line 6: unknown feature 'b'; did you mean 'B'"),
        (TREE + "constraints\n\tA B\n", "line 6: expected &"),
        (TREE + "constraints\n\tA =>\n", "line 6: expected a feature"),
        (TREE + "constraints\n\tA\n\t\tB\n", "line 7: it is indented"),
        (TREE + "constraints\n\t(A | B\n", "line 6: a bracket is never closed"),
        (TREE + "constraints\n\tA | B)\n", r"line 6: \) has no opening"),
        (TREE + "\t\t\tB\n", "line 5: feature B: the name is declared twice"),
        (TREE + "\t\t\tChild seat\n", "line 5: .* double quotes"),
        (TREE + "\t\t\t\tC\n", "line 5: expected mandatory"),
        (TREE + "\t\tor\n", "line 5: .* features indented below"),
        (TREE + "\t\t    C\n", "line 5: .* tabs and spaces"),
        (TREE + "\tC\n", "line 1: .* one root"),
        (TREE + "/* and", "line 5: this comment never ends"),
        (TREE + "constrains\n\tB\n", "line 5: unknown section .* 'constraints'"),
        ("// nothing\n", "it has no features"),
    ],
)
def test_what_is_not_supported_is_refused_with_its_line(text, cause, load):
    with pytest.raises(rr.ModelError, match=cause):
        load(text)
