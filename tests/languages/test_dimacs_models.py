"""DIMACS files as models."""

import gzip
import json
import pickle
from fractions import Fraction

import pytest

import rangeroots as rr

CLEAN = "c 1 Engine\nc 3 Sun roof\np cnf 4 2\n1 -2 0\n2 3 0\n"


@pytest.fixture
def load(tmp_path):
    def loaded(text, name="model.cnf"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return rr.load(tmp_path / name)

    return loaded


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "\ufeff" + CLEAN.replace("\n", "\r").strip(),
        CLEAN.replace("0\n2", "0 2\n\nc a remark\n\t") + "%\n0\n\n",
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_files_as_they_are_saved(text, load):
    model = load(text, "MODEL.Dimacs")
    assert list(model.variables) == ["Engine", "x2", "Sun roof", "x4"]
    assert model.count() == 8


@pytest.mark.parametrize(
    ("text", "warning", "count"),
    [
        (CLEAN.replace("4 2", "4 1"), "declares 1 clauses", 8),
        (CLEAN.replace("4 2", "2 2"), "beyond the 2", 4),
        (CLEAN.removesuffix(" 0\n") + "\n", "does not end in 0", 8),
        ("c 2 Engine\n" + CLEAN, "both 'Engine'", 8),
        (CLEAN + "c 1 more remark\n", "has a name already", 8),
    ],
)
def test_what_is_off_is_said(text, warning, count, load):
    with pytest.warns(rr.ModelWarning, match=warning):
        assert load(text).count() == count


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "p cnf"),
        ("p wcnf 2 1\n3 1 0", "p cnf"),
        ("p cnf 2 3\n1 0\n2", "does not end in 0"),
        (CLEAN.removesuffix(" 0\n"), "does not end in 0"),
        (CLEAN.replace("4 2", "4 3"), "cut short.*mend the header"),
        ("p cnf 2 1\n1 4 0", "variable 4 is beyond"),
        (CLEAN + "a 1 2 0", "line 6: expected a literal"),
        (CLEAN + "x 1 2", "line 6: an XOR line"),
        (CLEAN + "c p show all", "expected a literal"),
        (CLEAN + "c weights 0.5 0.5", "two weights for each"),
        (CLEAN + "w 1", "a literal and its weight"),
        (CLEAN + "c MUST MULTIPLY BY many", "line 6: expected a weight"),
        (CLEAN + "c MUST MULTIPLY BY 2**9999999", "too large"),
        (CLEAN + "%\n1 0", "goes on"),
        (CLEAN + "c p show 5 0", "no variable 5"),
        (CLEAN + "c p show 1 two 0", "expected a literal"),
        (CLEAN + "c p weight 1 3 0", "no probability"),
        (CLEAN + "c p weight 1 nan 0", "expected a weight"),
        (CLEAN + "c p weight 1 0.5 0\nc p weight 1 0.2 0", "another weight"),
        ("p cnf 2000000000 0", "too large"),
    ],
)
def test_bad_files_are_refused(text, complaint, load):
    with pytest.raises(rr.ModelError, match=complaint):
        load(text)


def test_edge_formulas(load):
    texts = ["p cnf 0 0", "p cnf 2 1\n0", "p cnf 2 2\n1 -1 0 2 2 0"]
    assert [load(text).count() for text in texts] == [1, 0, 2]


@pytest.mark.parametrize(
    "lines", ["c p show 1 0\nc p show 2 0\n", "c ind 1 2 0\nc ind is the sampling set\n"]
)
def test_the_default_projection(lines, load):
    model = load(CLEAN + lines)
    assert (model.count(), model.count(list(model.variables))) == (3, 8)
    assert load(CLEAN + "c p show 0").count() == 1


def test_weights_are_exact_and_are_saved(load, cli, tmp_path):
    model = load(CLEAN + "c p weight 1 .25 0\nc p weight 4 2 0\nc p weight -4 1e1 0\n")
    assert model.count() == pickle.loads(pickle.dumps(model)).count() == Fraction(3, 2) * 12
    assert model.count(weights={}) == 8
    assert model.count("Engine") == 1
    assert json.loads(cli("count", tmp_path / "model.cnf", "--json").out)["count"] == 18


def test_an_export_reads_back_with_its_count(tmp_path):
    model = rr.Model()
    model.add(rr.AllDifferent(model.int_vars("x", range(4), 3)))
    model.export(tmp_path / "all.cnf")
    assert rr.load(tmp_path / "all.cnf").count() == 24


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ("c MUST MULTIPLY BY 8 0", 24),
        ("c MUST MULTIPLY BY 2**70", 3 * 2**70),
        ("c MUST MULTIPLY BY 1/2 0\nc p show 1 0", 1),
        ("c weights 0.3 0.7 0.5 0.5", Fraction(13, 20)),
        ("w 1 0.3\nw 2 0.5", Fraction(13, 20)),
        ("w 1 0.3\nw 2 -1", Fraction(13, 10)),
        ("w -1 2 0\nw 1 1/3 0\nc MUST MULTIPLY BY 3 0", 8),
        ("c p weight 1 0.25 0\n1 0", Fraction(1, 2)),
        ("c p weight 1 0.25 0\n-1 0", Fraction(3, 4)),
        ("x1 2 0", 2),
        ("x -1 2 0", 1),
        ("x1 1 0", 0),
    ],
)
def test_the_counters_lines_count_also_when_saved_or_exported(lines, count, load, tmp_path):
    clauses = 1 + sum(line[0] not in "cw" for line in lines.splitlines())
    model = load(f"p cnf 2 {clauses}\n{lines}\n1 2 0\n")
    model.save(tmp_path / "saved.json")
    model.export(tmp_path / "exported.cnf")
    copies = [rr.load(tmp_path / name) for name in ("saved.json", "exported.cnf")]
    assert [each.count() for each in (model, *copies)] == [count] * 3


def test_an_export_keeps_the_weights_of_integers_and_sets(tmp_path):
    variables = {
        "x": {"type": "int", "domain": "0..3"},
        "wide": {"type": "int", "domain": "0..5000"},
        "s": {"type": "set", "domain": [1, 2]},
    }
    weights = {"x": {"0": 2, "3": "1/3"}, "wide": {"1": 5}, "s": {"2": "1/4"}}
    constraints = [{"<=": ["wide", "x"]}]
    model = rr.Model.from_dict({"variables": variables, "constraints": constraints, "weights": weights})
    model.export(tmp_path / "a.cnf", presolve=False)
    assert (
        rr.load(tmp_path / "a.cnf").count() == model.count() == (2 + 6 + 7 + Fraction(8, 3)) * Fraction(5, 2)
    )


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 2 variables and 1 clause\nc 1 left", ["left", "x2"]),
        ("c 2 pigeons in a row\nc varname 1 p_{1,2}", ["p_{1,2}", "x2"]),
    ],
)
def test_prose_names_no_variable(comments, names, load):
    assert list(load(f"{comments}\np cnf 2 1\n1 2 0\n").variables) == names


def test_a_whole_file_on_one_line(load):
    model = load("p cnf 3 30000\n" + "1 -2 0 -1 +3 0 2 0 " * 10_000)
    assert (len(model.constraints), model.count()) == (30_000, 1)
