"""The command `cover`."""

import argparse
import csv
import sys
from typing import Any

from rangeroots.base.errors import ModelError
from rangeroots.cli import common, terms
from rangeroots.cli.common import Status
from rangeroots.solving.display import value_text

# A spreadsheet would take text that begins with one of these for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@")


def flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("-t", type=int, default=2, metavar="T", help="how many variables to combine")
    common.add_projection(parser)
    terms.add_assumptions(parser)
    parser.add_argument("--seed", type=int, help="varies the search")
    common.add_time_limit(parser)
    parser.add_argument("--csv", action="store_true", help="print a row for each solution")
    common.add_json(parser)


def cover(args: argparse.Namespace) -> Status:
    """list a few solutions that have every possible combination of T values"""
    if args.csv and args.json:
        raise ModelError("give --csv or --json, not both")
    model = common.model_of(args)
    project, assumed = common.projection(model, args.project), terms.assumptions(model, args)
    seconds = None if args.time_limit is None else common.time_left()
    rows = model.cover(args.t, project, assume=assumed, seed=args.seed, time_limit=seconds)
    if args.csv:
        columns, table = model._data.selection(project), csv.writer(sys.stdout, lineterminator="\n")
        table.writerow(_cell(x.title) for x in columns)
        table.writerows(map(_cell, row[columns]) for row in rows)
    for number, row in enumerate([] if args.csv else rows, 1):
        common.print_result(model, row, args.json, f"solution {number}", lower_bound=rows.lower_bound)
    common.tell(f"{len(rows)} solution{'s' * (len(rows) != 1)}; at least {rows.lower_bound} are needed")
    return Status.ANSWERED


def _cell(value: Any) -> str:
    text = str(int(value)) if isinstance(value, int) else value_text(value)
    return "'" * (isinstance(value, str) and text.lstrip().startswith(_FORMULA_SIGNS)) + text
