"""The command `check`."""

import argparse
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

from rangeroots.base.errors import ModelError, located, one_of
from rangeroots.base.processes import command_words
from rangeroots.checking.adapters import ADAPTERS, adapter_reports
from rangeroots.checking.case import FORMS
from rangeroots.checking.checks import definitions_named
from rangeroots.checking.cnf.check import check_cnf
from rangeroots.checking.judges import LEVELS
from rangeroots.checking.program import Program, program_reports
from rangeroots.checking.report import Counterexample, Report
from rangeroots.cli import common
from rangeroots.cli.common import Status, print_json, tell
from rangeroots.formats import json_text, read_dimacs, read_text, shown
from rangeroots.languages.model_file.writer import model_text
from rangeroots.model import load

_MODES = ("solver", "predicate", "propagator")
_ONLY_IN = {"level": ["propagator"], "forms": ["solver", "propagator"]}
_ONLY_IN |= {"together": ["solver"], "objective": ["solver"]}
_OF_CASES = ("examples", "forms", "size", "together", "objective", "replay")
_FLAGS_OF = {
    "adapter": ("names", *_OF_CASES, "using"),
    "command": ("names", *_OF_CASES, "keywords", "mode", "level"),
    "cnf": ("model", "literals", "level"),
}


def flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="the constraints; by default, all")
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--adapter", metavar="|".join(ADAPTERS), help="check this tool")
    subject.add_argument("--command", metavar="CMD", help="check this program, run without a shell")
    subject.add_argument("--cnf", metavar="DIMACS", help="check this formula against --model")
    parser.add_argument("--using", metavar="SOLVER", help="the adapter's solver; for xcsp3, its command")
    parser.add_argument("--mode", metavar="|".join(_MODES), help="what the program is; by default a solver")
    parser.add_argument("--level", metavar="|".join(LEVELS), help="what a propagator or a CNF claims")
    parser.add_argument("--forms", metavar=",".join(FORMS[1:]), help="also cases in these forms")
    parser.add_argument("--keywords", action="store_true", help="also cases with base and over")
    parser.add_argument("--examples", type=int, metavar="N", help="cases for each constraint")
    parser.add_argument("--size", type=int, metavar="N", help="the longest list and widest domain to draw")
    parser.add_argument("--together", type=int, metavar="N", help="whole models of up to N constraints")
    parser.add_argument("--objective", action="store_true", help="cases with an objective")
    parser.add_argument("--replay", metavar="FOLDER", help="first judge the counterexamples saved there")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="for one answer, or for a CNF")
    parser.add_argument("--model", metavar="MODEL", help="the model that the CNF should encode")
    parser.add_argument("--literals", metavar="MAP", help="JSON: the literal of each variable and value")
    parser.add_argument("--save", metavar="FOLDER", help="write each counterexample there")
    common.add_json(parser)


def _options(args: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(args, name) for name in (*_OF_CASES, "keywords", "level", "seed")}
    given["forms"] = args.forms and args.forms.split(",")
    return {name: value for name, value in given.items() if value is not None and value is not False}


def _command_reports(args: argparse.Namespace) -> Iterator[Report]:
    mode, options = one_of("mode", args.mode or "solver", _MODES), _options(args)
    for name in (name for name in options if mode not in _ONLY_IN.get(name, _MODES)):
        raise ModelError(f"--{name} does not go with --mode {mode}")
    names = [definition.name for definition in definitions_named(args.names or None)]
    with located("--command"):
        command = command_words(args.command)
    with closing(Program(command, args.timeout or 5)) as program:
        yield from program_reports(program, names, mode, **options)


def _adapter_reports(args: argparse.Namespace) -> Iterator[Report]:
    options = _options(args) | {"timeout": args.timeout}
    return adapter_reports(args.adapter, args.names or None, args.using, tell, **options)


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
    stem, language = re.sub(r"\W+", "-", f"{name} {counterexample.kind}"), ADAPTERS.get(args.adapter)
    Path(args.save).mkdir(parents=True, exist_ok=True)
    paths = (Path(args.save, f"{stem}{f'-{n}' * (n > 1)}.json") for n in count(1))
    # The folder is a suite of regression tests, so no other case in it is overwritten.
    text = "".join(model_text(counterexample.model))
    path = next(x for x in paths if not x.exists() or read_text(x) == text)
    for suffix in filter(None, [".json", language]):
        counterexample.save(path.with_suffix(suffix))


def check(args: argparse.Namespace) -> Status:
    """find the faults in another implementation"""
    subject = next(name for name in _FLAGS_OF if getattr(args, name) is not None)
    for flag in sorted({flag for flags in _FLAGS_OF.values() for flag in flags} - set(_FLAGS_OF[subject])):
        if getattr(args, flag):
            raise ModelError(f"{'NAME' if flag == 'names' else '--' + flag} does not go with --{subject}")
    if args.timeout is not None and not 0 < args.timeout < 10**6:
        raise ModelError(f"--timeout: expected seconds above 0, not {args.timeout}")
    reports = []
    reports_of = {"adapter": _adapter_reports, "command": _command_reports, "cnf": _cnf_reports}[subject]
    for report in reports_of(args):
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
