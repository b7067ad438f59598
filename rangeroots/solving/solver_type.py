"""What a solver declares about itself. The rest of the code asks this, and never for its name."""

import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from rangeroots.backends.backend import Backend
from rangeroots.base.errors import ModelError, brief
from rangeroots.kernel import Takes, Var, all_but_globals
from rangeroots.solving.solver import Minimises, Solver

Factory: TypeAlias = Callable[[], Backend | Solver]


class Launch(NamedTuple):
    """What a solver is told when it starts."""

    solver: str | None
    """The user's choice within a family of solvers."""
    seed: int | None
    threads: int
    parameters: Mapping[str, object]
    is_optimising: bool
    listed: Sequence[Var]
    """The variables over which solutions will be blocked."""


class Search(NamedTuple):
    """One way to run a solver in the portfolio."""

    parameters: tuple[tuple[str, object], ...] = ()
    is_local: bool = False
    """Whether the search only improves solutions, as LNS does, and cannot prove one the best."""


@dataclass(frozen=True)
class SolverType:
    """One row of the table of solvers."""

    name: object
    """The value of `backend=` that selects the solver."""
    start: Callable[[Launch], Backend | Solver] = field(compare=False)
    package: str | None = None
    """The optional dependency that the solver needs."""
    takes: Takes = field(default=all_but_globals, compare=False)
    minimises: bool = False
    """Whether the solver has an optimiser of its own, which then replaces ours."""
    has_threads: bool = False
    """Whether the solver uses several workers by itself."""
    reads_clauses: bool = True
    """Whether the options about clauses mean anything to the solver."""
    solver_named: Callable[[object], str] | None = None
    """For a family of solvers: checks the option `solver`."""
    searches: tuple[Search, ...] = ()
    """The searches that the solver adds to the portfolio of the backend "auto"."""
    to_decide: Search = field(default_factory=Search)
    """The search that "auto" runs to learn whether there is a solution at all."""
    parameters_from: Callable[[object], tuple[tuple[str, object], ...]] | None = None
    """Checks the option `parameters`, if the solver takes that."""

    def require_portable(self) -> None:
        """Raises ModelError unless a module defines the solver: workers import no user's script."""
        try:
            is_portable = b"__main__" not in pickle.dumps(self)
        except (pickle.PickleError, AttributeError, TypeError):
            is_portable = False
        if not is_portable:
            raise ModelError(
                "workers: this backend cannot go to other processes, as a class or function of a module can"
            )


class _Starter:
    """Starts a user's solver. The one that was made to see what it can do serves as the first."""

    def __init__(self, factory: Factory) -> None:
        self._factory, self._spare = factory, list[Backend | Solver]()

    def __call__(self, _: Launch | None = None) -> Backend | Solver:
        if not isinstance(made := self._spare.pop() if self._spare else self._factory(), Backend | Solver):
            raise ModelError(f"backend: expected it to make a Backend, not {brief(made)}")
        return made

    def kind(self) -> type:
        if isinstance(self._factory, type):
            return self._factory
        # Not every callable can be a weak key.
        with suppress(KeyError, TypeError):
            return _kinds[self._factory]
        self._spare.append(self())
        with suppress(TypeError):
            _kinds[self._factory] = type(self._spare[0])
        return type(self._spare[0])

    def __reduce__(self) -> tuple[Any, ...]:
        return _Starter, (self._factory,)

    def __del__(self) -> None:
        for unused in self._spare:
            unused.close()


_kinds = WeakKeyDictionary[Factory, type]()


def type_of(factory: Factory) -> SolverType:
    """The row for a user's class, or for a function that makes a solver."""
    kind = (start := _Starter(factory)).kind()
    takes = kind.takes if issubclass(kind, Solver) else all_but_globals
    return SolverType(factory, start, takes=takes, minimises=issubclass(kind, Minimises))
