"""`solve --competition`: the lines of the XCSP3 competitions."""

import argparse
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rangeroots.base.errors import Interrupted, ModelError, TimeLimit
from rangeroots.cli import common
from rangeroots.cli.common import Status
from rangeroots.model import Model
from rangeroots.solving.result import Result
from rangeroots.xcsp3 import output


def compete(args: argparse.Namespace, keywords: Callable[[Model], dict[str, Any]]) -> Status:
    """`keywords` gives those of `solve`. A competition ends a run by SIGTERM, and takes what it has."""
    model, result, announced = Model(), Result("unknown"), None

    def announce(found: Result) -> None:
        nonlocal announced
        if found.objective is not None and found.objective != announced:
            print(output.improvement_line(announced := found.objective), flush=True)

    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(TimeLimit, KeyboardInterrupt):
            model = _loaded(args)
            try:
                result = model.solve(on_solution=announce, progress=False, **keywords(model))
            except Interrupted as interruption:
                result = interruption.result
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        announce(result)
        print(*output.final_lines(model._data, result), sep="\n", flush=True)
    finally:
        signal.signal(signal.SIGTERM, earlier)
    if args.stats:
        print(*(f"c {line}" for line in str(result.stats).splitlines()), sep="\n")
    return Status.OUT_OF_TIME if result.status == "unknown" else Status.ANSWERED


def _loaded(args: argparse.Namespace) -> Model:
    try:
        model = common.model_of(args)
        if any(declaration.type == "set" for declaration in model._data.declarations.values()):
            raise ModelError("--competition has no way to print a set variable")
    except ModelError:
        print(output.UNSUPPORTED, flush=True)
        raise
    return model
