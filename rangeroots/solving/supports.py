"""The values that occur in some solution: for Booleans, the backbone."""

from collections.abc import Hashable, Iterable, Sequence
from random import Random
from typing import Any, NamedTuple

from rangeroots.base.domain import Domain
from rangeroots.base.errors import SolverError
from rangeroots.base.limits import limits
from rangeroots.kernel.logic import within
from rangeroots.kernel.terms import Term, Var, variables_in
from rangeroots.language.expr import BoolVar, SetVar
from rangeroots.language.tree import Variable
from rangeroots.lowering.lowered_model import LoweredModel
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import taking
from rangeroots.solving.starting import new_solver

_PROBES = 32


class SetBounds(NamedTuple):
    """What the solutions say about a set variable."""

    certain: frozenset[int]
    """The members in every solution."""
    possible: frozenset[int]
    """The members in some solution."""


def refuse_too_many_values(variables: Iterable[Var], conditions: Sequence[Term], settings: Settings) -> None:
    """Raises TooLarge if a sample of a variable's values shows that far too many of them have a solution."""
    for x in variables:
        if x.domain.size > _PROBES * limits.values:
            random = Random(0)
            with new_solver(settings, conditions, [x]) as solver:
                probes = (x.domain.at(random.randrange(x.domain.size)) for _ in range(_PROBES))
                hits = sum(solver.solve([taking(x, value)]) for value in probes)
            estimate = max(0, hits - 2) * x.domain.size // _PROBES
            limits.check("values", estimate, "an estimate of the values to list", "narrow the domain")


def supports(lowered: LoweredModel, settings: Settings) -> dict[str, Any] | None:
    seen = _seen_values(lowered, settings)
    if seen is None:
        return None

    def left(cell: Term) -> list[int]:
        return sorted(seen[cell.key]) if isinstance(cell, Var) and cell.key in seen else cell.domain.listed()

    def support(variable: Variable) -> Any:
        found = [left(cell) for cell in lowered.cells([variable])]
        if isinstance(variable, SetVar):
            flags = dict(zip(variable.domain, found, strict=True))
            return SetBounds(
                frozenset(v for v in flags if 0 not in flags[v]), frozenset(v for v in flags if 1 in flags[v])
            )
        return frozenset(map(bool, found[0]) if isinstance(variable, BoolVar) else found[0])

    return {name: d.arranged(list(map(support, d.members))) for name, d in lowered.data.declarations.items()}


def _seen_values(lowered: LoweredModel, settings: Settings) -> dict[Hashable, set[int]] | None:
    variables = variables_in(lowered.conditions)
    refuse_too_many_values(variables, lowered.conditions, settings)
    seen: dict[Hashable, set[int]] = {variable.key: set() for variable in variables}
    with lowered.blaming_size(), new_solver(settings, lowered.conditions) as solver:

        def finds(*assumed: Term) -> bool:
            if not solver.solve(assumed):
                return False
            for x, value in zip(variables, solver.values_of(variables), strict=True):
                seen[x.key].add(value)
            return True

        if not finds():
            return None
        lowered.verified(solver.values())
        for variable in variables:
            while unseen := variable.domain - Domain.of(seen[variable.key]):
                limits.check("values", len(seen[variable.key]), "the values left to a variable", "narrow it")
                if not finds(within(variable, unseen)):
                    break
                if not any(value in unseen for value in seen[variable.key]):
                    raise SolverError("the solver's answer breaks an assumption")
    return seen
