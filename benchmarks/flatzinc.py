"""A folder of MiniZinc instances on several solvers, through `minizinc`.

Each .mzn under the folder is run with each data file beside it, or alone if there is none.
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from benchmarks.measure import print_header, print_row
from rangeroots.languages.minizinc.toolchain import install
from rangeroots.solving.table import backend_names

_SECONDS_TO_COMPILE = 60


class Outcome(NamedTuple):
    """Greater is better: first an answer, then its objective, then a proof."""

    has_answer: bool
    merit: int
    is_proved: bool


def _instances(folder: Path) -> Iterator[list[Path]]:
    for model in sorted(folder.rglob("*.mzn")):
        data = sorted(path for path in model.parent.iterdir() if path.suffix in (".dzn", ".json"))
        yield from [[model, path] for path in data] or [[model]]


def _minizinc(*arguments: object, seconds: float = 0) -> subprocess.CompletedProcess[str]:
    command = ["minizinc", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=seconds + _SECONDS_TO_COMPILE, check=False
    )


def _run(solver: list[str], files: list[Path], sign: int, seconds: float) -> tuple[Outcome, str]:
    flags = ["--output-mode", "json", "--output-objective", "--solver-time-limit", round(1000 * seconds)]
    start = perf_counter()
    try:
        done = _minizinc("--solver", *solver, *flags, *files, seconds=seconds)
    except subprocess.TimeoutExpired:
        return Outcome(False, 0, False), "late"
    *blocks, end = done.stdout.split("----------")
    spent = f"in {perf_counter() - start:.1f} s"
    if "=UNSATISFIABLE=" in end:
        return Outcome(True, 0, True), f"unsat {spent}"
    if not blocks:
        return Outcome(False, 0, False), "error" if done.returncode else "-"
    objective = json.loads(blocks[-1][blocks[-1].index("{") :]).get("_objective")
    if objective is None:
        return Outcome(True, 0, True), f"sat {spent}"
    is_proved = "==========" in end
    return Outcome(True, sign * objective, is_proved), f"{objective:,}" + f", proved {spent}" * is_proved


def _verdict(ours: Outcome, theirs: Outcome) -> str:
    return "better" if ours > theirs else "level" if ours == theirs else "worse"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solver", action="append", default=[], help="another, by its id or its .msc file")
    parser.add_argument("--no-gecode", action="store_true")
    parser.add_argument("--limit", type=float, default=20, help="seconds for one run")
    parser.add_argument("--workers", type=int, default=1, help="for rangeroots")
    parser.add_argument("--backend", default="pysat", help="for rangeroots")
    args = parser.parse_args()
    # Debian's library for Gecode fails on some models, and the standard one does not.
    peers = {Path(name).stem: [name] for name in args.solver} | (
        {} if args.no_gecode else {"Gecode": ["gecode", "-G", "std"]}
    )
    tallies: dict[str, Counter[str]] = {name: Counter() for name in peers}
    print_header(["instance", "goal", "rangeroots", *peers])
    with tempfile.TemporaryDirectory() as folder:
        ours = [str(install(folder, backend_names())), "-p", str(args.workers), "--backend", args.backend]
        for files in _instances(args.folder):
            interface = _minizinc("--solver", ours[0], "--model-interface-only", *files)
            if interface.returncode:
                print_row([files[0].stem, "does not compile"])
                continue
            goal = json.loads(interface.stdout)["method"]
            sign = -1 if goal == "min" else 1
            runs = [_run(solver, files, sign, args.limit) for solver in (ours, *peers.values())]
            for tally, (outcome, _) in zip(tallies.values(), runs[1:], strict=True):
                tally[_verdict(runs[0][0], outcome)] += 1
            print_row([files[0].stem, goal, *(text for _, text in runs)])
    totals = [f"{n['better']} / {n['level']} / {n['worse']}" for n in tallies.values()]
    print_row(["better / level / worse", "", "", *totals])


if __name__ == "__main__":
    main()
