"""The ways to count one component, behind the one interface that the race knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from functools import partial
from math import inf
from random import Random
from time import monotonic
from typing import NamedTuple, Protocol

from rangeroots.base.errors import SolverError, TooLarge
from rangeroots.counting.circuit.circuit import Circuit
from rangeroots.counting.circuit.compiler import CircuitCompiler
from rangeroots.counting.cluster import Cluster, explore
from rangeroots.counting.diagram.compiler import DiagramCompiler
from rangeroots.counting.external import ExternalCounter
from rangeroots.counting.job import Job
from rangeroots.counting.listing import Listing
from rangeroots.counting.tallies import Tallies
from rangeroots.kernel.terms import Var
from rangeroots.solving.enumeration import Cube
from rangeroots.tracking.pieces import Unsuited

_SHARE_OF_A_FAVOURITE, _SHARE_OF_AN_OUTSIDER = 3, 0.05

# A diagram of this estimate is done in about the time that a solver needs to get going.
_SMALL_ARCS = 1e6
# Up to the first estimate a diagram is expected to fit in memory. Above the second only symmetry can save it.
_PROMISING_ARCS, _HOPELESS_ARCS = 1e8, 1e30
# After the first number of seconds its pace is known, and must make it end within the second.
_SECONDS_TO_JUDGE, _SOON = 1, 30
# In seconds, or twice as many once it is past halfway.
_LEAD_OF_A_DIAGRAM, _LEAD_OF_A_SMALL_DIAGRAM = 0.05, 0.5

# On many clauses and tables the circuit goes first, since even choosing a diagram's order would take long.
_MANY_CONDITIONS, _LEAD_PER_CONDITION = 100, 0.001
# But not if its estimate lies between these. The model is then like a grid, on which a diagram is quicker.
_BRANCHES_PER_CONDITION, _NARROW = 200, 1e10
# A circuit that has counted this many solutions for each branch gains from its components and its cache.
_LEVERAGE = 4
# Its share then, on clauses and tables. On other terms, which are slow to step through, it stays on trial.
_SHARE_OF_A_CIRCUIT = 10
_SHARE_ON_TRIAL, _BRANCHES_ON_TRIAL = 0.4, 1000

# After so many without a solution, enumeration lets the others go on. Further turns double.
_CONFLICTS_IN_A_TURN = 1000
_FOR_A_SOLUTION, _FOR_NO_SOLUTION = 0.001, 0.05
_SECONDS_BEFORE_A_CLUSTER = 0.25
_SECONDS_BEFORE_GANAK, _POLL_SECONDS = 3.0, 0.05


class Solutions(Protocol):
    """All the solutions of one component, in some form."""

    @property
    def total(self) -> int: ...

    def tallies(self) -> Tallies: ...

    def draw(self, random: Random) -> dict[Var, int]: ...


class Standing(NamedTuple):
    """A method's claim on the time, by its own estimates."""

    lead: float
    """The seconds that it runs before enumeration starts."""
    share: float
    """Its time after that, as a multiple of enumeration's."""


class Method(ABC):
    """One way to count, which works in short turns."""

    name: str
    spent = 0.0
    last_turn = 0.002
    """What its last turn counts for, in seconds, in a race that must repeat and so is not timed."""

    @abstractmethod
    def advance(self) -> Solutions | None:
        """Works for some milliseconds. It raises `Unsuited` to drop out."""

    @abstractmethod
    def standing(self, methods: Sequence["Method"]) -> Standing:
        """Among all the methods that are still in the race."""

    @abstractmethod
    def close(self) -> None:
        """Frees what it holds."""

    @property
    def is_promising(self) -> bool:
        """Whether it is expected to finish where the solutions are too many to list."""
        return False


class ByDiagram(Method):
    """A dynamic program along one order of the variables."""

    name = "the diagram"

    def __init__(self, job: Job) -> None:
        self.compiler = DiagramCompiler(job)

    def advance(self) -> Solutions | None:
        return self.compiler.advance()

    def standing(self, methods: Sequence[Method]) -> Standing:
        compiler = self.compiler
        estimate = min(compiler.estimate, compiler.arcs_at_this_width)
        is_small = estimate <= _SMALL_ARCS
        lead = _LEAD_OF_A_SMALL_DIAGRAM if is_small else _LEAD_OF_A_DIAGRAM
        is_steady = is_small or not compiler.is_exploding
        is_favourite = self.is_promising or (is_steady and self._is_near(estimate))
        favour = int(compiler.estimate <= _HOPELESS_ARCS) if is_favourite else -1
        return Standing(lead * (1 + compiler.is_past_halfway), _SHARE_OF_A_FAVOURITE**favour)

    def _is_near(self, arcs: float) -> bool:
        """Whether so many arcs are soon made, at its pace so far. They must also fit in memory."""
        is_quick = self.spent < _SECONDS_TO_JUDGE or arcs * self.spent <= _SOON * self.compiler.arcs
        return arcs <= _PROMISING_ARCS and is_quick

    @property
    def is_promising(self) -> bool:
        return self._is_near(self.compiler.estimate)

    def close(self) -> None:
        self.compiler.close()


