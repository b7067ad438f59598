"""The values that occur in some solution: for Booleans, the backbone."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from random import Random
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import Domain, SolverError, limits
from rangeroots.expressions import BoolVar, SetVar, Variable
from rangeroots.kernel import Term, Var, variables_in, within
from rangeroots.solving.assistant import Assistant, Overtaken
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Phases, taking
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel, blaming_size

_PROBES = 32


class SetBounds(NamedTuple):
    """The members that a set variable has in every solution (`certain`), and in some (`possible`)."""

    certain: frozenset[int]
    possible: frozenset[int]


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


Seen: TypeAlias = Mapping[Hashable, Collection[int]]
"""By key, the values of some cells that occur in a solution. The others may take all of theirs."""


def supports(lowered: LoweredModel, projected: Sequence[Variable], seen: Seen) -> dict[str, Any]:
    def left(cell: Term) -> Collection[int]:
        return seen[cell.key] if isinstance(cell, Var) and cell.key in seen else cell.domain.listed()

    def support(variable: Variable) -> Any:
        found = [left(cell) for cell in lowered.cells([variable])]
        if isinstance(variable, SetVar):
            flags = dict(zip(variable.domain, found, strict=True))
            certain = frozenset(v for v in flags if 0 not in flags[v])
            return SetBounds(certain, frozenset(v for v in flags if 1 in flags[v]))
        return frozenset(map(bool if isinstance(variable, BoolVar) else variable.named, found[0]))

    return lowered.data.by_name({x.key: support(x) for x in projected})


def seen_by_search(lowered: LoweredModel, projected: Sequence[Variable], settings: Settings) -> Seen | None:
    """The values of each cell that occur in a solution, or None. Unseen values are the solver's phases."""
    wanted = set(lowered.open_cells(projected))
    variables = [x for x in variables_in(lowered.conditions) if x in wanted]
    refuse_too_many_values(variables, lowered.conditions, settings)
    seen: dict[Hashable, set[int]] = {x.key: set() for x in variables}
    unseen = {x: x.domain for x in variables}
    with (
        blaming_size(lowered.data),
        new_solver(settings, lowered.conditions) as solver,
        closing(Assistant(settings)) as assistant,
    ):

        def finds(*assumed: Term) -> bool:
            still_open, phases, values_now = list(unseen), {}, solver.values
            try:
                if not assistant.solve(solver, assumed, lowered.conditions):
                    return False
                own = solver.values_of(still_open)
            except Overtaken as overtaken:
                if (found := overtaken.found) is None:
                    return False
                own = tuple(found.get(x.key, x.domain.min) for x in still_open)
                values_now = partial(dict, found)
            if not assumed:
                lowered.decoded(values_now()).verified()
            for x, value in zip(still_open, own, strict=True):
                if value not in seen[x.key]:
                    seen[x.key].add(value)
                    if left := unseen.pop(x) - Domain.single(value):
                        unseen[x], phases[x] = left, left.min
            if phases and isinstance(solver, Phases):
                solver.set_phases(phases)
            return True

        if not finds():
            return None
        for x in variables:
            while values := unseen.get(x):
                limits.check("values", len(seen[x.key]), "the values left to a variable", "narrow it")
                if not finds(within(x, values)):
                    del unseen[x]
                elif unseen.get(x) == values:
                    raise SolverError("the solver's answer breaks an assumption")
    return seen
