"""The solutions of one component: a diagram and an enumeration take turns, until one of them has all."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import partial
from time import monotonic

from rangeroots.base.errors import SolverError, TooLarge
from rangeroots.base.extras import is_installed
from rangeroots.counting.cluster import Cluster, explore
from rangeroots.counting.diagram.compiler import Compiler
from rangeroots.counting.diagram.diagram import Diagram
from rangeroots.counting.external import ExternalCounter
from rangeroots.counting.job import Job
from rangeroots.counting.listing import Listing
from rangeroots.counting.progress import Progress
from rangeroots.solving.enumeration import Cube
from rangeroots.tracking.pieces import Unsuited

# After so many without a solution, enumeration lets the diagram go on. Further turns double.
_CONFLICTS_IN_A_TURN = 1000
# A diagram of this estimate is done in about the time that a solver needs to get going.
_SMALL_ARCS = 1e6
# Up to this estimate, a diagram is expected to fit in memory, and is the favourite.
_PROMISING_ARCS = 1e8
# Above it, only symmetry can save a diagram, and enumeration is the favourite.
_HOPELESS_ARCS = 1e30
# Its time, as a multiple of the other's.
_SHARE_OF_THE_FAVOURITE = 3
# The seconds that it runs before enumeration starts, or twice as many once it is past halfway.
_LEAD_OF_A_DIAGRAM = 0.05
_LEAD_OF_A_SMALL_DIAGRAM = 0.5

_SECONDS_BEFORE_A_CLUSTER = 0.25
_SECONDS_BEFORE_GANAK = 3.0
_POLL_SECONDS = 0.05
# A seed must repeat a draw, so a race for samples is not timed. Its steps count for these seconds instead.
_FOR_THE_DIAGRAM, _FOR_A_SOLUTION, _FOR_NO_SOLUTION = 0.002, 0.001, 0.05


class Race:
    """What is known of one component so far."""

    def __init__(self, listing: Listing, progress: Progress, place: int, *, is_auto: bool) -> None:
        """`progress.factors[place]` is kept at a lower bound. Without `is_auto`, it only enumerates."""
        self.listing, self.job = listing, listing.job
        self.solutions: Diagram | Listing = listing
        self.total: int | None = None
        self._cubes = [Cube((), [])]
        self._progress, self._place, self._is_auto = progress, place, is_auto
        self._compiler = Compiler(self.job) if is_auto and self.job.projected else None
        self._compiling = self._enumerating = 0.0

    def begin(self, solutions: int) -> None:
        """Until it is over, or so many are listed."""
        self._run(self._enumerated(None), lambda: self.listing.length >= solutions)

    def finish(self, cluster: Cluster | None) -> None:
        """Until it is over, or the listing has run out of room and the diagram is not promising."""
        if self.total is not None:
            return
        is_plain = not (self.listing.room or self.listing.is_tallied or self.job.weights or cluster)
        with closing(_ganak(self.job)) as ganak:

            def is_over() -> bool:
                if self._is_auto and is_plain and (count := next(ganak, None)) is not None:
                    self._settle(count, "Ganak")
                return self.total is not None or (self.listing.is_full and not self._is_promising)

            self._run(self._by_orbits(cluster), is_over)

    def _run(self, turns: Generator[bool, None, None], is_over: Callable[[], bool]) -> None:
        with closing(turns):
            while self.total is None and not is_over():
                start, is_timed = monotonic(), not self.listing.room
                if self._compiler and (self.listing.is_full or self._is_due(self._compiler)):
                    self._compile(self._compiler)
                    self._compiling += monotonic() - start if is_timed else _FOR_THE_DIAGRAM
                else:
                    counts_for = _FOR_A_SOLUTION if next(turns, False) else _FOR_NO_SOLUTION
                    self._enumerating += monotonic() - start if is_timed else counts_for

    @property
    def _is_promising(self) -> bool:
        return self._compiler is not None and self._compiler.estimate <= _PROMISING_ARCS

    def _is_due(self, compiler: Compiler) -> bool:
        """The diagram's share of the time follows from its estimates, and not from how long it has run."""
        estimate = min(compiler.estimate, compiler.arcs_at_this_width)
        lead = _LEAD_OF_A_SMALL_DIAGRAM if estimate <= _SMALL_ARCS else _LEAD_OF_A_DIAGRAM
        lead *= 1 + compiler.is_past_halfway
        favour = (estimate <= _PROMISING_ARCS) - (compiler.estimate > _HOPELESS_ARCS)
        return bool(self._compiling < lead + _SHARE_OF_THE_FAVOURITE**favour * self._enumerating)

    def _compile(self, compiler: Compiler) -> None:
        try:
            diagram = compiler.advance()
        except Unsuited as reason:
            self._compiler, self._progress.diagram = None, str(reason)
            return
        self._progress.diagram = compiler
        if diagram:
            self.solutions = diagram
            self._settle(diagram.total, "the diagram")

    def _by_orbits(self, cluster: Cluster | None) -> Generator[bool, None, None]:
        if self._is_auto and not self.listing.room and (job := self.job.by_orbits()):
            self.listing, self._cubes = Listing(job, tallied=self.listing.is_tallied), [Cube((), [])]
        yield from self._enumerated(cluster)

    def _enumerated(self, cluster: Cluster | None) -> Generator[bool, None, None]:
        """Pauses after each call of the solver, and says if it found a solution. A cluster takes over."""
        listing, start = self.listing, monotonic()
        with listing.job.start() as enumeration:
            enumeration.cubes, share_left = self._cubes, partial(enumeration.share, self._cubes)
            for solution in enumeration.steps(_CONFLICTS_IN_A_TURN if self._compiler else None):
                if solution is not None:
                    listing.add(solution)
                self._note(share_left)
                if listing.length and not self.job.projected:
                    break
                yield solution is not None
                if cluster and monotonic() - start > _SECONDS_BEFORE_A_CLUSTER:
                    enumeration.even_out()
                    for count, cubes in explore(cluster, listing.job, self._cubes):
                        listing.total += count
                        self._note(partial(enumeration.share, cubes))
                        yield True
                    break
        self.solutions = listing
        self._settle(listing.total, "enumeration")

    def _note(self, share_left: Callable[[], float]) -> None:
        known, factors = (
            self.listing.length if self.job.weights else self.listing.total,
            self._progress.factors,
        )
        factors[self._place] = max(factors[self._place], known)
        self._progress.draw(share_left)

    def _settle(self, total: int, method: str) -> None:
        factors = self._progress.factors
        if not self.job.weights and total < factors[self._place]:
            raise SolverError(f"{method} counted fewer solutions than enumeration has found")
        factors[self._place] = max(factors[self._place], int(total != 0)) if self.job.weights else total
        self.total, self._compiler, self._progress.diagram = total, None, None


def _ganak(job: Job) -> Generator[int | None, None, None]:
    """If it is missing or fails, the others go on without it."""
    due = monotonic() + _SECONDS_BEFORE_GANAK
    while monotonic() < due:
        yield None
    if is_installed("pyganak"):
        with suppress(TooLarge, SolverError), ExternalCounter(job, "exactly") as counter:
            while True:
                yield counter.poll()
                due = monotonic() + _POLL_SECONDS
                while monotonic() < due:
                    yield None
