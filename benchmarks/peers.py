"""A model file as a CPMpy user would write it, with CPMpy's own globals wherever it has them."""

import operator
import re
from collections import defaultdict
from typing import Any

import cpmpy as cp

from rangeroots.base.constants import as_domain
from rangeroots.expressions import operators

COMPARISONS = {name: comparison.meaning for name, comparison in operators.COMPARISONS.items()}


def _values(xs: list[Any]) -> range:
    return range(min(x.lb for x in xs), max(x.ub for x in xs) + 1)


def _windows(low: int, up: int, seq: int, xs: list[Any], values: list[int]) -> list[Any]:
    if len(values) == 1:
        hits, links = [x == values[0] for x in xs], []
    else:
        hits = list(cp.boolvar(shape=len(xs)))
        links = [hit == cp.any([x == v for v in values]) for hit, x in zip(hits, xs, strict=True)]
    sums = [cp.sum(hits[i : i + seq]) for i in range(len(xs) - seq + 1)]
    return links + [total <= up for total in sums] + [total >= low for total in sums if low > 0]


def _colours_per_bin(xs: list[Any], colours: list[int], op: str, n: Any) -> list[Any]:
    by_colour = defaultdict(list)
    for x, colour in zip(xs, colours, strict=True):
        by_colour[colour].append(x)
    used = ([cp.any([x == b for x in items]) for items in by_colour.values()] for b in _values(xs))
    return [COMPARISONS[op](cp.sum(flags), n) for flags in used]


_CALLS = {
    **COMPARISONS,
    "+": lambda *terms: sum(terms[1:], terms[0]),
    "-": operator.sub,
    "*": operator.mul,
    "implies": lambda a, b: a.implies(b),
    "AllDifferent": cp.AllDifferent,
    "AmongLowUp": lambda low, up, xs, values: [cp.Among(xs, values) >= low, cp.Among(xs, values) <= up],
    "AtMost": lambda xs, value, n: cp.Count(xs, value) <= n,
    "Circuit": cp.Circuit,
    "SymmetricAllDifferent": lambda xs: cp.Inverse(*[[x - 1 for x in xs]] * 2),
    "Among": lambda xs, values, n: cp.Among(xs, values) == n,
    "AmongSeq": _windows,
    "AssignAndNValues": _colours_per_bin,
    "AtMostNValue": lambda xs, n: cp.NValue(xs) <= n,
    "BinPacking": lambda xs, c, ws: [
        cp.sum([w * (x == b) for w, x in zip(ws, xs, strict=True)]) <= c for b in _values(xs)
    ],
    "GCC": lambda xs, values, counts: cp.GlobalCardinalityCount(xs, values, counts),
    "NValue": lambda xs, n: cp.NValue(xs) == n,
    "RangeCtr": lambda xs, op, n: COMPARISONS[op](cp.max(xs) - cp.min(xs), n),
}


def cpmpy_model(document: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The model, and its variables by name."""
    model, variables = cp.Model(), {}
    for name, entry in document["variables"].items():
        domain, size = as_domain(entry.get("domain", "0..1")), entry.get("size", 1)
        variables[name] = x = cp.intvar(
            domain.min, domain.max, shape=size if isinstance(size, int) else tuple(size), name=name
        )
        if len(domain.spans) > 1:
            model += [cp.InDomain(member, list(domain)) for member in getattr(x, "flat", [x])]

    def term(item: Any) -> Any:
        if isinstance(item, list):
            return list(map(term, item))
        if isinstance(item, dict) and "use" in item:
            return term(document["terms"][item["use"]])
        if isinstance(item, dict):
            name = next(key for key in item if key not in ("label", "base"))
            return _CALLS[name](*term(item[name]))
        if not isinstance(item, str) or item in COMPARISONS:
            return item
        found = variables[item.partition("[")[0]]
        for index in re.findall(r"\[(\d+)\]", item):
            found = found[int(index)]
        return list(found.flat) if hasattr(found, "flat") else found

    model += term(document["constraints"])
    if "minimize" in document:
        model.minimize(term(document["minimize"]))
    return model, variables
