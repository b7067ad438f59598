"""The solutions of one component: the methods take turns, until one of them has all."""

import gc
from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from rangeroots.base import ModelError, Scheduler, SolverError, collector_paused, is_installed
from rangeroots.counting.circuit.circuit import Circuit, Solutions
from rangeroots.counting.cluster import Cluster
from rangeroots.counting.job import Job, Listing
from rangeroots.counting.methods import ByCircuit, ByDiagram, ByEnumeration, ByGanak, Method
from rangeroots.counting.progress import Progress
from rangeroots.decision_diagrams.pieces import Unsuited

COMPILERS: dict[str, Callable[[Job], Method]] = {"diagram": ByDiagram, "circuit": ByCircuit}

# Shorter turns would spend much of the time on choosing the next.
_SHORTEST_TURN = 0.002
# Left to itself, the cycle collector would take up to half the time, on objects that all stay.
_SECONDS_BETWEEN_COLLECTIONS = 10
# The longest that a method waits to join, and more on a large model, where each takes long to start.
_LEAD, _LEAD_PER_CONDITION = 0.5, 0.001


class Race:
    """The race of the counting methods on one component, and its result."""

    def __init__(self, listing: Listing, progress: Progress, place: int, method: str) -> None:
        """Keeps `progress.factors[place]` at a lower bound. `method` is one of `count`, or "compile"."""
        self.listing, self.job = listing, (job := listing.job)
        self.solutions: Solutions = listing
        self.total: int | None = None
        self._progress, self._place, self._method = progress, place, method
        circuit = job.circuit or (Circuit(graph) if (graph := job.circuits.get(job.identity)) else None)
        known = circuit if method in ("auto", "circuit", "compile") else None
        # With nothing projected, the only question is whether there is a solution.
        makers = [make for name, make in COMPILERS.items() if method in (name, "auto", "compile")]
        compilers = [make(job) for make in makers if job.projected and not known]
        self._enumeration = ByEnumeration(listing, self._note, is_alone=not compilers)
        self._scheduler = Scheduler[Method](compilers)
        if method == "auto" or not compilers:
            self._scheduler.add(self._enumeration)
        self._lead = _LEAD + _LEAD_PER_CONDITION * len(job.conditions)
        self._circuits = circuits = [each for each in compilers if isinstance(each, ByCircuit)]
        self._enumeration.has_too_many = lambda: any(each.has_leverage for each in circuits)
        if known:
            self._settle(replace(known, weights=job.weights), ByCircuit.name)

    def begin(self, solutions: int) -> None:
        """Runs the race until it is over, or so many solutions are listed."""
        self._run(lambda: self.listing.length >= solutions)

    def finish(self, cluster: Cluster | None) -> None:
        """Runs the race until it is over, or the listing is out of room and no other method is promising."""
        listing, turns, is_auto = self.listing, self._scheduler, self._method == "auto"
        self._enumeration.cluster = cluster
        is_plain = not (listing.room or listing.is_tallied or self.job.weights or cluster)
        if self.total is None and is_auto and is_plain and is_installed("pyganak"):
            turns.add(ByGanak(self.job))
        self._run(lambda: listing.is_full and not any(x.is_promising and x.is_ready for x in turns.rivals))
        self._drop(*turns.rivals)

    @collector_paused()
    def _run(self, is_over: Callable[[], bool]) -> None:
        collected = monotonic()
        try:
            while self.total is None and not is_over():
                method = self._next()
                before = method.spent
                while method.is_running and method.spent < before + _SHORTEST_TURN and not is_over():
                    self._give_a_turn(method)
                self._scheduler.charge(method, method.spent - before)
                if monotonic() > collected + _SECONDS_BETWEEN_COLLECTIONS:
                    gc.collect()
                    collected = monotonic()
        except BaseException:
            self._drop(*self._scheduler.rivals)
            raise
        # There may be many components, and each solver holds memory.
        self._enumeration.close()

    def _next(self) -> Method:
        """The method whose turn it is. Most counts are short, so one compiler leads while it is promising."""
        methods = [method for method in self._scheduler.rivals if not isinstance(method, ByGanak)]
        first = next((each for each in self._circuits if each.goes_first and each.is_running), methods[0])
        for method in methods:
            method.delay = self._lead if method is not first and first.is_promising else 0
        return self._scheduler.next()[0]

    def _give_a_turn(self, method: Method) -> None:
        start = monotonic()
        if isinstance(method, ByDiagram):
            self._progress.diagram = method.compiler
        try:
            solutions = method.advance()
        except Unsuited as reason:
            self._progress.diagram = str(reason) if isinstance(method, ByDiagram) else self._progress.diagram
            if self._scheduler.rivals == [method]:
                raise ModelError(f"the method '{self._method}' does not suit this model: {reason}") from None
            self._drop(method)
            return
        # A seed must repeat a draw, so a race for samples is not timed.
        method.spent += method.last_turn if self.listing.room else monotonic() - start
        if solutions:
            self._settle(solutions, method.name)

    def _drop(self, *methods: Method) -> None:
        for method in methods:
            self._scheduler.retire(method)
            method.is_running = False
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
        self._drop(*self._scheduler.rivals)
