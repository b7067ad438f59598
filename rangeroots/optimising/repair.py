"""A smallest correction set (MCS): a solution that breaks as few constraints as possible."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import chain
from operator import attrgetter

from rangeroots.base import NEVER, SolverError, TimeLimit, deadline_after, seconds_left, until
from rangeroots.expressions import Handling, ModelData, Statement, all_of, lower
from rangeroots.kernel.terms import variables_in
from rangeroots.optimising.priorities import solved_once
from rangeroots.solving.answer import without_unproved_claims
from rangeroots.solving.mus import MusFinder, suspects_in
from rangeroots.solving.result import Result
from rangeroots.solving.session import Request
from rangeroots.solving.settings import Settings

# A repair first tries giving up one constraint of each conflict, for up to so many.
_CONFLICTS_TO_MEND = 4
# Or a third of the time left. Then the optimiser takes over.
_SECONDS_TO_MEND = 5


class Repair:
    """The search for a repair. Each constraint that is not kept has a penalty of 1, in place of the goal."""

    def __init__(self, data: ModelData, kept: list[Statement], request: Request, settings: Settings) -> None:
        self._data, self._kept, self._request, self._settings = data, kept, request, settings
        self._suspects = suspects_in(data, kept)
        self._conflicts: list[list[Statement]] = []

    def result(self) -> Result:
        result = Result("unknown")
        seconds = min(_SECONDS_TO_MEND, max(0, seconds_left()) / 3)
        with suppress(TimeLimit), until(deadline_after(seconds)):
            result = self._mended()
        # Out of time, the answer is "unknown" or the best so far, and never an exception.
        with until(NEVER):
            originals = {Statement(s.constraint, s.label, s.position, Handling(1)): s for s in self._suspects}
            relaxed = replace(self._data, statements=list(self._kept), soft=list(originals), objective=None)
            relaxed.aim("minimize", 0)
            relaxed.state([~all_of(conflict) for conflict in self._conflicts], None)
            hints = relaxed.values_in(result) if result.values else self._request.hints
        if result.status in ("sat", "unknown"):
            found = solved_once(relaxed, self._settings, self._request._replace(hints=hints))
            if not result.values or (found.values and found.objective <= result.objective):
                result = replace(found, broken=[originals[statement] for statement in found.broken], costs={})
        with until(NEVER):
            return without_unproved_claims(relaxed, result, self._request.assumed)

    def _mended(self) -> Result:
        """Gives up one constraint of each conflict met. The others stay hard, for presolving to see."""
        rest, finder = list(self._suspects), None
        with ExitStack() as cleanup:
            while (result := self._solution_of(rest)).status == "unsat":
                asked = self._kept, self._request.assumed, self._settings, self._request.workers
                finder = finder or cleanup.enter_context(closing(MusFinder(rest, *asked)))
                # Many conflicts are left to the optimiser, but for those that only presolving may see.
                if len(self._conflicts) >= _CONFLICTS_TO_MEND and not finder.presolve_refutes(rest):
                    return Result("unknown")
                if (conflict := finder.minimal_among(rest)) is None:
                    raise SolverError("the solver both finds and denies a solution")
                if not conflict:
                    return result
                self._conflicts.append(conflict)
                # Without the one on most variables, the rest is likeliest to have a solution.
                widest = max(conflict, key=lambda statement: len(variables_in([lower(statement)])))
                rest = [statement for statement in rest if statement is not widest]
        return result if result.status == "unknown" else self._scored(result)

    def _scored(self, found: Result) -> Result:
        """The result with its broken constraints. If the conflicts are disjoint, no solution breaks fewer."""
        blamed = list(chain.from_iterable(self._conflicts))
        with until(NEVER):
            broken = [s for s in sorted(set(blamed), key=attrgetter("position")) if not found[s]]
        found = replace(found, objective=len(broken), bound=min(1, len(broken)), broken=broken)
        is_best = len(set(blamed)) == len(blamed) or len(broken) == 1
        return replace(found, status="optimal", bound=len(broken)) if is_best else found

    def _solution_of(self, chosen: Sequence[Statement]) -> Result:
        data = replace(self._data, statements=[*self._kept, *chosen], soft=[], objective=None)
        return solved_once(data, self._settings, self._request._replace(workers=self._request.workers and 1))
