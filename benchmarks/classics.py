"""Classic models that need products, tables, automata, order, routes or schedules, beside CP-SAT.

Each function draws an instance, and returns how to build it here and with CP-SAT's own constraints.
"""

import argparse
import itertools
import math
from collections.abc import Callable
from importlib import import_module
from random import Random
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.measure import measure, print_header, print_row

Builders = tuple[Callable[[rr.Model], None], Callable[[Any], None]]

_FLOOR_SECONDS = 0.05


def golomb(_: Random, marks: int) -> Builders:
    pairs = list(itertools.combinations(range(marks), 2))

    def ours(m: rr.Model) -> None:
        x = m.int_vars("x", range(marks * marks + 1), marks)
        m.add(x[0] == 0, rr.StrictlyIncreasing(x), rr.AllDifferent([x[j] - x[i] for i, j in pairs]))
        m.add(x[1] - x[0] < x[-1] - x[-2])
        m.minimize(x[-1])

    def theirs(m: Any) -> None:
        x = [m.new_int_var(0, marks * marks if i else 0, "") for i in range(marks)]
        gaps = [m.new_int_var(1, marks * marks, "") for _ in pairs]
        for gap, (i, j) in zip(gaps, pairs, strict=True):
            m.add(gap == x[j] - x[i])
        m.add_all_different(gaps)
        m.add(gaps[0] < gaps[-1])
        m.minimize(x[-1])

    return ours, theirs


def all_interval(_: Random, n: int) -> Builders:
    def ours(m: rr.Model) -> None:
        x = m.int_vars("x", range(n), n)
        m.add(rr.AllDifferent(x), rr.AllDifferent(abs(x[1:] - x[:-1])))

    def theirs(m: Any) -> None:
        x = [m.new_int_var(0, n - 1, "") for _ in range(n)]
        steps = [m.new_int_var(1, n - 1, "") for _ in x[1:]]
        for step, (a, b) in zip(steps, itertools.pairwise(x), strict=True):
            m.add_abs_equality(step, b - a)
        m.add_all_different(x)
        m.add_all_different(steps)

    return ours, theirs


