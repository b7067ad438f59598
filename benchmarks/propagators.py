"""Textbook propagators, each right unless it is told to have one of its faults. All are model-written.

A term is the set of its values, which a propagator narrows in place.
"""

from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any

import rangeroots as rr

Term = set[int]


class Failure(Exception):
    """No solution is left."""


def keep(x: Term, test: Callable[[int], bool]) -> None:
    x -= {value for value in x if not test(value)}
    require(x)


def between(x: Term, low: float, high: float) -> None:
    keep(x, lambda value: low <= value <= high)


def require(condition: object) -> None:
    if not condition:
        raise Failure


def wrapped(value: int, bits: int) -> int:
    return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def all_different(fault: str, xs: list[Term]) -> None:
    xs = xs[:8] if fault == "an array of eight" else xs
    for i, x in enumerate(xs):
        for y in xs[:i] + xs[i + 1 :] if len(x) == 1 else ():
            keep(y, lambda v, x=x: (v - min(x)) % 64 != 0 if fault == "a mask of 64 bits" else v not in x)
    values = len(set().union(*xs))
    require(len(xs) <= (min(values, 5) if fault == "counts five values at most" else values))
    for low, high in combinations(sorted({end for x in xs for end in (min(x), max(x))}), 2):
        top = high + (fault == "a Hall interval takes in a neighbour")
        inside = [x for x in xs if low <= min(x) and max(x) <= top]
        width = high - low + 1
        width -= fault == "Hall intervals from five are one short" and width >= 5
        if len(inside) >= width:
            for x in (x for x in xs if not any(x is y for y in inside)):
                keep(
                    x,
                    lambda v, low=low, high=high: (
                        not low <= v <= high + (fault == "strikes past a Hall interval")
                    ),
                )


def among(fault: str, xs: list[Term], targets: list[Term], n: Term) -> None:
    values = {min(x) for x in (targets[:4] if fault == "four targets" else targets)}
    xs = xs[: len(xs) // 8 * 8] if fault == "unrolled by eight, with no rest" and len(xs) > 8 else xs
    by_ends = fault == "judges a domain by its ends"
    sure = sum({min(x), max(x)} <= values if by_ends else x <= values for x in xs)
    maybe = sum(bool(x & values) for x in xs)
    if fault == "a counter of three bits":
        sure, maybe = sure % 8, maybe % 8
    between(n, sure, maybe)
    for x in (x for x in xs if x & values and x - values):
        if max(n) == sure or min(n) == maybe - (fault == "forces one too early"):
            keep(x, lambda v: (v in values) == (max(n) != sure))
            return


def maximum(fault: str, v: Term, xs: list[Term]) -> None:
    require(xs)
    if fault == "a tree that drops its odd leaf" and len(xs) > 4:
        xs = xs[: len(xs) // 2 * 2]
    highs = [wrapped(max(x), 32) if fault == "bounds in 32 bits" else max(x) for x in xs]
    between(v, max(min(x) for x in xs), max(highs + [0] * (fault == "starts from zero")))
    for x in xs:
        between(x, min(x), max(v))


def element(fault: str, i: Term, xs: list[Term], v: Term) -> None:
    def item(index: int) -> Term:
        return xs[(index - 1) % 8 if fault == "an index of three bits" else index - 1]

    as_compared = float if fault == "compares floats" else int
    between(i, 1, len(xs))
    keep(i, lambda index: bool(set(map(as_compared, item(index))) & set(map(as_compared, v))))
    possible = sorted({as_compared(value) for index in i for value in item(index)})
    keep(v, lambda value: as_compared(value) in (possible[:8] if fault == "a union of eight" else possible))


def n_value(fault: str, xs: list[Term], n: Term) -> None:
    apart, end = 0, float("-inf")
    for x in sorted(xs, key=max):
        if min(x) > end or (fault == "touching intervals count as apart" and min(x) == end and len(x) > 1):
            apart, end = apart + 1, max(x)
    most = (
        len(xs) if fault == "never looks at the values for its top" else min(len(xs), len(set().union(*xs)))
    )
    between(n, apart, min(most, 6) if fault == "a table of six values" else most)


def lex_less(fault: str, xs: list[Term], ys: list[Term]) -> None:
    if fault == "compares six places" and min(len(xs), len(ys)) > 6:
        xs, ys = xs[:6], ys[:6]
    for x, y in zip(xs, ys, strict=False):
        between(x, min(x), max(y))
        between(y, min(x), max(y))
        if len(x | y) > 1:
            return
    require(len(xs) < len(ys) + (fault == "allows a tie"))


def increasing(fault: str, xs: list[Term]) -> None:
    for place, (x, y) in enumerate(pairwise(xs), 1):
        if fault == "subtracts in 64 bits":
            keep(x, lambda v, y=y: wrapped(max(y) - v, 64) >= 0)
        elif fault != "blocks of four are not joined" or place % 4:
            between(x, min(x), max(y))


def circuit(fault: str, xs: list[Term]) -> None:
    for x in xs:
        between(x, 1, len(xs))
    all_different("", xs)
    for start in range(1, len(xs) + 1):
        place, steps = start, 0
        while len(xs[place - 1]) == 1 and not (steps and place == start):
            place, steps = min(xs[place - 1]), steps + 1
            require(steps <= len(xs))
        is_seen = steps <= 2 or fault != "sees only cycles of one and two"
        require(not (steps and place == start and steps < len(xs) and is_seen))


def cumulative(fault: str, starts: list[Term], lengths: list[Term], demands: list[Term], c: Term) -> None:
    for x in (*lengths, *demands, c):
        between(x, 0, max(x))
    tasks = list(zip(starts, lengths, demands, strict=True))[: 5 if fault == "five tasks" else None]
    parts = [(max(s), min(s) + min(d) + (fault == "a task holds its end"), min(r)) for s, d, r in tasks]
    for moment, _, _ in parts:
        between(c, sum(demand for begin, end, demand in parts if begin <= moment < end), max(c))


def table(fault: str, xs: list[Term], rows: list[list[Term]]) -> None:
    columns = 10 if fault == "ten columns" else None
    live = [row for row in rows if all(a <= x for a, x in zip(row[:columns], xs, strict=False))]
    require(live)
    for place, x in enumerate(xs[:columns]):
        x &= set().union(*(row[place] for row in live[: 4 if fault == "supports from four rows" else None]))


PROPAGATORS: dict[str, Callable[..., None]] = {
    "AllDifferent": all_different,
    "Among": among,
    "Circuit": circuit,
    "Cumulative": cumulative,
    "Element": element,
    "Increasing": increasing,
    "LexLess": lex_less,
    "Max": maximum,
    "NValue": n_value,
    "Table": table,
}


def propagator(name: str, fault: str = "") -> Callable[[dict[str, Any]], dict[str, Term] | None]:
    """As `check_propagator` takes it: run until nothing changes."""

    def propagate(model: dict[str, Any]) -> dict[str, Term] | None:
        if any(entry["type"] != "int" for entry in model["variables"].values()):
            raise rr.Unsupported
        domains = {variable: set(entry["domain"]) for variable, entry in model["variables"].items()}

        def term(item: Any) -> Any:
            if isinstance(item, dict):
                raise rr.Unsupported
            return list(map(term, item)) if isinstance(item, list) else domains.get(item, {item})

        arguments, size = term(model["constraints"][0][name]), None
        try:
            while size != (size := sum(map(len, domains.values()))):
                PROPAGATORS[name](fault, *arguments)
        except Failure:
            return None
        return domains

    return propagate
