"""Propagators and solvers with one fault each, all model-written, and the share that the checker catches."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from statistics import median
from time import perf_counter
from typing import Any

import rangeroots as rr
from benchmarks.propagators import propagator, wrapped

Document = dict[str, Any]
Check = Callable[..., rr.Report]

_OF_PROPAGATORS = {
    "AllDifferent": [
        "an array of eight",
        "a mask of 64 bits",
        "counts five values at most",
        "a Hall interval takes in a neighbour",
        "Hall intervals from five are one short",
        "strikes past a Hall interval",
    ],
    "Among": [
        "four targets",
        "unrolled by eight, with no rest",
        "judges a domain by its ends",
        "a counter of three bits",
        "forces one too early",
    ],
    "Circuit": ["sees only cycles of one and two"],
    "Cumulative": ["five tasks", "a task holds its end"],
    "Element": ["an index of three bits", "compares floats", "a union of eight"],
    "Increasing": ["subtracts in 64 bits", "blocks of four are not joined"],
    "LexLess": ["compares six places", "allows a tie"],
    "Max": ["a tree that drops its odd leaf", "bounds in 32 bits", "starts from zero"],
    "NValue": [
        "touching intervals count as apart",
        "never looks at the values for its top",
        "a table of six values",
    ],
    "Table": ["ten columns", "supports from four rows"],
}


def solutions(model: Document) -> list[Document]:
    return [result.values for result in rr.Model.from_dict(model).solutions(limit=300)]


def supports(model: Document) -> Document | None:
    return rr.Model.from_dict(model).propagate()


def _decomposed(decomposition: Callable[..., Any], model: Document) -> list[Document]:
    m = rr.Model.from_dict(model | {"constraints": []})

    def term(item: Any) -> Any:
        if isinstance(item, dict):
            raise rr.Unsupported
        return list(map(term, item)) if isinstance(item, list) else m.variables.get(item, item)

    (arguments,) = model["constraints"][0].values()
    m.add(rr.all_of(decomposition(*term(arguments))))
    return [result.values for result in m.solutions(limit=300)]


def _with_domains(change: Callable[[list[int]], list[int]], model: Document) -> list[Document]:
    variables = {name: x | {"domain": change(x["domain"])} for name, x in model["variables"].items()}
    return solutions(model | {"variables": variables})


def _filled(values: list[int]) -> list[int]:
    return sorted({*values, *(value + 1 for value in values if value + 2 in values)})


def _lazy_from_six(model: Document) -> Document | None:
    left = supports(model)
    return (
        {}
        if left is not None and sum(len(x["domain"]) > 1 for x in model["variables"].values()) > 5
        else left
    )


def _keeps_inner_values(model: Document) -> Document | None:
    left = supports(model)
    wide = {name: x["domain"] for name, x in model["variables"].items() if len(x["domain"]) > 8}
    return left and left | {name: {*left[name], *values[1:-1]} for name, values in wide.items()}


_DECOMPOSITIONS: list[tuple[str, str, Callable[..., Any]]] = [
    (
        "AllDifferent",
        "pairs up to five apart",
        lambda xs: [rr.AllDifferent(xs[i : i + 6]) for i in range(len(xs))],
    ),
    (
        "AmongSeq",
        "loses the last window from nine terms",
        lambda low, up, seq, xs, T: rr.AmongSeq(low, up, seq, xs[:-1] if len(xs) > 8 else xs, T),
    ),
    (
        "BinPacking",
        "a load of four bits",
        lambda xs, c, ws: [
            rr.total(w * rr.compare(y, "==", x) for w, y in zip(ws, xs, strict=True)) % 16 <= c for x in xs
        ],
    ),
    ("GCC", "five values", lambda xs, values, counts: rr.GCC(xs, values[:5], counts[:5])),
    ("Inverse", "links five places", lambda xs, ys: [*map(rr.AllDifferent, (xs, ys)), *_linked(xs, ys, 5)]),
    (
        "NInterval",
        "rounds toward zero",
        lambda xs, n, k: rr.NValue([rr.if_else(rr.compare(x, "<", 0), -(-x // k), x // k) for x in xs], n),
    ),
    (
        "NoOverlap",
        "only neighbours up to four apart",
        lambda s, d: [rr.NoOverlap(s[i : i + 5], d[i : i + 5]) for i in range(len(s))],
    ),
    ("NValue", "ten terms", lambda xs, n: rr.NValue(xs[:10], n)),
    ("NValue", "values in 32 bits", lambda xs, n: rr.NValue([x % 2**32 for x in xs], n)),
    (
        "Same2",
        "sets from six terms",
        lambda xs, ys: (rr.Same1 if len(xs) == len(ys) > 5 else rr.Same2)(xs, ys),
    ),
    (
        "SoftAllDifferentCtr",
        "a count of up to ten",
        lambda xs, n: (
            rr.smallest([rr.total(rr.compare(a, "==", b) for a, b in combinations(xs, 2)), 10]) == n
        ),
    ),
    ("ValuePrecede", "four values", lambda xs, values: rr.ValuePrecede(xs, list(dict.fromkeys(values))[:4])),
]


def _linked(xs: list[Any], ys: list[Any], places: int) -> list[Any]:
    in_range = [rr.member(x, range(1, len(xs) + 1)) for x in (*xs, *ys)]
    return in_range + [rr.Element(x, ys, i) for i, x in enumerate(xs[:places], 1)]


_SOLVERS: list[tuple[str, str, Callable[[Document], list[Document]]]] = [
    *((name, fault, partial(_decomposed, decomposition)) for name, fault, decomposition in _DECOMPOSITIONS),
    ("AtLeastNValue", "stops at 16 solutions", lambda model: solutions(model)[:16]),
    ("AtMost", "a bitset of 32 values", partial(_with_domains, lambda values: values[:32])),
    (
        "Count",
        "repeats one from seven variables",
        lambda m: (s := solutions(m)) + s[: len(m["variables"]) > 6],
    ),
    ("Min", "fills holes of one value", partial(_with_domains, _filled)),
    (
        "NotAllEqual",
        "prints 32 bits",
        lambda m: [{x: wrapped(v, 32) for x, v in s.items()} for s in solutions(m)],
    ),
]

FAULTS: dict[str, Check] = {
    **{
        f"{name} propagator: {fault}": partial(
            rr.check_propagator, name, propagator(name, fault), level="correct"
        )
        for name, faults in _OF_PROPAGATORS.items()
        for fault in faults
    },
    "GCC propagator: lazy from six open variables": partial(
        rr.check_propagator, "GCC", _lazy_from_six, level="domain"
    ),
    "Element propagator: only the ends of a wide domain": partial(
        rr.check_propagator, "Element", _keeps_inner_values, level="domain"
    ),
    **{f"{name} solver: {fault}": partial(rr.check_solver, name, solver) for name, fault, solver in _SOLVERS},
}


def _is_caught(fault: str, keywords: dict[str, int]) -> bool:
    return bool(FAULTS[fault](**keywords).counterexamples)


def _seconds_to_pass(name: str) -> list[float]:
    seconds = []
    for check in (
        partial(rr.check_solver, name, solutions),
        partial(rr.check_propagator, name, supports, level="correct"),
    ):
        start = perf_counter()
        check().assert_ok()
        seconds.append(perf_counter() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="*", default=range(5))
    parser.add_argument("--size", type=int, help="with 4, the faults that are missed need larger cases")
    parser.add_argument(
        "--right", action="store_true", help="also time right implementations of every constraint"
    )
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for seed in args.seeds:
            caught = pool.map(partial(_is_caught, keywords={"seed": seed, "size": args.size}), FAULTS)
            missed = [fault for fault, is_caught in zip(FAULTS, caught, strict=True) if not is_caught]
            print(
                f"seed {seed}: caught {len(FAULTS) - len(missed)} of {len(FAULTS)}; missed {missed}",
                flush=True,
            )
    names = rr.catalog.__all__ if args.right else []
    for role, seconds in zip(
        ("solver", "propagator"), zip(*map(_seconds_to_pass, names), strict=True), strict=False
    ):
        slow = {name: round(own, 1) for name, own in zip(names, seconds, strict=True) if own > 5}
        times = f"median {median(seconds):.1f} s, at most {max(seconds):.1f} s"
        print(f"passing a right {role}: {times}; over 5 s: {slow}")


if __name__ == "__main__":
    main()
