"""`solve --competition`: the lines of the XCSP3 competitions."""

import argparse
import signal
from collections.abc import Callable
from typing import Any

from rangeroots.base.errors import Interrupted, ModelError, TimeLimit
from rangeroots.cli import common
from rangeroots.cli.common import Status
from rangeroots.languages.xcsp3 import output
from rangeroots.model import Model
from rangeroots.solving.result import Result


def compete(args: argparse.Namespace, keywords: Callable[[Model], dict[str, Any]]) -> Status:
    """Solves with the `keywords` of `solve`, and prints an `s` line however that ends.

    A competition ends a run by SIGTERM, and takes the best solution so far.
    """
    model, best, is_refused = Model(), Result("unknown"), False

    def announce(found: Result) -> None:
        nonlocal best
        earlier, best = best, found
        if found.objective is not None and found.objective != earlier.objective:
            print(output.improvement_line(model._data, found.objective), flush=True)

    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        model = _loaded(args)
        announce(model.solve(on_solution=announce, progress=False, **keywords(model)))
    except Interrupted as interruption:
        announce(interruption.result)
    except (TimeLimit, KeyboardInterrupt):
        pass
    except ModelError:
        is_refused = best.status == "unknown"
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        answer = model._data, best.status, best.values, best.objective
        print(*[output.UNSUPPORTED] if is_refused else output.final_lines(*answer), sep="\n", flush=True)
        signal.signal(signal.SIGTERM, handler)
    if args.stats:
        print(*(f"c {line}" for line in str(best.stats).splitlines()), sep="\n")
    return Status.OUT_OF_TIME if best.status == "unknown" else Status.ANSWERED


def _loaded(args: argparse.Namespace) -> Model:
    model = common.model_of(args)
    if any(declaration.type == "set" for declaration in model._data.declarations.values()):
        raise ModelError("--competition has no way to print a set variable")
    return model
