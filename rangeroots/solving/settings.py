"""The choices of backend and encoding that every question to a model takes."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypedDict

from rangeroots.backends.backend import Backend
from rangeroots.base.constants import as_constant
from rangeroots.base.errors import ModelError, brief, located, one_of, unknown
from rangeroots.base.tuning import tuning
from rangeroots.encoders.bv.blast import Blaster
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.encoders.cardinality import COUNTERS
from rangeroots.encoders.cnf.encoder import CnfEncoder
from rangeroots.encoders.cnf.styles import BY_VALUE, styles_for
from rangeroots.encoders.encoder import Encoder
from rangeroots.encoders.gates import Gates
from rangeroots.kernel.terms import Term, Var
from rangeroots.solving.sizes import check_size, suits_words

BACKENDS = ("pysat", "z3")
ENCODINGS = ("cnf", "bv")

BackendChoice: TypeAlias = str | Callable[[], Backend]


class Options(TypedDict, total=False):
    """The keywords that every question to a model takes."""

    backend: BackendChoice
    """"pysat" (the default), "z3", a `program`, or a `Backend` class of your own."""
    encoding: str | None
    """"cnf" or "bv". By default "cnf", unless most variables have wide domains."""
    solver: str | None
    """One of PySAT's solvers. By default CaDiCaL."""
    cardinality: str | None
    """"network", "totalizer" or "sequential". By default each count gets what suits its size."""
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
    is_optimising: bool = False

    @staticmethod
    def checked(options: Options) -> "Settings":
        for name in options:
            if name not in Options.__annotations__:
                raise unknown("option", name, Options.__annotations__)
        backend, encoding, solver = options.get("backend"), options.get("encoding"), options.get("solver")
        cardinality, seed = options.get("cardinality"), options.get("seed")
        if isinstance(backend, Backend):
            raise ModelError("backend: pass the class, or a function that makes one: a call may need several")
        if not callable(backend):
            backend = one_of("backend", "pysat" if backend is None else backend, BACKENDS)
        if solver is not None:
            from rangeroots.backends.pysat import solver_named

            if backend != "pysat":
                raise ModelError(
                    f"solver: {brief(solver)} goes with the backend 'pysat', not {brief(backend)}"
                )
            solver = solver_named(solver)
        with located("seed"):
            seed = None if seed is None else as_constant(seed)
        return Settings(
            backend,
            None if encoding in (None, "auto") else one_of("encoding", encoding, ENCODINGS),
            solver,
            None if cardinality in (None, "auto") else one_of("cardinality", cardinality, COUNTERS),
            bool(options.get("presolve", True)),
            seed,
        )

    def new_backend(self) -> Backend:
        if callable(self.backend):
            backend = self.backend()
            if not isinstance(backend, Backend):
                raise ModelError(f"backend: expected it to make a Backend, not {brief(backend)}")
            return backend
        if self.backend == "z3":
            from rangeroots.backends.z3 import Z3Backend

            return Z3Backend()
        from rangeroots.backends.pysat import backend_for

        return backend_for(self.solver, is_optimising=self.is_optimising)

    def new_encoder(
        self,
        conditions: Sequence[Term],
        variables: Sequence[Term],
        *,
        smtlib: bool = False,
        exported: bool = False,
        lean: bool = False,
        enumerated: Collection[Var] = (),
    ) -> Encoder:
        """With `smtlib`, a bit-vector formula stays one; without, it is bit-blasted.

        A variable keeps its literal per value if it is `enumerated`, or the formula `exported`. The gates
        of an exported one are determined by their inputs, unless it is `lean`.
        """
        counter = COUNTERS.get(self.cardinality or "")
        budget = tuning.order_budget_to_optimise if self.is_optimising else tuning.order_budget
        styles = BY_VALUE if exported or self.encoding == "bv" else styles_for(conditions, budget, enumerated)
        ordered = {x for x in styles.by_bounds if x.domain.size <= tuning.most_listed}
        encoding = self.encoding or ("bv" if suits_words(conditions, variables, ordered) else "cnf")
        check_size([*conditions, *variables], per_value=encoding == "cnf" and not styles.in_binary)
        gates = Gates(both_ways=exported and not lean)
        if encoding == "cnf":
            return CnfEncoder(gates, counter, self.presolve, styles)
        return BitVectorEncoder(Script(whole_words=exported) if smtlib else Blaster(gates, counter))
