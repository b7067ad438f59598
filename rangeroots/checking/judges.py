"""Judging one answer to one case."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import islice
from time import perf_counter
from typing import Any

from rangeroots.base import ModelError, as_constant, as_constants, brief
from rangeroots.checking.case import AnyCase, Solution
from rangeroots.checking.domains import Domains, admit, is_within, read_domains, whole
from rangeroots.checking.report import Counterexample, Unsupported
from rangeroots.checking.truth import MOST_TRIED, BruteForce, TruthOf, Undecided, some_solutions, truth_of
from rangeroots.solving.result import Result

LEVELS = ("sound", "correct", "bounds", "domain")
_MOST_BETWEEN_BOUNDS = 80


class Misbehaved(Exception):
    """The implementation gave no answer. `kind` says how, and `got` is what it did."""

    def __init__(self, kind: str, got: object) -> None:
        super().__init__(got)
        self.kind, self.got = kind, got


def _read(read: Callable[[], Any], answer: object, expected: str) -> Any:
    try:
        return read()
    except (ValueError, TypeError, LookupError) as error:
        cause = f" ({error})" if isinstance(error, ModelError) else ""
        raise Misbehaved("garbage", f"{brief(answer)}, which is not {expected}{cause}") from error


class Judge:
    """Asks the implementation about a case, and holds its answer against the truth."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.seconds = 0.0
        """The time that the implementation has taken so far."""
        self.left: Domains | None = None
        """The domains that a propagator has last left."""

    def __call__(self, case: AnyCase) -> Counterexample | None:
        raise NotImplementedError

    def confirmed(self, case: AnyCase, found: Counterexample) -> Counterexample | None:
        """The counterexample, if the plain definition bears it out."""
        return found

    def _answer(self, call: Callable[[], Any]) -> Any:
        start = perf_counter()
        try:
            return call()
        except (Unsupported, Misbehaved):
            raise
        except (Exception, SystemExit) as error:
            raise Misbehaved("crash", error) from error
        finally:
            self.seconds += perf_counter() - start


class PredicateJudge(Judge):
    """The judge of a function that says whether a constraint holds on plain arguments."""

    def __call__(self, case: AnyCase) -> Counterexample | None:
        expected = case.holds()
        arguments, keywords = case.plain_call()
        got = self._answer(lambda: bool(self._function(*arguments, **keywords)))
        return None if got == expected else Counterexample("wrong answer", case.model(), {}, expected, got)


class SolverJudge(Judge):
    """The judge of a function that lists all solutions, or with an objective gives a best one."""

    def __call__(self, case: AnyCase) -> Counterexample | None:
        if len(expected := dict.fromkeys(some_solutions(case, MOST_TRIED + 1))) > MOST_TRIED:
            raise Undecided
        model = case.model()
        answer = self._answer(lambda: self._function(model))
        if not isinstance(answer, Iterable) or isinstance(answer, str | Mapping):
            raise Misbehaved("garbage", f"{brief(answer)}, which is not a list of solutions")
        # One more than there are holds a fault already, and it may never end.
        most = len(expected) + 1
        first = islice(answer, most)
        listed = self._answer(lambda: [dict(x) if isinstance(x, Mapping) else x for x in first])
        got = _read(lambda: [_solution(case, x) for x in listed], listed, "a list of solutions")
        repeated = [solution for place, solution in enumerate(got) if solution in got[:place]]
        wrong = [x for x in got if x not in expected and not _is_solution(case, x)]
        if (goal := case.data.objective) and got and not wrong:
            best, claimed = ((min if goal.sign > 0 else max)(own, key=case.score) for own in (expected, got))
            scores = [goal.score(list(map(int, case.score(x)))) for x in (best, claimed)]
            is_best = scores[0] == scores[1]
            return None if is_best else Counterexample("not optimal", case.model(), case.named(best), *scores)
        faults = [
            ("non-solution", wrong, False, True),
            ("duplicate", repeated, 1, got.count(repeated[0]) if repeated else 1),
            ("lost solution", [x for x in expected if len(got) < most and x not in got], True, False),
        ]
        for kind, solutions, wanted, given in faults:
            if solutions:
                return Counterexample(kind, case.model(), case.named(solutions[0]), wanted, given)
        return None


