"""Predicates with one realistic fault each, all model-written, and the share that the checker catches."""

import argparse
from collections import Counter
from collections.abc import Callable
from itertools import combinations, pairwise
from math import fmod
from statistics import median
from time import perf_counter
from typing import Any

import rangeroots as rr
from rangeroots.catalog.meaning import bins, how_many, parts_of, relates


def right(name: str) -> Callable[..., bool]:
    return lambda *arguments: bool(getattr(rr, name)(*arguments).holds())


def trunc(xs: list[int], k: int) -> list[int]:
    return [int(x / k) for x in xs]


def c_rests(xs: list[int], mod: int) -> list[int]:
    return [int(fmod(x, mod)) for x in xs]


def distinct(xs: list[int]) -> bool:
    return len(set(xs)) == len(xs)


def spread(keys: list[Any]) -> int:
    counts = Counter(keys).values()
    return max(counts, default=0) - min(counts, default=0)


def windows(xs: list[int], seq: int, starts: range, T: frozenset[int]) -> list[int]:
    return [how_many(xs[i : i + seq], T) for i in starts]


def indices(xs: list[int], test: Callable[[int], bool], base: int = 1) -> set[int]:
    return {i for i, x in enumerate(xs, base) if test(x)}


Faults = list[tuple[str, Callable[..., object]]]

