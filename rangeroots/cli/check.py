"""The command `check`."""

import argparse
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from rangeroots.base.errors import ModelError, located, one_of, printable
from rangeroots.base.terminal import LiveLine
from rangeroots.catalog.registry import definition_of, definitions
from rangeroots.checking.adapters import ADAPTERS, WITH_SOLVERS, adapter_command, adapter_module
from rangeroots.checking.case import FORMS
from rangeroots.checking.checks import check_predicate, check_propagator, check_solver
from rangeroots.checking.cnf.check import check_cnf
from rangeroots.checking.judges import LEVELS
from rangeroots.checking.program import Program
from rangeroots.checking.report import Counterexample, Report
from rangeroots.cli import common
from rangeroots.cli.common import Status, command_words, print_json, tell
from rangeroots.formats import json_text
from rangeroots.formats.dimacs import read_dimacs
from rangeroots.formats.files import read_text, refuse_overwriting, shown
from rangeroots.model import load

_MODES = ("solver", "predicate", "propagator")
_FLAGS_OF = {
    "adapter": ("names", "examples", "forms", "size", "using"),
    "command": ("names", "examples", "forms", "size", "keywords", "mode", "level"),
    "cnf": ("model", "literals", "level"),
}


def flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="the constraints; by default, all")
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--adapter", metavar="|".join(ADAPTERS), help="check this tool")
    subject.add_argument("--command", metavar="CMD", help="check this program, run without a shell")
    subject.add_argument("--cnf", metavar="DIMACS", help="check this formula against --model")
    parser.add_argument("--using", metavar="SOLVER", help="the solver of the adapter minizinc or cpmpy")
    parser.add_argument("--mode", metavar="|".join(_MODES), help="what the program is; by default a solver")
    parser.add_argument("--level", metavar="|".join(LEVELS), help="what a propagator or a CNF claims")
    parser.add_argument("--forms", metavar=",".join(FORMS[1:]), help="also cases in these forms")
    parser.add_argument("--keywords", action="store_true", help="also cases with base and over")
    parser.add_argument("--examples", type=int, metavar="N", help="cases for each constraint")
    parser.add_argument("--size", type=int, metavar="N", help="the longest list and widest domain to draw")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="for one answer (5), or for a CNF (20)"
    )
    parser.add_argument("--model", metavar="MODEL", help="the model that the CNF should encode")
    parser.add_argument(
        "--literals", metavar="MAP", help="JSON: the CNF's literal for each variable and value"
    )
    parser.add_argument("--save", metavar="FOLDER", help="write each counterexample there as a model file")
    common.add_json(parser)


def _check_program(program: Program, names: Sequence[str], args: argparse.Namespace) -> Iterator[Report]:
    line = LiveLine(None)
    for place, name in enumerate(names, 1):
        # The line is wiped before each report is printed.
        with line:
            report = _check_one(
                _Watched(program, line, f"{printable(name)}, {place} of {len(names)}"), name, args
            )
        yield report


class _Watched:
    """A program whose every answer moves a line on the terminal."""

    def __init__(self, program: Program, line: LiveLine, title: str) -> None:
        self._program, self._line, self._title, self._asked = program, line, title, 0

    def ask(self, request: Mapping[str, Any], key: str) -> Any:
        self._asked += 1
        self._line.show(lambda: f"checking {self._title}: question {self._asked:,}")
        return self._program.ask(request, key)


def _check_one(program: _Watched, name: str, args: argparse.Namespace) -> Report:
    mode = one_of("mode", args.mode or "solver", _MODES)
    if (args.level and mode != "propagator") or (args.forms and mode == "predicate"):
        raise ModelError(f"--{'level' if args.level else 'forms'} does not go with --mode {mode}")
    options: dict[str, Any] = {"seed": args.seed, "keywords": args.keywords, "size": args.size}
    options |= {} if args.examples is None else {"examples": args.examples}
    if mode == "predicate":

        def holds(*arguments: Any, **keywords: Any) -> Any:
            listed = [list(map(list, a.items())) if isinstance(a, dict) else a for a in arguments]
            return program.ask({"constraint": name, "arguments": listed, **keywords}, "holds")

        return check_predicate(name, holds, **options)
    options["forms"] = args.forms.split(",") if args.forms else ()
    key = "solutions" if mode == "solver" else "domains"

    def ask(model: dict[str, Any]) -> Any:
        return program.ask({"constraint": name, "model": model}, key)

    if mode == "solver":
        return check_solver(name, ask, **options)
    return check_propagator(name, ask, level=args.level or "sound", **options)


