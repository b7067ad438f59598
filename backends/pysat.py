"""The PySAT backend."""

from collections.abc import Sequence
from time import monotonic
from typing import Any

from rangeroots.backends.child import Child
from rangeroots.backends.supervised import Supervised
from rangeroots.base import one_of, require, seconds_left

# A larger formula goes to a child process, which loads it while we are still encoding.
_LOCAL_CLAUSES = 150_000
# Conflicts times clauses in one short search of CaDiCaL, which then takes hundredths of a second.
_ATTEMPT_WORK = 40_000_000
# The fewest conflicts that make progress, and the most that a tiny formula gets through in that time.
_ATTEMPT_CONFLICTS = (100, 2000)

DEFAULT_SOLVER = "cadical195"
# It heeds new phases in every call, and is quicker over thousands of short ones.
OPTIMISING_SOLVER = "cadical300"
SOLVERS = (
    *("cadical103", "cadical153", "cadical195", "cadical300", "kissat404", "lingeling", "cryptosat", "ergo"),
    *("glucose3", "glucose4", "glucose42", "gluecard3", "gluecard4", "minicard", "mergesat3"),
    *("minisat22", "minisatgh", "minisatep", "maplechrono", "maplecm", "maplesat"),
)
_SHORT_NAMES = {
    "cadical": DEFAULT_SOLVER,
    "kissat": "kissat404",
    "glucose": "glucose42",
    "minisat": "minisat22",
}
_ENGINES = {"kissat404": "OneShotEngine", "cryptosat": "DeclaringEngine", "lingeling": "DeclaringEngine"}
# Only these keep to a budget of conflicts closely enough to run in our own process.
_PUNCTUAL = ("cadical195", "cadical300")
# These take no budget of conflicts, or no phases.
_UNSTEERABLE = (*_ENGINES, "cadical103", "cadical153", "ergo")


def solver_named(name: object) -> str:
    """One of `SOLVERS`, by that name, a short one or any that PySAT knows."""
    text = name.casefold() if isinstance(name, str) else name
    if isinstance(text, str) and text not in SOLVERS:
        from pysat.solvers import SolverNames

        aliases = {alias: solver for solver in SOLVERS for alias in getattr(SolverNames, solver, ())}
        text = (aliases | _SHORT_NAMES).get(text, name)
    solver = one_of("solver", text, SOLVERS)
    if solver == "cryptosat":
        require("pycryptosat", "the solver 'cryptosat'")
    return solver


class PySatBackend(Supervised):
    """One of PySAT's solvers."""

    def __init__(self, solver: str = DEFAULT_SOLVER) -> None:
        known_as = {"minisatgh": "minisat-gh", "cryptosat": "cryptominisat"}.get(solver, solver)
        super().__init__(*self._engine_for(solver), known_as, _LOCAL_CLAUSES if solver in _PUNCTUAL else -1)
        self._has_budgets = solver not in _UNSTEERABLE

    def _engine_for(self, solver: str) -> tuple[str, str]:
        return "sat", _ENGINES.get(solver, "SatEngine")

    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        self._add(clauses, len(clauses))

    def solve_within(self, assumptions: Sequence[int], conflicts: int, seconds: float) -> bool | None:
        if not self._has_budgets:
            return super().solve_within(assumptions, conflicts, seconds)
        deadline, assumed = monotonic() + seconds, list(assumptions)
        if self._local_limit >= 0:
            return self._locally(assumed, conflicts, deadline)
        return self._in_child(deadline, "attempt", assumed, conflicts)  # type: ignore[no-any-return]

    def _short_budget(self) -> int:
        fewest, most = _ATTEMPT_CONFLICTS
        return max(fewest, min(most, _ATTEMPT_WORK // (self._size + 1)))


class SteerableBackend(PySatBackend):
    """A PySAT solver with phases and a focus, for which it keeps a copy of its clauses."""

    def __init__(self, solver: str) -> None:
        super().__init__(solver)
        self._phases: dict[int, int] = {}
        self._focus: list[int] | None = None

    def _engine_for(self, solver: str) -> tuple[str, str]:
        return "steerable", "SteerableEngine"

    def prefer(self, literals: Sequence[int]) -> None:
        self._phases.update(zip(map(abs, literals), literals, strict=True))
        self._steer("prefer", list(literals))

    def _start_child(self) -> Child:
        """Starts the child, and tells it the phases and the focus."""
        child = super()._start_child()
        if self._phases:
            child.tell("prefer", list(self._phases.values()))
        if self._focus is not None:
            child.tell("focus", self._focus)
        return child

    def focus(self, literals: Sequence[int]) -> bool:
        self._steer("focus", list(literals))
        self._focus = list(literals)
        return True

    def unfocus(self) -> None:
        self._focus = None
        self._steer("unfocus")

    def refuted(self, literals: Sequence[int]) -> Sequence[int]:
        return self._steer("refuted", list(literals)) or ()

    def work(self) -> int | None:
        """The propagations so far. A deadline here could end a child whose answer is still to be read."""
        return self._call("work") if self._child or self._local else 0

    def _steer(self, method: str, *arguments: Any) -> Any:
        """A call that prepares a search. It is None if the time has run out."""
        deadline = monotonic() + seconds_left()
        if self._local_limit < 0:
            return self._in_child(deadline, method, *arguments)
        return getattr(self._loaded(deadline), method)(*arguments)


def backend_for(solver: str | None, *, is_optimising: bool) -> PySatBackend:
    if not is_optimising:
        return PySatBackend(solver or DEFAULT_SOLVER)
    is_steerable = solver not in _UNSTEERABLE
    return (SteerableBackend if is_steerable else PySatBackend)(solver or OPTIMISING_SOLVER)
