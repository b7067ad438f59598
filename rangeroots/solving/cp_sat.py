"""A `Solver` on CP-SAT. That is not incremental, so each call starts from the model so far."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil
from time import perf_counter
from typing import Any

from rangeroots.backends.cpsat import Run, checked_parameters, parsed
from rangeroots.base import SolverDied, SolverError, collector_paused
from rangeroots.encoders.linear.cp_sat import CpSatEncoder, CpSatModel, clause_text, hint_text, references
from rangeroots.kernel import Term, Var, takes_all
from rangeroots.solving import stats
from rangeroots.solving.solver import Effort, Solver, Values
from rangeroots.solving.solver_type import Launch, Search, SolverType

# While solutions are being blocked, one run lists this many for each blocked so far, up to the most.
_LISTED_PER_BLOCKED, _MOST_LISTED = 16, 256
# Some hundred roundings of a float.
_ROUNDING = 2**-45


@dataclass
class _Listing:
    """The solutions of one run that have not been blocked yet, by the values of the listed variables."""

    assumed: Sequence[Term]
    solutions: dict[tuple[int, ...], list[int]]
    is_complete: bool


class CpSatSolver(Solver):
    """CP-SAT as a solver of terms, with the abilities ConflictLimit, Phases and Minimises."""

    takes = staticmethod(takes_all)

    def __init__(self, launch: Launch) -> None:
        self._program = CpSatModel(both_ways=bool(launch.listed))
        self._encoder = CpSatEncoder(self._program)
        seed = {} if launch.seed is None else {"random_seed": launch.seed % 2**31}
        self._listed = launch.listed
        self._parameters = {"num_workers": launch.threads, **seed, **launch.parameters}
        self._model: Any = None
        self._scopes: list[list[str]] = []
        self._phases: dict[Var, int] = {}
        self._solution: list[int] = []
        self._listing: _Listing | None = None
        self._assumed: Sequence[Term] = ()
        self._blocked = self._columns = self._constraints = 0

    @contextmanager
    def _encoding(self) -> Iterator[None]:
        program, spent = self._program, stats.current()
        with stats.encoding(), collector_paused():
            yield
            self._encoder.finish()
        spent.variables += len(program.domains) - self._columns
        spent.clauses += program.size - self._constraints
        self._columns, self._constraints = len(program.domains), program.size

    def add(self, conditions: Sequence[Term]) -> None:
        self._listing = None
        with self._encoding():
            if not self._scopes:
                self._encoder.require(conditions)
                return
            for clause in map(self._encoder.clause_for, conditions):
                self._program.use(clause)
                self._scopes[-1].append(clause_text(clause))

    @contextmanager
    def scope(self) -> Iterator[None]:
        self._scopes.append([])
        try:
            yield
        finally:
            self._scopes.pop()
            self._listing = None

    def block(self, variables: Sequence[Var], values: Sequence[int]) -> None:
        listing = self._listing
        super().block(variables, values)
        self._blocked += 1
        if listing and variables is self._listed:
            listing.solutions.pop(tuple(values), None)
            self._listing = listing

    def _literals(self, conditions: Sequence[Term]) -> list[int]:
        with self._encoding():
            self._program.use(literals := list(map(self._encoder.literal, conditions)))
        return literals

    @contextmanager
    def _searching(self, texts: list[str], most_solutions: int | None, **more: object) -> Iterator[Run]:
        """A run on the model with these texts, which hold for it alone."""
        encoder, hints = self._encoder, dict[int, int]()
        with self._encoding():
            for x in self._listed:
                encoder.reading(x)
        for x, value in self._phases.items():
            hints |= encoder.columns_at(x, value)
        with stats.encoding():
            if new := self._program.drain():
                self._model = parsed(new, self._model)
            scoped = [text for scope in self._scopes for text in scope]
            model = parsed("\n".join([*scoped, *texts, hint_text(hints)]), self._model)
        start = perf_counter()
        try:
            with Run(model, more | self._parameters, most_solutions) as search:
                yield search
            stats.current().counters += search.counters
        finally:
            stats.current().solving_seconds += perf_counter() - start

    def solve(self, assumed: Sequence[Term] = ()) -> bool:
        if (answer := self._decide(assumed)) is None:
            raise SolverError("the solver gave up")
        return answer

    def solve_within(self, assumed: Sequence[Term], conflicts: int) -> bool | None:
        return self._decide(assumed, max_number_of_conflicts=conflicts)

    def _decide(self, assumed: Sequence[Term], **parameters: object) -> bool | None:
        listing, self._assumed = self._listing, list(assumed)
        if not (listing and listing.assumed == self._assumed and (listing.solutions or listing.is_complete)):
            listing = self._listing = self._list(parameters)
        if not listing.solutions:
            return False if listing.is_complete else None
        self._solution = next(iter(listing.solutions.values()))
        return True

    def _list(self, parameters: dict[str, object]) -> _Listing:
        """Runs CP-SAT for some solutions. Assumptions go in as facts, which leaves it all of its presolve."""
        facts = [clause_text([literal]) for literal in self._literals(self._assumed)]
        most = min(_MOST_LISTED, _LISTED_PER_BLOCKED * self._blocked)
        if most:
            # Its presolve has been seen to lose solutions in this mode.
            parameters |= {"enumerate_all_solutions": True, "cp_model_presolve": False}
        with self._searching(facts, most or None, **parameters) as search:
            found = [solution for solution in search if solution]
        readings = list(map(self._encoder.reading, self._listed))
        by_values = {tuple(reading.value(solution) for reading in readings): solution for solution in found}
        return _Listing(self._assumed, by_values, search.is_complete and bool(most or not found))

    def core(self) -> Sequence[Term]:
        if len(self._assumed) < 2:
            return self._assumed
        literals = references(self._literals(self._assumed))
        with self._searching([f"assumptions: {literals}"], None) as search:
            if any(search) or not search.is_complete:
                raise SolverError("the solver does not refute again what it has refuted")
        blamed = set(search.core)
        return [x for x, literal in zip(self._assumed, literals, strict=True) if literal in blamed]

    def values(self) -> Values:
        return {x.key: self._encoder.reading(x).value(self._solution) for x in self._encoder.variables}

    def set_phases(self, values: Mapping[Var, int]) -> None:
        self._phases |= {x: value for x, value in values.items() if value in x.domain}

    def minimise(self, cost: Term, at_most: int) -> Generator[Values | int, None, None]:
        with self._encoding():
            self._program.minimise(total := self._encoder.sum(cost))
        # The full relaxation is what proves weighted sums. Where it is loose it only slows the search.
        relaxation = {"linearization_level": 2} if total.weights and self._program.is_plain else {}
        # A bound is a float. Where large terms cancel it is small, and yet rounded as they are.
        domains = self._program.domains
        size = sum(abs(w) * max(-domains[c].min, domains[c].max) for c, w in total.weights.items())
        error = 0.01 + size * _ROUNDING
        with self._searching([self._program.objective(total, at_most)], None, **relaxation) as search:
            for solution in search:
                if solution:
                    self._solution = solution
                    yield self.values()
                yield total.low if search.bound is None else ceil(search.bound - error) + total.constant
        if not search.is_complete:
            raise SolverDied("CP-SAT gave up")

    def effort(self) -> Effort:
        return Effort(self._program.size, None)


# CP-SAT's own LNS. Each neighbourhood is presolved, so the whole model gets only a quick pass.
_LNS = {
    "interleave_search": True,
    "use_lns_only": True,
    "max_presolve_iterations": 1,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}

TYPE = SolverType(
    "cpsat",
    CpSatSolver,
    package="ortools",
    takes=takes_all,
    minimises=True,
    has_threads=True,
    reads_clauses=False,
    searches=(Search(), Search(tuple(_LNS.items()), is_local=True)),
    # What stalls a SAT solver is mostly a matter of counting, which the full relaxation sees.
    to_decide=Search((("linearization_level", 2),)),
    parameters_from=checked_parameters,
)
