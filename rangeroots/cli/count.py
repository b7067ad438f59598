"""The commands `count`, `sample` and `cover`."""

import argparse
import csv
import sys
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any

from rangeroots.base import Interrupted, ModelError, TimeLimit, located, printable
from rangeroots.cli import common
from rangeroots.cli.common import Status, print_json, print_result, tell
from rangeroots.counting import sampling
from rangeroots.counting.question import METHODS
from rangeroots.formats.files import read_text, shown
from rangeroots.formats.weights_file import read_weights
from rangeroots.model import Model
from rangeroots.solving.display import value_text

_BAR_WIDTH = 40

# A spreadsheet would take text that begins with one of these for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@")


def _add_question(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_projection(parser)
    common.add_assumptions(parser)
    parser.add_argument("--weights", metavar="FILE", help='JSON, such as {"x": {"0": 2, "1": "1/3"}}')
    parser.add_argument("--circuit", metavar="FILE", help="what `rangeroots compile` has saved of the model")
    common.add_solving(parser)
    common.add_json(parser)


def _question(model: Model, args: argparse.Namespace) -> dict[str, Any]:
    weights = None
    if args.circuit is not None:
        model.load_circuit(args.circuit)
    if args.weights is not None:
        with located(shown(args.weights)):
            weights = read_weights(read_text(args.weights), model._data)
    project, assumed = common.projection(model, args.project), common.assumptions(model, args)
    return {"project": project, "assume": assumed, "weights": weights, **common.options(args)}


def count_flags(parser: argparse.ArgumentParser) -> None:
    _add_question(parser)
    rows = parser.add_mutually_exclusive_group()
    rows.add_argument("--by", metavar="TERM", help="count for each value of a variable or a JSON term")
    rows.add_argument("--marginals", action="store_true", help="a count for each value of every variable")
    parser.add_argument("--method", default="auto", metavar="|".join(METHODS), help="the last is inexact")
    parser.add_argument("--workers", type=int, metavar="N", help="count on N local processes")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="count on this Dask cluster")
    parser.add_argument("--epsilon", type=float, default=0.8, help="an estimate's tolerance")
    parser.add_argument("--delta", type=float, default=0.2, help="the chance that an estimate misses it")


def count(args: argparse.Namespace) -> Status:
    """count the solutions"""
    if args.marginals and (args.method, args.workers, args.scheduler) != ("auto", None, None):
        raise ModelError("--marginals takes no --method, --workers or --scheduler")
    try:
        model = common.model_of(args)
        sys.set_int_max_str_digits(0)
        (_print_marginals if args.marginals else _print_count)(model, _question(model, args), args)
    except (TimeLimit, Interrupted) as stop:
        reached = {"lower_bound": stop.lower_bound}
        if args.json:
            print_json({"count": None, "exact": False, "method": args.method} | reached)
        cause, advice = ("out of time", stop.advice) if isinstance(stop, TimeLimit) else ("interrupted", "")
        tell(f"{cause}: no count, only a lower bound: at least {stop.lower_bound}\n{advice}".rstrip())
        return Status.OUT_OF_TIME if isinstance(stop, TimeLimit) else Status.INTERRUPTED
    if args.method == "approximate":
        factor, confidence = 1 + args.epsilon, 1 - args.delta
        subject = "the estimate" if args.by is None else "each estimate, taken by itself,"
        tell(f"approximate: {subject} is within a factor {factor:g}, with probability {confidence:g}")
    return Status.ANSWERED


def _print_count(model: Model, question: dict[str, Any], args: argparse.Namespace) -> None:
    keywords = {name: getattr(args, name) for name in ("method", "workers", "scheduler", "epsilon", "delta")}
    keywords |= question
    table = None
    if args.by is not None:
        by = common.term_of(model, args.by, "--by")
        table = model.distribution(by, time_limit=common.time_left(), **keywords)
        if not args.json:
            print(_table(args.by, table))
            return
    # Rows may overlap, or leave out the solutions in which the term is undefined, so they are not added up.
    total = _plain(model.count(time_limit=common.time_left(), **keywords))
    rows = {} if table is None else {"distribution": _by_value(table)}
    summary = {"count": total, "exact": args.method != "approximate", "method": args.method}
    if args.json:
        print_json(summary | rows)
    else:
        print(total)


def _print_marginals(model: Model, question: dict[str, Any], args: argparse.Namespace) -> None:
    found = model.marginals(time_limit=common.time_left(), **question)
    if args.json:
        total = _plain(model.count(time_limit=common.time_left(), **question))
        marginals = {name: _by_value(counts) for name, counts in found.items()}
        print_json({"count": total, "exact": True, "method": args.method, "marginals": marginals})
        return
    for x in model._data.variables():
        if (counts := reduce(getitem, x.index, found[x.array]) if x.array in found else None) is not None:
            shown = ", ".join(f"{value_text(value)}: {n}" for value, n in counts.items())
            print(f"{printable(x.title)}  {shown or 'none'}")


def _plain(count: Any) -> int | str:
    """A count as an int, or as text if it is a fraction, which JSON lacks."""
    return int(count) if count.denominator == 1 else str(count)


def _by_value(counts: Any) -> Any:
    if isinstance(counts, list):
        return list(map(_by_value, counts))
    return counts and {x if isinstance(x, str) else int(x): _plain(n) for x, n in counts.items()}


def _table(name: str, counts: Mapping[Any, Any]) -> str:
    most = max(counts.values(), default=1)
    block = "█" if (sys.stdout.encoding or "").lower().startswith("utf") else "#"
    rows = [(printable(name), "count", "")]
    for value, n in counts.items():
        rows.append((value_text(value), str(_plain(n)), block * max(1, n * _BAR_WIDTH // most)))
    left, right = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "\n".join(f"{value:>{left}}  {number:>{right}}  {bar}".rstrip() for value, number, bar in rows)


def sample_flags(parser: argparse.ArgumentParser) -> None:
    _add_question(parser)
    parser.add_argument("-n", type=int, default=1, metavar="N", help="how many to draw")
    methods = "|".join(sampling.METHODS)
    parser.add_argument("--method", default="auto", metavar=methods, help="the last is only almost uniform")


def sample(args: argparse.Namespace) -> Status:
    """draw solutions uniformly at random"""
    model = common.model_of(args)
    drawn = model.sample(args.n, method=args.method, time_limit=common.time_left(), **_question(model, args))
    is_exact = args.method != "approximate"
    for number, result in enumerate(drawn, 1):
        print_result(model, result, args.json, f"sample {number}", exact=is_exact)
    if args.n and not drawn:
        tell("there is no solution to draw")
    elif not is_exact:
        tell("approximate: the samples are only almost uniform")
    return Status.ANSWERED


def cover_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("-t", type=int, default=2, metavar="T", help="how many variables to combine")
    common.add_projection(parser)
    common.add_assumptions(parser)
    parser.add_argument("--seed", type=int, help="varies the search")
    common.add_time_limit(parser)
    parser.add_argument("--csv", action="store_true", help="print a row for each solution")
    common.add_json(parser)


def cover(args: argparse.Namespace) -> Status:
    """list a few solutions that have every possible combination of T values"""
    if args.csv and args.json:
        raise ModelError("give --csv or --json, not both")
    model = common.model_of(args)
    project, assumed = common.projection(model, args.project), common.assumptions(model, args)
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
