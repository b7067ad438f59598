"""The ways to count one component, behind the one interface that the race knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from functools import partial
from math import inf
from time import monotonic

from rangeroots.base import Rival, SolverError, TooLarge
from rangeroots.counting.circuit.circuit import Circuit, Solutions
from rangeroots.counting.circuit.compiler import CircuitCompiler
from rangeroots.counting.cluster import Cluster, explore
from rangeroots.counting.diagram.compiler import DiagramCompiler
from rangeroots.counting.external import ExternalCounter
from rangeroots.counting.job import Job, Listing
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.solving.enumeration import Cube

# A method that expects to take longer is not promising, and past ten times that all are equally hopeless.
_SOON = 60
# A diagram's pace is known after so many arcs. Its first arcs are dear, so that overstates what is left.
_ARCS_TO_JUDGE, _PESSIMISM = 2000, 4
# A circuit that has counted this many solutions for each branch gains from its components and its cache.
_LEVERAGE, _BRANCHES_TO_JUDGE = 4, 300
# A circuit whose estimate lies between these is like a grid, on which a diagram is quicker.
_BRANCHES_PER_CONDITION, _NARROW = 200, 1e10
_MANY_CONDITIONS = 100
# A method that cannot tell what is left guesses this many times its time so far.
_DOUBT = 5

# After so many without a solution, enumeration lets the others go on. Further turns double.
_CONFLICTS_IN_A_TURN = 1000
_FOR_A_SOLUTION, _FOR_NO_SOLUTION = 0.001, 0.05
_SECONDS_BEFORE_A_CLUSTER = 0.25
_SECONDS_BEFORE_GANAK, _POLL_SECONDS = 3.0, 0.05


class Method(Rival, ABC):
    """One way to count, which works in short turns."""

    name: str
    is_running = True
    spent = 0.0
    last_turn = 0.002
    """The seconds charged for the last turn in a race that must repeat, and so is not timed."""

    @abstractmethod
    def advance(self) -> Solutions | None:
        """Counts for some milliseconds. Raises `Unsuited` to drop out of the race."""

    @abstractmethod
    def seconds_left(self) -> float:
        """A guess at the seconds that the method still needs, from its progress so far."""

    def claim(self) -> float:
        """A method that expects to finish in half the time claims four times the share."""
        return 1 / min(10 * _SOON, max(self.seconds_left(), self.spent / 2, 0.01)) ** 2

    @property
    def is_promising(self) -> bool:
        """Whether the method is expected to finish where the solutions are too many to list."""
        return self.seconds_left() < _SOON

    @abstractmethod
    def close(self) -> None:
        """Frees the method's memory and processes."""


class ByDiagram(Method):
    """Counting by a decision diagram: dynamic programming along one order of the variables."""

    name = "the diagram"

    def __init__(self, job: Job) -> None:
        self.compiler = DiagramCompiler(job)

    def advance(self) -> Solutions | None:
        return self.compiler.advance()

    def seconds_left(self) -> float:
        compiler = self.compiler
        if compiler.arcs < _ARCS_TO_JUDGE:
            return 1
        # Symmetry can keep a diagram far below its estimate.
        arcs = min(max(compiler.estimate - compiler.arcs, compiler.arcs), compiler.arcs_at_this_growth)
        return self.spent * arcs / compiler.arcs / _PESSIMISM

    def close(self) -> None:
        self.compiler.close()


class ByCircuit(Method):
    """Counting by search with components and a cache. The model keeps the circuit for later questions."""

    name = "the circuit"

    def __init__(self, job: Job) -> None:
        self._job, self._compiler = job, CircuitCompiler(job.conditions, job.projected)

    def advance(self) -> Solutions | None:
        if not (graph := self._compiler.advance()):
            return None
        self._job.circuits[self._job.identity] = graph
        return Circuit(graph, weights=self._job.weights)

    def seconds_left(self) -> float:
        """A guess from whether the search gains from its cache, since its progress says little."""
        compiler = self._compiler
        if compiler.branches > max(_BRANCHES_TO_JUDGE, len(self._job.conditions)) and not self.has_leverage:
            return inf
        return (1 + self.spent) * (1 if self._is_at_home else _DOUBT)

    @property
    def _is_at_home(self) -> bool:
        """Whether the conditions are clauses and tables, and not a grid or a chain of them."""
        compiler, conditions = self._compiler, len(self._job.conditions)
        is_grid = _BRANCHES_PER_CONDITION * conditions < compiler.estimate < _NARROW
        return compiler.is_tabular and not (is_grid or compiler.is_chain)

    @property
    def goes_first(self) -> bool:
        """Whether this method leads the race. On many conditions, even ordering a diagram takes long."""
        return self._is_at_home and len(self._job.conditions) >= _MANY_CONDITIONS

    @property
    def has_leverage(self) -> bool:
        return self._compiler.largest_count > _LEVERAGE * max(self._compiler.branches, _BRANCHES_TO_JUDGE)

    def close(self) -> None:
        self._compiler.close()


class ByEnumeration(Method):
    """Counting by one call of the solver for each solution. After `close` it can go on, with a new solver."""

    name = "enumeration"

    def __init__(self, listing: Listing, note: Callable[..., None], *, is_alone: bool) -> None:
        """Calls `note` after each step, with a function that gives the share of the search left."""
        self.listing, self._note = listing, note
        self.cluster: Cluster | None = None
        self._conflicts = None if is_alone else _CONFLICTS_IN_A_TURN
        self._cubes = [Cube((), [])]
        self._turns: Generator[bool, None, None] | None = None
        self.has_too_many: Callable[[], bool] = lambda: False
        """Whether another method has seen that the solutions are too many to list."""

    def advance(self) -> Solutions | None:
        self._turns = self._turns or self._enumerated()
        if (has_found := next(self._turns, None)) is None:
            return self.listing
        self.last_turn = _FOR_A_SOLUTION if has_found else _FOR_NO_SOLUTION
        return None

    def seconds_left(self) -> float:
        return inf if self.has_too_many() else _DOUBT * (0.1 + self.spent)

    @property
    def is_ready(self) -> bool:
        return not self.listing.is_full

    def close(self) -> None:
        if self._turns:
            self._turns.close()
        self._turns = None

    def _enumerated(self) -> Generator[bool, None, None]:
        """Pauses after each call of the solver, and says if it found a solution. A cluster takes over."""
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
    """Counting by Ganak in a child process, which each turn only polls. It gives nothing but the total."""

    name = "Ganak"

    def __init__(self, job: Job) -> None:
        self._job, self._due = job, 0.0
        self.delay = _SECONDS_BEFORE_GANAK
        self._counter: ExternalCounter | None = None

    def advance(self) -> Solutions | None:
        try:
            self._counter = self._counter or ExternalCounter(self._job, "exactly")
            count = self._counter.poll()
        except (TooLarge, SolverError):
            raise Unsuited from None
        # One look is a whole turn.
        self.spent += self.last_turn
        self._due, listing = monotonic() + _POLL_SECONDS, Listing(self._job)
        listing.total = count
        return None if count is None else listing

    def seconds_left(self) -> float:
        return inf

    @property
    def is_ready(self) -> bool:
        return monotonic() >= self._due

    def close(self) -> None:
        if self._counter:
            self._counter.close()
