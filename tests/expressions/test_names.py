"""Named values, against the same models over integers and against brute force."""

import enum
import itertools
import json
import pickle
import random

import jsonschema
import pandas as pd
import pytest
from support import assert_same_solutions, each_seed

import rangeroots as rr
from rangeroots.catalog.registry import definitions
from rangeroots.expressions.parameters import Member, Structure
from rangeroots.kinds import Bool, Constants, Int, Ints, Natural, Table
from rangeroots.languages.model_file.schema import model_schema

NAMES = ["off", 'é "a", b=\n', "夜"]
Shift = enum.Enum("Shift", "OFF EARLY NIGHT")
Level = enum.IntEnum("Level", {"LOW": 7, "MID": 3, "TOP": 5})
SCHEMA = jsonschema.Draft202012Validator(model_schema())


def takes_names(definition):
    return any(p.kind.holds_terms and p.name not in definition.numeric for p in definition.parameters)


def drawn(definition, draw, variables, names):
    """Arguments with `names[i]` for each value. The same `draw` gives the same ones for any names."""

    def value():
        return draw.choice(names)

    def values():
        return draw.sample(names, draw.randint(0, 3))

    def term():
        return draw.choice(variables) if draw.random() < 0.8 else value()

    def argument(name, kind):
        if name in definition.numeric or kind.least is not None:
            numbers = [draw.randint(1, 2) for _ in range(3)]
            return (
                numbers[0] if kind.structure is Structure.ONE and kind.member is not Member.SET else numbers
            )
        special = {
            "op": lambda: draw.choice(["<=", "==", ">"]),
            "start": lambda: 0,
            "accepting": lambda: [1],
            "transitions": lambda: [[draw.randint(0, 1), value(), draw.randint(0, 1)] for _ in range(7)],
            "rows": lambda: [[draw.choice(["*", *names]) for _ in range(3)] for _ in range(3)],
            "parts": lambda: [names[:1], names[1 : draw.randint(2, 3)]],
            "lengths": lambda: {value(): (1, 2), tuple(names[1:]): (draw.randint(1, 2), None)},
            "f": lambda: {
                key: value() if definition.name == "Apply" else draw.randint(1, 2) for key in values()
            },
            "bag": lambda: {key: draw.randint(0, 2) for key in values()},
        }
        if name in special:
            return special[name]()
        if kind.structure is Structure.LIST:
            return (
                [draw.choice(variables), draw.choice(variables), draw.choice(variables)]
                if kind.holds_terms
                else [value() for _ in range(3)]
            )
        if kind.member is Member.SET:
            return [draw.choice(variables)] if definition.name == "Apply" else values()
        return (
            term()
            if kind.holds_terms and definition.name != "InSamePartition"
            else draw.choice(variables)
            if kind.holds_terms
            else value()
        )

    return [argument(*parameter) for parameter in definition.positional]


@pytest.mark.parametrize("definition", [*filter(takes_names, definitions())], ids=lambda d: d.name)
def test_a_constraint_means_the_same_with_names(definition):
    for seed, names in enumerate([NAMES, list(Shift), list(Level), NAMES]):
        named, plain = rr.Model(), rr.Model()
        xs, codes = named.enum_vars("x", names, 3), plain.int_vars("x", range(3), 3)
        named.add(definition(*drawn(definition, random.Random(seed), xs, names)))
        plain.add(definition(*drawn(definition, random.Random(seed), codes, [0, 1, 2])))
        rows = [row for row in itertools.product(range(3), repeat=3) if plain.verify({"x": row})]
        assert_same_solutions(named, [{"x": [names[i] for i in row]} for row in rows])
        document = json.loads(json.dumps(named.to_dict()))
        loaded = rr.Model.from_dict(document)
        assert (loaded.count(), str(loaded), loaded.to_dict()) == (len(rows), str(named), document)
    SCHEMA.validate(document)


