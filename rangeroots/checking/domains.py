"""What is left to each variable of a case: what a propagator gives, or what the solutions support."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from rangeroots.base import ModelError, as_collection, as_constants
from rangeroots.checking.case import AnyCase, Slot, Solution
from rangeroots.solving.supports import SetBounds

Domains: TypeAlias = list[Any]
"""For each slot a frozenset of values, or SetBounds."""


def whole(slot: Slot) -> Any:
    return SetBounds(frozenset(), frozenset(slot.values)) if slot.type == "set" else frozenset(slot.values)


def admit(domains: Domains | None, solution: Solution) -> bool:
    return domains is not None and all(
        domain.certain <= value <= domain.possible if isinstance(domain, SetBounds) else value in domain
        for domain, value in zip(domains, solution, strict=True)
    )


def is_within(inner: Any, outer: Any) -> bool:
    if isinstance(inner, SetBounds):
        return bool(outer.certain <= inner.certain and inner.possible <= outer.possible)
    return bool(inner <= outer)


def supported_by(case: AnyCase, solutions: Sequence[Solution]) -> Domains | None:
    if not solutions:
        return None
    return [
        SetBounds(frozenset.intersection(*column), frozenset.union(*column))
        if slot.type == "set"
        else frozenset(column)
        for slot, column in zip(case.slots, zip(*solutions, strict=True), strict=True)
    ]


def read_domains(case: AnyCase, answer: Any) -> Domains | None:
    """A propagator's answer as domains, or None for a failure. An empty domain is a failure too."""
    if answer is None:
        return None
    if not isinstance(answer, Mapping) or not set(answer) <= set(case.names):
        raise ModelError(f"the variables are {', '.join(case.names) or 'none'}")
    domains = []
    for name, slot in zip(case.names, case.slots, strict=True):
        given = answer.get(name, whole(slot))
        domains.append(_set_bounds(given) if slot.type == "set" else frozenset(as_constants(given)))
        if not is_within(domains[-1], whole(slot)):
            raise ModelError(f"{name} has gained values")
    has_failed = any(not (d.certain <= d.possible if isinstance(d, SetBounds) else d) for d in domains)
    return None if has_failed else domains


def _set_bounds(given: Any) -> SetBounds:
    ends = [given[end] for end in SetBounds._fields] if isinstance(given, Mapping) else given
    return SetBounds(*(frozenset(as_constants(end)) for end in as_collection(ends, "a pair")))
