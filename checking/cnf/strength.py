"""Whether unit propagation on a CNF reaches domain consistency."""

from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from random import Random

from rangeroots.checking.cnf.comparison import Comparison
from rangeroots.checking.cnf.propagation import UnitPropagation
from rangeroots.checking.report import Counterexample
from rangeroots.core.expr import SetVar, Variable
from rangeroots.core.kernel.logic import negate
from rangeroots.core.lower import has_value

_MOST_DOMAINS = 2000


def narrowings_of(
    comparison: Comparison, random: Random
) -> tuple[Iterator[list[tuple[Variable, int, bool]]], bool]:
    """Sets of decisions (variable, value, whether it is taken), the fewest first, and whether that is all."""
    entries = [(x, value) for x, table in comparison.tables.items() for value in table]
    choices = [(None, False, True) if isinstance(x, SetVar) else (None, False) for x, _ in entries]
    is_complete = prod(map(len, choices)) <= _MOST_DOMAINS
    if is_complete:
        picks = list(product(*choices))
    else:
        densities = [random.random() * 0.7 for _ in range(_MOST_DOMAINS)]
        picks = [
            tuple(random.choice(c[1:]) if random.random() < d else None for c in choices) for d in densities
        ]
    picks.sort(key=lambda pick: -pick.count(None))
    return (
        [(*entry, taken) for entry, taken in zip(entries, pick, strict=True) if taken is not None]
        for pick in picks
    ), is_complete


def weakness(
    comparison: Comparison, narrowings: Iterable[list[tuple[Variable, int, bool]]]
) -> Counterexample | None:
    propagation, tables = UnitPropagation(comparison.clauses), comparison.tables
    oracle, _ = comparison.ours(comparison.problem.conditions)
    with oracle:
        says = {(x, v, True): has_value(x, v) for x, table in tables.items() for v in table}
        ours = {key: oracle.literal(term) for key, term in says.items()}
        ours |= {(x, v, False): oracle.literal(negate(term)) for (x, v, _), term in says.items()}
        theirs = {(x, v, taken): tables[x][v] if taken else -tables[x][v] for x, v, taken in ours}
        for decisions in narrowings:
            left = {
                x: [v for v in table if (x, v, False) not in decisions]
                for x, table in tables.items()
                if not isinstance(x, SetVar)
            }
            last = [(x, values[0], True) for x, values in left.items() if len(values) == 1]
            derived = (
                propagation.derive(theirs[decision] for decision in decisions + last)
                if all(left.values())
                else None
            )
            comparison.cases += 1
            assumed = [ours[decision] for decision in decisions]
            unproved = [
                key
                for key in ours
                if derived is not None
                and -theirs[key] not in derived
                and (key[2] or isinstance(key[0], SetVar))
            ]
            while unproved:
                x, value, taken = key = unproved.pop()
                if not oracle.is_satisfiable([*assumed, ours[key]]):
                    members = {f"{v} in {y.name}": t for y, v, t in decisions if isinstance(y, SetVar)}
                    expected = f"{value} {'leaves' if taken else 'joins'} {x.name}"
                    return comparison.counterexample(
                        "weak", {y.name: vs for y, vs in left.items()} | members, expected, "no such step"
                    )
                supported = set(comparison.spelled(oracle.values()))
                unproved = [key for key in unproved if theirs[key] not in supported]
    return None
