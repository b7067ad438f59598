"""Model files, written in CPMpy, on rangeroots and on CPMpy's own solvers."""

import argparse
import json
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

from benchmarks.generators import satisfaction_suite
from benchmarks.measure import print_header, print_row, run_once

SOLVERS = {"rangeroots": {}, "pysat:cadical195": {}, "ortools": {"num_workers": 1}}
_FLOOR_SECONDS = 0.05


def solved(document: dict[str, Any], name: str) -> dict[str, Any]:
    import cpmpy as cp

    import rangeroots.cpmpy
    from benchmarks.peers import cpmpy_model

    rangeroots.cpmpy.register()
    # The first call imports the solver.
    cp.Model(cp.boolvar()).solve(name)
    model, start = cpmpy_model(document)[0], perf_counter()
    return {"answer": model.solve(name, **SOLVERS[name]), "seconds": perf_counter() - start}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="model files; by default, generated models")
    parser.add_argument("--limit", type=float, default=20, help="seconds for one run")
    args = parser.parse_args()
    documents = {path.stem: json.loads(path.read_text()) for path in args.files}
    documents = documents or {name: model.to_dict() for name, model in sorted(satisfaction_suite(1).items())}
    print_header(["model", *SOLVERS])
    times = []
    for name, document in documents.items():
        if "minimize" not in document:
            runs = [run_once(args.limit, solved, document, solver) for solver in SOLVERS]
            if len({run.get("answer", run.get("error")) for run in runs} - {None}) > 1:
                raise SystemExit(f"the answers on {name} differ: {runs}")
            times.append([max(_FLOOR_SECONDS, run.get("seconds", args.limit)) for run in runs])
            print_row([name, *(run.get("seconds") for run in runs)])
    print_row(["geometric mean", *map(geometric_mean, zip(*times, strict=True))])


if __name__ == "__main__":
    main()
