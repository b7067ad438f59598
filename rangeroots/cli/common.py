"""What the commands share: exit statuses, flags, terms given as text, and printing."""

import argparse
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn, cast

from rangeroots.backends.dimacs_program import program
from rangeroots.base import ModelError, brief, located, printable, seconds_left
from rangeroots.base.processes import command_words
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.counts import PB_ENCODINGS
from rangeroots.encoders.options import ENCODINGS
from rangeroots.expressions import Statement, flattened
from rangeroots.formats import json_text
from rangeroots.formats.json_text import dumps
from rangeroots.languages.model_file.term_reader import Place, TermReader
from rangeroots.model import Model, load
from rangeroots.solving.result import Result
from rangeroots.solving.settings import BackendChoice, Options
from rangeroots.solving.table import backend_names


class Status(IntEnum):
    """The exit statuses."""

    ANSWERED = 0
    FAULT = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    SOLVER_FAILED = 4
    INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    """A parser whose complaints are reported like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise ModelError(f"{printable(message)} (see `{self.prog} --help`)")


def add_model(parser: argparse.ArgumentParser) -> None:
    languages = "a model file, .cnf, .uvl, .xml, .fzn or .mzn"
    parser.add_argument("model", metavar="MODEL", help=f"{languages}; or - for standard input")
    parser.add_argument("data", metavar="DATA", nargs="*", help="data files for a .mzn")
    parser.add_argument("-D", dest="data_text", action="append", default=[], metavar="TEXT", help="as 'n=8'")


def model_of(args: argparse.Namespace, *, source_lines: bool = False) -> Model:
    for text in args.data_text:
        if "=" not in text:
            raise ModelError(f"-D: expected assignments such as 'n=8; k=2', not {brief(text)}")
    data = [*map(Path, args.data), *args.data_text]
    return load(args.model, data, source_lines=source_lines)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="|".join(ENCODINGS), help="clauses, or bit-vectors")
    parser.add_argument("--cardinality", metavar="|".join(COUNTERS), help="by default, chosen by size")
    parser.add_argument("--strength", metavar="bounds|domain", help="what unit propagation must reach")
    parser.add_argument("--pb", metavar="|".join(PB_ENCODINGS), help="for weighted sums; by default, by size")
    parser.add_argument("--no-presolve", dest="presolve", action="store_false", help="simplify nothing")


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for the whole command")


def add_solving(parser: argparse.ArgumentParser) -> None:
    purpose = "by default auto, or pysat with a flag about clauses"
    parser.add_argument("--backend", metavar="|".join(backend_names()), help=purpose)
    add_encoding(parser)
    parser.add_argument("--solver", metavar="NAME", help="one of PySAT's, such as kissat404 or glucose42")
    parser.add_argument("--solver-command", metavar="CMD", help="any SAT solver, run without a shell")
    parser.add_argument("--seed", type=int, help="varies the search")
    add_time_limit(parser)


def add_projection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--project", metavar="A,B", help="the variables that tell solutions apart")


def _backend(args: argparse.Namespace) -> BackendChoice | None:
    if args.solver_command is None:
        return None if args.backend is None else str(args.backend)
    if args.solver or args.backend not in (None, "pysat"):
        raise ModelError("--solver-command goes with no --solver and no --backend")
    with located("--solver-command"):
        return program(command_words(args.solver_command))


def options(args: argparse.Namespace) -> Options:
    given: Any = {name: getattr(args, name) for name in Options.__annotations__ if name in args}
    return cast(Options, given | ({"backend": _backend(args)} if "backend" in args else {}))


def time_left() -> float:
    return max(0.0, seconds_left())


def projection(model: Model, names: str | None) -> list[Any] | None:
    if names is None:
        return None
    # A comma within brackets stands between labels.
    parts = [names] if names in model.variables else map(str.strip, re.findall(r"(?:\[[^]]*]|[^,])+", names))
    return [name if (x := model._data.by_labels(name)) is None else x for name in parts if name]


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(document: Mapping[str, Any]) -> None:
    print(dumps(document, ascii_only=True))


def listing(key: str, statements: Sequence[Statement]) -> dict[str, Any]:
    """The positions of some statements under `key`, and their labels, for JSON."""
    return {key: [s.position for s in statements], "labels": [s.label for s in statements]}


def print_result(model: Model, result: Result, as_json: bool, headline: str = "", **more: Any) -> None:
    """Prints a result. Auxiliary variables are left out of the text, and stand apart in JSON."""
    declarations = model._data.declarations
    auxiliary = {name: value for name, value in result.values.items() if declarations[name].is_auxiliary}
    values = {name: value for name, value in result.values.items() if name not in auxiliary}
    if not as_json:
        text = str(replace(result, values=values))
        print(headline + text.removeprefix(result.status) if headline else text)
        return
    more |= {} if result.bound is None else {"bound": result.bound}
    more |= {"auxiliary": auxiliary} if auxiliary else {}
    if model._data.soft:
        more |= listing("broken", result.broken) | ({"costs": result.costs} if result.costs else {})
    print_json({"status": result.status, "values": values, "objective": result.objective} | more)


def add_assumptions(parser: argparse.ArgumentParser) -> None:
    purpose = "for this call only; or any constraint, as in a model file"
    parser.add_argument("--assume", action="append", default=[], metavar="NAME=VALUE", help=purpose)


def term_of(model: Model, text: str, flag: str) -> Any:
    """A variable as it is printed, or JSON as in a model file."""
    if (labelled := model._data.by_labels(text.strip())) is not None:
        return labelled
    is_json = text.lstrip().startswith("{") and not model._data.declares(text)
    with located(flag):
        item = json_text.parse(text) if is_json else text
    return TermReader(model._data).read(item, Place(None, flag))


def assumptions(model: Model, args: argparse.Namespace) -> list[Any]:
    return [_assumption(model, text) for text in args.assume]


def _assumption(model: Model, text: str) -> Any:
    # Both the name of a variable and that of its value may hold an equals sign.
    splits = [(text[:i], text[i + 1 :]) for i, sign in enumerate(text) if sign == "="]
    declared = [split for split in splits if model._data.declares(split[0].strip())]
    if not declared and (text.lstrip().startswith("{") or not splits):
        return term_of(model, text, "--assume")
    name, value = next((own for own in declared if own[0].rstrip().endswith("]")), (declared or splits)[-1])
    variable = term_of(model, name, "--assume")
    with located("--assume"):
        names = next((x.names for x in flattened([variable]) if x.names), None)
        if names and (value in names.texts or not value.lstrip().startswith("[")):
            return variable == (value if value in names.texts else value.strip())
        if not isinstance(constant := json_text.parse(value), int | list):
            raise ModelError(f"expected an integer, true, false or a list after the =, not {brief(value)}")
        return variable == constant
