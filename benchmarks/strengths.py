"""The size and the time to solve of a few models, at each strength."""

import argparse
from itertools import combinations
from random import Random
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.measure import print_header, print_row, run_once


def golomb(m: rr.Model) -> None:
    """No ruler of 8 marks is shorter than 34."""
    marks = m.int_vars("mark", range(34), 8)
    pairs = list(combinations(marks, 2))
    gaps = m.int_vars("gap", range(1, 34), len(pairs))
    m.add(marks[0] == 0, gaps[0] < gaps[-1], rr.AllDifferent(gaps))
    m.add(a + gap == b for gap, (a, b) in zip(gaps, pairs, strict=True))


def crowded_week(m: rr.Model) -> None:
    """Eleven of the tasks must share ten days, and others have room."""
    days, early = m.int_vars("day", range(20), 14), m.bool_vars("early", 2)
    m.add(rr.AllDifferent(days), early.any())
    m.add(rr.implies(reason, x < 10) for reason in early for x in days[:11])


def market_split(m: rr.Model) -> None:
    random, picks = Random(1), m.bool_vars("pick", 22)
    for weights in ([random.randrange(100) for _ in picks] for _ in range(3)):
        m.add(weights @ picks == sum(weights) // 2)


def queens(m: rr.Model) -> None:
    rows = m.int_vars("row", range(12), 12)
    m.add(rr.AllDifferent([row + slope * i for i, row in enumerate(rows)]) for slope in (0, 1, -1))


def run(build: Any, strength: str | None) -> dict[str, Any]:
    build(model := rr.Model())
    start = perf_counter()
    return {"clauses": model.solve(strength=strength).stats.clauses, "seconds": perf_counter() - start}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    limit, strengths = parser.parse_args().limit, (None, "bounds", "domain")
    print_header(
        ["model", *(f"{strength or 'default'}: {x}" for strength in strengths for x in ("clauses", "s"))]
    )
    for build in (golomb, crowded_week, market_split, queens):
        runs = [run_once(limit, run, build, strength) for strength in strengths]
        cells = [
            x for own in runs for x in (own.get("clauses", own.get("error", "-")[:8]), own.get("seconds"))
        ]
        print_row([build.__name__.replace("_", " "), *cells])


if __name__ == "__main__":
    main()
