"""The examples run, and the pages say what the code does."""

import doctest
import inspect
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import rangeroots as rr

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(pycon|console|json|sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
REFERENCE = runpy.run_path(ROOT / "docs" / "reference.py")
# The package that an example imports, and the extra that installs it.
EXTRAS = {"pandas": "pandas", "numpy": "pandas", "cpmpy": "cpmpy"}


# The one example that edits the source runs in a process of its own, with those modules' names.
NEW_OPERATOR = """
import rangeroots as rr
from rangeroots.expressions.arguments import applied
from rangeroots.expressions.lower import LOWERINGS, Lowering, logic, numbers, sets
from rangeroots.expressions.operators import Sort, named, takes
{}
m = rr.Model()
m.add(excess(*m.int_vars("x", range(3), 2)) == 0)
assert m.count() == 6
"""


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli, tmp_path, monkeypatch):
    for program in {"minizinc.md": ["minizinc"], "exporting.md": ["cadical", "cbc"]}.get(page.name, []):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for language, block in BLOCK.findall(text):
        if language == "json":
            assert rr.Model.from_dict(json.loads(block)).solve()
        elif language == "sh":
            # The commands that install things are what CI itself runs.
            if not re.search(r"^(make|pip) ", block, re.MULTILINE):
                path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
                subprocess.run(["sh", "-ec", block], check=True, env=os.environ | {"PATH": path})
        elif language == "python":
            subprocess.run([sys.executable, "-c", NEW_OPERATOR.format(block)], check=True)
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


def anchors_of(path):
    titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_source_files_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        assert (path := page.parent / target if target else page).exists()
        assert not anchor or anchor in anchors_of(path), f"{target}#{anchor}"
    for file in re.findall(r"`(\w+/[\w/]+\.py)`", text):
        assert (ROOT / file).exists() or (ROOT / "rangeroots" / file).exists(), file


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_says_how_to_install_what_it_imports(page):
    text = page.read_text(encoding="utf-8")
    offered = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    installed = set(re.findall(r"\w+", " ".join(re.findall(r"pip install (.*)", text))))
    assert set(re.findall(r"\w+", " ".join(re.findall(r"\.\[([\w,]+)\]", text)))) <= offered.keys()
    for line in re.findall(r"^>>> (?:import (.*)|from (\w+))", text, re.MULTILINE):
        for package in re.findall(r"(?:^|, )(\w+)", "".join(line)):
            if package not in {"rangeroots", "pysat", "z3", *sys.stdlib_module_names}:
                assert EXTRAS.get(package, package) in installed


def test_the_reference_has_every_public_name():
    assert {*" ".join(REFERENCE["SECTIONS"].values()).split(), *rr.catalog.__all__} == set(rr.__all__)


def public_functions():
    for name in set(rr.__all__) - set(rr.catalog.__all__):
        value = getattr(rr, name)
        members = REFERENCE["methods_of"](value) if inspect.isclass(value) else [("", value)]
        yield from ((f"{name}.{own}", x) for own, x in members if callable(x))


@pytest.mark.parametrize(
    ("name", "function"), sorted(public_functions()), ids=lambda x: x if type(x) is str else ""
)
def test_help_names_every_argument(name, function):
    quoted = re.findall(r"`[^`]*`|^\w+: ", inspect.cleandoc(function.__doc__), re.MULTILINE)
    named = set(re.findall(r"\w+", " ".join(quoted)))
    assert {parameter.name for parameter in REFERENCE["parameters_of"](function)} <= named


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