class ByCircuit(Method):
    """Search with components and a cache. The model keeps the circuit for later questions."""

    name = "the circuit"

    def __init__(self, job: Job) -> None:
        self._job, self._compiler = job, CircuitCompiler(job.conditions, job.projected)

    def advance(self) -> Solutions | None:
        if not (circuit := self._compiler.advance()):
            return None
        self._job.circuits[self._job.identity] = circuit
        return Circuit(circuit.nodes, self._job.weights)

    def standing(self, methods: Sequence[Method]) -> Standing:
        compiler, conditions = self._compiler, len(self._job.conditions)
        has_rival = any(method.is_promising for method in methods if method is not self)
        may_gain = self.is_promising or (compiler.is_tabular and compiler.branches < _BRANCHES_ON_TRIAL)
        share = _SHARE_ON_TRIAL if may_gain and not has_rival else _SHARE_OF_AN_OUTSIDER
        if compiler.is_tabular and self.is_promising and not has_rival:
            share = _SHARE_OF_A_CIRCUIT
        is_like_a_grid = _BRANCHES_PER_CONDITION * conditions < compiler.estimate < _NARROW
        if not compiler.is_tabular or conditions < _MANY_CONDITIONS or is_like_a_grid:
            return Standing(0, share)
        return Standing(
            conditions * _LEAD_PER_CONDITION * (_SHARE_OF_A_CIRCUIT if self.is_promising else 1), share
        )

    @property
    def is_promising(self) -> bool:
        """If it has counted far more than it has searched."""
        return self._compiler.largest_count > _LEVERAGE * self._compiler.branches

    def close(self) -> None:
        self._compiler.close()


class ByEnumeration(Method):
    """One call of the solver for each solution. After `close` it can go on, with a new solver."""

    name = "enumeration"

    def __init__(
        self, listing: Listing, note: Callable[[Callable[[], float]], None], *, is_alone: bool
    ) -> None:
        """`note` is called after each step, with a function that gives the share of the search left."""
        self.listing, self._note = listing, note
        self.cluster: Cluster | None = None
        self._conflicts = None if is_alone else _CONFLICTS_IN_A_TURN
        self._cubes = [Cube((), [])]
        self._turns: Generator[bool, None, None] | None = None
        self.wants_orbits = False

    def advance(self) -> Solutions | None:
        self._turns = self._turns or self._enumerated()
        if (has_found := next(self._turns, None)) is None:
            return self.listing
        self.last_turn = _FOR_A_SOLUTION if has_found else _FOR_NO_SOLUTION
        return None

    def standing(self, methods: Sequence[Method]) -> Standing:
        return Standing(-inf if self.listing.is_full else 0, 1)

    def close(self) -> None:
        if self._turns:
            self._turns.close()
        self._turns = None

    def _enumerated(self) -> Generator[bool, None, None]:
        """Pauses after each call of the solver, and says if it found a solution. A cluster takes over."""
        if self.wants_orbits and (job := self.listing.job.by_orbits()):
            self.listing, self._cubes = Listing(job, tallied=self.listing.is_tallied), [Cube((), [])]
        listing, start = self.listing, monotonic()
        with listing.job.start() as enumeration:
            enumeration.cubes, share_left = self._cubes, partial(enumeration.share, self._cubes)
            for solution in enumeration.steps(self._conflicts):
                if solution is not None:
                    listing.add(solution)
                self._note(share_left)
                if listing.length and not listing.job.projected:
                    return
                yield solution is not None
                if self.cluster and monotonic() - start > _SECONDS_BEFORE_A_CLUSTER:
                    enumeration.even_out()
                    for count, cubes in explore(self.cluster, listing.job, self._cubes):
                        listing.total += count
                        self._note(partial(enumeration.share, cubes))
                        yield True
                    return


class ByGanak(Method):
    """In a child process, so a turn is only a look at that. It gives nothing but the total."""

    name = "Ganak"

    def __init__(self, job: Job) -> None:
        self._job, self._due = job, monotonic() + _SECONDS_BEFORE_GANAK
        self._counter: ExternalCounter | None = None

    def advance(self) -> Solutions | None:
        try:
            self._counter = self._counter or ExternalCounter(self._job, "exactly")
            count = self._counter.poll()
        except (TooLarge, SolverError):
            raise Unsuited from None
        self._due, listing = monotonic() + _POLL_SECONDS, Listing(self._job)
        listing.total = count
        return None if count is None else listing

    def standing(self, methods: Sequence[Method]) -> Standing:
        return Standing(inf if monotonic() >= self._due else -inf, 1)

    def close(self) -> None:
        if self._counter:
            self._counter.__exit__()
