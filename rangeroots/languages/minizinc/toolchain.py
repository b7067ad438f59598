"""The program `minizinc`: telling it of our solver, and having it compile a model."""

import json
import os
import re
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from rangeroots.base import seconds_left, unboxed
from rangeroots.base.errors import MissingExtra, ModelError, TimeLimit, brief, located, printable
from rangeroots.base.processes import run
from rangeroots.formats.files import PathLike, read_text, shown, write_text
from rangeroots.languages.minizinc.declarations import Declarations
from rangeroots.languages.minizinc.flat import FlatModel
from rangeroots.languages.minizinc.parser import parse

# The configurations that users have installed name this path, so the library cannot move.
LIBRARY = Path(__file__).parents[2] / "minizinc" / "library"
FLAGS = ("-a", "-n", "-i", "-f", "-p", "-r", "-s", "-t", "-v")


def _executable() -> str | list[str]:
    """The solver's command, by its full path, since this environment need not be on PATH."""
    script = shutil.which("fzn-rangeroots", path=sysconfig.get_path("scripts"))
    return script or [sys.executable, "-m", "rangeroots.cli.flatzinc"]


def _configuration(backends: Sequence[str]) -> str:
    entries = {
        "id": "org.rangeroots.rangeroots",
        "name": "rangeroots",
        "description": "Global constraints as SAT and SMT",
        "version": version("rangeroots"),
        "executable": _executable(),
        "mznlib": str(LIBRARY.resolve()),
        "tags": ["cp", "sat", "int", "set"],
        "stdFlags": FLAGS,
        "extraFlags": [["--backend", "What searches", ":".join(["opt", *backends]), x] for x in backends[:1]],
        "supportsFzn": True,
        "supportsMzn": False,
        "needsSolns2Out": True,
    }
    # MiniZinc does not read \\u escapes.
    return json.dumps(entries, indent=2, ensure_ascii=False) + "\n"


def _run(*arguments: str) -> str:
    program = shutil.which("minizinc")
    if not program:
        sources = "install Debian's package `minizinc`, or get it from minizinc.org"
        raise MissingExtra(f"a .mzn file needs the program minizinc on PATH: {sources}")
    try:
        status, output, errors = run([program, *arguments], seconds_left())
    except TimeoutError:
        raise TimeLimit from None
    printed = output.decode(errors="replace")
    if status:
        said = (errors or printed).strip() or f"exit status {status}"
        raise ModelError("minizinc says:\n" + "\n".join(map(printable, said.splitlines())))
    return printed


def install(folder: PathLike | None = None, backends: Sequence[str] = ()) -> Path:
    """Writes the solver's configuration, by default where MiniZinc looks for it, and returns its path.

    `backends` are what its flag `--backend` takes, the default first.
    """
    if folder is None:
        has_minizinc = shutil.which("minizinc")
        folders = json.loads(_run("--config-dirs")) if has_minizinc else {}
        folder = folders.get("userSolverConfigDir") or Path.home() / ".minizinc" / "solvers"
    name = shown(folder)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise ModelError(f"{name}: cannot be made: {error.strerror}") from error
    path = Path(folder).absolute() / "rangeroots.msc"
    write_text(path, [_configuration(backends)])
    return path


def _as_json(value: Any) -> Any:
    """MiniZinc's JSON for what the json module does not know."""
    if isinstance(value, set | frozenset | range):
        return {"set": sorted(value)}
    if (plain := unboxed(value)) is value:
        raise ModelError(f"data: MiniZinc has no value like {brief(value)}")
    return plain


def _file(path: PathLike, folder: Path) -> str:
    name = shown(path)
    if not os.path.isfile(path):
        raise ModelError(f"{name}: there is no such file")
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise ModelError(f"{name}: cannot be read: {error.strerror}") from error
    # MiniZinc tells the kind of a file by its suffix, in lower case only, and ends no comment at a lone CR.
    suffix, mended = Path(path).suffix, re.sub(rb"\r(?!\n)", b"\n", content)
    if suffix != suffix.lower() or mended != content:
        (copy := Path(tempfile.mkdtemp(dir=folder), Path(path).stem + suffix.lower())).write_bytes(mended)
        return str(copy)
    # From the root, so that no name can pass for a flag.
    return os.path.abspath(path)


def _data_arguments(data: Any, folder: Path) -> list[str]:
    arguments = []
    for i, part in enumerate(data if isinstance(data, list | tuple) else [] if data is None else [data]):
        if isinstance(part, Mapping):
            text = json.dumps(dict(part), default=_as_json, ensure_ascii=False)
            write_text(folder / f"data{i}.json", [text])
            arguments.append(str(folder / f"data{i}.json"))
        elif isinstance(part, str) and "=" in part and not os.path.exists(part):
            write_text(folder / f"data{i}.dzn", [part])
            arguments.append(str(folder / f"data{i}.dzn"))
        else:
            arguments.append(_file(part, folder))
    return arguments


def compiled(model: PathLike, data: Any, *, with_paths: bool) -> FlatModel:
    """The FlatZinc for our library. `with_paths` keeps each constraint apart, and says where it came from."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inputs = ["--solver", str(install(folder)), _file(model, folder), *_data_arguments(data, folder)]
        inputs += ["-I", str(Path(model).absolute().parent)]
        printed = _run("--model-types-only", *inputs)
        types = json.JSONDecoder().raw_decode(printed, printed.index("{"))[0]["var_types"]["vars"]
        declarations = Declarations(types)
        write_text(folder / "declarations.mzn", [declarations.text()])
        flags = ["--compile", "--no-output-ozn", "--output-mode", "item"]
        flags += ["-g", "--keep-paths"] * with_paths
        _run(*flags, "--fzn", str(folder / "model.fzn"), *inputs, str(folder / "declarations.mzn"))
        with located("in its FlatZinc"):
            flat = parse(read_text(folder / "model.fzn"))
    declarations.name_variables(flat)
    return flat
