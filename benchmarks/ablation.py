"""The optimiser with one part switched off at a time: each cost over that of the whole optimiser."""

import argparse
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.measure import print_header, print_row, run_once
from benchmarks.weighted import INSTANCES
from rangeroots.backends.pysat import SteerableBackend
from rangeroots.optimising import (
    core_guided,
    formula,
    greedy,
    lns,
    neighbourhoods,
    optimiser,
    portfolio,
    strategies,
    subproblem,
)


def _without(strategy: strategies.Strategy) -> tuple[Any, str, Any]:
    others = [each for each in strategies.STRATEGIES if each is not strategy]
    return portfolio, "Optimiser", partial(optimiser.Optimiser, strategies=others)


SWITCHES: dict[str, tuple[Any, str, Any] | None] = {
    "nothing": None,
    "nothing, another seed": None,
    **{each.__name__.replace("_", " "): _without(each) for each in strategies.STRATEGIES},
    "the greedy dive": (greedy, "_MOST_WORK", 0),
    "guessed costs": (optimiser, "_PARTS_GUESSED", ()),
    "narrowing again": (optimiser, "_LEAST_TO_SHRINK", 10**30),
    "core minimisation": (core_guided, "_CORE_SHRINKING", 0),
    "a small solver for LNS": (SteerableBackend, "focus", lambda *_: False),
    "finding the decisions": (neighbourhoods, "_ARRAYS_TRIED", 0),
    "concessions": (lns, "_CONCESSIONS", 0),
    "a second solver": (optimiser, "LARGEST_COPY", 0),
    "Glucose": (formula, "_SOLVER_FOR_WIDE", None),
    "task orderings": (subproblem.Subproblem, "orderings", []),
    "the mean bound": (optimiser, "least", lambda cost, _: cost.domain.min),
    "adaptive shares": (strategies, "_BONUS_FOR_GAINS", 0),
    "probing": (lns.ByCores, "_pay_what_is_forced", lambda *_: None),
}


def run(switch: str, family: Callable[..., Any], sizes: list[int], seed: int, limit: float) -> dict[str, Any]:
    if patch := SWITCHES[switch]:
        setattr(*patch)
    model = rr.Model()
    family(Random(seed), *sizes)[0](model)
    began = perf_counter()
    result = model.solve(time_limit=limit, backend="pysat", seed=1 if "seed" in switch else None)
    return {"cost": result.objective, "proved": result.status == "optimal", "spent": perf_counter() - began}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("switches", nargs="*", default=list(SWITCHES)[1:])
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--limit", type=float, default=5, help="seconds for one run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    args = parser.parse_args()
    print_header(["switched off", "mean cost", "worst", "on", "proofs", "no solution", "each"])
    whole: list[dict[str, Any]] = []
    for switch in ["nothing", *args.switches]:
        with ThreadPoolExecutor(args.jobs) as pool:
            calls = [(switch, family, sizes, args.seed, args.limit) for family, *sizes in INSTANCES]
            runs = list(pool.map(lambda call: run_once(2 * args.limit, run, *call), calls))
        whole = whole or runs
        ratios = {
            f"{family.__name__} {sizes[0]}": max(1, own["cost"]) / max(1, other["cost"])
            for (family, *sizes), own, other in zip(INSTANCES, runs, whole, strict=True)
            if None not in (own.get("cost"), other.get("cost"))
        }
        worst = max(ratios, key=ratios.__getitem__)
        counts = [sum(bool(r.get("proved")) for r in runs), sum(r.get("cost") is None for r in runs)]
        each = " ".join(f"{r.get('cost')}" + f"*{r.get('spent', 0):.1f}" * r.get("proved", 0) for r in runs)
        print_row([switch, geometric_mean(ratios.values()), ratios[worst], worst, *counts, each])


if __name__ == "__main__":
    main()
