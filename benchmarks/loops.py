"""From a loop of small constraints to clauses, beside CPMpy on PySAT and on Pindakaas. In CPU time."""

import argparse
from collections.abc import Callable
from random import Random
from time import process_time
from typing import Any

import rangeroots as rr
from benchmarks.measure import print_header, print_row, run_once

# For each loop: the number of values, of variables and of inputs, and the constraint in either library.
LOOPS: dict[str, tuple[int, int, int, Callable[..., Any]]] = {
    "a clause of four": (2, 1500, 4, lambda _, a, b, c, d: a | ~b | ~c | d),
    "at most 4 of 12": (2, 2500, 12, lambda lib, *bs: (rr.total if lib is rr else lib.sum)(bs) <= 4),
    "x != y": (8, 800, 2, lambda _, x, y: x != y),
    "x + y >= z + 2": (8, 400, 3, lambda _, x, y, z: x + y >= z + 2),
    "x = 2 or y < z": (6, 800, 3, lambda _, x, y, z: (x == 2) | (y < z)),
    "AllDifferent of 5": (9, 600, 5, lambda lib, *xs: lib.AllDifferent(xs)),
}
PEERS = ("pysat", "pindakaas")


def timed(name: str, tool: str, count: int, seed: int) -> dict[str, Any]:
    values, size, width, constraint = LOOPS[name]
    random, library, target = Random(seed), rr, rr.Encoder() if tool == "Encoder" else rr.Model()
    rows = [random.sample(range(size), width) for _ in range(count)]
    if tool in PEERS:
        import cpmpy as library

        target = library.SolverLookup.get(tool)
    from pysat.formula import IDPool

    start = process_time()
    if tool in PEERS:
        xs = list(library.boolvar(size) if values == 2 else library.intvar(0, values - 1, size))
    elif tool == "Encoder":
        xs = [target.bool_var() if values == 2 else target.int_var(range(values)) for _ in range(size)]
    else:
        xs = list(target.bool_vars("x", size) if values == 2 else target.int_vars("x", range(values), size))
    constraints = (constraint(library, *[xs[i] for i in row]) for row in rows)
    # CPMpy is far quicker with all constraints in one call.
    for each in [list(constraints)] if tool in PEERS else constraints:
        target.add(each)
    clauses = (
        target.to_clauses({}, IDPool(), lean=True) if tool == "Model" else getattr(target, "clauses", ())
    )
    return {"µs": 1e6 * (process_time() - start) / count, "clauses": len(clauses)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000, help="constraints in each loop")
    parser.add_argument("--seed", type=int, default=1)
    args, tools = parser.parse_args(), ("Encoder", "Model", *PEERS)
    print_header(["µs for each", "clauses", "`Encoder`", "`Model`", "PySAT", "Pindakaas"])
    for name in LOOPS:
        runs = [run_once(20, timed, name, tool, args.count, args.seed) for tool in tools]
        print_row([name, runs[0]["clauses"], *(round(run["µs"]) if "µs" in run else None for run in runs)])


if __name__ == "__main__":
    main()
