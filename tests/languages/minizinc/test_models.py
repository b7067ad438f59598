"""Models through the program `minizinc`: the solver library against Gecode, and our own commands."""

import copy
import json
import os
import random
import re
import shutil
import subprocess
from functools import cache
from itertools import product

import pytest
from support import each_seed, frozen, needs_program, some_of

import rangeroots as rr
from rangeroots.languages.minizinc.declarations import Declarations
from rangeroots.languages.minizinc.predicate import PREDICATES
from rangeroots.languages.minizinc.reader import translate
from rangeroots.languages.minizinc.toolchain import LIBRARY, compiled

pytestmark = needs_program("minizinc")

# No index set starts at 1.
VARIABLES = {
    "x": "array[0..2] of var 0..3",
    "y": "array[2..4] of var 0..2",
    "z": "array[2..4] of var 1..4",
    "u": "array[3..4] of var 0..2",
    "p": "array[0..2] of var bool",
    "q": "array[2..3] of var bool",
    "n": "var 0..3",
    "k": "var 0..2",
    "s": "var set of 0..2",
    "t": "var set of 1..2",
    "g": "array[2..3] of var set of 0..2",
}
# By the predicate that each must reach.
GLOBALS = {
    "fzn_all_different_int": "all_different(x)",
    "fzn_alldifferent_except_0": "alldifferent_except_0(x)",
    "fzn_alldifferent_except": "alldifferent_except(x, {1, 3})",
    "fzn_all_equal_int": "all_equal(x)",
    "fzn_member_int": "member(y, n)",
    "fzn_sort": "sort(array1d(u), [k, n])",
    "fzn_nvalue": "nvalue(n, y)",
    "fzn_among": "among(n, x, {0, 2})",
    **{f"fzn_count_{op}": f"count_{op}(y, k, n)" for op in ("eq", "neq", "leq", "lt", "geq", "gt")},
    "fzn_global_cardinality": "global_cardinality(x, [2, 0], [n, k])",
    "fzn_global_cardinality_closed": "global_cardinality_closed(x, [2, 0], [n, k])",
    "fzn_global_cardinality_low_up": "global_cardinality(x, [2, 0], [1, 0], [2, 1])",
    "fzn_global_cardinality_low_up_closed": "global_cardinality_closed(x, [2, 0], [1, 0], [2, 1])",
    "fzn_sliding_sum": "sliding_sum(2, 4, 2, x) /\\ sliding_sum(1, 1, 2, p)",
    "fzn_bin_packing": "bin_packing(4, x, array1d(0..2, [2, 3, 2]))",
    "rangeroots_bin_packing_capa": "bin_packing_capa(array1d(2..3, [4, 5]), x, array1d(0..2, [2, 3, 2]))",
    "rangeroots_bin_packing_load": "bin_packing_load(u, z, array1d(2..4, [1, 0, 2]))",
    "fzn_cumulative": "cumulative(x, array1d(0..2, [2, k, 1]), array1d(0..2, [1, 2, 1]), n)",
    "fzn_disjunctive": "disjunctive(x, array1d(0..2, [2, k, 1]))",
    "fzn_disjunctive_strict": "disjunctive_strict(x, array1d(0..2, [2, k, 1]))",
    "fzn_lex_less_int": "lex_less(y, u)",
    "fzn_lex_lesseq_int": "lex_lesseq(u, y)",
    "fzn_lex_less_bool": "lex_less(q, p)",
    "fzn_lex_lesseq_bool": "lex_lesseq(p, q)",
    **{
        f"fzn_{name}_int": f"{name}(x)"
        for name in ("increasing", "decreasing", "strictly_increasing", "strictly_decreasing")
    },
    "fzn_value_precede_int": "value_precede(2, 0, x)",
    "fzn_value_precede_chain_int": "value_precede_chain([3, 0, 2], x)",
    "fzn_seq_precede_chain_int": "seq_precede_chain(x)",
    "rangeroots_maximum_arg": "maximum_arg(y, n)",
    "rangeroots_minimum_arg": "minimum_arg(x, k)",
    "rangeroots_range": "range(x, s, t)",
    "rangeroots_roots": "roots(x, s, t)",
    "rangeroots_link_set_to_booleans": "link_set_to_booleans(t, p)",
    "rangeroots_symmetric_all_different": "symmetric_all_different(z)",
    "rangeroots_int_set_channel": "int_set_channel(x, g)",
    "rangeroots_inverse": "inverse(array1d(0..2, z), y)",
    "rangeroots_circuit": "circuit(z)",
    "rangeroots_table": "table([n, k], [| 0, 1 | 3, 2 | 9, 0 |])"
    " /\\ table(array1d(q), [| true, false | true, true |])",
    "rangeroots_regular": "regular(x, 2, 2, [| 2, 0 | 1, 2 |], 1, {1})"
    " /\\ regular(u, 2, 0..1, array2d(1..2, 0..1, [1, 2, 0, 1]), 1, 1..2)",
    "rangeroots_regular_nfa": "regular_nfa(x, 2, 2, [| {1, 2}, {1} | {}, {2} |], 1, {2})"
    " /\\ regular_nfa(u, 1, 0..1, array2d(1..1, 0..1, [{1}, {1}]), 1, {1})",
    "rangeroots_if_then_else_int": "n = if p[0] then k elseif p[1] then 3 else 1 endif",
    "rangeroots_if_then_else_bool": "let {var bool: r ="
    " if n = 1 then p[0] elseif n = 2 then p[1] else q[2] endif} in r != q[3]",
}