TERMS = {
    "order": (lambda x, y, i: x < y, lambda x, y, i: "cab".index(x) < "cab".index(y)),
    "reflected": (lambda x, y, i: "a" >= x, lambda x, y, i: x in "ca"),  # noqa: SIM300
    "member": (lambda x, y, i: rr.member(x, [y, "b"]), lambda x, y, i: x in (y, "b")),
    "lookup": (
        lambda x, y, i: rr.lookup({"a": 1, "b": 0}, x) == i,
        lambda x, y, i: {"a": 1, "b": 0}.get(x) == i,
    ),
    "to names": (lambda x, y, i: rr.lookup(["b", "c"], i) < x, lambda x, y, i: i == 1 and x != "c"),
    "renaming": (
        lambda x, y, i: rr.lookup({"b": "a", "c": "b"}, x) == y,
        lambda x, y, i: x + y in ("ba", "cb"),
    ),
    "teams": (lambda x, y, i: rr.lookup({"b": "p", "a": "q", "c": "p"}, x) == "p", lambda x, y, i: x != "a"),
    "choice": (lambda x, y, i: rr.if_else(i == 0, "b", "c") == x, lambda x, y, i: x == "bc"[i]),
    "at": (lambda x, y, i: rr.at([y, "a"], i) == x, lambda x, y, i: x == [y, "a"][i]),
    "largest": (lambda x, y, i: rr.Array([x, y]).max() == "a", lambda x, y, i: {x, y} in ({"a"}, {"a", "c"})),
    "sets": (lambda x, y, i: rr.range_of([x, y]) - {"a"} == {"b"}, lambda x, y, i: {x, y} - {"a"} == {"b"}),
    "roots": (
        lambda x, y, i: rr.roots([x, y], {"c"}, base=0) == [i],
        lambda x, y, i: [x, y][i] == "c" and x != y,
    ),
    "weight": (
        lambda x, y, i: rr.weight({"a": 1, "b": 2, "c": 4}, [x, y]) == 3,
        lambda x, y, i: {x, y} == {*"ab"},
    ),
    "image": (lambda x, y, i: rr.member(y, rr.image({"a": "b"}, [x])), lambda x, y, i: x + y == "ab"),
    "mixed table": (
        lambda x, y, i: rr.Table([x, i], [["a", 1], ["*", 0]]),
        lambda x, y, i: x == "a" or i == 0,
    ),
    "callable": (
        lambda x, y, i: rr.InSamePartition(x, y, "ab".count),
        lambda x, y, i: (x == "c") == (y == "c"),
    ),
    "classes": (
        lambda x, y, i: rr.NClass([x, y], 2, {"a": "p", "b": "p", "c": "q"}),
        lambda x, y, i: (x == "c") != (y == "c"),
    ),
    "over": (
        lambda x, y, i: rr.Balance([x, y], "==", 0, over=["a"]),
        lambda x, y, i: x == y == "a" or (x != y and "a" in (x, y)),
    ),
}


