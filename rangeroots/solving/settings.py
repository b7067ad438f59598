"""The choices of backend and encoding that every question to a model takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, TypedDict

from rangeroots.backends.backend import Backend
from rangeroots.base.constants import as_constant
from rangeroots.base.errors import ModelError, brief, located, one_of, unknown, warn
from rangeroots.base.extras import is_installed, require
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.counts import PB_ENCODINGS, Policy
from rangeroots.kernel.decompose import Takes, takes_all
from rangeroots.language.statement import STRENGTHS
from rangeroots.solving.solver import Solver

BACKENDS = ("pysat", "z3", "cpsat", "auto")
ENCODINGS = ("cnf", "bv")
OF_CLAUSES = ("encoding", "cardinality", "pb", "strength")
"""The options that mean nothing to the linear encoding."""

BackendChoice: TypeAlias = str | Callable[[], Backend | Solver]


class Options(TypedDict, total=False):
    """The keywords that every question to a model takes."""

    backend: BackendChoice
    """"pysat" (the default), "z3", "cpsat", "auto" (PySAT with CP-SAT), a `program`, or your `Backend`."""
    encoding: str | None
    """"cnf" or "bv". By default "cnf", unless most variables have wide domains."""
    solver: str | None
    """One of PySAT's solvers. By default CaDiCaL."""
    cardinality: str | None
    """"network", "totalizer", "sequential" or "modulo". By default each count gets what suits its size."""
    pb: str | None
    """For weighted sums: "adder", "totalizer" or "watchdog". By default each gets what suits its size."""
    strength: str | None
    """"bounds" or "domain": what unit propagation must reach on each constraint, or TooLarge is raised."""
    presolve: bool
    """False turns off narrowing and implied constraints."""
    seed: int | None
    """Varies the search. The same seed gives the same search."""


@dataclass(frozen=True)
class Settings:
    """`Options`, checked and with their defaults."""

    backend: BackendChoice = "pysat"
    encoding: str | None = None
    solver: str | None = None
    cardinality: str | None = None
    presolve: bool = True
    seed: int | None = None
    pb: str | None = None
    strength: str | None = None
    is_strong: bool = False
    """Whether any constraint was promised a strength. No count or ladder may then give way to binary."""
    is_optimising: bool = False
    with_cp_sat: bool = False
    """Whether CP-SAT searches beside the backend in `solve`."""
    parameters: tuple[tuple[str, object], ...] = ()
    """For CP-SAT."""

    @staticmethod
    def checked(options: Options, has_strengths: bool = False) -> "Settings":
        for name in options:
            if name not in Options.__annotations__:
                raise unknown("option", name, Options.__annotations__)
        backend, encoding, solver = options.get("backend"), options.get("encoding"), options.get("solver")
        cardinality, seed = options.get("cardinality"), options.get("seed")
        if isinstance(backend, Backend | Solver):
            raise ModelError("backend: pass the class, or a function that makes one: a call may need several")
        if not callable(backend):
            backend = one_of("backend", "pysat" if backend is None else backend, BACKENDS)
        with_cp_sat = backend == "auto" and is_installed("ortools")
        backend = "pysat" if backend == "auto" else backend
        if backend == "cpsat":
            require("ortools", "the backend 'cpsat'")
            for name in OF_CLAUSES:
                if options.get(name) not in (None, "auto"):
                    warn(f"{name}: it has no effect on the backend 'cpsat', which gets the linear encoding")
        if solver is not None:
            from rangeroots.backends.pysat import solver_named

            if backend != "pysat":
                raise ModelError(
                    f"solver: {brief(solver)} goes with the backend 'pysat', not {brief(backend)}"
                )
            solver = solver_named(solver)
        with located("seed"):
            seed = None if seed is None else as_constant(seed)
        pb = None if options.get("pb") in (None, "auto") else one_of("pb", options["pb"], PB_ENCODINGS)
        strength = options.get("strength")
        strength = None if strength is None else one_of("strength", strength, STRENGTHS)
        is_strong = has_strengths or bool(strength)
        if is_strong and (encoding == "bv" or cardinality == "modulo"):
            weak = "the encoding 'bv'" if encoding == "bv" else "the cardinality 'modulo'"
            raise ModelError(f"strength: {weak} cannot promise one")
        if (pb or is_strong) and encoding in (None, "auto"):
            encoding = "cnf"
        if pb not in (None, "adder") and encoding == "bv":
            raise ModelError(f"pb: {pb!r} goes with the encoding 'cnf'. Bit-vectors are summed by adders")
        return Settings(
            backend,
            None if encoding in (None, "auto") else one_of("encoding", encoding, ENCODINGS),
            solver,
            None if cardinality in (None, "auto") else one_of("cardinality", cardinality, COUNTERS),
            bool(options.get("presolve", True)),
            seed,
            pb,
            strength,
            is_strong,
            with_cp_sat=with_cp_sat,
        )

    def policy(self) -> Policy:
        return Policy(COUNTERS.get(self.cardinality or ""), self.pb, is_unary=self.is_strong)

    @property
    def takes(self) -> Takes:
        """The terms that stay whole for the solver."""
        if self.backend == "cpsat":
            return takes_all
        is_solver = isinstance(self.backend, type) and issubclass(self.backend, Solver)
        return self.backend.takes if is_solver else Solver.takes  # type: ignore[union-attr]