def test_every_predicate_of_the_library_has_a_case():
    declared = {
        name
        for path in LIBRARY.iterdir()
        for name in re.findall(r"predicate (\w+)\([^=;]*;", path.read_text())
    }
    is_global = re.compile("fzn_|rangeroots_(?!declared|clause)").match
    ours = {name.removesuffix("_reif") for name in filter(is_global, declared)}
    assert ours == set(GLOBALS) == set(filter(is_global, PREDICATES))


def plain(value):
    """A value of MiniZinc's JSON, as a result has it."""
    if isinstance(value, dict):
        spans = [span if isinstance(span, list) else [span] for span in value["set"]]
        return frozenset(member for span in spans for member in range(span[0], span[-1] + 1))
    return tuple(map(plain, value)) if isinstance(value, list) else value


def minizinc(*arguments):
    done = subprocess.run(
        ["minizinc", *map(str, arguments)], capture_output=True, text=True, timeout=60, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@cache
def version():
    return tuple(map(int, re.search(r"version (\d+)\.(\d+)", minizinc("--version")).groups()))


def loaded(text, tmp_path, **keywords):
    (tmp_path / "m.mzn").write_text(text)
    return rr.load(tmp_path / "m.mzn", **keywords)


# Later versions rewrite some globals into others that we also take whole.
SENT_AS = {
    "fzn_decreasing_int": "fzn_increasing_int",
    "fzn_strictly_decreasing_int": "fzn_strictly_increasing_int",
    "fzn_alldifferent_except_0": "fzn_alldifferent_except",
}


@pytest.mark.parametrize("predicate", some_of(GLOBALS, 6))
def test_a_global_reaches_the_catalog_and_agrees_with_gecode(predicate, tmp_path):
    call, path = GLOBALS[predicate], tmp_path / "m.mzn"
    names = [name for name in VARIABLES if re.search(rf"\b{name}\b", call)]
    head = 'include "globals.mzn";' + "".join(f"{VARIABLES[name]}: {name};" for name in names)
    path.write_text(f"{head} constraint {call};")
    printed = minizinc("--solver", "gecode", "-G", "std", "-a", "--output-mode", "json", path)
    blocks = printed.split("----------")[:-1]
    expected = {tuple(plain(json.loads(block)[name]) for name in names) for block in blocks}
    assert expected

    def whole(form):
        flat = compiled(path, None, with_paths=False)
        called = {found.name for found in flat.calls}
        assert called & {predicate + form, SENT_AS.get(predicate, "") + form} or "if_then" in predicate, (
            called
        )
        return rr.Model._of(translate(flat, outputs_only=True))

    found = [frozen(result[names]) for result in whole("").solutions()]
    assert (set(found), len(found)) == (expected, len(expected))
    path.write_text(f"{head} var bool: holds; constraint holds <-> ({call});")
    reified = whole("_reif")
    free = rr.Model.from_dict({"variables": {name: reified.to_dict()["variables"][name] for name in names}})
    assert reified.count() == free.count()
    reified.add(reified["holds"])
    assert {frozen(result[names]) for result in reified.solutions()} == expected


@pytest.mark.parametrize(
    ("since", "text", "count", "shapes"),
    [
        (6, "var opt bool: b;", 3, {"b.occurs": (), "b.value": ()}),
        (6, "array[1..2] of var opt -1..1: b;", 16, {"b.occurs": (2,), "b.value": (2,)}),
        (6, "array[1..2, 0..2] of var 0..1: b; array[1..2] of int: p = [1, 2];", 64, {"b": (2, 3)}),
        (6, "enum E = {U, V}; array[E] of var set of E: b; var 1..1: 'a b';", 16, {"b": (2,), "a b": ()}),
        (
            6,
            "var 1..3: b; var int: d = b + 1; constraint let {var 0..3: y} in y >= b;",
            3,
            {"b": (), "d": ()},
        ),
        (8, "var record(1..2: a, bool: c): b;", 4, {"b.a": (), "b.c": ()}),
        (8, "tuple(var 1..3, var 1..3): b; constraint b.1 > 1;", 6, {"b.1": (), "b.2": ()}),
        (8, "var 1..2: b; tuple(int, var int): t = (1, b);", 2, {"b": (), "t.2": ()}),
        (
            8,
            "array[0..1] of record(var opt bool: o, array[1..3] of var bool: s): b;",
            24**2,
            {"b.o.occurs": (2,), "b.o.value": (2,), "b.s": (2, 3)},
        ),
        (10, "array[1..2] of array[1..2] of var 1..2: b;", 16, {"b": (2, 2)}),
        (
            10,
            "var 1..2: x; array[1..2] of array[int] of var int: b = [[x], [x, x]];",
            2,
            {"x": (), "b[0]": (1,), "b[1]": (2,)},
        ),
    ],
)
def test_every_declared_variable_counts_once_and_keeps_its_shape(since, text, count, shapes, tmp_path):
    if version() < (2, since):
        pytest.skip(f"it takes MiniZinc 2.{since}")
    model = loaded(text, tmp_path, source_lines=count % 2 == 0)
    assert model.count() == model.count(project="b") == count
    assert {name: d.shape for name, d in model._data.declarations.items() if not d.is_auxiliary} == shapes


def test_a_variable_of_another_type_is_refused(tmp_path):
    with pytest.raises(rr.ModelError, match="floats are not supported"):
        loaded("var 0.0..1.0: unused;", tmp_path)
    with pytest.raises(rr.ModelError, match=r"'r\.g' has the type 'graph'"):
        Declarations({"r": {"type": "record", "field_types": {"g": {"type": "graph"}}}})


def random_formula(draw, depth):
    """In MiniZinc, and in Python."""
    if not depth or draw.random() < 0.1:
        return draw.choice([*((x, x) for x in "cdecde"), ("true", "True"), ("false", "False")])
    (a, p), (b, q) = random_formula(draw, depth - 1), random_formula(draw, depth - 1)
    ours, theirs = draw.choice([("->", "<="), ("xor", "!="), ("\\/", "|"), ("/\\", "&"), ("<->", "==")])
    sign = draw.choice(["", "not"])
    return f"({sign}({a} {ours} {b}))", f"({sign}({p} {theirs} {q}))"


@each_seed(4)
def test_the_compiler_keeps_the_meaning_of_boolean_formulas(seed, tmp_path):
    known = "not(not(true xor c) -> ((d -> c) xor false))", "False"
    text, meaning = random_formula(random.Random(seed), 3) if seed else known
    model = loaded(f"var bool: c; var bool: d; var bool: e; constraint {text};", tmp_path, source_lines=False)
    assert model.count() == sum(
        eval(meaning, {"c": c, "d": d, "e": e}) for c, d, e in product([False, True], repeat=3)
    )


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        ("table(x, [|1, 2, 3 | 4, 5, 6|])", 2),
        ("circuit(x)", 2),
        ("inverse(x, x)", 4),
        ("regular(x, 1, 2, [|1, 1|], 1, {1})", 8),
        ("all_equal(x) /\\ member([1, 5], x[1])", 2),
        ("sort(x, [1, 2, 2])", 3),
        ("global_cardinality(x, [4, 7], [1, 2])", 3),
        ("x = [1, 2, 3] \\/ x = [3, 4, 5]", 2),
    ],
)
def test_a_global_bounds_its_variables(constraint, count, tmp_path):
    text = f'include "globals.mzn"; array[1..3] of var int: x; constraint {constraint};'
    assert loaded(text, tmp_path).count() == count