@pytest.mark.parametrize(("build", "holds"), TERMS.values(), ids=TERMS)
def test_terms_over_names(build, holds):
    model = rr.Model()
    model.add(build(model.enum_var("x", [*"cab"]), model.enum_var("y", [*"cab"]), model.int_var("i", [0, 1])))
    expected = [
        dict(zip("xyi", row, strict=True)) for row in itertools.product("abc", "abc", [0, 1]) if holds(*row)
    ]
    assert_same_solutions(model, expected)
    assert_same_solutions(pickle.loads(pickle.dumps(model)), expected)
    SCHEMA.validate(model.to_dict())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + 1", "no numbers"),
        ("sum([x])", "no numbers"),
        ("-x", "no numbers"),
        ("xs.sum()", "no numbers"),
        ("m.minimize(x)", "no numbers"),
        ("rr.at([1, 2], x)", "no numbers"),
        ("rr.AllDifferentModulo(xs, 2)", "xs: .* no numbers"),
        ("rr.NValue(xs, x)", "n: .* no numbers"),
        ("rr.Count(xs, 'off', '==', 'off')", "n: expected an integer term, not 'off'"),
        ("x == 1", "not the number 1"),
        ("x == n", "not the number n"),
        ("rr.Count(xs, 1, '==', 1)", "v: expected one of"),
        ("rr.GCC(xs, [0], [1])", "values: expected one of"),
        ("rr.AllDifferent([x, n])", "not the number n"),
        ("rr.lookup([3, 4], x)", "expected one of"),
        ("x == 'nihgt'", "unknown value 'nihgt'; did you mean 'night'"),
        ("rr.member(x, {'of'})", "did you mean 'off'"),
        ("rr.Stretch(xs, {'Night': (1, 2)})", "did you mean 'night'"),
        ("rr.Table(xs, [['off', 'of']])", "did you mean 'off'"),
        ("m.solve(hint={x: 'of'})", "did you mean 'off'"),
        ("m.count(weights={x: {'of': 2}})", "did you mean 'off'"),
        ("rr.lookup({'off': 'p', 'night': 'q'}, x) == 'r'", "unknown value 'r'"),
        ("x == room", "has the values"),
        ("rr.Disjoint(xs, [room])", "has the values"),
        ("rr.permutation([x, room], [room, x])", "cannot take the place"),
        ("n == 'off'", "expected an integer term, not 'off'"),
        ("rr.AllDifferent(['off', 'night'])", "expected an integer term, not 'off'"),
        ("m.enum_var('y', ['a', 'a'])", "'a' stands twice"),
        ("m.enum_var('y', {'a', 'b'})", "has none"),
        ("m.enum_var('y', 'ab')", "a list of strings"),
        ("m.enum_var('y', [1, 2])", "expected strings"),
        ("m.enum_var('y', [])", "it is empty"),
        ("m.enum_var('y', Shift) == enum.Enum('Other', 'OFF').OFF", "not a member of Shift"),
    ],
)
def test_a_slip_with_names_is_refused(text, cause):
    m = rr.Model()
    x, xs = m.enum_var("x", ["off", "night"]), m.enum_vars("xs", ["off", "night"], 2)
    scope = {"m": m, "x": x, "xs": xs, "n": m.int_var("n", [0, 1]), "room": m.enum_var("r", ["night", "off"])}
    with pytest.raises(rr.ModelError, match=cause):
        eval(text, globals() | scope)


def test_the_members_of_an_int_enum_stay_numbers_elsewhere():
    model = rr.Model()
    n = model.int_var("n", range(9))
    model.add(n > Level.MID, rr.member(n, {Level.MID, Level.TOP}), rr.Count([n], Level.TOP, "==", 1))
    assert rr.Model.from_dict(json.loads(json.dumps(model.to_dict()))).solve()["n"] == 5


def test_an_own_constraint_takes_names_by_the_kinds_of_its_parameters():
    @rr.constraint(
        lambda xs, v, banned, cost, n, most: (
            xs.count(v) == n and not set(xs) & set(banned) and sum(map(cost.get, xs)) <= most
        )
    )
    def NamedProbe(xs: Ints, v: Int, banned: Constants, cost: Table, n: Int, most: Natural) -> Bool:
        prices = rr.total(rr.lookup(cost, x) for x in xs)
        return rr.all_of(rr.total(x - v == 0 for x in xs) == n, rr.Among(xs, banned, 0), prices <= most)

    model = rr.Model()
    xs = model.enum_vars("x", [*"abc"], 3)
    model.add(NamedProbe(xs, "b", ["a"], {"a": 0, "b": 1, "c": 2}, 2, 4))
    assert "'b', ['a'], {'a': 0, 'b': 1, 'c': 2}, 2, 4)" in str(model)
    assert_same_solutions(pickle.loads(pickle.dumps(model)), [{"x": [*row]} for row in ("bbc", "bcb", "cbb")])


def test_names_come_back_from_every_question():
    model = rr.Model()
    x, y = xs = model.enum_vars("x", Shift, 2)
    model.add(x < y, label="order")
    assert model.marginals()["x"][0] == {Shift.OFF: 2, Shift.EARLY: 1} == model.distribution(x)
    assert model.propagate(assume={y: Shift.EARLY}) == {"x": [{Shift.OFF}, {Shift.EARLY}]}
    assert model.count(weights={"x": {Shift.NIGHT: 5}}, assume={"x": ["OFF", None]}) == 6
    assert model.sample(assume=x == Shift.EARLY)[0][[xs, rr.range_of(xs)]] == [
        [*Shift][1:],
        {*Shift} - {Shift.OFF},
    ]
    assert len(list(model.solutions(apart=2))) in (1, 2)
    assert repr(model.solve(assume={x: "NIGHT"}).core) == "[x[0] == 'NIGHT']"
    assert model.repair(assume={x: "NIGHT", y: "OFF"}).values == {"x": [Shift.NIGHT, Shift.OFF]}
    cnf = model.encode()
    assert cnf.decode([cnf.literal(x, "EARLY"), cnf.literal(y, Shift.NIGHT)])["x"] == [
        Shift.EARLY,
        Shift.NIGHT,
    ]
    free = rr.Model()
    assert free.count(up_to=rr.relabellings(free.enum_vars("x", Shift, 2), [Shift.EARLY, "NIGHT"])) == 5


