"""A solver that follows the XCSP3 competitions. It gives one solution, so it is run again without each."""

import re
import shutil
from pathlib import Path
from subprocess import run
from tempfile import TemporaryDirectory
from typing import Any

from rangeroots.base import ModelError, brief, printable
from rangeroots.base.processes import command_words
from rangeroots.checking.adapters.task import unless
from rangeroots.languages.model_file.reader import read_model
from rangeroots.languages.xcsp3.fields import REPEATED
from rangeroots.languages.xcsp3.writer import WHOLES, Xcsp3Writer
from rangeroots.model import Model

EXAMPLES = 20
CONSTRAINTS = WHOLES
_MOST_SOLUTIONS = 6
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_INSTANTIATION = re.compile(r"<list>([^<]*)</list>\s*<values>([^<]*)</values>")


def version(using: str | None) -> str:
    if using is None or not shutil.which(command_words(using)[0]):
        raise ModelError(f"the adapter 'xcsp3' needs a command like 'java -jar ACE.jar', not {brief(using)}")
    trivial = {"variables": {"x": {"type": "int", "domain": [1]}}, "constraints": []}
    if not solutions(trivial, using, ModelError):
        raise ModelError(f"{brief(using)} finds no solution of a model without constraints")
    return printable(using)


def _solution(case: dict[str, Any], command: str, failure: type[Exception]) -> dict[str, int] | None:
    writer, words = Xcsp3Writer(read_model(case), avoids_faults=False), command_words(command)
    with TemporaryDirectory() as folder:
        (path := Path(folder, "case.xml")).write_text("".join(writer.lines()), encoding="utf-8")
        words += [] if "BENCHNAME" in words else ["BENCHNAME"]
        done = run([str(path) if x == "BENCHNAME" else x for x in words], input=b"", capture_output=True)
    output, errors = (_COLOUR.sub("", x.decode(errors="replace")) for x in (done.stdout, done.stderr))
    status = "".join(re.findall(r"^\s*s +(\w+)", output, re.MULTILINE)[-1:])
    unless(status != "UNSUPPORTED")
    found = _INSTANTIATION.findall("\n".join(re.findall(r"^\s*v\b(.*)", output, re.MULTILINE)))
    if status == "UNSATISFIABLE":
        return None
    if not found:
        raise failure(f"it gave no answer: {printable(' '.join((errors or output[-300:]).split())[:300])}")
    names, values = found[-1][0].split(), REPEATED.sub(lambda x: f"{x[1]} " * int(x[2]), found[-1][1]).split()
    return {name: int(values[names.index(own)]) for name, own in writer.names.items()}


def solutions(case: dict[str, Any], variant: str, failure: Any = RuntimeError) -> list[dict[str, int]]:
    model, found = Model.from_dict(case), list[dict[str, int]]()
    unless(all(entry["type"] != "set" for entry in case["variables"].values()))
    unless(model.objective is not None or model.count() <= _MOST_SOLUTIONS)
    while len(found) <= _MOST_SOLUTIONS and (solution := _solution(case, variant, failure)) is not None:
        found.append(solution)
        if model.objective is not None:
            break
        another = {"or": [{"!=": pair} for pair in map(list, solution.items())]}
        case = case | {"constraints": [*case["constraints"], another]}
    return found
