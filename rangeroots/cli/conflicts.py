"""The commands `explain` and `repair`."""

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any

from rangeroots.base.errors import TimeLimit
from rangeroots.cli import common, solve
from rangeroots.cli.common import Status, listing, print_json, print_result
from rangeroots.expressions.statement import Statement
from rangeroots.languages.loading import is_minizinc
from rangeroots.model import Model
from rangeroots.solving.result import Result


def _add_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    purpose = "or a position; these must hold"
    parser.add_argument("--keep", action="append", default=[], metavar="LABEL", help=purpose)
    common.add_solving(parser)
    common.add_json(parser)


def _kept(model: Model, args: argparse.Namespace) -> list[Statement | str]:
    """The statements and labels of `--keep`. A label that reads like a position is a label."""
    statements = model.constraints
    labels, positions = {s.label for s in statements}, {str(s.position): s for s in statements}
    return [text if text in labels else positions.get(text, text) for text in args.keep]


def explain_flags(parser: argparse.ArgumentParser) -> None:
    _add_flags(parser)
    common.add_assumptions(parser)


def _show_conflict(conflict: Sequence[Statement]) -> None:
    for statement in conflict:
        print(f"  constraints[{statement.position}]  {statement!r}")


def explain(args: argparse.Namespace) -> Status:
    """show a minimal set of constraints in conflict"""
    model = common.model_of(args, source_lines=True)
    asked: dict[str, Any] = {"assume": common.assumptions(model, args), "keep": _kept(model, args)}
    try:
        conflict = model.explain(time_limit=common.time_left(), **asked, **common.options(args))
    except TimeLimit as late:
        if late.conflict and args.json:
            print_json({"conflict": listing("conflict", late.conflict)["conflict"], "minimal": False})
        elif late.conflict:
            print("These cannot hold together, though some may be needless:")
            _show_conflict(late.conflict)
        raise
    if args.json:
        document = listing("conflict", conflict)
        print_json(document if is_minizinc(args.model) else {"conflict": document["conflict"]})
    elif conflict:
        several = "These cannot hold together, and can without any one of them:"
        print(several if conflict[1:] else "This cannot hold:")
        _show_conflict(conflict)
    else:
        print("No conflict: the model has a solution.")
    return Status.ANSWERED


def repair_flags(parser: argparse.ArgumentParser) -> None:
    _add_flags(parser)
    solve.add_search(parser)


def repair(args: argparse.Namespace) -> Status:
    """find values that break as few constraints as possible"""
    model = solve.model_in_time(args, source_lines=True)
    return solve.searched(model, args, partial(model.repair, keep=_kept(model, args)), _show_repair)


def _show_repair(model: Model, result: Result, as_json: bool, **more: Any) -> None:
    print_result(model, result, as_json, **listing("broken", result.broken), **more)
