"""Textbook counts beside a plain program, Ganak and CP-SAT's enumeration; samples; and two workers."""

import argparse
import sys
from collections.abc import Callable
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks import textbook
from benchmarks.measure import measure, print_header, print_row, run_once

Family = Callable[..., textbook.Program]
ALONE = ("circuit", "diagram", "enumerate")


def _timed(call: Callable[[], Any]) -> dict[str, Any]:
    start = perf_counter()
    return {"answer": call(), "seconds": perf_counter() - start}


def by_us(family: Family, sizes: list[int], question: str = "count", **keywords: Any) -> dict[str, Any]:
    import pysat.solvers  # noqa: F401

    if "method" not in keywords:
        sys.modules["pyganak"] = None
    family(model := rr.Model(), *sizes)
    run = _timed(lambda: getattr(model, question)(progress=False, **keywords))
    return run if question == "count" else {"seconds": run["seconds"]}


def by_program(family: Family, sizes: list[int]) -> dict[str, Any]:
    program = family(rr.Model(), *sizes)
    return _timed(program) if program else {}


def by_cp_sat(family: Family, sizes: list[int]) -> dict[str, Any]:
    from benchmarks.contenders import peer

    family(model := rr.Model(), *sizes)
    return peer(model.to_dict(), "count", "cp-sat")


def _name(family: Family, sizes: list[int]) -> str:
    words = [str(size) if size is not True else "with totals" for size in sizes if size is not False]
    return f"{family.__name__.replace('_', ' ')} {', '.join(words)}"


def _print_counts(instances: list[Any], limit: float, peers: bool) -> None:
    print_header(["model", "digits", "rangeroots", "plain program", *["Ganak", "CP-SAT"] * peers])
    for family, *sizes in instances:
        runs = [measure(limit, tool, family, sizes) for tool in (by_us, by_program)]
        if peers:
            runs += [
                run_once(limit, by_us, family, sizes, method="exact"),
                run_once(limit, by_cp_sat, family, sizes),
            ]
        if len(answers := {run["answer"] for run in runs if "answer" in run}) > 1:
            raise SystemExit(f"the counts of {_name(family, sizes)} differ: {answers}")
        digits = next((len(str(answer)) for answer in answers), None)
        print_row([_name(family, sizes), digits, *(run.get("seconds", run.get("error")) for run in runs)])


def _print_race(instances: list[Any], limit: float) -> None:
    """A method alone is cut off soon after the time that the race took."""
    print_header(["model", "race", "best method alone", "its seconds", "ratio"])
    ratios = []
    for family, *sizes in instances:
        race = measure(3 * limit, by_us, family, sizes, method="auto").get("seconds", 3 * limit)
        cut = {"time_limit": 1.5 * race + 0.1}
        runs = {way: measure(limit, by_us, family, sizes, method=way, **cut) for way in ALONE}
        seconds, best = min((run.get("seconds", cut["time_limit"]), way) for way, run in runs.items())
        ratios.append(race / seconds)
        print_row([_name(family, sizes), race, best, seconds, ratios[-1]])
    print_row(["geometric mean", "", "", "", geometric_mean(ratios)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["tuned", "others", "race", "questions", "workers"])
    parser.add_argument("--limit", type=float, default=10, help="seconds for one run")
    parser.add_argument("--no-peers", dest="peers", action="store_false", help="leave out Ganak and CP-SAT")
    args = parser.parse_args()
    for table, instances in (("tuned", textbook.TUNED), ("others", textbook.OTHERS)):
        if table in args.tables:
            _print_counts(instances, args.limit, args.peers)
    if "race" in args.tables:
        _print_race([*textbook.TUNED, *textbook.OTHERS], args.limit)
    if "questions" in args.tables:
        print_header(["model", "count", "marginals", "1,000 samples"])
        for family, *sizes in [
            (textbook.nurse, 365, False),
            (textbook.derangements, 16),
            (textbook.margins, 8, 4),
        ]:
            questions = [{}, {"question": "marginals"}, {"question": "sample", "n": 1000, "seed": 1}]
            runs = [measure(args.limit, by_us, family, sizes, **keywords) for keywords in questions]
            print_row([_name(family, sizes), *(run.get("seconds") for run in runs)])
    if "workers" in args.tables:
        print_header(["workers", "count of 13 queens", "seconds"])
        for workers in (1, 2):
            run = measure(20 * args.limit, by_us, textbook.queens, [13], method="enumerate", workers=workers)
            print_row([workers, run.get("answer", run.get("error")), run.get("seconds")])


if __name__ == "__main__":
    main()
