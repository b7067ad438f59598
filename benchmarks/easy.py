"""Easy models on which a search by SAT can stall, for their loose domains or weak bounds."""

import argparse
from collections.abc import Callable
from itertools import combinations
from random import Random
from typing import Any

import rangeroots as rr
from benchmarks.classics import job_shop
from benchmarks.measure import print_header, print_row, run_once
from benchmarks.weighted import roster


def loose_job_shop(m: rr.Model, random: Random) -> None:
    job_shop(random, 10, 10)[0](m)


def least_distinct_sum(m: rr.Model, _: Random) -> None:
    x = m.int_vars("x", range(10**9 + 1), 4)
    m.add(rr.AllDifferent(x))
    m.minimize(x.sum())


def loose_golomb_ruler(m: rr.Model, _: Random) -> None:
    x = m.int_vars("x", range(100_001), 6)
    m.add(x[0] == 0, rr.StrictlyIncreasing(x), rr.AllDifferent([b - a for a, b in combinations(x, 2)]))
    m.minimize(x[-1])


def correlated_knapsack(m: rr.Model, random: Random) -> None:
    weights = [random.randint(100, 999) for _ in range(14)]
    x = m.int_vars("x", range(3), len(weights))
    m.add(weights @ x <= sum(weights))
    m.maximize([weight + random.randint(-20, 40) for weight in weights] @ x)


def nurse_roster(m: rr.Model, random: Random) -> None:
    roster(random, 20, 14, 3)[0](m)


MODELS = [loose_job_shop, least_distinct_sum, loose_golomb_ruler, correlated_knapsack, nurse_roster]


def solved(build: Callable[[rr.Model, Random], None], seed: int, limit: float) -> dict[str, Any]:
    build(model := rr.Model(), Random(seed))
    result = model.solve(time_limit=limit)
    first, *_ = improvements = result.stats.improvements
    return {"row": [result.status, result.objective, result.bound, first.seconds, improvements[-1].seconds]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=20, help="seconds for one run")
    args = parser.parse_args()
    print_header(["model", "status", "objective", "bound", "first solution: s", "best solution: s"])
    for build in MODELS:
        run = run_once(2 * args.limit, solved, build, args.seed, args.limit)
        print_row([build.__name__.replace("_", " "), *run.get("row", [run.get("error")])])


if __name__ == "__main__":
    main()
