"""XCSP3-core: each form against its meaning in plain Python, and the files and output around them."""

import itertools
import lzma
import math
import pickle
import re
import signal
import subprocess
import sys

import pytest

import rangeroots as rr
from rangeroots.expressions.model_data import ModelData

VARIABLES = '<array id="x" size="[4]"> 0..3 </array> <var id="y"> -2..1 3 </var>'


def instance(constraints, variables=VARIABLES, rest=""):
    return (
        f'<instance format="XCSP3" type="{"COP" if rest else "CSP"}">\n<variables>{variables}</variables>\n'
        f"<constraints>\n{constraints}</constraints>{rest}</instance>"
    )


@pytest.fixture
def load(tmp_path):
    def loaded(text, name="instance.xml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return rr.load(tmp_path / name)

    return loaded


def tag(name, attributes="", **parts):
    """A list of texts stands for so many children."""
    children = [
        (key.rstrip("_"), text)
        for key, own in parts.items()
        for text in (own if isinstance(own, list) else [own])
    ]
    inner = (
        f"<{key}{text if text.startswith(' ') and '>' in text else '>' + text}</{key}>"
        for key, text in children
    )
    return f"<{name}{attributes}>{''.join(inner)}</{name}>"


def is_one_circuit(x, base=0):
    inside = [i for i, v in enumerate(x, base) if v != i]
    if sorted(x) != list(range(base, base + len(x))) or not inside:
        return False
    return set(itertools.accumulate(inside, lambda i, _: x[i - base])) == set(inside)


def apart(boxes, zero_ignored=True):
    kept = [box for box in boxes if not (zero_ignored and any(n == 0 for _, n in box))]
    pairs = itertools.combinations(kept, 2)
    return all(any(s + m <= t or t + n <= s for (s, m), (t, n) in zip(a, b, strict=True)) for a, b in pairs)


def loads(starts, lengths, heights):
    tasks = list(zip(starts, lengths, heights, strict=True))
    return [sum(h for s, n, h in tasks if s <= t < s + n) for t in range(-3, 9)]


def precedes(x, values):
    return all(a in x[: x.index(b)] for a, b in itertools.pairwise(values) if b in x)


def grid(x):
    return [x[:2], x[2:]], [x[::2], x[1::2]]


GRID = "(x[0],x[1])(x[2],x[3])"
FORMS = {
    "<intension> eq(div(y,2),sub(mod(y,3),x[0])) </intension>": lambda x, y: (
        int(y / 2) == math.fmod(y, 3) - x[0]
    ),
    "<intension> ge(div(x[0],y),mod(x[1],y)) </intension>": lambda x, y: (
        y and int(x[0] / y) >= math.fmod(x[1], y)
    ),
    "<intension> lt(pow(y,x[0]), add(sqr(x[1]), neg(abs(y)), dist(y,2))) </intension>": lambda x, y: (
        y ** x[0] < x[1] ** 2 - abs(y) + abs(y - 2)
    ),
    tag("intension", function="eq(min(x[0],x[1],y),max(x[2],0),mul(x[3],y,y))"): lambda x, y: (
        min(x[0], x[1], y) == x[2] == x[3] * y * y
    ),
    "<intension> xor(in(y,set(-1,3)),notin(x[0],set(x[1],2)),not(eq(x[1..3]))) </intension>": lambda x, y: (
        (y in (-1, 3)) ^ (x[0] not in (x[1], 2)) ^ (len(set(x[1:])) > 1)
    ),
    "<intension> iff(gt(y,0),not(le(x[0],1)),imp(eq(x[1],0),and(x[2],or(y,0)))) </intension>": lambda x, y: (
        (y > 0) == (x[0] > 1) == (x[1] != 0 or (x[2] > 0 and y != 0))
    ),
    "<intension> eq(if(lt(y,0),x[0],add(eq(x[1],1),1)),x[2]) </intension>": lambda x, y: (
        (x[0] if y < 0 else (x[1] == 1) + 1) == x[2]
    ),
    tag("extension", list="x[0..1] y", supports="(0,*,-2) (1, 2, 3)(9,9,9)"): lambda x, y: (
        (x[0], y) == (0, -2) or (*x[:2], y) == (1, 2, 3)
    ),
    tag("extension", list="x[0] y", conflicts="(0,*)(+1,1)"): lambda x, y: x[0] != 0 and (x[0], y) != (1, 1),
    tag("extension", list="y", supports="-2 0..1"): lambda x, y: y in (-2, 0, 1),
    tag("extension", list="y", conflicts="3"): lambda x, y: y != 3,
    tag("extension", list="y x[0]", supports=""): lambda x, y: False,
    tag(
        "regular", list="x[]", transitions="(a,0,a)(a,1,b)(a,1,a)(b,2,c)(c,3,c)", start="a", final="b c"
    ): lambda x, y: re.fullmatch("[01]*1(23*)?", "".join(map(str, x))),
    tag("mdd", list="x[0] y", transitions="(r,0,n)(r,1,m)(n,-1,t)(m,3,t)(m,0,t)"): lambda x, y: (
        (x[0], y) in [(0, -1), (1, 3), (1, 0)]
    ),
    "<allDifferent> x[1..3] add(y,1) </allDifferent>": lambda x, y: len({*x[1:], y + 1}) == 4,
    tag("allDifferent", list="x[]", except_="0 2"): lambda x, y: x.count(1) < 2 > x.count(3),
    tag("allDifferent", list=["x[0] x[1]", "x[2] x[3]", "y y"], except_="(1,1)"): lambda x, y: all(
        a != b or a == [1, 1] for a, b in itertools.combinations([x[:2], x[2:], [y, y]], 2)
    ),
    tag("allDifferent", matrix=GRID): lambda x, y: all(a != b for lines in grid(x) for a, b in lines),
    "<allEqual> x[0] x[2] y </allEqual>": lambda x, y: x[0] == x[2] == y,
    tag("allEqual", list="x[]", except_="0"): lambda x, y: len(set(x) - {0}) <= 1,
    tag("ordered", list="x[1..3]", operator="gt"): lambda x, y: x[1] > x[2] > x[3],
    tag("ordered", list="x[1..3]", lengths="y 1", operator="le"): lambda x, y: (
        x[1] + y <= x[2] and x[2] + 1 <= x[3]
    ),
    '<ordered case="decreasing"> x[] </ordered>': lambda x, y: x == sorted(x)[::-1],
    tag("lex", list=["x[0..1]", "x[2..3]", "1 2"], operator="gt"): lambda x, y: x[:2] > x[2:] > [1, 2],
    tag("lex", matrix=GRID, operator="le"): lambda x, y: all(a <= b for a, b in grid(x)),
    "<precedence> x[] </precedence>": lambda x, y: precedes(x, range(4)),
    tag("precedence", list="x[]", values=' covered="true"> 3 0 1'): lambda x, y: (
        precedes(x, [3, 0, 1]) and 1 in x
    ),
    tag("sum", list="x[]", coeffs="2x3 -1", condition="(gt,y)"): lambda x, y: 2 * sum(x[:3]) - x[3] > y,
    tag("sum", list="x[0] eq(y,1)", coeffs="x[2..3]", condition="(in,2..4)"): lambda x, y: (
        2 <= x[0] * x[2] + (y == 1) * x[3] <= 4
    ),
    tag("sum", list="x[]", condition="(notin,{1,5,6})"): lambda x, y: sum(x) not in (1, 5, 6),
    tag("count", list="x[]", values="1 2", condition="(ne,y)"): lambda x, y: x.count(1) + x.count(2) != y,
    tag("count", list="x[1..3]", values="y x[0]", condition="(eq,2)"): lambda x, y: (
        sum(v in (y, x[0]) for v in x[1:]) == 2
    ),
    tag("nValues", list="x[]", except_="0", condition="(le,y)"): lambda x, y: len(set(x) - {0}) <= y,
    tag("cardinality", list="x[]", values="0 1 3", occurs="y 0..1 2"): lambda x, y: (
        x.count(0) == y and x.count(1) <= 1 and x.count(3) == 2
    ),
    tag("cardinality", list="x[1..3]", values=' closed="true"> y x[0]', occurs="1 1..3"): lambda x, y: (
        x[1:].count(y) == 1 and x[0] in x[1:] and set(x[1:]) <= {y, x[0]}
    ),
    tag("minimum", list="x[]", condition="(eq,y)"): lambda x, y: min(x) == y,
    tag("maximum", list=' startIndex="1"> x[]', index=' rank="last"> y', condition="(lt,3)"): lambda x, y: (
        y == 4 - x[::-1].index(max(x)) and max(x) < 3
    ),
    tag("maximumArg", list="x[]", condition="(eq,y)"): lambda x, y: y >= 0 and x[y] == max(x),
    tag("minimumArg", ' rank="first"', list="x[]", condition="(gt,y)"): lambda x, y: x.index(min(x)) > y,
    tag("minimumArg", list="x[]", condition="(ne,y)"): lambda x, y: any(
        v == min(x) and i != y for i, v in enumerate(x)
    ),
    tag("element", list=' startIndex="-1"> x[]', index="y", value="2"): lambda x, y: (
        -1 <= y <= 2 and x[y + 1] == 2
    ),
    tag("element", list="3 0 2", index="y", condition="(ne,x[0])"): lambda x, y: (
        0 <= y <= 2 and [3, 0, 2][y] != x[0]
    ),
    tag("element", list="x[]", index=' rank="first"> y', value="1"): lambda x, y: 1 in x and x.index(1) == y,
    tag("element", list="x[]", value="y"): lambda x, y: y in x,
    tag("element", matrix=' startRowIndex="1"> (1,2)(0,3)', index="x[0] y", value="x[1]"): lambda x, y: (
        x[0] in (1, 2) and y in (0, 1) and [[1, 2], [0, 3]][x[0] - 1][y] == x[1]
    ),
    "<channel> x[] </channel>": lambda x, y: all(x[v] == i for i, v in enumerate(x)),
    tag("channel", list=[' startIndex="2"> x[0..1]', ' startIndex="1"> x[2..3]']): lambda x, y: (
        x in ([1, 2, 2, 3], [2, 1, 3, 2])
    ),
    tag("channel", list=["x[0] y", "x[1..3]"]): lambda x, y: all(
        0 <= v < 3 and x[1 + v] == i for i, v in enumerate([x[0], y])
    ),
    tag("channel", list=' startIndex="1"> x[]', value="y"): lambda x, y: (
        x.count(1) == 1 and x.index(1) + 1 == y
    ),
    tag("noOverlap", origins="x[0..2]", lengths="2 x[3] 1"): lambda x, y: apart(
        [[(x[0], 2)], [(x[1], x[3])], [(x[2], 1)]]
    ),
    tag("noOverlap", ' zeroIgnored="false"', origins="x[0..1]", lengths="2 y"): lambda x, y: apart(
        [[(x[0], 2)], [(x[1], y)]], False
    ),
    tag("noOverlap", origins=GRID, lengths="(2,y)(1,3)"): lambda x, y: apart(
        [[(x[0], 2), (x[1], y)], [(x[2], 1), (x[3], 3)]]
    ),
    tag(
        "cumulative", origins="x[0..2]", lengths="2 2 1", heights="1 x[3] 2", condition="(lt,y)"
    ): lambda x, y: max(loads(x[:3], [2, 2, 1], [1, x[3], 2])) < y,
    tag(
        "cumulative", origins="x[0..1]", lengths="1 2", ends="x[2..3]", heights="y 2", condition="(ne,3)"
    ): lambda x, y: x[2:] == [x[0] + 1, x[1] + 2] and 3 not in loads(x[:2], [1, 2], [y, 2]),
    tag("binPacking", list="x[]", sizes="1 1 2 3", condition="(le,y)"): lambda x, y: all(
        sum(s for s, v in zip([1, 1, 2, 3], x, strict=True) if v == b) <= y for b in x
    ),
    tag("binPacking", list="x[]", sizes="1x4", condition="(ge,2)"): lambda x, y: min(map(x.count, x)) >= 2,
    tag("binPacking", list="x[]", sizes="1x4", limits="1 0 3"): lambda x, y: (
        set(x) <= {0, 2} and x.count(0) == 1
    ),
    tag("binPacking", list="x[1..3]", sizes="1x3", loads="y x[0]"): lambda x, y: (
        max(x[1:]) < 2 and [x[1:].count(b) for b in (0, 1)] == [y, x[0]]
    ),
    "<knapsack><list> x[0..1] </list><weights> 2 3 </weights><condition> (le,7) </condition>"
    "<profits> 1 1 </profits><condition> (ge,y) </condition></knapsack>": lambda x, y: (
        2 * x[0] + 3 * x[1] <= 7 and x[0] + x[1] >= y
    ),
    tag(
        "flow",
        list="x[]",
        balance="2 0 -2",
        arcs="(1,2)(2,3)(1,3)(3,1)",
        weights="1 1 1 -1",
        condition="(le,y)",
    ): lambda x, y: x[0] == x[1] and x[0] + x[2] - x[3] == 2 and sum(x[:3]) - x[3] <= y,
    "<circuit> x[] </circuit>": lambda x, y: is_one_circuit(x),
    tag("circuit", list=' startIndex="1"> x[0..2]', size="y"): lambda x, y: (
        is_one_circuit(x[:3], 1) and y == sum(v != i for i, v in enumerate(x[:3], 1))
    ),
    "<intension> and(in(add(x[]),4..5),notin(y,{0,1}),in(x[0],set(0..1,3))) </intension>": lambda x, y: (
        sum(x) in (4, 5) and y not in (0, 1) and x[0] != 2
    ),
    tag("sum", list="x[]", coeffs="-1..1 2", condition="(notin,{0, 2..4})"): lambda x, y: (
        x[2] - x[0] + 2 * x[3] not in (0, 2, 3, 4)
    ),
    tag("sum", list="div(x[0],y)", condition="(notin,{1})"): lambda x, y: y and int(x[0] / y) != 1,
    tag("count", list="x[]", values="1..2", condition="(eq,y)"): lambda x, y: x.count(1) + x.count(2) == y,
    tag("cardinality", list="x[]", values="0..2", occurs="0..1x2 y"): lambda x, y: (
        max(x.count(0), x.count(1)) <= 1 and x.count(2) == y
    ),
    tag("element", matrix="(1x3)(2,0x2)", index="x[0..1]", condition="(notin,{0})"): lambda x, y: (
        (x[0] == 0 and x[1] < 3) or x[:2] == [1, 0]
    ),
    tag("element", list="div(1,y) 2", index="x[0]", value="2"): lambda x, y: y and x[0] == 1,
    tag("allDifferent", matrix="(x[0..1])(x[2],add(y,1))"): lambda x, y: (
        x[0] not in x[1:3] and y + 1 not in x[1:3]
    ),
    tag("instantiation", list="x[]", values="0..3"): lambda x, y: x == [0, 1, 2, 3],
    tag(
        "regular", list="x[]", transitions="(a,{0,1},a)(a,2..99999999,b)", start="a", final="b"
    ): lambda x, y: max(x[:3]) < 2 <= x[3],
    tag(
        "extension",
        ' type="hybrid-1"',
        list="x[0..1] y",
        supports="(≥2,*,1)(0,1..2,≠3)({0,3},\u22010..2,0)(1,1,1)",
    ): (
        lambda x, y: (
            (x[0] >= 2 and y == 1)
            or (x[0] == 0 and x[1] in (1, 2) and y != 3)
            or (x[0] in (0, 3) and (x[1], y) == (3, 0))
            or x[0] == x[1] == y == 1
        )
    ),
    tag(
        "extension", ' type="hybrid-2"', list="x[0..1] y", conflicts="(c1+1,*,\ufe64c0)(*,≥c0+c2,≠c0-1)"
    ): lambda x, y: not (x[0] == x[1] + 1 and y < x[0]) and not (x[1] >= x[0] + y and y != x[0] - 1),
    tag("extension", list="x[0..1]", supports=' id="t"> (0,1)(2,3)')
    + '<extension><list> x[2..3] </list><supports as="t"/></extension>': lambda x, y: (
        x[:2] in ([0, 1], [2, 3]) and x[2:] in ([0, 1], [2, 3])
    ),
    tag(
        "binPacking", list="x[0..2]", sizes="1..3", conditions=' startIndex="1"> (le,3) (in,{0,3..5})'
    ): lambda x, y: (
        set(x[:3]) <= {1, 2} and sum(size for size, at in enumerate(x[:3], 1) if at == 2) in (3, 4, 5)
    ),
    tag(
        "cumulative",
        origins="x[0..1]",
        lengths="2x2",
        heights="1 2",
        machines="x[2..3]",
        conditions="(le,2)(le,1)",
    ): (lambda x, y: x[3] == 0 and (x[2] == 1 or (x[2] == 0 and abs(x[0] - x[1]) >= 2))),
    "<clause> x[0] not(x[1]) </clause>": lambda x, y: x[0] or not x[1],
    tag("instantiation", list="x[] y", values="1x2 * 0 -2"): lambda x, y: (
        (x[0], x[1], x[3], y) == (1, 1, 0, -2)
    ),
    "<group><intension> eq(%0,add(%...)) </intension>"
    "<args> y x[0..1] </args><args> 3 x[1..3] </args></group>": lambda x, y: (
        y == x[0] + x[1] and sum(x[1:]) == 3
    ),
    f"<block><block><group>{tag('sum', list='%...', condition='(lt,%0)')}<args> y x[0] x[1] </args>"
    "</group></block></block>": lambda x, y: x[0] + x[1] < y,
    tag("slide", list="x[]", intension="le(%0,%1)"): lambda x, y: x == sorted(x),
    tag("slide", ' circular="true"', list=' offset="2"> x[]', intension="lt(%0,add(%1,%2))"): lambda x, y: (
        x[0] < x[1] + x[2] and x[2] < x[3] + x[0]
    ),
    tag("slide", list=[' collect="2"> x[0..2]', "x[3] y"], intension="eq(add(%0,%1),%2)"): lambda x, y: (
        x[0] + x[1] == x[3] and x[1] + x[2] == y
    ),
}


@pytest.mark.parametrize("text", FORMS, ids=[f"{i} {text[1:12]}" for i, text in enumerate(FORMS)])
def test_a_form_has_its_meaning(text, load):
    model = load(instance(text))
    every = itertools.product(itertools.product(range(4), repeat=4), [-2, -1, 0, 1, 3])
    expected = {(x, y) for x, y in every if FORMS[text](list(x), y)}
    assert {(tuple(found["x"]), found["y"]) for found in model.solutions(["x", "y"])} == expected


@pytest.mark.parametrize(
    ("objectives", "best"),
    [
        ("<minimize> y </minimize>", -2),
        ("<maximize> sub(x[0],y) </maximize>", 5),
        (tag("maximize", ' type="sum"', list="x[]", coeffs="1 2 3 4"), 20),
        ('<maximize type="product"> x[1..3] </maximize>', 6),
        (tag("minimize", ' type="maximum"', list="x[0..1]", coeffs="5 2"), 2),
        ('<maximize type="minimum"> x[0..1] </maximize>', 2),
        ('<minimize type="nValues"> x[] y </minimize>', 4),
        ('<maximize type="lex"> x[0..1] </maximize>', (3, 2)),
        ("<maximize> x[0] </maximize><minimize> y </minimize>", (3, 2)),
    ],
)
def test_objectives(objectives, best, load):
    rest = f'<objectives combination="lexico">{objectives}</objectives>'
    assert load(instance("<allDifferent> x[] </allDifferent>", rest=rest)).solve().objective == best


BY_CELL = """<array id="a" size="[2][3]">
<domain for="a[0][] a[1][0]"> 1 5 </domain><domain for="a[1][1]"> 0..2 </domain></array>
<array id="b" size="[2]">
<domain for="b[0]"> 7 </domain><domain for="others"> 8 9 </domain></array>
<var id="c" type="symbolic"> red green </var><var id="d" as="c" type="symbolic"/>
<var id="idle"> 0..9 </var>"""
ON_CELLS = """<allDifferent note="low"> a[1][] </allDifferent><intension id="hue"> ne(c,red) </intension>
<extension><list> b[1] d </list><supports> (8,red)(9,*) </supports></extension>"""


def test_domains_by_cell_symbols_and_variables_that_do_not_count(load):
    model = load(instance(ON_CELLS, BY_CELL))
    assert model.count() == pickle.loads(pickle.dumps(model)).count() == 5 * 3
    assert model.count(["idle", "a[0]"]) == 80
    assert [s.label for s in model.explain(assume=model["c"] == 0)] == ["hue"]


def test_the_competitions_lines(load, cli, tmp_path):
    load(
        instance(
            ON_CELLS, BY_CELL, "<objectives><minimize> add(a[1][0],a[1][1],b[1]) </minimize></objectives>"
        )
    )
    assert cli("solve", tmp_path / "instance.xml", "--competition").out.splitlines()[-6:] == [
        "o 9",
        "s OPTIMUM FOUND",
        'v <instantiation type="optimum" cost="9">',
        "v <list> a[1][0] a[1][1] b[1] c d </list>",
        "v <values> 1 0 8 green red </values>",
        "v </instantiation>",
    ]
    load(instance("<intension> gt(y,3) </intension>"))
    assert cli("solve", tmp_path / "instance.xml", "--competition")[:2] == (0, "s UNSATISFIABLE\n")
    load(instance(""), "other.xml")
    (tmp_path / "other.xml").write_text(instance("<stretch/>"))
    assert cli("solve", tmp_path / "other.xml", "--competition")[:2] == (2, "s UNSUPPORTED\n")


def test_each_objective_costs_what_the_instance_wrote(load, cli, tmp_path):
    aims = '<objectives combination="lexico"><minimize> y </minimize><maximize> x[1] </maximize></objectives>'
    load(instance("", rest=aims))
    lines = cli("solve", tmp_path / "instance.xml", "--competition").out.splitlines()
    assert lines[-6:-3] == ["o -2 3", "s OPTIMUM FOUND", 'v <instantiation type="optimum" cost="-2 3">']


@pytest.mark.parametrize(
    ("flags", "line"),
    [
        (["--limit", "clauses=30"], "s UNSUPPORTED"),
        (["--solver-command", f"{sys.executable} -c 0"], "s UNKNOWN"),
    ],
)
def test_a_failure_ends_in_a_status_line_too(flags, line, load, cli, tmp_path):
    load(instance("<allDifferent> x[] y </allDifferent>"))
    status, output, _ = cli("solve", tmp_path / "instance.xml", "--competition", *flags)
    assert (status > 0, output) == (True, f"{line}\n")


def test_domains_by_as_and_namespaces(load):
    variables = """<array id="b" size="[3]" as="a"/><array id="a" size="[2]"> 0..2 </array>
        <var id="c" as="b"/><var id="d" type="symbolic"> u v </var><var id="e" as="d"/>"""
    text = instance(
        "<allDifferent> a[] c </allDifferent><allEqual> b[] </allEqual><intension> ne(e,u) </intension>",
        variables,
    )
    spaces = (
        ' xmlns="population:x" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b"'
    )
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace(" format", ' xmlns:x="population:x" format')
    for spelling in (text, text.replace(" format", f"{spaces} format"), prefixed):
        assert load(spelling).count() == 18


@pytest.mark.parametrize(
    "constraints",
    [
        f"<allDifferent>{'x[] ' * 3000}</allDifferent>",
        "<allEqual> x[] </allEqual>" * 3000,
        f"<group><allEqual> %0 x[] </allEqual>{'<args> 1 </args>' * 3000}</group>",
        f"<group><allEqual>{' %...' * 3000}</allEqual><args> x[] </args></group>",
        "<slide><list> x[] 1x3000 </list><allEqual> %0 x[] </allEqual></slide>",
        tag("element", matrix="(0x2000)" * 2000, index="x[0..1]", value="0"),
        tag("allEqual", list="0..99999 " * 30),
    ],
    ids=range(7),
)
def test_a_small_file_of_millions_of_terms_is_refused_before_any_is_built(constraints, load, monkeypatch):
    monkeypatch.delattr(ModelData, "declare")
    with pytest.raises(rr.TooLarge, match="expansion"):
        load(instance(constraints, '<array id="x" size="[1000]"> 0..9 </array>'))


def test_sigterm_prints_the_best_solution(load, tmp_path):
    gaps = " ".join(f"dist(x[{i}],x[{j}])" for i, j in itertools.combinations(range(12), 2))
    aim = '<objectives><minimize type="maximum"> x[] </minimize></objectives>'
    load(
        instance(f"<allDifferent> {gaps} </allDifferent>", '<array id="x" size="[12]"> 0..999 </array>', aim)
    )
    command = [sys.executable, "-m", "rangeroots", "solve", tmp_path / "instance.xml", "--competition"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as solver:
        assert solver.stdout.readline().startswith("o ")
        solver.send_signal(signal.SIGTERM)
        assert "s SATISFIABLE\nv <instantiation" in solver.stdout.read()
    assert solver.returncode == 0


def test_files_as_they_are_saved(load):
    text = instance('<!-- é --><intension note="é"> <![CDATA[lt(y,0)]]> </intension>')
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>\r\n' + text
    for data in (text.encode("utf-8-sig"), text.encode("utf-16"), declared.encode("latin-1")):
        model = load(lzma.compress(data, lzma.FORMAT_ALONE), "A.XML.lzma")
        assert (model.count(), model.constraints[0].label) == (2, "é")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + instance(""), "DTD"),
        (instance("")[:-3], "no XML"),
        ("<model/>", "expected an <instance>"),
        (instance("").replace('CSP">', 'WCSP">'), "WCSP"),
        (instance("<stretch><list> x[] </list></stretch>"), "line 4, <stretch>: it is outside"),
        (instance('<intension reifiedBy="y"> lt(y,0) </intension>'), "reifiedBy"),
        (instance('<group><intension type="soft"> lt(%0,0) </intension><args> y </args></group>'), "'type'"),
        (instance("<group><intension> lt(%0,%1) </intension><args> y </args></group>"), "1 arguments, for 2"),
        (instance("<group><args> y </args></group>"), "no place"),
        (instance(tag("allEqual", list="x[]", cost="3")), "<cost> has no place"),
        (instance("<allEqual> y <list> x[] </list></allEqual>"), "stray text"),
        (instance("<intension> lt(y,0 </intension>"), "whole expression"),
        (instance("<intension> lt(y,,0) </intension>"), "out of place"),
        (instance("<intension> sqrt(y) </intension>"), "sqrt"),
        (instance("<intension> lt(z,0) </intension>"), "'z'"),
        (instance("<intension> ne(y,x[0],x[1]) </intension>"), "PyCSP3.*ACE"),
        (instance(tag("extension", list="x[0..1]", supports="(c2,0)")), "only 2 columns"),
        (instance(tag("extension", list="x[0..1]", supports="(0,what)")), "'what'"),
        (instance('<extension><list> y </list><supports as="t"/></extension>'), "as: "),
        (instance("", '<var id="a" as="b"/><var id="b" as="a"/>'), "as: "),
        (instance("<allEqual> x[2..4] </allEqual>"), "beyond the array"),
        (instance(tag("extension", list="x[0..1]", supports="(0,1)(2)")), "differ in length"),
        (instance(tag("extension", list="x[0..2]", supports="(0,1)")), "Table"),
        (instance(tag("sum", list="x[]", coeffs="1 2", condition="(le,1)")), "2 coefficients"),
        (instance("", '<var id="r" type="real"> [0,1] </var>'), "real"),
        (instance("", '<var id="n"> 0..+infinity </var>'), "finite"),
        (
            instance("", rest="<objectives><minimize> y </minimize><maximize> y </maximize></objectives>"),
            "lexico",
        ),
        (instance("", '<array id="a" size="[99999][99999]"> 0 </array>'), "too large"),
        (instance(tag("sum", list="1x9999999999", condition="(le,1)")), "too large"),
    ],
)
def test_what_is_outside_the_core_or_broken_is_refused(text, complaint, load):
    with pytest.raises(rr.ModelError, match=complaint):
        load(text)


def test_a_small_file_that_expands_past_the_limit(load):
    rr.limits.megabytes = 10
    with pytest.raises(rr.TooLarge, match="unpacked"):
        load(lzma.compress(instance(" " * 2**21).encode()), "bomb.xml.lzma")
