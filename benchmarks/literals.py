"""`Encoder` on plain literals and small terms, beside PySAT's CardEnc, pindakaas and RustSAT. In CPU time."""

import argparse
import gc
from collections.abc import Callable, Sized
from functools import partial
from random import Random
from statistics import geometric_mean, median
from time import process_time
from typing import Any

from pysat.card import CardEnc, EncType
from pysat.formula import IDPool
from pysat.solvers import Solver

import rangeroots as rr
from benchmarks.measure import print_header, print_row, run_once
from rangeroots.encoders import patterns
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.counts import PB_ENCODINGS

BOUNDS = [
    (10, 1),
    (10, 3),
    (30, 15),
    (100, 1),
    (100, 10),
    (300, 30),
    (300, 150),
    (1000, 1),
    (1000, 100),
    (1500, 5),
]
ARC_CONSISTENT = [EncType.seqcounter, EncType.totalizer, EncType.cardnetwrk]


def microseconds(call: Callable[[], Any]) -> float:
    """The best of three rounds, of at least 10 ms each."""
    rounds = []
    for _ in range(3):
        gc.collect()
        start, calls = process_time(), 0
        while (spent := process_time() - start) < 0.01:
            call()
            calls += 1
        rounds.append(1e6 * spent / calls)
    return min(rounds)


def ours(size: int, k: int, cardinality: str | None, is_first: bool = False) -> Sized:
    if is_first:
        patterns.cache.clear()
    encoder = rr.Encoder(cardinality=cardinality) if cardinality else rr.Encoder()
    encoder.at_most(list(range(1, size + 1)), k)
    return encoder.clauses


def by_pysat(size: int, k: int, encoding: int) -> Sized:
    return CardEnc.atmost(list(range(1, size + 1)), k, encoding=encoding).clauses


def by_pindakaas(size: int, k: int) -> Sized:
    import pindakaas

    formula = pindakaas.CNF()
    formula.add_encoding(sum(formula.new_vars(size)) <= k)
    return [list(map(int, clause)) for clause in formula.clauses()]


def by_rustsat(size: int, k: int) -> Sized:
    from rustsat import Lit, VarManager
    from rustsat.encodings.card import Totalizer

    formula = Totalizer([Lit(v) for v in range(1, size + 1)]).encode_ub(k, k, VarManager(size))
    return [[literal.to_ipasir() for literal in clause] for clause in formula]


def plain(cardinality: str | None, encodings: list[int]) -> None:
    """Against the smallest of these encodings. All end in lists of integers."""
    peers = {} if cardinality else {"pindakaas": by_pindakaas, "RustSAT": by_rustsat}
    titles = ["clauses", "over PySAT's", "PySAT: µs", "time over PySAT's", "with no pattern yet"]
    print_header(
        [
            f"at most, {cardinality or 'default'}",
            *titles,
            *(f"{name}: {x}" for name in peers for x in ("clauses", "time")),
        ]
    )
    rows = []
    for size, k in BOUNDS:
        fewest, encoding = min((len(by_pysat(size, k, e)), e) for e in encodings)
        unit, clauses = microseconds(partial(by_pysat, size, k, encoding)), len(ours(size, k, cardinality))
        ratios = [clauses / fewest]
        ratios += [microseconds(partial(ours, size, k, cardinality, first)) / unit for first in (False, True)]
        for peer in peers.values():
            ratios += [len(peer(size, k)) / fewest, microseconds(partial(peer, size, k)) / unit]
        rows.append(ratios)
        print_row([f"{k} of {size}", clauses, ratios[0], round(unit), *ratios[1:]])
    first, *others = map(geometric_mean, zip(*rows, strict=True))
    print_row(["geometric mean", "", first, "", *others])


def small_terms() -> None:
    pool, random = IDPool(), Random(1)
    encoder = rr.Encoder(pool)
    booleans = [encoder.boolean(pool.id()) for _ in range(1000)]
    tens = iter([random.sample(booleans, 10) for _ in range(20_000)])
    calls = lambda: encoder.add(rr.total(next(tens)) <= 3), partial(by_pysat, 10, 3, EncType.seqcounter)
    own, theirs = map(median, zip(*([*map(microseconds, calls)] for _ in range(9)), strict=True))
    print_header(["through terms", "µs", "PySAT: µs", "ratio"])
    print_row(["at most 3 of 10", round(own), round(theirs), own / theirs])


def solved(heaviest: int, seed: int, options: dict[str, str]) -> dict[str, float]:
    """Proves, bound by bound, the least vertex cover, or with weights the cheapest cover of two demands."""
    random, start = Random(seed), process_time()
    literals = list(range(1, 22 if heaviest > 1 else 65))
    costs, *demands = ([random.randint(1 + heaviest // 6, heaviest) for _ in literals] for _ in range(3))
    with Solver(name="cadical195") as solver:
        encoder = rr.Encoder(top_id=len(literals), sink=solver, **options)
        for weights in demands if heaviest > 1 else ():
            encoder.at_least(literals, sum(weights) // 2, weights)
        if heaviest == 1:
            solver.append_formula([random.sample(literals, 2) for _ in range(3 * len(literals))])
        while solver.solve():
            chosen = set(solver.get_model())
            cost = sum(own for x, own in zip(literals, costs, strict=True) if x in chosen)
            encoder.at_most(literals, cost - 1, costs)
    return {"seconds": process_time() - start}


def solving(limit: float) -> None:
    print_header(["weights up to", "option", "seconds to a proof, for each seed", "geometric mean"])
    for heaviest in (1, 60, 5000):
        option, names = ("pb", PB_ENCODINGS) if heaviest > 1 else ("cardinality", COUNTERS)
        for name in ["auto", *names]:
            runs = [run_once(limit, solved, heaviest, seed, {option: name}) for seed in range(3)]
            times = [run.get("seconds", limit) for run in runs]
            print_row(
                [heaviest, f"{option}={name}", " ".join(f"{x:.2f}" for x in times), geometric_mean(times)]
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--solve", type=float, metavar="SECONDS", help="compare the encodings by solving time"
    )
    if limit := parser.parse_args().solve:
        solving(limit)
    else:
        plain(None, ARC_CONSISTENT)
        plain("modulo", [EncType.kmtotalizer])
        small_terms()


if __name__ == "__main__":
    main()
