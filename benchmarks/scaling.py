"""Time and memory to encode each kind of model at its usual size, and at about ten times the formula."""

from collections.abc import Sequence
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks import generators as make
from benchmarks.measure import measure, print_header, print_row

PAIRS = {
    "cars": (make.cars, (200, 0), (2000, 0)),
    "curriculum": (make.curriculum, (50, 10, 0), (160, 32, 0)),
    "dominating": (make.dominating_queens, (9, 5), (19, 10)),
    "magic": (make.magic_sequence, (40,), (126,)),
    "quasigroup": (make.quasigroup, (33, 0), (80, 0)),
    "queens": (make.queens, (100,), (316,)),
    "roster": (make.roster, (24, 28, 0), (24, 280, 0)),
    "steel": (make.steel, (111, 0), (350, 0)),
}


def encoded(document: dict[str, Any]) -> dict[str, Any]:
    figures = {"clauses": 0}

    class Sink(rr.Backend):
        def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
            figures["clauses"] += len(clauses)

        def solve(self, assumptions: Sequence[int], seconds: float) -> bool:
            return False

        def model(self, count: int) -> Sequence[int]:
            return []

    from_dict = rr.Model.from_dict
    start = perf_counter()
    from_dict(document).solve(backend=Sink)
    return figures | {"seconds": perf_counter() - start}


def main() -> None:
    print_header(
        ["kind", *(f"{size}: {what}" for size in ("usual", "large") for what in ("clauses", "s", "MB"))]
    )
    for name, (generator, *sizes) in PAIRS.items():
        runs = [measure(120, encoded, generator(*size).to_dict()) for size in sizes]
        print_row([name, *(run.get(key) for run in runs for key in ("clauses", "seconds", "megabytes"))])


if __name__ == "__main__":
    main()
