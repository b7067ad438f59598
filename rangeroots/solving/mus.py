"""A minimal unsatisfiable subset (MUS) of the constraints: deletion-based, with clause-set refinement."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from rangeroots.base.errors import ModelError
from rangeroots.expressions.expr import BoolExpr
from rangeroots.expressions.lower import lower
from rangeroots.expressions.model_data import ModelData
from rangeroots.expressions.statement import Statement
from rangeroots.kernel.logic import conjunction
from rangeroots.kernel.terms import FALSE, variables_in
from rangeroots.presolve.presolver import presolve
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import solve_within
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import lowered_constraints
from rangeroots.whole_model.unbounded import require_bounds

# What the solver gets for one step of an explanation, before presolving is tried.
_CONFLICTS_BEFORE_PRESOLVE = 3000


def suspects_in(data: ModelData, kept: Sequence[Statement]) -> list[Statement]:
    """The constraints that may be blamed."""
    data.check_size()
    is_kept = set(kept)
    return [statement for statement in data.statements if statement not in is_kept]


def explanation(
    data: ModelData, kept: Sequence[Statement], assumed: Sequence[BoolExpr], settings: Settings
) -> list[Statement]:
    suspects = suspects_in(data, kept)
    with closing(MusFinder(suspects, kept, assumed, settings)) as finder:
        conflict = finder.minimal_among(suspects)
    if conflict is None:
        return []
    require_bounds(replace(data, statements=[*kept, *conflict]), assumed)
    if not conflict:
        raise ModelError("what is kept and assumed cannot hold, whatever the other constraints are")
    return conflict


class MusFinder:
    """Assumes each suspect. Nothing is narrowed, since any of them may go."""

    def __init__(
        self,
        suspects: Sequence[Statement],
        kept: Sequence[Statement],
        assumed: Sequence[BoolExpr],
        settings: Settings,
    ) -> None:
        self._terms = {s: conjunction(lowered_constraints([s], settings)) for s in suspects}
        self._given = [*lowered_constraints(kept, settings), *map(lower, assumed)]
        self._may_presolve = settings.presolve
        self._solver = new_solver(settings, self._given, variables_in(self._terms.values()))

    def minimal_among(self, chosen: list[Statement]) -> list[Statement] | None:
        """Drops one at a time, and with it all that the refutation of the rest does not use."""
        conflict, needed = self._refuted_part(chosen), 0
        while conflict is not None and needed < len(conflict):
            smaller = self._refuted_part(conflict[:needed] + conflict[needed + 1 :])
            conflict, needed = (conflict, needed + 1) if smaller is None else (smaller, needed)
        return conflict

    def presolve_refutes(self, chosen: Sequence[Statement]) -> bool:
        """Presolving sees at once that 30 pigeons fit in no 29 holes, which takes a SAT solver ages."""
        conditions = [*self._given, *map(self._terms.__getitem__, chosen)]
        return self._may_presolve and FALSE in presolve(conditions, ()).conditions

    def _refuted_part(self, chosen: list[Statement]) -> list[Statement] | None:
        """The solver goes first, since it names what it used. Presolving takes many tries to find that."""
        solver, assumed = self._solver, [self._terms[statement] for statement in chosen]
        answer = solve_within(solver, assumed, _CONFLICTS_BEFORE_PRESOLVE)
        if answer is None and self.presolve_refutes(chosen):
            return self._shrunk(chosen)
        if solver.solve(assumed) if answer is None else answer:
            return None
        core = set(solver.core())
        return [statement for statement in chosen if self._terms[statement] in core]

    def _shrunk(self, statements: list[Statement]) -> list[Statement]:
        """Drops ever shorter runs of statements, for as long as presolving refutes the rest."""
        length = len(statements) // 2
        while length > 0:
            start = 0
            while start < len(statements):
                rest = statements[:start] + statements[start + length :]
                statements, start = (
                    (rest, start) if self.presolve_refutes(rest) else (statements, start + length)
                )
            length = min(length, len(statements)) // 2
        return statements

    def close(self) -> None:
        self._solver.close()
