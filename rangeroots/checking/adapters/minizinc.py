"""MiniZinc's global constraints, from the standard library on Gecode, or as a named solver has them."""

import json
import re
import shutil
from subprocess import run
from typing import Any

from rangeroots.base.errors import MissingExtra, ModelError, brief, printable
from rangeroots.checking.adapters.task import unless
from rangeroots.languages.minizinc.writer import WHOLES, MiniZincWriter
from rangeroots.languages.model_file.reader import read_model

EXAMPLES = 40

CONSTRAINTS = WHOLES
_AS_JSON = ("--output-mode", "json", "--input-from-stdin")
_SEPARATOR = "----------"


def _run(using: str | None, *flags: str, model: str = "") -> tuple[int, str, str]:
    """Runs `minizinc` on a model, and returns its exit status, its output and its errors."""
    # By default the standard library, since Debian's Gecode overrides it with files for an older MiniZinc.
    solver = ["--solver", using] if using else ["--solver", "gecode", "-G", "std"]
    done = run(["minizinc", *solver, *flags], input=model, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


def _complaint(errors: str) -> str:
    lines = [line for line in errors.splitlines() if not line.startswith("Warning")]
    return printable(" ".join(" ".join(lines).split())[:160])


def version(using: str | None) -> str:
    """MiniZinc's version, after trying that the solver exists and can list solutions."""
    if not shutil.which("minizinc"):
        raise MissingExtra("the adapter 'minizinc' needs the program minizinc, from Debian or conda-forge")
    _, output, errors = _run(using, "--all-solutions", *_AS_JSON, model="var 1..2: x; solve satisfy;")
    if output.count(_SEPARATOR) != 2:
        complaint = _complaint(errors) or "it did not list both of two solutions"
        raise ModelError(f"MiniZinc cannot list solutions with {brief(using or 'gecode')}: {complaint}")
    number = "".join(re.findall(r"version ([0-9.]+)", _run(None, "--version")[1])[:1])
    return f"MiniZinc {number} with {printable(using or 'Gecode and the standard library')}"


def solutions(case: dict[str, Any], variant: str) -> list[dict[str, Any]]:
    writer = MiniZincWriter(read_model(case), avoids_faults=False)
    flags = [] if writer.objective else ["--all-solutions"]
    status, output, errors = _run(variant, *flags, *_AS_JSON, model="".join(writer.lines()))
    if status:
        # MiniZinc says so itself where a constraint has no reified version.
        unless(not re.search("[Rr]eified|non-positive context", errors))
        # What fails before any `fzn_` predicate is reached is not the named solver's doing.
        unless(not variant or "fzn_" in errors or "std/" not in errors)
        raise RuntimeError(_complaint(errors))
    output = "\n".join(line for line in output.splitlines() if not line.startswith("%"))
    printed = [json.loads(text) for text in output.split(_SEPARATOR)[:-1]]
    return [{name: _value(x[own]) for name, own in writer.names.items()} for x in printed]


def _value(printed: Any) -> Any:
    if not isinstance(printed, dict):
        return printed
    spans = [span if isinstance(span, list) else [span, span] for span in printed["set"]]
    return [value for low, high in spans for value in range(low, high + 1)]
