"""A minimal unsatisfiable subset (MUS) of the constraints: deletion-based, with clause-set refinement."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace

from rangeroots.base.errors import ModelError, TimeLimit
from rangeroots.expressions import BoolExpr, ModelData, Statement, lower
from rangeroots.kernel import FALSE, conjunction, variables_in
from rangeroots.presolve.presolver import presolve
from rangeroots.solving.assistant import Assistant, Overtaken
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import solve_within
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model import lowered_constraints, require_bounds

# What the solver gets for one step of an explanation, before presolving is tried.
_CONFLICTS_BEFORE_PRESOLVE = 3000
# The most frequent labels, each of which a hard conflict is tried without.
_MOST_LABELS = 8

Statements = Sequence[Statement]
Assumed = Sequence[BoolExpr]


def suspects_in(data: ModelData, kept: Sequence[Statement]) -> list[Statement]:
    """The constraints that may be blamed."""
    data.check_size()
    is_kept = set(kept)
    return [statement for statement in data.statements if statement not in is_kept]


def explanation(data: ModelData, kept: Statements, assumed: Assumed, settings: Settings) -> list[Statement]:
    suspects = suspects_in(data, kept)
    with closing(MusFinder(suspects, kept, assumed, settings, cores=None)) as finder:
        try:
            conflict = finder.minimal_among(suspects)
        except TimeLimit as late:
            # Within the bounds that unbounded variables were given, a conflict may be none.
            late.conflict = None if data.has_unbounded else finder.smallest
            raise
    if conflict is None:
        return []
    require_bounds(replace(data, statements=[*kept, *conflict]), assumed)
    if not conflict:
        raise ModelError("what is kept and assumed cannot hold, whatever the other constraints are")
    return conflict


class MusFinder:
    """Finds a MUS with each suspect as an assumption. No domain is narrowed, since any suspect may go."""

    def __init__(
        self, suspects: Statements, kept: Statements, assumed: Assumed, settings: Settings, cores: int | None
    ) -> None:
        self._terms = {s: conjunction(lowered_constraints([s], settings)) for s in suspects}
        self._given = [*lowered_constraints(kept, settings), *map(lower, assumed)]
        self._may_presolve = settings.presolve
        self._assistant, self._is_hard = Assistant(settings, cores), False
        self.smallest: list[Statement] | None = None
        """The last conflict found."""
        self._solver = new_solver(settings, self._given, variables_in(self._terms.values()))

    def minimal_among(self, chosen: list[Statement]) -> list[Statement] | None:
        """A MUS among these, or None. It drops one at a time, with all that the rest's core leaves out."""
        self._is_hard = False
        conflict, needed = self._refuted_part(chosen), 0
        if conflict and self._is_hard:
            conflict = self._shrunk(conflict, self._refuted_part)
        while conflict is not None and needed < len(conflict):
            smaller = self._refuted_part(conflict[:needed] + conflict[needed + 1 :])
            conflict, needed = (conflict, needed + 1) if smaller is None else (smaller, needed)
        return conflict

    def presolve_refutes(self, chosen: Sequence[Statement]) -> bool:
        """Whether presolving refutes these. It sees at once that 30 pigeons fit in no 29 holes."""
        conditions = [*self._given, *map(self._terms.__getitem__, chosen)]
        return self._may_presolve and FALSE in presolve(conditions, ()).conditions

    def _refuted_part(self, chosen: list[Statement]) -> list[Statement] | None:
        """A part of these that cannot hold, or None. The solver goes first, since only it gives a core."""
        solver, assumed = self._solver, [self._terms[statement] for statement in chosen]
        answer = None if self._is_hard else solve_within(solver, assumed, _CONFLICTS_BEFORE_PRESOLVE)
        if answer is None and not self._is_hard and self.presolve_refutes(chosen):
            self.smallest = chosen
            return self._shrunk(chosen, lambda rest: rest if self.presolve_refutes(rest) else None)
        try:
            if answer is None:
                answer = self._assistant.solve(solver, assumed, self._given, lead=0)
            core = set(() if answer else solver.core())
        except Overtaken as overtaken:
            self._is_hard, answer, core = True, overtaken.found is not None, set(assumed)
        if answer:
            return None
        self.smallest = [statement for statement in chosen if self._terms[statement] in core]
        return self.smallest

    def _shrunk(
        self, statements: list[Statement], refuted_part: Callable[[list[Statement]], list[Statement] | None]
    ) -> list[Statement]:
        """Drops all with one label, and then ever shorter runs, for as long as the rest is refuted."""
        labels = Counter(statement.label for statement in statements)
        for label, count in labels.most_common(_MOST_LABELS) if len(labels) > 1 else ():
            rest = refuted_part([x for x in statements if x.label != label]) if count > 1 else None
            self.smallest = statements = statements if rest is None else rest
        length = len(statements) // 2
        while length > 0:
            start = 0
            while start < len(statements):
                rest = refuted_part(statements[:start] + statements[start + length :])
                statements, start = (statements, start + length) if rest is None else (rest, start)
                self.smallest = statements
            length = min(length, len(statements)) // 2
        return statements

    def close(self) -> None:
        self._assistant.close()
        self._solver.close()
