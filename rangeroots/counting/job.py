"""Conditions and the variables to count them over: their components, and the solutions listed so far."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from math import prod
from random import Random
from typing import Any, NamedTuple, cast

from rangeroots.base import Domain, check_time
from rangeroots.counting.circuit.circuit import Circuit, Graph
from rangeroots.counting.weights import EVEN, Choice, Tallies, Weighings
from rangeroots.kernel import FALSE, AnyTerm, Groups, Substitution, Term, Var, subterms
from rangeroots.kernel.pickling import PickledTerms
from rangeroots.presolve.presolver import narrowed
from rangeroots.solving.enumeration import Enumeration
from rangeroots.solving.settings import Settings
from rangeroots.whole_model.grids import Axes


@dataclass(frozen=True)
class Job:
    """What to count: the assignments of `projected` under which the conditions can hold."""

    settings: Settings
    conditions: Sequence[Term]
    projected: Sequence[Var]
    weights: Weighings = field(default_factory=dict)
    axes: Axes = field(default_factory=Axes)
    circuit: Circuit | None = None
    """The job's solutions, if they are compiled already."""
    circuits: dict[Hashable, Graph] = field(default_factory=dict)
    """The circuits of its components that are known, by their `identity`."""

    @property
    def identity(self) -> Hashable:
        return tuple(self.conditions), tuple(self.projected)

    def where(self, x: Var, values: Domain) -> "Job":
        """The part of the job in which a variable takes one of these values."""
        conditions, domains, _ = narrowed(list(map(Substitution({x.key: values}), self.conditions)))
        domains = {x.key: values} | domains
        projected = [Var(y.key, domains.get(y.key, y.domain)) for y in self.projected]
        return replace(self, conditions=conditions, projected=projected, circuit=None, circuits={})

    def start(self) -> Enumeration:
        return Enumeration(self.settings, self.conditions, self.projected)

    def weight(self, solution: Sequence[int]) -> int:
        """The weight of a solution, which is given as the values of the projected variables."""
        if not self.weights:
            return 1
        pairs = zip(self.projected, solution, strict=True)
        return prod(self.weights.get(x.key, EVEN)(value) for x, value in pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        pickled = PickledTerms([*self.conditions, *self.projected])
        return _unpacked, (self.settings, pickled, len(self.conditions), self.weights)


def _unpacked(settings: Settings, pickled: PickledTerms, conditions: int, weights: Weighings) -> Job:
    terms = pickled.open()
    return Job(settings, terms[:conditions], cast(list[Var], terms[conditions:]), weights)


class Factors(NamedTuple):
    """A job, split into independent components and free variables."""

    components: list[Job]
    free: list[Var]
    """The projected variables that no condition holds."""


def factors_of(job: Job) -> Factors | None:
    """The components and free variables of a job, or None if it plainly has no solution."""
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
    """The total weight of free variables. Equal factors become a power, which avoids quadratic time."""
    totals = Counter(weights[x.key].total(x.domain) if x.key in weights else x.domain.size for x in variables)
    count = 1
    for total, times in totals.items():
        check_time()
        count *= total**times
    return count


def _components(conditions: Sequence[Term]) -> list[tuple[list[Term], list[Var]]]:
    """The connected components of some conditions, each with its conditions and its variables."""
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


class Listing:
    """Their total weight. On request also their tallies, or up to `room` of the solutions themselves."""

    def __init__(self, job: Job, *, tallied: bool = False, room: int = 0) -> None:
        self.job, self.is_tallied, self.room = job, tallied, room
        self.length = self.total = 0
        self._tallies = Counter[Choice]()
        self._kept: list[tuple[Sequence[int], int]] = []

    @property
    def is_full(self) -> bool:
        return 0 < self.room < self.length

    def add(self, solution: Sequence[int]) -> None:
        weight = self.job.weight(solution)
        self.length += 1
        self.total += weight
        if self.room:
            self._kept.append((solution, weight))
        if self.is_tallied:
            for choice in zip(self.job.projected, solution, strict=True):
                self._tallies[choice] += weight

    def tallies(self) -> Tallies:
        return self._tallies

    @cached_property
    def _running_totals(self) -> list[int]:
        # In a fixed order, a seed draws the same whichever way the solver went.
        self._kept.sort()
        return list(accumulate(weight for _, weight in self._kept))

    def draw(self, random: Random) -> dict[Var, int]:
        place = bisect_right(self._running_totals, random.randrange(self.total))
        return dict(zip(self.job.projected, self._kept[place][0], strict=True))