def test_a_warm_start_is_the_first_solution_also_of_a_copy(tmp_path):
    text = """var set of 1..4: s; array[0..1] of var 0..9: x; constraint x[0] + card(s) >= x[1];
        solve :: warm_start_array([warm_start([s], [{2, 4}]), warm_start(array1d(x), [7, 3])]) satisfy;"""
    model = loaded(text, tmp_path)
    for each in (model, copy.deepcopy(model)):
        assert each.solve()[["s", "x"]] == [{2, 4}, [7, 3]]


def test_minizinc_finds_the_installed_solver_without_path(cli, tmp_path):
    if "MINIZINC_PACKAGE" in os.environ:
        pytest.skip("the WebAssembly build starts no other solver")
    folder = tmp_path / "a földer"
    assert cli("minizinc", "install", "--folder", folder)[:2] == (0, f"{folder / 'rangeroots.msc'}\n")
    (tmp_path / "m.mzn").write_text(
        'var 1..9: x; constraint x mod 4 = 3; solve maximize x; output ["x is \\(x)"];'
    )
    assert (
        minizinc("--solver", folder / "rangeroots.msc", tmp_path / "m.mzn")
        == "x is 7\n----------\n==========\n"
    )


COLOURS = """\
include "globals.mzn";
int: n;
array[1..n] of var 0..n: x :: add_to_output;
var bool: unused;
constraint let {var 0..n: spare} in spare >= x[1];
constraint nvalue(x) = n - 3;
"""


