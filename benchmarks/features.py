"""Feature models: counting beside Ganak, and the questions that a saved circuit answers."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.measure import print_header, print_row, run_once

_QUESTIONS = 9


def _seconds(call: Callable[[], object]) -> float:
    start = perf_counter()
    call()
    return perf_counter() - start


def by_ganak(path: Path) -> dict[str, Any]:
    model = rr.load(path)
    return {"seconds": _seconds(lambda: model.count(method="exact", progress=False))}


def by_us(path: Path) -> dict[str, Any]:
    sys.modules["pyganak"] = None
    model, again = rr.load(path), rr.load(path)
    figures = {"features": len(model.variables), "count": _seconds(lambda: model.count(progress=False))}
    with tempfile.TemporaryDirectory() as folder:
        model.save_circuit(saved := Path(folder, "saved.circuit"))
        figures["load"] = _seconds(lambda: again.load_circuit(saved))
    asked = Random(1).sample(sorted(again.variables), _QUESTIONS)
    figures["ms"] = 1000 * median(_seconds(lambda x=x: again.count(assume={x: True})) for x in asked)
    figures["samples"] = _seconds(lambda: again.sample(100, seed=1))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="feature models, in DIMACS or UVL")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    args = parser.parse_args()
    print_header(["model", "features", "Ganak", "count", "load the circuit", "a question: ms", "100 samples"])
    for path in args.files:
        ours, theirs = run_once(3 * args.limit, by_us, path), run_once(args.limit, by_ganak, path)
        figures = map(ours.get, ("count", "load", "ms", "samples"))
        print_row([path.name.partition(".")[0], ours.get("features"), theirs.get("seconds"), *figures])


if __name__ == "__main__":
    main()
