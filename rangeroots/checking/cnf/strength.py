"""Whether unit propagation on a CNF reaches domain or bounds(Z) consistency."""

from collections.abc import Iterable
from itertools import chain, product
from math import prod
from random import Random

from rangeroots.checking.cnf.disagreements import Comparison
from rangeroots.checking.report import Counterexample
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.expressions import SetVar, Variable, has_value
from rangeroots.kernel.logic import negate

_MOST_DOMAINS = 2000

Decision = tuple[Variable, int, bool]
"""A variable takes a value (a set holds it), or does not."""


def narrowings_of(comparison: Comparison, random: Random) -> tuple[list[list[Decision]], bool]:
    """Ways to narrow the domains, the slightest first, and whether those are all."""
    choices: list[list[list[Decision]]] = [
        [[], [(x, value, False)], [(x, value, True)]] if isinstance(x, SetVar) else [[], [(x, value, False)]]
        for x, table in comparison.tables.items()
        for value in table
    ]
    is_complete = prod(map(len, choices)) <= _MOST_DOMAINS
    if is_complete:
        picks = list(map(list, product(*choices)))
    else:
        densities = [random.random() * 0.7 for _ in range(_MOST_DOMAINS)]
        picks = [[random.choice(c[1:]) for c in choices if random.random() < d] for d in densities]
    return sorted((list(chain.from_iterable(pick)) for pick in picks), key=len), is_complete


def weakness(
    comparison: Comparison, narrowings: Iterable[list[Decision]], of_bounds: bool
) -> Counterexample | None:
    propagation, tables = UnitPropagation(comparison.clauses), comparison.tables
    theirs = {
        (x, v, taken): lit if taken else -lit
        for x, table in tables.items()
        for v, lit in table.items()
        for taken in (True, False)
    }
    # An integer's last value need not be derived: it follows from the others being gone.
    possibilities = [(x, v, taken) for x, v, taken in theirs if taken or isinstance(x, SetVar)]
    solver, _ = comparison.ours(comparison.lowered.conditions)
    with solver:
        ours = {(x, v, t): has_value(x, v) if t else negate(has_value(x, v)) for x, v, t in theirs}
        for decisions in narrowings:
            left = _values_left(comparison, set(decisions))
            last = [(x, values[0], True) for x, values in left.items() if len(values) == 1]
            derived = propagation.derive(theirs[decision] for decision in decisions + last)
            comparison.cases += 1
            if derived is None or not all(left.values()):
                continue
            unsupported = [decision for decision in possibilities if -theirs[decision] not in derived]
            assumed = decisions
            if of_bounds:
                assumed, unsupported = _at_the_bounds(possibilities, unsupported, decisions)
            while unsupported:
                x, value, taken = decision = unsupported.pop()
                if not solver.solve([ours[d] for d in (*assumed, decision)]):
                    members = {f"{v} in {y.name}": t for y, v, t in decisions if isinstance(y, SetVar)}
                    state = {y.name: values for y, values in left.items()} | members
                    step = f"{x.named(value)} {'leaves' if taken else 'joins'} {x.title}"
                    return comparison.counterexample("weak", state, step, "no such step")
                supported = set(comparison.spelled(solver.values()))
                unsupported = [other for other in unsupported if theirs[other] not in supported]
    return None


def _at_the_bounds(
    every: list[Decision], possible: list[Decision], decisions: list[Decision]
) -> tuple[list[Decision], list[Decision]]:
    """The decisions that keep each integer between its `possible` bounds, and those that take a bound."""
    ends: dict[Variable, tuple[int, int]] = {}
    for x, value, _ in possible:
        if not isinstance(x, SetVar):
            low, high = ends.get(x, (value, value))
            ends[x] = min(low, value), max(high, value)
    assumed = [(x, v, False) for x, v, _ in every if x in ends and not ends[x][0] <= v <= ends[x][1]]
    assumed += [decision for decision in decisions if decision[0] not in ends]
    return assumed, [(x, v, taken) for x, v, taken in possible if x not in ends or v in ends[x]]


def _values_left(comparison: Comparison, decisions: set[Decision]) -> dict[Variable, list[int]]:
    integers = ((x, table) for x, table in comparison.tables.items() if not isinstance(x, SetVar))
    return {x: [value for value in table if (x, value, False) not in decisions] for x, table in integers}
