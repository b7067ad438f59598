"""Random expressions, partial ones included, against the rule for undefined terms in plain Python."""

import itertools
import math
import operator
from random import Random

from support import each_seed

from rangeroots.languages.xcsp3.reader import read_instance
from rangeroots.model import Model

NUMBERS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": lambda a, b: int(a / b) if b else None,
    "mod": lambda a, b: int(math.fmod(a, b)) if b else None,
    "dist": lambda a, b: abs(a - b),
    "min": min,
    "max": max,
}
RELATIONS = {name: getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")}
CONNECTIVES = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.ne,
    "iff": operator.eq,
    "imp": operator.le,
}


def strictly(function, operands, otherwise=None):
    def value(xs):
        values = [operand(xs) for _, operand in operands]
        return otherwise if None in values else function(*values)

    return value


def call(name, function, operands, otherwise=None):
    return f"{name}({','.join(text for text, _ in operands)})", strictly(function, operands, otherwise)


def number(draw, depth):
    if not depth or draw.random() < 0.2:
        i, constant = draw.randrange(3), draw.randint(-1, 2)
        return (
            (f"x[{i}]", operator.itemgetter(i))
            if draw.random() < 0.8
            else (str(constant), lambda _: constant)
        )
    if draw.random() < 0.15:
        (c, holds), (a, then), (b, otherwise) = truth(draw, depth - 1), *numbers(draw, depth - 1, 2)
        return f"if({c},{a},{b})", lambda xs: then(xs) if holds(xs) else otherwise(xs)
    name = draw.choice([*NUMBERS, "div", "mod"])
    return call(name, NUMBERS[name], numbers(draw, depth - 1, 2))


def numbers(draw, depth, count):
    return [number(draw, depth) for _ in range(count)]


def truth(draw, depth):
    kind = draw.choice(["relation", "in", "notin", *["not", "connective"] * bool(depth)])
    if kind == "not":
        return call("not", operator.not_, [truth(draw, depth - 1)])
    if kind == "connective":
        name = draw.choice(list(CONNECTIVES))
        return call(name, CONNECTIVES[name], [truth(draw, depth - 1) for _ in range(2)])
    if kind == "relation":
        name = draw.choice(list(RELATIONS))
        return call(name, RELATIONS[name], numbers(draw, depth, 2), False)
    members = call("set", lambda *values: values, numbers(draw, depth, 2))
    return call(
        kind, lambda x, values: (x in values) == (kind == "in"), [number(draw, depth), members], False
    )


def constraint(draw):
    if draw.random() < 0.4:
        text, holds = truth(draw, 2)
        return f"<intension> {text} </intension>", holds
    terms = numbers(draw, 1, 3)
    a, b, c = (text for text, _ in terms)
    listed, outside = f"<list> {a} {b} {c} </list>", "<condition> (notin,{1}) </condition>"
    tag, body, meaning = draw.choice(
        [
            ("sum", listed + outside, lambda *v: sum(v) != 1),
            ("maximum", listed + outside, lambda *v: max(v) != 1),
            ("nValues", listed + outside, lambda *v: len(set(v)) != 1),
            ("allDifferent", listed + "<except> 0 </except>", lambda *v: len(set(v) - {0}) == 3 - v.count(0)),
            ("allDifferent", f"<list> {a} {b} </list><list> {c} 0 </list>", lambda *v: v[:2] != (v[2], 0)),
            ("extension", listed + "<conflicts> (0,*,*) </conflicts>", lambda *v: v[0] != 0),
            ("extension", listed + "<supports> (≥0,*,*) </supports>", lambda *v: v[0] >= 0),
            ("element", listed + outside, lambda *v: set(v) != {1}),
            (
                "element",
                f"<list> {a} {b} </list><index> {c} </index>{outside}",
                lambda *v: v[2] in (0, 1) and v[v[2]] != 1,
            ),
            ("clause", listed, lambda *v: any(v)),
        ]
    )
    return f"<{tag}>{body}</{tag}>", strictly(meaning, terms, False)


@each_seed(150)
def test_a_constraint_has_its_meaning(seed):
    text, holds = constraint(Random(seed))
    variables = '<variables><array id="x" size="[3]"> -1..2 </array></variables>'
    model = Model._of(
        read_instance(f"<instance>{variables}<constraints>{text}</constraints></instance>".encode())
    )
    expected = set(filter(holds, itertools.product(range(-1, 3), repeat=3)))
    assert {tuple(found["x"]) for found in model.solutions("x")} == expected, text
