"""An encoder joined to a backend: kernel terms in, values out."""

import random
from collections.abc import Hashable, Mapping, Sequence
from typing import Self

from rangeroots.backends.backend import Backend
from rangeroots.backends.supervised import Supervised
from rangeroots.base.clock import check_time, seconds_left
from rangeroots.base.collector import collector_paused
from rangeroots.base.errors import SolverError, TimeLimit
from rangeroots.encoders.encoder import Assignment, Encoder, Layout, last_variable
from rangeroots.encoders.gates import Clause
from rangeroots.kernel.terms import Term, Var, variables_in
from rangeroots.solving.settings import Settings


class TermSolver:
    """A SAT or SMT solver that takes kernel terms.

    After an exception from `require` or `literal` it is incomplete, and must be closed.
    """

    @collector_paused()
    def __init__(
        self,
        settings: Settings,
        conditions: Sequence[Term],
        first: Sequence[Var] = (),
        encoder: Encoder | None = None,
        *,
        also_used: Sequence[Term] = (),
    ) -> None:
        """The variables in `first` get the lowest numbers, whatever the conditions are.

        The terms in `also_used` will be asked about, so they have a say in how variables are encoded.
        """
        self.backend: Backend = settings.new_backend()
        self._is_foreign = callable(settings.backend)
        variables = list(dict.fromkeys([*first, *variables_in([*conditions, *also_used])]))
        if settings.seed is not None:
            random.Random(settings.seed).shuffle(variables)
        self._encoder = encoder or settings.new_encoder(
            [*conditions, *also_used], variables, smtlib=self.backend.takes_smtlib, enumerated=first
        )
        self.num_clauses = 0
        try:
            for variable in variables:
                self._encoder.declare(variable)
            self.require(conditions)
        except BaseException:
            self.close()
            raise

    @property
    def layouts(self) -> dict[Var, Layout]:
        return self._encoder.layouts

    @collector_paused()
    def require(self, conditions: Sequence[Term]) -> None:
        self._encoder.require(conditions)
        self.deliver()

    @collector_paused()
    def literal(self, condition: Term) -> int:
        literal = self._encoder.literal(condition)
        self.deliver()
        return literal

    def fresh(self) -> int:
        variable = self._encoder.fresh()
        self.deliver()
        return variable

    def add(self, clauses: list[Clause]) -> None:
        self.num_clauses += len(clauses)
        self.backend.add_clauses(clauses)

    def deliver(self) -> None:
        """Hands the backend whatever the encoder has written since the last time."""
        for batch in self._encoder.drain():
            if isinstance(batch, str):
                self.backend.add_smtlib(batch)
            elif batch:
                self.add(batch)

    def is_satisfiable(self, assumptions: Sequence[int] = ()) -> bool:
        """Raises TimeLimit at the deadline."""
        check_time()
        answer = self.backend.solve(assumptions, seconds_left())
        if answer is None:
            raise TimeLimit if seconds_left() < float("inf") else SolverError("the solver gave up")
        return answer

    def decide(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Like `is_satisfiable`, but None if it is not settled within about so many conflicts."""
        check_time()
        answer = self.backend.solve_within(assumptions, conflicts, seconds_left())
        if answer is None:
            check_time()
        return answer

    def prefer(self, values: Mapping[Var, int]) -> None:
        """The solver is to try these values first. A value that a variable lacks is ignored."""
        layouts = self.layouts
        self.backend.prefer(
            [
                x
                for v, value in values.items()
                if v in layouts and value in v.domain
                for x in layouts[v].phases(value)
            ]
        )

    def model(self, count: int) -> Assignment:
        model = self.backend.model(count)
        if not self._is_foreign:
            return model
        true = set(model)
        return [v if v in true else -v for v in range(1, count + 1)]

    def values(self) -> dict[Hashable, int]:
        """The value of each encoded variable in the solution just found, by its key."""
        model = self.model(last_variable(self.layouts.values()))
        return {variable.key: layout.value(model) for variable, layout in self.layouts.items()}

    def core(self, assumptions: Sequence[int]) -> set[int]:
        """Some of the assumptions just refuted that cannot hold together."""
        core = self.backend.core()
        return set(assumptions if core is None else core)

    def rest(self) -> None:
        """Says that the last answer has been read, and that the next question may be long in coming."""
        if isinstance(self.backend, Supervised):
            self.backend.rest()

    def close(self) -> None:
        self.backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