def job_shop(random: Random, jobs: int, machines: int) -> Builders:
    routes = [random.sample(range(machines), machines) for _ in range(jobs)]
    lengths = [[random.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    horizon = sum(map(sum, lengths))
    on_machine = [[(job, route.index(k)) for job, route in enumerate(routes)] for k in range(machines)]

    def ours(m: rr.Model) -> None:
        starts = m.int_vars("start", range(horizon), (jobs, machines))
        ends = starts.plus(lengths)
        m.add(ends[:, :-1] <= starts[:, 1:])
        for tasks in on_machine:
            m.add(rr.NoOverlap([starts[task] for task in tasks], [lengths[j][i] for j, i in tasks]))
        m.minimize(ends[:, -1].max())

    def theirs(m: Any) -> None:
        starts = [[m.new_int_var(0, horizon, "") for _ in row] for row in lengths]
        end = m.new_int_var(0, 2 * horizon, "")
        for own, spent in zip(starts, lengths, strict=True):
            for start, length, following in zip(own, spent, [*own[1:], end], strict=True):
                m.add(start + length <= following)
        for tasks in on_machine:
            m.add_no_overlap(
                [m.new_fixed_size_interval_var(starts[j][i], lengths[j][i], "") for j, i in tasks]
            )
        m.minimize(end)

    return ours, theirs


def cities(random: Random, n: int) -> Builders:
    places = [(random.random(), random.random()) for _ in range(n)]
    distances = [[round(100 * math.dist(a, b)) for b in places] for a in places]

    def ours(m: rr.Model) -> None:
        following = m.int_vars("next", range(n), n)
        m.add(rr.Circuit(following, base=0))
        m.minimize(sum(map(rr.at, distances, following)))

    def theirs(m: Any) -> None:
        arcs = [(i, j, m.new_bool_var("")) for i, j in itertools.permutations(range(n), 2)]
        m.add_circuit(arcs)
        m.minimize(sum(distances[i][j] * taken for i, j, taken in arcs))

    return ours, theirs


def _automaton_of(line: list[int]) -> tuple[list[tuple[int, int, int]], int, list[int]]:
    """For the lines with the same runs of 1s. A state is how much of the tightest such line is read."""
    tightest = [cell for is_filled, run in itertools.groupby(line) if is_filled for cell in (*run, 0)]
    transitions = [(i, cell, i + 1) for i, cell in enumerate(tightest)]
    transitions += [(i, 0, i) for i, before in enumerate([0, *tightest]) if not before]
    return transitions, 0, [max(0, len(tightest) - 1), len(tightest)]


def nonogram(random: Random, n: int) -> Builders:
    picture = [[int(random.random() < 0.5) for _ in range(n)] for _ in range(n)]
    automata = [_automaton_of(list(line)) for line in [*picture, *zip(*picture, strict=True)]]

    def ours(m: rr.Model) -> None:
        cells = m.bool_vars("cell", (n, n))
        m.add(
            rr.Regular(line, *automaton) for line, automaton in zip([*cells, *cells.T], automata, strict=True)
        )

    def theirs(m: Any) -> None:
        cells = [[m.new_bool_var("") for _ in range(n)] for _ in range(n)]
        for line, (transitions, start, accepting) in zip(
            [*cells, *zip(*cells, strict=True)], automata, strict=True
        ):
            m.add_automaton(line, start, accepting, transitions)

    return ours, theirs


def table(random: Random, count: int, columns: int) -> Builders:
    """One table on three overlapping stretches of a list, in which all values differ."""
    values, step = range(20), columns // 2
    rows = [random.choices(values, k=columns) for _ in range(count)]
    starts = range(0, 3 * step, step)

    def ours(m: rr.Model) -> None:
        x = m.int_vars("x", values, columns + 2 * step)
        m.add(rr.AllDifferent(x), (rr.Table(x[i : i + columns], rows) for i in starts))

    def theirs(m: Any) -> None:
        x = [m.new_int_var(0, values[-1], "") for _ in range(columns + 2 * step)]
        m.add_all_different(x)
        for i in starts:
            m.add_allowed_assignments(x[i : i + columns], rows)

    return ours, theirs


def block_design(_: Random, points: int, size: int, meetings: int) -> Builders:
    per_point = meetings * (points - 1) // (size - 1)
    blocks = points * per_point // size

    def ours(m: rr.Model) -> None:
        x = m.bool_vars("x", (points, blocks))
        m.add(x.sum(axis=1) == per_point, x.sum(axis=0) == size)
        m.add((a * b).sum() == meetings for a, b in itertools.combinations(x, 2))
        m.add(rr.LexLessEq(a, b) for lines in (x, x.T) for a, b in itertools.pairwise(lines))

    def theirs(m: Any) -> None:
        x = [[m.new_bool_var("") for _ in range(blocks)] for _ in range(points)]
        for lines, count in ((x, per_point), (list(zip(*x, strict=True)), size)):
            for line in lines:
                m.add(sum(line) == count)
            # It has no Lex, so the lines are compared as binary numbers.
            for a, b in itertools.pairwise(lines):
                m.add(sum((p - q) * 2**i for i, (p, q) in enumerate(zip(a[::-1], b[::-1], strict=True))) <= 0)
        for a, b in itertools.combinations(x, 2):
            both = [m.new_bool_var("") for _ in a]
            for product, p, q in zip(both, a, b, strict=True):
                m.add_multiplication_equality(product, [p, q])
            m.add(sum(both) == meetings)

    return ours, theirs


def factors(random: Random, digits: int) -> Builders:
    def prime() -> int:
        candidates = itertools.count(
            random.randrange(math.isqrt(10 ** (digits - 1)), math.isqrt(10**digits) - 100)
        )
        return next(n for n in candidates if all(n % k for k in range(2, math.isqrt(n) + 1)))

    number = prime() * prime()

    def ours(m: rr.Model) -> None:
        m.add(m.int_var("x", range(2, 10**6)) * m.int_var("y", range(2, 10**6)) == number)

    def theirs(m: Any) -> None:
        m.add_multiplication_equality(number, [m.new_int_var(2, 10**6 - 1, "") for _ in range(2)])

    return ours, theirs


MODELS = [
    (golomb, 9),
    (all_interval, 16),
    (job_shop, 8, 8),
    (cities, 20),
    (nonogram, 25),
    (table, 10_000, 6),
    (block_design, 13, 4, 1),
    (factors, 10),
]


def by_us(family: Callable[..., Builders], seed: int, sizes: list[int], backend: str) -> dict[str, Any]:
    # The clock starts after the imports, as for the peer.
    import_module("ortools.sat.python.cp_model_helper" if backend == "cpsat" else "pysat.solvers")

    build, model = family(Random(seed), *sizes)[0], rr.Model()
    start = perf_counter()
    build(model)
    result = model.solve(backend=backend)
    return {
        "answer": result.status if result.objective is None else result.objective,
        "seconds": perf_counter() - start,
    }


def by_cp_sat(family: Callable[..., Builders], seed: int, sizes: list[int]) -> dict[str, Any]:
    from ortools.sat.python import cp_model

    build, model, solver = family(Random(seed), *sizes)[1], cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    start = perf_counter()
    build(model)
    is_solved = solver.solve(model) == cp_model.OPTIMAL
    answer = "unsat" if not is_solved else round(solver.objective_value) if model.has_objective() else "sat"
    return {"answer": answer, "seconds": perf_counter() - start}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="by default, all models")
    parser.add_argument("--backend", default="pysat")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run")
    args = parser.parse_args()
    print_header(["model", "answer", args.backend, "CP-SAT", "ratio"])
    ratios = []
    for family, *sizes in MODELS:
        if args.names and family.__name__ not in args.names:
            continue
        runs = [
            measure(args.limit, by_us, family, args.seed, sizes, args.backend),
            measure(args.limit, by_cp_sat, family, args.seed, sizes),
        ]
        answers = {run.get("answer", run.get("error")) for run in runs} - {None}
        if len(answers) > 1:
            raise SystemExit(f"the answers on {family.__name__} differ: {answers}")
        ours, theirs = (max(_FLOOR_SECONDS, run.get("seconds", args.limit)) for run in runs)
        ratios += [ours / theirs] if family is not factors else []
        name = f"{family.__name__.replace('_', ' ')} {', '.join(map(str, sizes))}"
        print_row([name, next(iter(answers), None), *(run.get("seconds") for run in runs), ours / theirs])
    if ratios:
        print_row(["geometric mean, without factors", "", "", "", geometric_mean(ratios)])


if __name__ == "__main__":
    main()
