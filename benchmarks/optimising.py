"""Cost over time on the weighted families, beside CP-SAT at the better of its two settings."""

import argparse
from collections.abc import Callable
from math import ceil, inf
from pathlib import Path
from random import Random
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.classics import Builders
from benchmarks.measure import print_header, print_row, run_once
from benchmarks.weighted import INSTANCES

Run = dict[str, Any]
"""`curve` has the seconds and the cost of each improvement, and `proved` says if the last is optimal."""


def by_us(
    family: Callable[..., Builders], seed: int, sizes: list[int], limit: float, backend: str, workers: int
) -> Run:
    model, curve = rr.Model(), []
    family(Random(seed), *sizes)[0](model)
    start = perf_counter()
    result = model.solve(
        time_limit=limit,
        backend=backend,
        workers=workers,
        on_solution=lambda found: curve.append((perf_counter() - start, found.objective)),
    )
    return {"curve": curve, "proved": result.status == "optimal", "spent": perf_counter() - start}


def by_cp_sat(
    family: Callable[..., Builders], seed: int, sizes: list[int], limit: float, relaxation: int
) -> Run:
    from ortools.sat.python import cp_model

    model, solver, curve = cp_model.CpModel(), cp_model.CpSolver(), []

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            curve.append((self.wall_time, round(self.objective_value)))

    family(Random(seed), *sizes)[1](model)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 1
    solver.parameters.linearization_level = relaxation
    is_proved = solver.solve(model, Recorder()) == cp_model.OPTIMAL
    return {"curve": curve, "proved": is_proved, "spent": solver.wall_time}


def _cost(run: Run) -> float:
    return run["curve"][-1][1] if run.get("curve") else inf


def _text(run: Run) -> str:
    if "error" in run:
        raise SystemExit(run["error"])
    return (
        "-" if _cost(run) == inf else f"{_cost(run):,}" + f", proved in {run['spent']:.1f} s" * run["proved"]
    )


def _plot(runs: dict[str, dict[str, Run]], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    rows = ceil(len(runs) / 4)
    figure = Figure(figsize=(12, 0.5 + 2.2 * rows), layout="constrained")
    for place, (name, by_tool) in enumerate(runs.items(), 1):
        axes = figure.add_subplot(rows, 4, place)
        best = max(1, min(map(_cost, by_tool.values())))
        for tool, run in by_tool.items():
            points = [*run.get("curve", ()), (run.get("spent", limit), _cost(run))]
            axes.step(
                [when for when, _ in points], [cost / best for _, cost in points], where="post", label=tool
            )
        axes.set(title=name, xlim=(0, limit), ylim=(0.97, 2.5))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("seconds")
    figure.supylabel("cost, over the best found")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="by default, all")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--scale", type=float, default=1, help="multiplies the first size of each instance")
    parser.add_argument("--limit", type=float, default=15, help="seconds for one run")
    parser.add_argument("--workers", type=int, nargs="+", default=[1], help="a run of ours for each")
    parser.add_argument("--backends", nargs="+", default=["pysat", "auto"], help="a run of ours for each")
    parser.add_argument("--plot", type=Path, default=Path("benchmarks/results/optimising.png"))
    args = parser.parse_args()
    tools = {name + f", {n} workers" * (n > 1): (name, n) for name in args.backends for n in args.workers}
    print_header(["model", *tools, "CP-SAT", *(f"ratio of {tool}" for tool in tools)])
    runs: dict[str, dict[str, Run]] = {}
    ratios = []
    for seed, (family, first, *others) in ((s, i) for s in args.seeds for i in INSTANCES):
        if args.families and family.__name__ not in args.families:
            continue
        sizes = [round(first * args.scale), *others]
        instance = (family, seed, sizes, args.limit)
        ours = {tool: run_once(2 * args.limit, by_us, *instance, *own) for tool, own in tools.items()}
        peers = [run_once(2 * args.limit, by_cp_sat, *instance, 2)]
        peers += [] if peers[0].get("proved") else [run_once(2 * args.limit, by_cp_sat, *instance, 1)]
        peer = min(peers, key=lambda run: (_cost(run), not run.get("proved")))
        name = f"{family.__name__.replace('_', ' ')} {' × '.join(map(str, sizes))}"
        name += f", seed {seed}" if len(args.seeds) > 1 else ""
        runs[name] = ours | {"CP-SAT": peer}
        if any(
            run.get("proved") and _cost(run) > min(map(_cost, runs[name].values()))
            for run in runs[name].values()
        ):
            raise SystemExit(f"a proved optimum of {name} was beaten")
        ratios.append([max(1, _cost(run)) / max(1, _cost(peer)) for run in ours.values()])
        print_row([name, *map(_text, runs[name].values()), *ratios[-1]])
    print_row(["geometric mean", *[""] * (len(tools) + 1), *map(geometric_mean, zip(*ratios, strict=True))])
    _plot(runs, args.limit, args.plot)


if __name__ == "__main__":
    main()