PRINTED: Faults = [
    (
        "AmongSeq",
        lambda low, up, seq, xs, T: all(low <= n <= up for n in windows(xs, seq, range(len(xs) - seq), T)),
    ),
    ("BinPacking", lambda xs, c, ws: all(sum(set(held)) <= c for held in bins(xs, ws))),
    (
        "AssignAndCounts",
        lambda cs, xs, ys, op, n: all(relates(len(set(b) & set(cs)), op, n) for b in bins(xs, ys)),
    ),
    (
        "IntervalAndCount",
        lambda cs, xs, ys, k, n: all(len(set(b) & set(cs)) <= n for b in bins([x // k for x in xs], ys)),
    ),
    (
        "GlobalContinuity",
        lambda xs: bool(s := indices(xs, lambda x: x == 1)) and len(s) == max(s) - min(s) + 1,
    ),
    ("MaxModulo", lambda v, mod, xs: v == max((x % mod for x in xs), default=None)),
    ("MinModulo", lambda v, mod, xs: v == min((x % mod for x in xs), default=None)),
    ("MinGreaterThan", lambda v1, v2, xs: (v2, v1) in pairwise(sorted(set(xs)))),
    ("AllDifferentInterval", lambda xs, k: distinct([x // k for x in xs if x >= 0])),
    ("BalanceInterval", lambda xs, n, k: spread([x // k for x in xs if x >= 0]) == n),
    ("NInterval", lambda xs, n, k: len({x // k for x in xs if x >= 0}) == n),
    (
        "SameInterval",
        lambda xs, ys, k: sorted(x // k for x in xs if x >= 0) == sorted(y // k for y in ys if y >= 0),
    ),
    (
        "NPair",
        lambda xs, ys, n: (
            len({x * max(len(set(xs)), len(set(ys))) + y for x, y in zip(xs, ys, strict=True)}) == n
        ),
    ),
    (
        "CommonModulo",
        lambda xs, ys, n, m, k: (
            (how_many(xs, {y % k for y in ys}), how_many(ys, {x % k for x in xs})) == (n, m)
        ),
    ),
]
"""The decompositions that the paper prints wrongly."""

OFF_BY_ONE: Faults = [
    ("AllDifferent", lambda xs: distinct(xs[:-1])),
    ("AllDifferent", lambda xs: all(a != b for a, b in pairwise(xs))),
    ("AllDifferent", lambda xs: all(distinct(xs[i : i + 4]) for i in range(len(xs)))),
    ("AllDifferentExcept0", lambda xs: distinct([x for x in xs if x > 0])),
    ("AllDifferentInterval", lambda xs, k: distinct([(x - 1) // k for x in xs])),
    ("Among", lambda xs, T, n: how_many(xs[1:], T) == n),
    ("AmongInterval", lambda xs, lo, hi, n: how_many(xs, range(lo, hi)) == n),
    ("AmongLowUp", lambda low, up, xs, T: low <= how_many(xs, T) < up),
    (
        "AmongSeq",
        lambda low, up, seq, xs, T: all(
            low <= n <= up for n in windows(xs, seq, range(0, len(xs) - seq + 1, seq), T)
        ),
    ),
    (
        "AmongSeq",
        lambda low, up, seq, xs, T: all(low <= n <= up for n in windows(xs, seq, range(len(xs)), T)),
    ),
    ("AtLeast", lambda xs, v, n: xs.count(v) > n),
    ("AtMost", lambda xs, v, n: xs.count(v) < n),
    ("AtLeastNValue", lambda xs, n: len(set(xs)) > n),
    ("AtMostNValue", lambda xs, n: len(set(xs)) <= n + 1),
    ("BinPacking", lambda xs, c, ws: all(sum(held) < c for held in bins(xs, ws))),
    ("ChangePartition", lambda n, xs, ps: sum(distinct(parts_of(p, ps)) for p in pairwise(xs + xs[:1])) == n),
    ("Count", lambda xs, v, op, n: relates(xs.count(v), {"<": "<="}.get(op, op), n)),
    ("Element", lambda i, xs, v: 0 <= i < len(xs) and xs[i] == v),
    ("Element", lambda i, xs, v: 1 <= i < len(xs) and xs[i - 1] == v),
    ("LinkSetToBooleans", lambda S, bs: set(bs) <= {0, 1} and indices(bs, bool, 0) == S),
    ("MaxIndex", lambda S, xs: bool(xs) and indices(xs, lambda x: x == max(xs), 0) == S),
    ("MaxN", lambda xs, v, k: sorted(set(xs), reverse=True)[k : k + 1] == [v]),
    ("MinGreaterThan", lambda v1, v2, xs: min((x for x in xs if x >= v2), default=None) == v1),
    ("NotAllEqual", lambda xs: len(set(xs[:2])) > 1),
    ("RangeCtr", lambda xs, op, n: bool(xs) and relates(max(xs) - min(xs) + 1, op, n)),
    ("Roots", lambda xs, S, T: indices(xs[:-1], T.__contains__) == S),
    ("SoftAllDifferentCtr", lambda xs, n: sum(c - 1 for c in Counter(xs).values()) == n),
    ("SoftAllDifferentVar", lambda xs, n: sum(c > 1 for c in Counter(xs).values()) == n),
]

ROUNDING_TOWARD_ZERO: Faults = [
    ("AllDifferentInterval", lambda xs, k: distinct(trunc(xs, k))),
    ("AllDifferentModulo", lambda xs, mod: distinct(c_rests(xs, mod))),
    ("AmongModulo", lambda xs, rem, mod, n: c_rests(xs, mod).count(rem) == n),
    ("BalanceInterval", lambda xs, n, k: spread(trunc(xs, k)) == n),
    ("BalanceModulo", lambda xs, n, mod: right("BalanceModulo")(list(map(abs, xs)), n, mod)),
    ("CommonModulo", lambda xs, ys, n, m, k: right("Common")(c_rests(xs, k), c_rests(ys, k), n, m)),
    ("IntervalAndCount", lambda cs, xs, ys, k, n: all(how_many(b, cs) <= n for b in bins(trunc(xs, k), ys))),
    ("MaxModulo", lambda v, mod, xs: v in xs and fmod(v, mod) == max(c_rests(xs, mod))),
    ("MinModulo", lambda v, mod, xs: v in xs and fmod(v, mod) == min(c_rests(xs, mod))),
    ("NEquivalence", lambda xs, n, mod: len(set(c_rests(xs, mod))) == n),
    ("NInterval", lambda xs, n, k: len(set(trunc(xs, k))) == n),
    ("SameInterval", lambda xs, ys, k: sorted(trunc(xs, k)) == sorted(trunc(ys, k))),
    ("SameModulo", lambda xs, ys, mod: sorted(c_rests(xs, mod)) == sorted(c_rests(ys, mod))),
]

SET_FOR_MULTISET: Faults = [
    ("Among", lambda xs, T, n: len(set(xs) & T) == n),
    ("AssignAndNValues", lambda xs, ys, op, n: all(relates(len(held), op, n) for held in bins(xs, ys))),
    ("Common", lambda xs, ys, n, m: n == m == len(set(xs) & set(ys))),
    ("GCC", lambda xs, vs, cs: all(xs.count(v) == c for v, c in dict(zip(vs, cs, strict=True)).items())),
    ("MaxN", lambda xs, v, k: sorted(xs, reverse=True)[k - 1 : k] == [v]),
    ("MinN", lambda xs, v, k: sorted(xs)[k - 1 : k] == [v]),
    (
        "MultisetRange",
        lambda xs, S, bag: (
            min(bag.values(), default=0) >= 0 and right("Range")(xs, S, [v for v in bag if bag[v]])
        ),
    ),
    ("NPair", lambda xs, ys, n: len(set(map(frozenset, zip(xs, ys, strict=True)))) == n),
    ("Same1", lambda xs, ys: sorted(xs) == sorted(ys)),
    ("Same2", lambda xs, ys: set(xs) == set(ys)),
    ("Same2", lambda xs, ys: set(xs) == set(ys) and len(xs) == len(ys)),
    ("SameModulo", lambda xs, ys, mod: {x % mod for x in xs} == {y % mod for y in ys}),
    ("SamePartition", lambda xs, ys, ps: set(parts_of(xs, ps)) == set(parts_of(ys, ps))),
    ("SumOfWeightsOfDistinctValues", lambda xs, f, c: set(xs) <= set(f) and sum(f[x] for x in xs) == c),
    ("SumOfWeightsOfDistinctValues", lambda xs, f, c: set(xs) <= set(f) and sum({f[x] for x in xs}) == c),
    ("UsedBy", lambda xs, ys: set(ys) <= set(xs) and len(ys) <= len(xs)),
    ("Uses", lambda xs, ys: Counter(ys) <= Counter(xs)),
]

INDICES_AND_SIGNS: Faults = [
    ("Element", lambda i, xs, v: -len(xs) < i <= len(xs) and xs[i - 1] == v),
    ("Max", lambda v, xs: bool(xs) and max([0, *xs]) == v),
    ("MinExcept0", lambda v, xs: min((x for x in xs if x > 0), default=None) == v),
    ("NValue", lambda xs, n: len(set(map(abs, xs))) == n),
    ("NValue", lambda xs, n: len({x % 64 for x in xs}) == n),
    ("Range", lambda xs, S, T: all(-len(xs) < i <= len(xs) for i in S) and {xs[i - 1] for i in S} == T),
    ("Range", lambda xs, S, T: {x for i, x in enumerate(xs, 1) if i in S} == T),
    ("SymmetricAllDifferent", lambda xs: sorted(xs) == list(range(1, len(xs) + 1))),
    (
        "SymmetricAllDifferent",
        lambda xs: right("SymmetricAllDifferent")(xs) and all(x != i for i, x in enumerate(xs, 1)),
    ),
]

EMPTY_CASES: Faults = [
    ("AllDifferent", lambda xs: max(Counter(xs).values()) == 1),
    ("Balance", lambda xs, op, n: bool(xs) and relates(spread(xs), op, n)),
    ("BalanceModulo", lambda xs, n, mod: spread([x % mod for x in xs]) == n),
    ("BalancePartition", lambda xs, n, ps: spread(parts_of(xs, ps)) == n),
    ("BinPacking", lambda xs, c, ws: max(map(sum, bins(xs, ws)), default=0) <= c),
    ("CardAtLeast", lambda xs, vs, n: min((xs.count(v) for v in vs if v in xs), default=0) == n),
    ("CardAtMost", lambda xs, vs, n: max(map(xs.count, vs)) == n),
    ("Max", lambda v, xs: max(xs, default=0) == v),
    ("MaxNValue", lambda xs, n: max(Counter(xs).values(), default=1) == n),
    ("Min", lambda v, xs: min(xs) == v),
    ("MinIndex", lambda S, xs: indices(xs, lambda x: x == min(xs)) == S),
    ("NotAllEqual", lambda xs: len(set(xs)) != 1),
    ("RangeCtr", lambda xs, op, n: relates(max(xs, default=0) - min(xs, default=0), op, n)),
]

MISREAD: Faults = [
    ("AllDifferentPartition", lambda xs, ps: distinct([tuple(parts_of([x], ps)) for x in xs])),
    ("Apply", lambda f, S, T: {f[s] for s in S if s in f} == T),
    ("Apply", lambda f, S, T: set(f) >= S and {f[s] for s in S} <= T),
    ("CardAtMostPartition", lambda xs, ps, n: all(how_many(xs, p) <= n for p in ps)),
    (
        "ChangePartition",
        lambda n, xs, ps: sum(parts_of([a], ps) != parts_of([b], ps) for a, b in pairwise(xs)) == n,
    ),
    ("Common", lambda xs, ys, n, m: right("Common")(xs, ys, m, n)),
    ("Disjoint", lambda xs, ys: all(x != y for x, y in zip(xs, ys, strict=False))),
    ("Disjoint", lambda xs, ys: distinct(xs + ys)),
    ("GCC", lambda xs, vs, cs: list(map(xs.count, vs)) == cs and set(xs) <= set(vs)),
    ("GlobalContinuity", lambda xs: right("GlobalContinuity")([int(x != 0) for x in xs])),
    ("InSamePartition", lambda a, b, f: f.get(a) == f.get(b)),
    ("LinkSetToBooleans", lambda S, bs: indices(bs, lambda b: b == 1) == S),
    ("MaxIndex", lambda S, xs: bool(xs) and {xs.index(max(xs)) + 1} == S),
    ("MaxModulo", lambda v, mod, xs: max(xs, key=lambda x: x % mod, default=None) == v),
    ("MinNValue", lambda xs, n: min(map(xs.count, range(min(xs, default=0), max(xs, default=0) + 1))) == n),
    ("NClass", lambda xs, n, f: len({f.get(x) for x in xs}) == n),
    ("Roots", lambda xs, S, T: indices(xs, T.__contains__) >= S),
    ("SoftAllDifferentCtr", lambda xs, n: 2 * sum(a == b for a, b in combinations(xs, 2)) == n),
    ("Surjection", lambda xs, S: set(xs) == S),
    (
        "SymmetricGCC",
        lambda Xs, Ys, xc, yc: [*map(len, Xs)] == xc and [*map(len, Ys)] == yc and sum(xc) == sum(yc),
    ),
    ("Uses", lambda xs, ys: set(xs) <= set(ys)),
]

FAULTS = (
    PRINTED + OFF_BY_ONE + ROUNDING_TOWARD_ZERO + SET_FOR_MULTISET + INDICES_AND_SIGNS + EMPTY_CASES + MISREAD
)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    for seed in range(2):
        missed = [name for name, fault in FAULTS if rr.check_predicate(name, fault, seed=seed).ok]
        print(
            f"seed {seed}: caught {len(FAULTS) - len(missed)} of {len(FAULTS)} faults; missed {missed}",
            flush=True,
        )
    seconds = []
    for name in rr.catalog.__all__:
        start = perf_counter()
        rr.check_predicate(name, right(name)).assert_ok()
        seconds.append(perf_counter() - start)
    print(f"passing a right definition: median {median(seconds):.2f} s, at most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
