"""The choices of backend and encoding that every question to a model takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

from rangeroots.backends.backend import Backend
from rangeroots.base import ModelError, as_constant, brief, located, one_of, unknown, warn
from rangeroots.base.extras import is_installed, require
from rangeroots.encoders.options import EncodingOptions
from rangeroots.solving.solver import Solver
from rangeroots.solving.solver_type import Factory, Search, SolverType, type_of
from rangeroots.solving.table import SOLVERS, backend_names

OF_CLAUSES = ("encoding", "cardinality", "pb", "strength")
"""The options that mean nothing to the linear encoding."""

BackendChoice: TypeAlias = str | Factory


class Options(TypedDict, total=False):
    """The keywords that every question to a model takes.

    backend: "auto", "pysat", "z3", "cpsat", a `program`, or your own class. By default it is "auto", or
        "pysat" if `solver`, `encoding`, `cardinality`, `pb` or `strength` is given.
    parameters: fields of CP-SAT's SatParameters.
    encoding: "cnf" for a literal for each value, or "bv" for bit-vectors.
    solver: one of PySAT's solvers, by default CaDiCaL.
    cardinality: "network", "totalizer", "sequential" or "modulo". By default it is chosen by size.
    pb: for weighted sums, "adder", "totalizer" or "watchdog". By default it is chosen by size.
    strength: "bounds" or "domain", the consistency that unit propagation must reach, or TooLarge is raised.
    presolve: False turns off narrowing and implied constraints.
    seed: an integer that varies the search.
    """

    backend: BackendChoice | None
    parameters: Mapping[str, object] | None
    encoding: str | None
    solver: str | None
    cardinality: str | None
    pb: str | None
    strength: str | None
    presolve: bool
    seed: int | None


@dataclass(frozen=True, kw_only=True)
class Settings(EncodingOptions):
    """`Options`, checked and with their defaults."""

    backend: SolverType = SOLVERS[0]
    helpers: tuple[SolverType, ...] = ()
    """The solvers that search beside the backend in `solve`."""
    lacks_helpers: bool = False
    """Whether some solvers would search beside the backend, if they were installed."""
    solver: str | None = None
    seed: int | None = None
    threads: int = 1
    parameters: tuple[tuple[str, object], ...] = ()
    is_optimising: bool = False

    @staticmethod
    def checked(options: Options, has_strengths: bool = False) -> "Settings":
        for name in options:
            if name not in Options.__annotations__:
                raise unknown("option", name, Options.__annotations__)
        is_of_clauses = any(options.get(name) not in (None, "auto") for name in ("solver", *OF_CLAUSES))
        choice = "auto" if options.get("backend") is None and not is_of_clauses else options.get("backend")
        backend, *helpers = _solver_types(choice)
        parameters: tuple[tuple[str, object], ...] = ()
        if (given := options.get("parameters")) is not None:
            taker = next(row for row in SOLVERS if row.parameters_from)
            if choice not in ("auto", taker.name):
                raise ModelError(f"parameters: they go with the backends 'auto' and {taker.name!r}")
            require(str(taker.package), "parameters")
            parameters = taker.parameters_from(given) if taker.parameters_from else ()
        for name in () if backend.reads_clauses else OF_CLAUSES:
            if options.get(name) not in (None, "auto"):
                warn(f"{name}: it has no effect on the backend {brief(backend.name)}, which gets no clauses")
        if (solver := options.get("solver")) is not None:
            if not backend.solver_named:
                family = next(row.name for row in SOLVERS if row.solver_named)
                raise ModelError(
                    f"solver: {brief(solver)} goes with the backend {family!r}, not {brief(backend.name)}"
                )
            solver = backend.solver_named(solver)
        with located("seed"):
            seed = None if options.get("seed") is None else as_constant(options["seed"])
        encoding: dict[str, Any] = vars(EncodingOptions.of(options, has_strengths)) | {"takes": backend.takes}
        return Settings(
            backend=backend,
            helpers=tuple(helpers),
            solver=solver,
            seed=seed,
            parameters=parameters,
            lacks_helpers=choice == "auto" and not helpers,
            **encoding,
        )

    def for_helper(self, helper: SolverType, search: Search) -> "Settings":
        parameters = (*search.parameters, *self.parameters)
        return Settings(backend=helper, takes=helper.takes, seed=self.seed, parameters=parameters)


def _solver_types(backend: BackendChoice | None) -> list[SolverType]:
    """The solver that was asked for, and for "auto" those that join it."""
    if isinstance(backend, Backend | Solver):
        raise ModelError("backend: pass the class, or a function that makes one: a call may need several")
    if callable(backend):
        return [type_of(backend)]
    if backend is None:
        return SOLVERS[:1]
    if one_of("backend", backend, backend_names()) == "auto":
        usable = (x for x in SOLVERS[1:] if x.searches and (not x.package or is_installed(x.package)))
        return [SOLVERS[0], *usable]
    (row,) = (row for row in SOLVERS if row.name == backend)
    if row.package:
        require(row.package, f"the backend {backend!r}")
    return [row]
