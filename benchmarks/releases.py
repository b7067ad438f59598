"""Model files from the parsed file to clauses and to an answer, beside another release, in paired runs.

Install the other release with `pip install --no-deps --target FOLDER CHECKOUT`.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.measure import print_header, print_row

# It uses the public interface alone, so that any release can run it.
_ONE_RUN = """
import json, resource, sys, time
import rangeroots as rr

class Discarding(rr.Backend):
    def add_clauses(self, clauses): pass
    def solve(self, assumptions, seconds): return False
    def model(self, count): return []

options = {"backend": Discarding} if sys.argv[2] == "clauses" else {}
rr.Model.from_dict({"variables": {"x": {"type": "bool"}}, "constraints": ["x"]}).solve(**options)
with open(sys.argv[1], encoding="utf-8") as file:
    document = {key: x for key, x in json.load(file).items() if not (options and key.endswith("imize"))}
start = time.perf_counter()
rr.Model.from_dict(document).solve(**options)
print(json.dumps([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
"""


def compared(file: Path, other: Path, goal: str, rounds: int) -> list[float]:
    """Our seconds, and how many times as much time and memory the other takes."""

    def run(path: str) -> list[float]:
        command = [sys.executable, "-P", "-c", _ONE_RUN, str(file), goal]
        return list(json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path})))

    pairs = [(run(""), run(str(other))) for _ in range(rounds)]
    return [median(ours[0] for ours, _ in pairs), *(median(b[i] / a[i] for a, b in pairs) for i in (0, 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other release")
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=3)
    args, rows = parser.parse_args(), []
    print_header(
        ["model", "to clauses: s", "speed-up", "their memory over ours", "to an answer: s", "speed-up"]
    )
    for file in args.files:
        clauses, answer = (compared(file, args.other, goal, args.rounds) for goal in ("clauses", "answer"))
        rows.append([*clauses, *answer[:2]])
        print_row([file.stem, *rows[-1]])
    print_row(["geometric mean", *map(geometric_mean, zip(*rows, strict=True))])


if __name__ == "__main__":
    main()
