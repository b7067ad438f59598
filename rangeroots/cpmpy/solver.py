"""The solver class that CPMpy calls."""

from collections.abc import Sequence
from importlib.metadata import version
from itertools import islice
from time import perf_counter
from typing import Any, Self

from cpmpy.exceptions import NotSupportedError
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus

from rangeroots.base.errors import TimeLimit
from rangeroots.expressions.functions import flattened
from rangeroots.languages.cpmpy.operators import OPERATORS
from rangeroots.languages.cpmpy.reader import Translation
from rangeroots.model import Model
from rangeroots.solving.result import Result

NAME = "rangeroots"

_STATUSES = {
    "sat": ExitStatus.FEASIBLE,
    "optimal": ExitStatus.OPTIMAL,
    "unsat": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}


class CPM_rangeroots(SolverInterface):  # type: ignore[misc]
    """Keywords that CPMpy does not know go on to `Model.solve` and `Model.solutions`."""

    supported_global_constraints = frozenset([*OPERATORS, "mdd", "regular"])
    supported_reified_global_constraints = supported_global_constraints

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return version("rangeroots")

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        """Takes a CPMpy model, and as `subsolver` a backend, as in "rangeroots:cpsat"."""
        self._translation = Translation()
        self._model = Model._of(self._translation.data)
        self._options: dict[str, Any] = {} if subsolver is None else {"backend": subsolver}
        self._hint: dict[Any, int] = {}
        self._core: list[Any] | None = None
        super().__init__(name=NAME, cpm_model=cpm_model)

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        return self._translation.of(cpm_var)

    def add(self, cpm_expr: Any) -> Self:
        self._translation.add(cpm_expr)
        self._note_variables()
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool) -> None:
        self._translation.aim(expr, minimize=minimize)
        self._note_variables()

    def _note_variables(self) -> None:
        known = self._translation.variables
        newest = islice(reversed(known.values()), len(known) - len(self.user_vars))
        self.user_vars.update(x for x, _ in newest)

    def has_objective(self) -> bool:
        return self.native_model.objective is not None

    def solution_hint(self, cpm_vars: Sequence[Any], vals: Sequence[Any]) -> None:
        pairs = zip(flattened([cpm_vars]), flattened([vals]), strict=True)
        self._hint = {
            self.solver_var(getattr(x, "_bv", x)): 1 - int(value) if hasattr(x, "_bv") else int(value)
            for x, value in pairs
            if value is not None
        }

    def _show(self, result: Result) -> None:
        for name, (x, _) in self._translation.variables.items():
            x._value = result.values.get(name)
        self.objective_value_ = result.objective

    def _finish(self, status: Any, start: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.runtime = self.cpm_status.solve_time = perf_counter() - start

    def solve(
        self, time_limit: float | None = None, assumptions: Any = None, display: Any = None, **options: Any
    ) -> bool:
        def show(found: Result) -> None:
            self._show(found)
            self.print_display(display)

        start, given = perf_counter(), [] if assumptions is None else flattened([assumptions])
        assumed = list(map(self._translation.condition, given))
        own: dict[str, Any] = {"hint": self._hint or None, "on_solution": None if display is None else show}
        own |= self._options
        result = self.native_model.solve(time_limit=_checked(time_limit), assume=assumed, **own | options)
        blamed = set(map(id, result.core))
        core = [theirs for theirs, ours in zip(given, assumed, strict=True) if id(ours) in blamed]
        self._core = core if result.status == "unsat" and assumptions is not None else None
        self._show(result)
        self._finish(_STATUSES[result.status], start)
        return result.status in ("sat", "optimal")

    def get_core(self) -> list[Any]:
        assert self._core is not None, "get_core: the last call of solve must have refuted its assumptions"
        return self._core

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        **options: Any,
    ) -> int:
        """Lists the solutions, and leaves the solver as it was. A `solution_limit` of 0 is no limit."""
        if self.has_objective():
            raise NotSupportedError("rangeroots does not list all optimal solutions")
        start, count, status = perf_counter(), 0, ExitStatus.UNSATISFIABLE
        given = options.pop("assumptions", None)
        assumed = list(map(self._translation.condition, [] if given is None else flattened([given])))
        options |= {"limit": solution_limit or None, "time_limit": _checked(time_limit)}
        listing = self.native_model.solutions(assume=assumed, **self._options | options)
        self._show(Result("unknown"))
        try:
            for count, found in enumerate(listing, 1):
                self._show(found)
                self.print_display(display)
                status = ExitStatus.FEASIBLE if count == solution_limit else ExitStatus.OPTIMAL
        except TimeLimit:
            status = ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN
        self._finish(status, start)
        return count


def _checked(time_limit: float | None) -> float | None:
    if time_limit is not None and time_limit <= 0:
        raise ValueError("the time limit must be above 0")
    return time_limit
