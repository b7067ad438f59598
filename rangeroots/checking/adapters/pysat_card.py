"""PySAT's cardinality encodings, each as a variant."""

from collections.abc import Callable
from importlib import metadata
from itertools import product
from typing import Any

from rangeroots.checking.adapters.task import Task, constants, unless

_AT_MOST_ONE = ("pairwise", "bitwise", "ladder")
VARIANTS = ("seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer", *_AT_MOST_ONE)
EXAMPLES = 50

_BOUNDS = {
    "<=": ("atmost", 0),
    "<": ("atmost", -1),
    ">=": ("atleast", 0),
    ">": ("atleast", 1),
    "==": ("equals", 0),
}

CONSTRAINTS: dict[str, Callable[..., tuple[list[Any], list[int], list[tuple[str, Any]]]]] = {
    "Among": lambda xs, T, n: (xs, T, [("==", n)]),
    "AmongLowUp": lambda low, up, xs, T: (xs, T, [(">=", low), ("<=", up)]),
    "AtLeast": lambda xs, v, n: (xs, [v], [(">=", n)]),
    "AtMost": lambda xs, v, n: (xs, [v], [("<=", n)]),
    "Count": lambda xs, v, op, n: (xs, [v], [(op, n)]),
}
"""For each constraint, a function that gives the terms counted, the values that count, and the bounds."""


def version(using: None) -> str:
    return f"PySAT {metadata.version('python-sat')}"


def solutions(case: dict[str, Any], variant: str) -> list[dict[str, int]]:
    """The solutions of a case. PySAT takes constant bounds, so each assignment gets a formula of its own."""
    from pysat.card import CardEnc, EncType
    from pysat.solvers import Solver

    unless((task := Task(case)).name in CONSTRAINTS)
    found = []
    for values in product(*task.domains.values()):
        assignment = dict(zip(task.domains, values, strict=True))
        xs, targets, bounds = CONSTRAINTS[task.name](*task.over(assignment))
        literals, top = list(range(1, len(xs) + 1)), len(xs)
        clauses: list[list[int]] = []
        for op, n in bounds:
            unless(op in _BOUNDS)
            relation, bound = _BOUNDS[op][0], n + _BOUNDS[op][1]
            unless(xs and 0 <= bound <= len(xs))
            unless(variant not in _AT_MOST_ONE or (bound == 1 and relation != "atleast"))
            encode = getattr(CardEnc, relation)
            formula = encode(literals, bound, top_id=top, encoding=getattr(EncType, variant))
            clauses, top = clauses + formula.clauses, max(top, formula.nv)
        with Solver(name="minisat22", bootstrap_with=clauses) as solver:
            if solver.solve([i if x in constants(targets) else -i for i, x in enumerate(xs, 1)]):
                found.append(assignment)
    return found
