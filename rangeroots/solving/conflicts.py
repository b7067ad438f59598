"""A minimal set of the user's constraints that cannot hold together."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rangeroots.base.errors import ModelError
from rangeroots.base.tuning import tuning
from rangeroots.kernel.terms import FALSE, Term, variables_in
from rangeroots.language.expr import BoolExpr
from rangeroots.language.lower import lower
from rangeroots.language.model_data import ModelData
from rangeroots.language.statement import Statement
from rangeroots.presolve.presolver import presolve
from rangeroots.solving.lowered_model import lowered_constraints
from rangeroots.solving.settings import Settings
from rangeroots.solving.term_solver import TermSolver
from rangeroots.solving.unbounded import require_bounds


class Suspects:
    """The constraints that may be blamed, and the conditions that hold in any case."""

    def __init__(self, data: ModelData, kept: Sequence[Statement], assumed: Sequence[BoolExpr]) -> None:
        data.check_size()
        is_kept = set(kept)
        statements = [statement for statement in data.statements if statement not in is_kept]
        self.terms: dict[Statement, Term] = dict(
            zip(statements, lowered_constraints(statements), strict=True)
        )
        self.given = [*lowered_constraints(kept), *map(lower, assumed)]

    def presolve_refutes(self, chosen: Sequence[Statement]) -> bool:
        """It sees at once that 30 pigeons fit in no 29 holes, which a SAT solver takes ages to prove."""
        return FALSE in presolve([*self.given, *map(self.terms.__getitem__, chosen)], ()).conditions


def explanation(
    data: ModelData, kept: Sequence[Statement], assumed: Sequence[BoolExpr], settings: Settings
) -> list[Statement]:
    suspects = Suspects(data, kept, assumed)
    variables = variables_in([*suspects.terms.values(), *suspects.given])
    # Nothing is narrowed in the solver, since any constraint may go.
    with TermSolver(settings, [], variables) as solver:
        conflict = _Deletion(suspects, solver, settings.presolve).minimal_conflict()
    if conflict is None:
        return []
    require_bounds(replace(data, statements=[*kept, *conflict]), assumed)
    if not conflict:
        raise ModelError("what is kept and assumed cannot hold, whatever the other constraints are")
    return conflict


class _Deletion:
    """Drops one constraint at a time, and with it all that the refutation of the rest does not use."""

    def __init__(self, suspects: Suspects, solver: TermSolver, may_presolve: bool) -> None:
        self._suspects, self._solver, self._may_presolve = suspects, solver, may_presolve
        solver.require(suspects.given)
        self._switches = {statement: solver.literal(term) for statement, term in suspects.terms.items()}

    def minimal_conflict(self) -> list[Statement] | None:
        conflict, needed = self._refuted_part(list(self._switches)), 0
        while conflict is not None and needed < len(conflict):
            smaller = self._refuted_part(conflict[:needed] + conflict[needed + 1 :])
            conflict, needed = (conflict, needed + 1) if smaller is None else (smaller, needed)
        return conflict

    def _refuted_part(self, chosen: list[Statement]) -> list[Statement] | None:
        """The solver goes first, since it names what it used. Presolving takes many tries to find that."""
        solver, refutes = self._solver, self._suspects.presolve_refutes
        assumptions = list(dict.fromkeys(self._switches[statement] for statement in chosen))
        answer = solver.decide(assumptions, tuning.conflicts_before_presolve) if self._may_presolve else None
        if answer is None and self._may_presolve and refutes(chosen):
            return shrunk(chosen, refutes)
        if solver.is_satisfiable(assumptions) if answer is None else answer:
            return None
        core = solver.core(assumptions)
        return [statement for statement in chosen if self._switches[statement] in core]


def shrunk(statements: list[Statement], is_refuted: Callable[[Sequence[Statement]], bool]) -> list[Statement]:
    """Drops ever shorter runs of statements, for as long as the rest is refuted."""
    length = len(statements) // 2
    while length > 0:
        start = 0
        while start < len(statements):
            rest = statements[:start] + statements[start + length :]
            statements, start = (rest, start) if is_refuted(rest) else (statements, start + length)
        length = min(length, len(statements)) // 2
    return statements