def _command_reports(args: argparse.Namespace) -> Iterator[Report]:
    names = [definition.name for definition in map(definition_of, args.names)] or [
        d.name for d in definitions()
    ]
    with located("--command"):
        command = command_words(args.command)
    with Program(command, args.timeout or 5) as program:
        yield from _check_program(program, names, args)


def _adapter_reports(args: argparse.Namespace) -> Iterator[Report]:
    module = adapter_module(args.adapter)
    names = [definition_of(name).name for name in args.names] or list(module.CONSTRAINTS)
    if absent := [name for name in names if name not in module.CONSTRAINTS]:
        raise ModelError(
            f"the adapter '{args.adapter}' has no {absent[0]}; it has {', '.join(module.CONSTRAINTS)}"
        )
    if args.using is not None and args.adapter not in WITH_SOLVERS:
        raise ModelError(f"--using goes with the adapters {' and '.join(WITH_SOLVERS)}")
    with located("--using") if args.using else nullcontext():
        tell(f"checking {module.version(args.using)}")
    args.examples = module.EXAMPLES if args.examples is None else args.examples
    for variant in module.VARIANTS:
        # The first answer waits for a large library to load.
        with Program(adapter_command(args.adapter, args.using or variant), args.timeout or 30) as program:
            for report in _check_program(program, names, args):
                # Not every variant can express every constraint.
                if report.cases or not variant:
                    yield replace(report, name=f"{report.name} ({variant})") if variant else report


def _cnf_reports(args: argparse.Namespace) -> Iterator[Report]:
    if args.model is None or args.literals is None:
        raise ModelError("--cnf needs --model and --literals")
    with located(shown(args.cnf)):
        clauses = read_dimacs(read_text(args.cnf)).clauses
    with located(shown(args.literals)):
        literals = json_text.parse(read_text(args.literals))
    options: dict[str, Any] = {"level": args.level or "sound", "seed": args.seed}
    yield check_cnf(load(args.model), clauses, literals, time_limit=args.timeout or 20, **options)


def _save(counterexample: Counterexample, name: str, args: argparse.Namespace) -> None:
    path = Path(args.save, re.sub(r"\W+", "-", f"{name} {counterexample.kind}") + ".json")
    for source in filter(None, (args.model, args.literals, args.cnf)):
        refuse_overwriting(path, source)
    path.parent.mkdir(parents=True, exist_ok=True)
    counterexample.save(path)


def check(args: argparse.Namespace) -> Status:
    """find the faults in another implementation"""
    subject = next(name for name in _FLAGS_OF if getattr(args, name) is not None)
    for flag in sorted({flag for flags in _FLAGS_OF.values() for flag in flags} - set(_FLAGS_OF[subject])):
        if getattr(args, flag):
            raise ModelError(f"{'NAME' if flag == 'names' else '--' + flag} does not go with --{subject}")
    if args.timeout is not None and not 0 < args.timeout < 10**6:
        raise ModelError(f"--timeout: expected seconds above 0, not {args.timeout}")
    reports = []
    for report in {"adapter": _adapter_reports, "command": _command_reports, "cnf": _cnf_reports}[subject](
        args
    ):
        reports.append(report)
        if not args.json:
            print(report, flush=True)
        for counterexample in report.counterexamples if args.save else ():
            _save(counterexample, report.name, args)
    # Of a whole catalog, a program may skip some constraints; of those asked for by name, none.
    judged = reports if args.names else [report for report in reports if report.cases]
    ok = bool(judged) and all(judged)
    if args.json:
        print_json({"ok": ok, "reports": [report.to_dict() for report in reports]})
    return Status.ANSWERED if ok else Status.FAULT
