"""The examples run, and the pages say what the code does."""

import doctest
import json
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import rangeroots as rr

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(pycon|console|json)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli, tmp_path, monkeypatch):
    if page.name == "minizinc.md" and not shutil.which("minizinc"):
        pytest.skip("minizinc is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", text):
        assert (page.parent / target).exists()
    for language, block in BLOCK.findall(text):
        if language == "json":
            assert rr.Model.from_dict(json.loads(block)).solve()
        elif language == "console":
            command, expected = block.split("\n", 1)
            words = shlex.split(command.replace('"python ', f'"{shlex.quote(sys.executable)} '))
            code, output, _ = cli(*words[2:])
            assert code == 0
            assert doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS), output
        else:
            example, complaints = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0), []
            doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
                example, out=complaints.append, clear_globs=False
            )
            assert not complaints, "".join(complaints)
            names = example.globs


def test_generated_pages_are_current():
    for name, text in runpy.run_path(ROOT / "docs" / "generate.py")["pages"]().items():
        assert text_of(name) == text, "run python docs/generate.py"


def test_every_constraint_has_a_row_of_other_names():
    assert set(re.findall(r"^\| ([A-Z]\w+) \|", text_of("other-names.md"), re.MULTILINE)) - {
        "Catalogue"
    } == set(rr.catalog.__all__)


@pytest.mark.parametrize(
    ("call", "truth"), re.findall(r"^\| `(.*)` \| (True|False) \|", text_of("edge-rules.md"), re.MULTILINE)
)
def test_where_the_paper_is_wrong_we_follow_the_meaning(call, truth):
    model = rr.Model()
    model.add(constraint := eval(call, vars(rr.catalog)))
    assert str(constraint.holds()) == str(bool(model.count())) == truth


EXPECTED = {
    "configurator.py": "rack: rear leaves 14 bicycles",
    "cars.py": "tow bar",
    "counting.py": f"{6**20:,} throws",
    "curriculum.py": "optimal: at most 16 credits",
    "job_shop.py": "optimal: all done at 13",
    "rotation.py": "sat: a rotation",
    "tour.py": "optimal: a tour of length 334",
    "own_constraint.py": "18 seatings\nSpread: ok",
    "roster.py": "costs: overtime 0, requests 2",
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_an_example(path, capsys):
    runpy.run_path(path, run_name="__main__")
    assert EXPECTED[path.name] in capsys.readouterr().out


def test_the_sudoku_has_one_solution(cli):
    assert cli("count", ROOT / "examples" / "sudoku.json")[1] == "1\n"


def test_a_file_with_a_constraint_of_ones_own(cli):
    model = {
        "variables": {"t": {"type": "int", "domain": "1..2", "size": 2}},
        "constraints": [{"Spread": ["t", [1, 2], 2]}],
    }
    assert cli("count", model)[0] == 2
    assert cli("count", model, "--define", ROOT / "examples" / "own_constraint.py")[1] == "2\n"


def test_every_public_name_exists():
    assert all(hasattr(rr, name) for name in rr.__all__)
