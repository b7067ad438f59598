"""Conditions and the variables to count them over, in a form that can move to another process."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, cast

from rangeroots.base.domain import Domain
from rangeroots.counting.circuit.circuit import Circuit, Graph
from rangeroots.counting.weights import EVEN, Weighings
from rangeroots.kernel.pickling import PickledTerms
from rangeroots.kernel.rewrite import Substitution
from rangeroots.kernel.terms import Term, Var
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
    """Its solutions, if they are compiled already."""
    circuits: dict[Hashable, Graph] = field(default_factory=dict)
    """Where those of its components are kept, by their `identity`."""

    @property
    def identity(self) -> Hashable:
        return tuple(self.conditions), tuple(self.projected)

    def where(self, x: Var, values: Domain) -> "Job":
        """The part of it in which a variable takes one of these values."""
        conditions, domains, _ = narrowed(list(map(Substitution({x.key: values}), self.conditions)))
        domains = {x.key: values} | domains
        projected = [Var(y.key, domains.get(y.key, y.domain)) for y in self.projected]
        return replace(self, conditions=conditions, projected=projected, circuit=None, circuits={})

    def start(self) -> Enumeration:
        return Enumeration(self.settings, self.conditions, self.projected)

    def weight(self, solution: Sequence[int]) -> int:
        """What these values of the projected variables count for."""
        if not self.weights:
            return 1
        return prod(
            self.weights.get(x.key, EVEN)(value) for x, value in zip(self.projected, solution, strict=True)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        pickled = PickledTerms([*self.conditions, *self.projected])
        return _unpacked, (self.settings, pickled, len(self.conditions), self.weights)


def _unpacked(settings: Settings, pickled: PickledTerms, conditions: int, weights: Weighings) -> Job:
    terms = pickled.open()
    return Job(settings, terms[:conditions], cast(list[Var], terms[conditions:]), weights)