def test_the_values_of_a_gcc_pick_their_counts_from_a_series():
    model = rr.Model()
    model.add(rr.GCC(model.enum_vars("x", [*"ab"], 2), ["a", "b"], pd.Series({"b": 2, "a": 0})))
    assert model.solve()["x"] == ["b", "b"]


def test_names_and_labels_on_the_command_line(cli, tmp_path):
    model = rr.Model()
    shift = model.enum_vars("shift", NAMES, axes=[["Ann", "B=o"], ["Mon", 1]])
    model.add(rr.AllDifferent(shift.loc["Ann"]), shift.loc["B=o"] == "off")
    model.save(path := tmp_path / "model.json")
    asked = [
        "--assume",
        f"shift[Ann, Mon]={NAMES[1]}",
        "--assume",
        "shift[B=o,1]=off",
        "--assume",
        "shift[Ann, 1]=夜",
    ]
    answer = cli("solve", path, *asked, "--json").out
    assert json.loads(answer)["values"] == {"shift": [NAMES[1:], ["off", "off"]]}
    (solution := tmp_path / "solution.json").write_text(answer)
    assert cli("verify", path, solution).status == cli("solve", path, "--hint", solution).status == 0
    assert "\\n" in cli("solve", path, *asked).out
    assert cli("count", path, "--project", "shift[Ann, Mon],shift[B=o, Mon]").out == "3\n"
    assert "shift[B=o, Mon]  off: 6" in cli("count", path, "--marginals").out
    (weights := tmp_path / "weights.json").write_text('{"shift[Ann, Mon]": {"off": 3}}')
    by_name = cli("count", path, "--by", "shift[Ann, Mon]", "--weights", weights, "--json").out
    assert json.loads(by_name)["distribution"] == dict(zip(NAMES, [6, 2, 2], strict=True))
    assert "did you mean 'shift[Ann, Mon]'" in cli("solve", path, "--assume", "shift[Anne, Mon]=off").err


@pytest.mark.parametrize("format", ["dimacs", "wcnf", "smtlib", "lp", "opb"])
def test_a_variable_map_has_names_and_labels(format, tmp_path):
    model = rr.Model()
    model.add(rr.AllDifferent(model.enum_vars("shift", NAMES, axes=[["Ann", "Bo"]])))
    model.export(path := tmp_path / "formula", format)
    first = next(
        json.loads(line.partition("var ")[2]) for line in path.read_text().splitlines() if " var {" in line
    )
    assert (first["name"], first["label"], first["names"]) == ("shift[0]", "shift[Ann]", NAMES)


@each_seed(12)
def test_stretch_against_its_runs(seed):
    draw, model = random.Random(seed), rr.Model()
    xs = model.enum_vars("x", [*"abc"], draw.randint(0, 5))
    lengths = {
        key: (low := draw.randint(0, 3), draw.choice([low, low + 1, 9, None])) for key in [("a", "b"), "b"]
    }
    model.add(rr.iff(model.bool_var("holds"), rr.Stretch(xs, lengths)))

    def holds(row):
        runs = {key: "".join("#" if x in key else " " for x in row).split() for key in lengths}
        return all(
            low <= len(run) <= (9 if top is None else top)
            for key, (low, top) in lengths.items()
            for run in runs[key]
        )

    expected = [{"x": list(row), "holds": holds(row)} for row in itertools.product("abc", repeat=len(xs))]
    assert_same_solutions(pickle.loads(pickle.dumps(model)), expected)


def test_an_empty_list_takes_any_names():
    assert rr.Count([], "night", "==", 0).holds() and not rr.GCC([], ["a", Shift.OFF], [0, 1]).holds()
    assert rr.Regular([], [["p", 1, "q"]], "p", ["p"]).holds()
