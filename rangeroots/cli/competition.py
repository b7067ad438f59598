"""`solve --competition`: the lines of the XCSP3 competitions."""

import argparse
import signal
from collections.abc import Callable, Iterator
from typing import Any
from xml.sax.saxutils import escape

from rangeroots.base.errors import Interrupted, ModelError, TimeLimit, digits, printable
from rangeroots.cli import common
from rangeroots.cli.common import Status
from rangeroots.expressions import ModelData, Score, flattened
from rangeroots.model import Model
from rangeroots.solving.result import Result

_STATUSES = {"optimal": "OPTIMUM FOUND", "sat": "SATISFIABLE", "unsat": "UNSATISFIABLE", "unknown": "UNKNOWN"}
UNSUPPORTED = "s UNSUPPORTED"


def _cost(data: ModelData, score: Score) -> str:
    """Each objective's value as the instance wrote it."""
    values = score if isinstance(score, tuple) else [score]
    return " ".join(digits(-v if rank in data.negated_objectives else v) for rank, v in enumerate(values))


def improvement_line(data: ModelData, score: Score) -> str:
    return f"o {_cost(data, score)}"


def final_lines(data: ModelData, status: str, solution: dict[str, Any], score: Score | None) -> Iterator[str]:
    """The `s` line and the `v` lines. Variables that do not count are left out, which the format allows."""
    yield f"s {_STATUSES[status]}"
    if status not in ("sat", "optimal"):
        return
    names, values = [], []
    for name, declaration in data.declarations.items():
        counted = {x.key for x in declaration.counted()}
        for x, value in zip(declaration.members, flattened([solution[name]]), strict=True):
            if x.key in counted:
                symbols = declaration.symbols
                names.append(x.name)
                values.append(symbols[declaration.domain.rank(value)] if symbols else digits(int(value)))
    cost = "" if score is None else f' cost="{_cost(data, score)}"'
    yield f'v <instantiation type="{"optimum" if status == "optimal" else "solution"}"{cost}>'
    for tag, words in (("list", names), ("values", values)):
        yield f"v <{tag}> {escape(printable(' '.join(words)))} </{tag}>"
    yield "v </instantiation>"


def compete(args: argparse.Namespace, keywords: Callable[[Model], dict[str, Any]]) -> Status:
    """Solves with the `keywords` of `solve`, and prints an `s` line however that ends.

    A competition ends a run by SIGTERM, and takes the best solution so far.
    """
    model, best, is_refused = Model(), Result("unknown"), False

    def announce(found: Result) -> None:
        nonlocal best
        earlier, best = best, found
        if found.objective is not None and found.objective != earlier.objective:
            print(improvement_line(model._data, found.objective), flush=True)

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
        print(*[UNSUPPORTED] if is_refused else final_lines(*answer), sep="\n", flush=True)
        signal.signal(signal.SIGTERM, handler)
    if args.stats:
        print(*(f"c {line}" for line in str(best.stats).splitlines()), sep="\n")
    return Status.OUT_OF_TIME if best.status == "unknown" else Status.ANSWERED


def _loaded(args: argparse.Namespace) -> Model:
    model = common.model_of(args)
    if any(declaration.type == "set" for declaration in model._data.declarations.values()):
        raise ModelError("--competition has no way to print a set variable")
    return model
