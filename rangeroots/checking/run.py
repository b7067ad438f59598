"""One check: judge the cases, shrink what goes wrong, and say what was covered."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from random import Random
from statistics import median_low
from typing import Any

from rangeroots.checking.case import AnyCase
from rangeroots.checking.edits import STEPS
from rangeroots.checking.judges import Judge, Misbehaved
from rangeroots.checking.reach import Reach
from rangeroots.checking.report import Counterexample, Extent, Unsupported
from rangeroots.checking.search import below
from rangeroots.checking.truth import Undecided
from rangeroots.checking.whole_models import MODEL_STEPS, WholeModel

# Cases drawn per case asked for, before a filter that passes hardly any is given up on.
_PATIENCE = 10
# After so many failures in a row to answer at all, there is nothing more to learn.
_MOST_UNANSWERED = 25
_UNANSWERED = ("crash", "garbage", "hang")
# Each try at shrinking a hang waits for the whole timeout.
_MOST_HANGS = 3
# Two large numbers that must stay close shrink only by tiny steps in turn.
_MOST_TRIES = 10_000


def _is_unanswered(counterexample: Counterexample | None) -> bool:
    return counterexample is not None and counterexample.kind in _UNANSWERED


class Run:
    """One run of a check, with the counterexamples and counts so far."""

    def __init__(self, judge: Judge, wanted: Callable[[Any], object], reach: Reach) -> None:
        self._judge, self._wanted, self._reach = judge, wanted, reach
        self.found: dict[str, Counterexample] = {}
        self.judged = self.skipped = self.steps = 0
        self.extent = Extent()
        self._seen: set[AnyCase] = set()
        self._seconds = [0.0]
        self._unanswered = 0
        self._unconfirmed = False

    def replay(self, saved: Iterable[AnyCase]) -> None:
        for case in saved:
            try:
                if counterexample := self._verdict(case):
                    self._keep(case, counterexample)
                self.judged += 1
            except (Unsupported, Undecided):
                self.skipped += 1

    def through(self, cases: Iterator[AnyCase], examples: int, random: Random) -> None:
        """Judges so many cases. A propagator also gets steps of search below each, which do not count."""
        examples += self.judged
        for case in islice(cases, _PATIENCE * examples):
            if self._is_passed(case, is_step=False):
                for step in below(case, self._judge, random):
                    if step not in self._seen and not self._is_passed(step, is_step=True):
                        break
            if self.judged == examples or self._unanswered >= _MOST_UNANSWERED or "hang" in self.found:
                break

    def _is_passed(self, case: AnyCase, *, is_step: bool) -> bool:
        if (case in self._seen) or not self._reach.allows(case) or not case.is_valid():
            return False
        self._seen.add(case)
        try:
            counterexample = self._paced(case)
        except Undecided:
            return False
        except Unsupported:
            self.skipped += not is_step
            for ladder, measure in self._reach.measures(case):
                ladder.skipped(measure)
            return False
        self.judged, self.steps = self.judged + (not is_step), self.steps + is_step
        self.extent = Extent(*map(max, self.extent, case.extent))
        self._unanswered = self._unanswered + 1 if _is_unanswered(counterexample) else 0
        if counterexample and counterexample.kind not in self.found:
            self._keep(*self._shrunk(case, counterexample))
        return not counterexample

    def _verdict(self, case: AnyCase) -> Counterexample | None:
        if not self._wanted(case):
            raise Unsupported
        try:
            return self._judge(case)
        except Misbehaved as trouble:
            expected = "an answer" if case.slots else case.holds()
            return Counterexample(trouble.kind, case.model(), {}, expected, trouble.got)

    def _paced(self, case: AnyCase) -> Counterexample | None:
        """The verdict on a case. How quickly it came decides how large the next cases may be."""
        start = self._judge.seconds
        counterexample = self._verdict(case)
        seconds = self._judge.seconds - start
        magnitude, largest = self._reach.magnitude, case.extent.largest
        # Many solvers stop at 32 bits or earlier, and say so with an error.
        if counterexample and counterexample.kind in _UNANSWERED and largest > magnitude.rungs[0]:
            if not any(kind in self.found for kind in _UNANSWERED):
                magnitude.stop(largest, f"it gave no answer there ({counterexample.got})")
            raise Unsupported
        usual = 3 * median_low(self._seconds[:_MOST_UNANSWERED])
        self._seconds.append(seconds)
        for ladder, measure in self._reach.measures(case):
            slow = usual + ladder.patience
            # A wrong answer can be slow too, while no answer has its own remedy above.
            if _is_unanswered(counterexample) or measure <= ladder.rungs[0] or seconds <= slow:
                ladder.passed(measure)
            elif (ladder.is_climbing or ladder.stopped_by) and self._seconds_again(case) > slow:
                ladder.stop(measure, "it grew slow there")
        return counterexample

    def _seconds_again(self, case: AnyCase) -> float:
        """The seconds that a case takes on a second try, since one slow answer may be the machine's fault."""
        start = self._judge.seconds
        self._verdict(case)
        return self._judge.seconds - start

    def _shrunk(self, case: AnyCase, counterexample: Counterexample) -> tuple[AnyCase, Counterexample]:
        """Shrinks a counterexample until no single step keeps its kind of fault."""
        steps: Any = MODEL_STEPS if isinstance(case, WholeModel) else STEPS
        tried, rank, kind = {case}, 0, counterexample.kind
        most = _MOST_HANGS if kind == "hang" else _MOST_TRIES
        while rank < len(steps):
            start, place, candidates = case, 0, steps[rank](case)
            while (candidate := next(candidates, None)) and len(tried) <= most:
                place += 1
                if candidate not in tried and candidate.is_valid():
                    tried.add(candidate)
                    with suppress(Unsupported, Undecided):
                        if (smaller := self._verdict(candidate)) and smaller.kind == kind:
                            case, counterexample, place = candidate, smaller, place - 1
                            candidates = islice(steps[rank](case), place, None)
            rank = rank + 1 if case is start else 0
        return case, counterexample

    def _keep(self, case: AnyCase, counterexample: Counterexample) -> None:
        try:
            if confirmed := self._judge.confirmed(case, counterexample):
                self.found.setdefault(confirmed.kind, confirmed)
        except Undecided:
            self._unconfirmed = True

    def left_out(self) -> Iterator[str]:
        space, magnitude = self._reach.space, self._reach.magnitude
        if magnitude.stopped_by:
            yield f"numbers beyond {magnitude.top:,}: {magnitude.stopped_by[:200]}"
        if space.stopped_by:
            yield f"cases of more than {space.top:,} assignments: {space.stopped_by}"
        if self._unconfirmed and "weak" not in self.found:
            yield "a weakness that the solver saw, in a case too large to confirm by the definition"
