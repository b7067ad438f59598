"""Conditions that share no variable can be counted apart."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from rangeroots.base.clock import check_time
from rangeroots.counting.job import Job
from rangeroots.counting.weights import Weighings
from rangeroots.kernel.groups import Groups
from rangeroots.kernel.terms import FALSE, AnyTerm, Term, Var, subterms


class Factors(NamedTuple):
    """A job, taken apart."""

    components: list[Job]
    free: list[Var]
    """The projected variables that no condition holds."""


def factors_of(job: Job) -> Factors | None:
    """None if it is plain that there is no solution."""
    if FALSE in job.conditions:
        return None
    if job.circuit:
        return Factors([job], [])
    free = {cell: rank for rank, cell in enumerate(job.projected)}
    parts = []
    for conditions, variables in _components(job.conditions):
        projected = sorted((x for x in variables if x in free), key=free.__getitem__)
        for x in projected:
            del free[x]
        weights = {x.key: job.weights[x.key] for x in projected if x.key in job.weights}
        parts.append(replace(job, conditions=conditions, projected=projected, weights=weights))
    return Factors(parts, list(free))


def total_of_free(variables: Iterable[Var], weights: Weighings) -> int:
    """By powers, since multiplying them one by one would take quadratic time."""
    totals = Counter(weights[x.key].total(x.domain) if x.key in weights else x.domain.size for x in variables)
    count = 1
    for total, times in totals.items():
        check_time()
        count *= total**times
    return count


def _components(conditions: Sequence[Term]) -> list[tuple[list[Term], list[Var]]]:
    """The conditions and the variables of each."""
    groups = Groups[AnyTerm]()
    variables = []
    for term in subterms(conditions):
        if isinstance(term, Var):
            variables.append(term)
        elif linked := [arg for arg in term.args if arg.args or isinstance(arg, Var)]:
            groups.join(linked[0], [term, *linked[1:]])
    found: dict[AnyTerm, tuple[list[Term], list[Var]]] = {}
    for condition in conditions:
        found.setdefault(groups.leader(condition), ([], []))[0].append(condition)
    for variable in variables:
        found[groups.leader(variable)][1].append(variable)
    return list(found.values())
