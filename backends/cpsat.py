"""CP-SAT, searching in a thread so that the caller can mind the clock and Ctrl-C."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import isfinite
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Self

from rangeroots.base import ModelError, Overflow, SolverError, brief, check_time

_SECONDS_BETWEEN_LOOKS = 0.02
# A search that takes longer to stop is left to end by itself.
_SECONDS_TO_STOP = 0.1
_CHANGE_THE_ANSWER = ("absolute_gap_limit", "relative_gap_limit", "fix_variables_to_their_hinted_value")


def _ortools() -> Any:
    # The module `cp_model` around this one would import pandas, which takes longer than many a search.
    from ortools.sat.python import cp_model_helper

    return cp_model_helper


def parsed(text: str, base: Any = None) -> Any:
    """A model from its text, added to a copy of `base`."""
    model = _ortools().CpModelProto()
    if base is not None:
        model.copy_from(base)
    if not model.merge_text_format(text):
        raise SolverError("CP-SAT cannot read the model that was written for it")
    return model


def checked_parameters(given: object) -> tuple[tuple[str, object], ...]:
    """A user's dict of fields of CP-SAT's SatParameters."""
    if not isinstance(given, Mapping):
        raise ModelError(f"parameters: expected a dict, not {brief(given)}")
    for name, value in given.items():
        is_one_field = re.fullmatch(r"\w+: (?:[\w.+-]+|\[[\w', ]*\])", text := f"{name}: {value}", re.ASCII)
        if not (is_one_field and _ortools().SatParameters().parse_text_format(text)):
            raise ModelError(f"parameters: CP-SAT does not take {brief(name)} = {brief(value)}")
        if name in _CHANGE_THE_ANSWER:
            raise ModelError(f"parameters: {name} would let CP-SAT call an answer proved that is not")
    return tuple((name, str(value)) for name, value in given.items())


class Run:
    """One search. Iterating gives each solution as the values of all columns, and None every so often."""

    def __init__(self, model: Any, parameters: Mapping[str, object], most_solutions: int | None) -> None:
        self.bound: float | None = None
        """A lower bound on the objective, but for the rounding of floats."""
        self.is_complete = False
        """Whether the search has found all that was asked for, or shown that there is none."""
        self.core: Sequence[int] = ()
        self.counters = Counter[str]()
        self._events: SimpleQueue[Any] = SimpleQueue()
        self._solver, self._left = _ortools().SolveWrapper(), most_solutions
        given = _ortools().SatParameters()
        # The default gap is compared in floats, and would end the search for a large objective too soon.
        fixed = {"catch_sigint_signal": False, "absolute_gap_limit": 0}
        if not given.parse_text_format(" ".join(f"{k}: {v}" for k, v in (fixed | dict(parameters)).items())):
            raise SolverError("CP-SAT does not take the parameters that were set for it")
        self._solver.set_parameters(given)
        self._thread = Thread(target=self._run, args=(model,))

    def _run(self, model: Any) -> None:
        search = self

        class Listener(_ortools().SolutionCallback):  # type: ignore[misc]
            def OnSolutionCallback(self) -> None:
                search._found(list(self.Response().solution))

        try:
            self._solver.add_solution_callback(listener := Listener())
            self._solver.add_best_bound_callback(self._bounded)
            self._events.put(self._solver.solve(model))
            self._solver.clear_solution_callback(listener)
        except Exception as error:
            self._events.put(SolverError(f"CP-SAT failed: {error}"))

    def _found(self, solution: list[int]) -> None:
        self._events.put(solution)
        if self._left is not None:
            self._left -= 1
            if not self._left:
                self._solver.stop_search()

    def _bounded(self, bound: float) -> None:
        self.bound = bound if isfinite(bound) else self.bound

    def __iter__(self) -> Iterator[list[int] | None]:
        while True:
            check_time()
            event = None
            with suppress(Empty):
                event = self._events.get(timeout=_SECONDS_BETWEEN_LOOKS)
            if isinstance(event, Exception):
                raise event
            if not (event is None or isinstance(event, list)):
                return self._ended(event)
            yield event

    def _ended(self, response: Any) -> None:
        status = response.status.name
        if status == "MODEL_INVALID":
            reason = response.solution_info.partition("\n")[0].partition(": ")[0]
            if any(word in reason for word in ("overflow", "int64")):
                raise Overflow(f"too large for the 64-bit integers of CP-SAT, which says: {reason}")
            raise SolverError(f"CP-SAT refuses the model that was written for it: {response.solution_info}")
        self.is_complete = status in ("OPTIMAL", "INFEASIBLE") and (self._left is None or self._left > 0)
        self.core = list(response.sufficient_assumptions_for_infeasibility)
        self.counters = Counter(conflicts=response.num_conflicts, decisions=response.num_branches)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.stop_search()
        self._thread.join(_SECONDS_TO_STOP)