def _solution(case: AnyCase, given: Any) -> Solution:
    values = given.values if isinstance(given, Result) else given
    if not isinstance(values, Mapping) or set(values) != set(case.names):
        raise ModelError(f"the variables are {', '.join(case.names) or 'none'}")
    return tuple(
        frozenset(as_constants(values[name])) if slot.type == "set" else as_constant(values[name])
        for name, slot in zip(case.names, case.slots, strict=True)
    )


def _is_solution(case: AnyCase, solution: Solution) -> bool:
    return admit(list(map(whole, case.slots)), solution) and case.holds(solution)


class PropagatorJudge(Judge):
    """The judge of a function that narrows the domains, and claims one of the `LEVELS`."""

    def __init__(self, function: Callable[..., Any], level: str) -> None:
        super().__init__(function)
        self._level = level

    def __call__(self, case: AnyCase) -> Counterexample | None:
        model = case.model()
        answer = self._answer(lambda: self._function(model))
        self.left = _read(lambda: read_domains(case, answer), answer, "the values left by name, or None")
        return self._verdict(case, self.left, truth_of)

    def confirmed(self, case: AnyCase, found: Counterexample) -> Counterexample | None:
        """The counterexample if brute force confirms it. Only a weakness rests on there being no solution."""
        if found.kind != "weak":
            return found
        return self._verdict(case, read_domains(case, found.got), BruteForce)

    def _verdict(self, case: AnyCase, got: Domains | None, truth_of: TruthOf) -> Counterexample | None:
        def found(kind: str, solution: Solution | None, expected: Domains | None) -> Counterexample:
            wanted, given = (None if d is None else case.named(tuple(d)) for d in (expected, got))
            values = {} if solution is None else case.named(solution)
            return Counterexample(kind, case.model(), values, wanted, given)

        has_pruned = got != list(map(whole, case.slots))
        if has_pruned or self._level == "domain":
            with closing(truth_of(case)) as truth:
                if has_pruned and (lost := truth.outside(got)) is not None:
                    return found("unsound", lost, truth.supported())
                expected = truth.supported() if got is not None and self._level == "domain" else None
        if got is None or self._level == "sound":
            return None
        if self._level == "correct":
            only = tuple(next(iter(slot.options)) for slot in case.slots)
            return found("non-solution", only, None) if case.space == 1 and not case.holds(only) else None
        if self._level == "bounds":
            expected = _bounds_consistent(case, truth_of)
        is_strong = expected is not None and all(map(is_within, got, expected))
        return None if is_strong else found("weak", None, expected)


def _bounds_consistent(case: AnyCase, truth_of: TruthOf) -> Domains | None:
    """The domains that bounds(Z) consistency leaves: each bound has a support between the others'."""
    integers = [slot for slot in case.slots if slot.type == "int"]
    if sum(slot.values[-1] - slot.values[0] for slot in integers) > _MOST_BETWEEN_BOUNDS:
        raise Undecided
    left = {slot: slot.values for slot in integers}
    while True:
        hulls = {slot: replace(slot, values=tuple(range(own[0], own[-1] + 1))) for slot, own in left.items()}
        with closing(truth_of(case.replacing(hulls))) as truth:
            if (domains := truth.supported()) is None:
                return None
        supported = dict(zip(case.slots, domains, strict=True))
        ends = {slot: [value for value in own if value in supported[slot]] for slot, own in left.items()}
        if not all(ends.values()):
            return None
        narrower = {x: tuple(v for v in left[x] if own[0] <= v <= own[-1]) for x, own in ends.items()}
        if narrower == left:
            return [frozenset(left[slot]) if slot in left else supported[slot] for slot in case.slots]
        left = narrower
