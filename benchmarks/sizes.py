"""Variables, clauses and encoding time of every constraint, on n variables over n values."""

import argparse
from math import log
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.measure import measure, print_header, print_row
from rangeroots.catalog.instances import of_size
from rangeroots.catalog.registry import definition_of
from rangeroots.exporting.formulas import Cnf
from rangeroots.solving.settings import Settings


def encoded(name: str, sizes: list[int], encoding: str) -> dict[str, Any]:
    rows = []
    for n in sizes:
        start = perf_counter()
        cnf = Cnf(of_size(definition_of(name), n), Settings(encoding=encoding))
        rows.append((cnf.num_vars, len(cnf.clauses), perf_counter() - start))
    return {"rows": rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=rr.catalog.__all__)
    parser.add_argument("--sizes", default="10,30,100")
    parser.add_argument("--encoding", default="cnf")
    args = parser.parse_args()
    sizes = list(map(int, args.sizes.split(",")))
    print_header(
        ["constraint", *(f"{what} at {n}" for n in sizes for what in ("variables", "clauses", "s")), "degree"]
    )
    for name in args.names:
        figures = measure(120, encoded, name, sizes, args.encoding)
        if rows := figures.get("rows"):
            degree = log(max(1, rows[-1][1] / rows[0][1])) / log(max(2, sizes[-1] / sizes[0]))
            print_row([name, *(figure for row in rows for figure in row), f"{degree:.1f}"])
        else:
            print_row([name, figures.get("error", "no answer")])


if __name__ == "__main__":
    main()
