"""The solutions of one component: the methods take turns, until one of them has all."""

from collections.abc import Callable
from time import monotonic

from rangeroots.base.errors import SolverError
from rangeroots.base.extras import is_installed
from rangeroots.counting.circuit.circuit import Circuit
from rangeroots.counting.cluster import Cluster
from rangeroots.counting.listing import Listing
from rangeroots.counting.methods import ByCircuit, ByDiagram, ByEnumeration, ByGanak, Method, Solutions
from rangeroots.counting.progress import Progress
from rangeroots.tracking.pieces import Unsuited

COMPILERS = (ByDiagram, ByCircuit)


# Shorter turns would spend much of the time on choosing the next.
_SHORTEST_TURN = 0.002


class Race:
    """What is known of one component so far."""

    def __init__(self, listing: Listing, progress: Progress, place: int, *, is_auto: bool) -> None:
        """`progress.factors[place]` is kept at a lower bound. Without `is_auto`, it only enumerates."""
        self.job = job = listing.job
        self.solutions: Solutions = listing
        self.total: int | None = None
        self._progress, self._place, self._is_auto = progress, place, is_auto
        compilers = [method(job) for method in COMPILERS if is_auto and job.projected]
        self._enumeration = ByEnumeration(listing, self._note, is_alone=not compilers)
        self._methods: list[Method] = [self._enumeration, *compilers]
        if is_auto and (circuit := job.circuit or job.circuits.get(job.identity)):
            self._settle(Circuit(circuit.nodes, job.weights), ByCircuit.name)

    @property
    def listing(self) -> Listing:
        return self._enumeration.listing

    def begin(self, solutions: int) -> None:
        """Until it is over, or so many are listed."""
        self._run(lambda: self.listing.length >= solutions)

    def finish(self, cluster: Cluster | None) -> None:
        """Until it is over, or the listing has run out of room and no other method is promising."""
        listing = self.listing
        self._enumeration.cluster = cluster
        self._enumeration.wants_orbits = self._is_auto and not listing.room
        is_plain = not (listing.room or listing.is_tallied or self.job.weights or cluster)
        if self.total is None and self._is_auto and is_plain and is_installed("pyganak"):
            self._methods.append(ByGanak(self.job))
        self._run(lambda: listing.is_full and not any(method.is_promising for method in self._methods))
        self._drop(*self._methods)

    def _run(self, is_over: Callable[[], bool]) -> None:
        try:
            while self.total is None and not is_over():
                method = min(self._methods, key=self._clock)
                stop = method.spent + _SHORTEST_TURN
                while method in self._methods and method.spent < stop and not is_over():
                    self._give_a_turn(method)
        except BaseException:
            self._drop(*self._methods)
            raise
        # There may be many components, and each solver holds memory.
        self._enumeration.close()

    def _clock(self, method: Method) -> float:
        lead, share = method.standing(self._methods)
        return (method.spent - lead) / share

    def _give_a_turn(self, method: Method) -> None:
        start = monotonic()
        if isinstance(method, ByDiagram):
            self._progress.diagram = method.compiler
        try:
            solutions = method.advance()
        except Unsuited as reason:
            self._progress.diagram = str(reason) if isinstance(method, ByDiagram) else self._progress.diagram
            self._drop(method)
            return
        # A seed must repeat a draw, so a race for samples is not timed.
        method.spent += method.last_turn if self.listing.room else monotonic() - start
        if solutions:
            self._settle(solutions, method.name)

    def _drop(self, *methods: Method) -> None:
        for method in methods:
            self._methods.remove(method)
            method.close()

    def _note(self, share_left: Callable[[], float]) -> None:
        known = self.listing.length if self.job.weights else self.listing.total
        factors = self._progress.factors
        factors[self._place] = max(factors[self._place], known)
        self._progress.draw(share_left)

    def _settle(self, solutions: Solutions, method: str) -> None:
        total, factors = solutions.total, self._progress.factors
        if not self.job.weights and total < factors[self._place]:
            raise SolverError(f"{method} counted fewer solutions than enumeration has found")
        factors[self._place] = max(factors[self._place], int(total != 0)) if self.job.weights else total
        self.solutions, self.total, self._progress.diagram = solutions, total, None
        self._drop(*self._methods)
