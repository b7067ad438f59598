"""The commands `solve` and `verify`."""

import argparse
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from rangeroots.base.errors import Interrupted, ModelError, TimeLimit, brief, located
from rangeroots.cli import common
from rangeroots.cli.common import Status, print_json, print_result, tell
from rangeroots.formats import json_text, read_text, shown
from rangeroots.model import Model
from rangeroots.solving.result import Result


def add_search(parser: argparse.ArgumentParser) -> None:
    common.add_assumptions(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="search in N local processes")
    parser.add_argument("--stats", action="store_true", help="print times, sizes and the solver's counters")
    parser.add_argument("--hint", metavar="FILE", help="values to try first, as `solve --json` prints")


def solve_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_solving(parser)
    parser.add_argument("--all", action="store_true", help="print every solution, ignoring the objective")
    parser.add_argument("--apart", type=int, metavar="K", help="like --all, but K or more variables differ")
    parser.add_argument("-n", dest="most", type=int, metavar="N", help="like --all, but stop after N")
    parser.add_argument("--competition", action="store_true", help="print the XCSP3 competition's lines")
    add_search(parser)
    common.add_projection(parser)
    common.add_json(parser)


def solve(args: argparse.Namespace) -> Status:
    """find a solution, or the best one"""
    is_listing = args.all or (args.apart, args.most) != (None, None)
    if args.project is not None and not is_listing:
        raise ModelError("--project goes with --all")
    if is_listing and (args.workers, args.hint, args.stats) != (None, None, False):
        raise ModelError("--all takes no --workers, no --hint and no --stats")
    if args.competition:
        if is_listing or args.json:
            raise ModelError("--competition takes no --all and no --json")
        from rangeroots.cli.competition import compete

        return compete(args, partial(_keywords, args))
    model = model_in_time(args)
    if is_listing:
        return _solve_all(model, args)
    # On a terminal, one line shows the cost and the bound as they move.
    announce = None if sys.stderr.isatty() else _announce
    return searched(model, args, partial(model.solve, on_solution=announce), print_result)


def model_in_time(args: argparse.Namespace, *, source_lines: bool = False) -> Model:
    """The model of the command. If even reading it takes too long, the status "unknown" is printed."""
    try:
        return common.model_of(args, source_lines=source_lines)
    except TimeLimit:
        print_result(Model(), Result("unknown"), args.json)
        raise


def _keywords(args: argparse.Namespace, model: Model) -> dict[str, Any]:
    return {
        "time_limit": common.time_left(),
        "assume": common.assumptions(model, args),
        "hint": None if args.hint is None else _solution_in(args.hint)[0],
        "workers": args.workers,
        **common.options(args),
    }


def searched(
    model: Model, args: argparse.Namespace, search: Callable[..., Result], show: Callable[..., None]
) -> Status:
    """Runs a search with the flags of `add_search`, and shows the best that it found, also after Ctrl-C."""
    try:
        result = search(**_keywords(args, model))
    except Interrupted as interruption:
        if interruption.result.status == "sat":
            show(model, interruption.result, args.json)
        raise
    more: dict[str, Any] = {"core": list(map(repr, result.core))} if result.core else {}
    show(model, result, args.json, **more | ({"stats": vars(result.stats)} if args.stats else {}))
    if not args.json:
        print(*(f"in the core: {x!r}\n" for x in result.core), sep="", end="")
        print(f"{result.stats}\n" * args.stats, end="", file=sys.stderr)
    is_open = result.status == "unknown" or (result.status == "sat" and result.objective is not None)
    # Otherwise a warning has said that the bounds given to a variable are the cause.
    if is_open and (args.time_limit is not None or not model._data.has_unbounded):
        tell("out of time" + ("" if result.status == "unknown" else ": the solution is not proved the best"))
    return Status.OUT_OF_TIME if result.status == "unknown" else Status.ANSWERED


def _announce(result: Result) -> None:
    if result.objective is not None:
        tell(f"objective {result.objective}" + ("" if result.bound is None else f", bound {result.bound}"))


def _solve_all(model: Model, args: argparse.Namespace) -> Status:
    number = 0
    project = common.projection(model, args.project)
    asked = {"assume": common.assumptions(model, args), "limit": args.most, "apart": args.apart}
    results = model.solutions(project, time_limit=common.time_left(), **asked, **common.options(args))
    for number, result in enumerate(results, 1):
        print_result(model, result, args.json, f"solution {number}")
    tell(f"{number} solution{'s' * (number != 1)}")
    return Status.ANSWERED


def verify_flags(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="the values by name, as `solve --json` prints")
    common.add_json(parser)


def _solution_in(path: str) -> tuple[Any, Any]:
    """The values in a file, and the objective that it claims for them."""
    with located(shown(path)):
        document = json_text.parse(read_text(path))
        if not (isinstance(document, Mapping) and isinstance(document.get("values"), Mapping)):
            return document, None
        if document.get("status") in ("unsat", "unknown"):
            raise ModelError(f"it holds no solution: its status is {document['status']}")
        auxiliary = document["auxiliary"] if isinstance(document.get("auxiliary"), Mapping) else {}
        return {**document["values"], **auxiliary}, document.get("objective")


def verify(args: argparse.Namespace) -> Status:
    """say whether a solution holds, and what it breaks"""
    model = common.model_of(args)
    values, claimed = _solution_in(args.solution)
    with located(shown(args.solution)):
        verdict = model.verify(values)
    score = tuple(claimed) if isinstance(claimed, list) else claimed
    ok = verdict.ok and score in (None, verdict.objective)
    if args.json:
        broken = [statement.position for statement in verdict.broken]
        document = {"ok": ok, "broken": broken, "outside": verdict.outside, "objective": verdict.objective}
        soft = {"penalised": [statement.position for statement in verdict.penalised], "costs": verdict.costs}
        print_json(document | soft if model._data.soft else document)
    else:
        mismatch = f"the objective is {verdict.objective}, not {brief(claimed)}"
        print(mismatch if verdict.ok and not ok else verdict)
    return Status.ANSWERED if ok else Status.FAULT
