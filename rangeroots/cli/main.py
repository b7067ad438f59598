"""Parsing the command line, and running the command that it names."""

import argparse
import runpy
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import fields
from typing import NoReturn

from rangeroots.base import ModelError, brief, deadline_after, limits, located, one_of, printable, until
from rangeroots.cli import catalog, check, conflicts, count, export, solve
from rangeroots.cli.common import Parser, Status
from rangeroots.cli.endings import leave, status_of, tidying_up_on_sigterm, warnings_as_messages
from rangeroots.formats.files import shown

_COMMANDS: list[tuple[Callable[[argparse.Namespace], Status], Callable[[argparse.ArgumentParser], None]]] = [
    (solve.solve, solve.solve_flags),
    (count.count, count.count_flags),
    (count.sample, count.sample_flags),
    (count.cover, count.cover_flags),
    (export.compile, export.compile_flags),
    (export.export, export.export_flags),
    (export.decode, export.decode_flags),
    (export.prove, export.prove_flags),
    (conflicts.explain, conflicts.explain_flags),
    (conflicts.repair, conflicts.repair_flags),
    (solve.verify, solve.verify_flags),
    (check.check, check.flags),
    (catalog.minizinc, catalog.minizinc_flags),
    (catalog.catalog, catalog.catalog_flags),
    (catalog.schema, lambda _: None),
]


def _parser() -> Parser:
    parser = Parser(prog="rangeroots", description="Global constraints as SAT and SMT.", allow_abbrev=False)
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for run, add_flags in _COMMANDS:
        summary = run.__doc__
        command = commands.add_parser(run.__name__, help=summary, description=summary, allow_abbrev=False)
        add_flags(command)
        purpose = "run this file first, for its constraints"
        command.add_argument("--define", action="append", default=[], metavar="FILE.py", help=purpose)
        command.add_argument("--limit", action="append", default=[], metavar="NAME=N", help="a size limit")
        command.set_defaults(run=run)
    return parser


def _set_limit(setting: str) -> None:
    name, _, number = setting.partition("=")
    with located("--limit"):
        if not (number.isdecimal() and len(number) < 30):
            raise ModelError(f"expected NAME=N, such as clauses=50000000, not {brief(setting)}")
        setattr(limits, one_of("limit", name, [field.name for field in fields(limits)]), int(number))


def _define(path: str) -> None:
    try:
        runpy.run_path(path)
    except Exception as error:
        raise ModelError(f"{shown(path)}: {type(error).__name__}: {printable(str(error))}") from error


def _run(argv: Sequence[str] | None) -> Status:
    parser = _parser()
    args, rest = parser.parse_known_args(argv)
    # Data files may also follow the flags, where argparse no longer expects them.
    if rest and ("data" not in args or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        args.data += rest
    if args.version:
        from importlib.metadata import version

        print(f"rangeroots {version('rangeroots')}")
        return Status.ANSWERED
    if "run" not in args:
        parser.print_help(sys.stderr)
        return Status.BAD_INPUT
    for setting in args.limit:
        _set_limit(setting)
    runs_a_program = getattr(args, "solver_command", None) or getattr(args, "command", None)
    with warnings_as_messages(), tidying_up_on_sigterm() if runs_a_program else nullcontext():
        for path in args.define:
            _define(path)
        with until(deadline_after(getattr(args, "time_limit", None))):
            status: Status = args.run(args)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    return status_of(lambda: _run(argv))


def entry() -> NoReturn:
    leave(main())