def test_counting_with_every_kind_of_data(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "-a model; $x.mzn"
    path.write_text(COLOURS)
    (tmp_path / "four.dzn").write_text("n = 4;")
    assert cli("count", path, "-D", "n=8")[:2] == (0, f"{2 * 15876000}\n")
    assert cli("count", path, "--method", "enumerate", "four.dzn")[1] == "10\n"
    assert rr.load(path.name, data={"n": 4}).count() == rr.load(path, data="four.dzn").count() == 10
    assert rr.load(shutil.copy(path, "M.MZN"), shutil.copy("four.dzn", "FOUR.DZN")).count() == 10
    assert cli("export", path, "four.dzn", "-o", "four.dzn")[0] == 2


def test_explain_names_the_models_own_constraints(cli, tmp_path):
    (tmp_path / "m.mzn").write_text("""\
        include "globals.mzn";
        array[1..3] of var 1..4: x; var int: total;
        constraint :: "all differ" all_different(x);
        constraint x[1] != 4;
        constraint total = sum(x);
        constraint forall(i in 1..3)((x[i] >= 2) :: "floor \\(i)");
        constraint total <= 6;""")
    labels = json.loads(cli("explain", tmp_path / "m.mzn", "--json")[1])["labels"]
    assert (
        {"all differ", "m.mzn:5", "m.mzn:7"}
        <= set(labels)
        <= {"all differ", "m.mzn:5", "m.mzn:7", "floor 1", "floor 2", "floor 3"}
    )


def test_the_errors_of_minizinc_reach_the_user(cli, tmp_path, monkeypatch):
    (tmp_path / "m.mzn").write_text(COLOURS)
    status, _, complaint = cli("solve", tmp_path / "m.mzn")
    assert status == 2
    assert "`n' must be defined" in complaint
    assert "no such file" in cli("solve", tmp_path / "m.mzn", "missing.dzn")[2]
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Debian's package `minizinc`" in cli("solve", tmp_path / "m.mzn")[2]


def test_a_comment_ends_at_a_lone_carriage_return(tmp_path):
    (tmp_path / "m.mzn").write_bytes(b"% three values\rvar 1..3: x;\r")
    assert rr.load(tmp_path / "m.mzn").count() == 3
