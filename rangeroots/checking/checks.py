"""Checking a predicate, a solver or a propagator."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random
from typing import Any

from rangeroots.base import ModelError, as_collection, as_constant, at_least, brief, located, one_of
from rangeroots.catalog.registry import definition_of
from rangeroots.checking import search
from rangeroots.checking.case import FORMS, Case
from rangeroots.checking.cases import Cases
from rangeroots.checking.judges import LEVELS, Judge, PredicateJudge, PropagatorJudge, SolverJudge
from rangeroots.checking.reach import Reach
from rangeroots.checking.report import Report
from rangeroots.checking.run import Run

Name = str | Callable[..., Any]
Filter = Callable[[dict[str, Any]], object]

_LEAST_SIZE = 2
# For each level: what it checks, and what the next would.
_CLAIMS = {
    "sound": ("that it loses no solution", 'that it rejects non-solutions (level "correct")'),
    "correct": (
        "that it loses no solution, and rejects full assignments that are none",
        "how much it prunes",
    ),
    "bounds": ("that it loses no solution, and reaches bounds(Z) consistency", "pruning between the bounds"),
    "domain": ("that it leaves exactly the values of the solutions",),
}


class _Check:
    """The arguments that all checks share, checked."""

    def __init__(
        self,
        name: Name,
        function: object,
        where: object,
        seed: int,
        examples: int,
        size: int | None,
        keywords: bool,
    ) -> None:
        self.definition = definition_of(name)
        for role, given in (("fn", function), ("where", where or bool)):
            if not callable(given):
                raise ModelError(f"{role}: expected a function, not {brief(given)}")
        with located("seed"):
            self._seed = as_constant(seed)
        with located("examples"):
            self._examples = at_least(1, examples)
        with located("size"):
            self._reach = Reach(None if size is None else at_least(_LEAST_SIZE, size))
        self.random = Random(f"{self.definition.name} {self._seed}")
        self.cases = Cases(self.definition, self.random, self._examples, keywords, self._reach)
        self._unused = [] if keywords else [f"{p.name}=" for p in self.definition.keywords]

    def report(
        self,
        judge: Judge,
        cases: Iterator[Case],
        wanted: Callable[[Case], object],
        claims: Sequence[str],
        below: Callable[[Case], Iterable[Case]] = lambda _: (),
    ) -> Report:
        """The first of the `claims` is what the judge checks, and the others are what it does not."""
        run = Run(judge, wanted, self._reach)
        run.through(cases, self._examples, below)
        checked = claims[0] + f", also in {run.steps:,} steps of search" * (run.steps > 0)
        unchecked = [*claims[1:], *[" and ".join(self._unused)] * bool(self._unused), *run.left_out()]
        found = list(run.found.values())
        scope = self.definition.name, run.judged, found, run.skipped, self._seed
        return Report(*scope, checked=checked, unchecked=unchecked, extent=run.extent)


def _takes(function: Callable[..., object], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    return True


def check_predicate(
    name: Name,
    fn: Callable[..., object],
    *,
    seed: int = 0,
    examples: int = 2500,
    where: Callable[..., object] | None = None,
    keywords: bool = False,
    size: int | None = None,
) -> Report:
    """Holds `fn(*arguments) -> bool` against a constraint's definition.

    `where` filters the cases: it takes the same arguments, or else the case as a model file's dict.
    With `keywords`, some calls also pass `base=` or `over=`. `size` is the longest list to draw.
    """
    check = _Check(name, fn, where, seed, examples, size, keywords)
    takes_arguments = where is not None and _takes(where, len(check.definition.positional))

    def wanted(case: Case) -> object:
        return where is None or (where(*case.values()) if takes_arguments else where(case.model()))

    return check.report(
        PredicateJudge(fn), check.cases.ground(), wanted, ["that it agrees with the definition"]
    )


def _forms(given: Iterable[str]) -> tuple[list[str], list[str]]:
    """The forms to draw, and a line for the report on those left out."""
    asked = [given] if isinstance(given, str) else as_collection(given, "a list of forms")
    chosen = list(dict.fromkeys(["plain", *(one_of("form", form, FORMS) for form in asked)]))
    others = [form for form in FORMS if form not in chosen]
    return chosen, [f"the constraint {' or '.join(others)}"] * bool(others)


def _on_the_model(where: Filter | None) -> Callable[[Case], object]:
    return lambda case: where is None or where(case.model())


def check_solver(
    name: Name,
    fn: Callable[[dict[str, Any]], Iterable[Any]],
    *,
    seed: int = 0,
    examples: int = 200,
    where: Filter | None = None,
    forms: Iterable[str] = (),
    keywords: bool = False,
    size: int | None = None,
) -> Report:
    """Holds `fn(model) -> solutions` against the true ones. `model` is a model file's dict.

    `forms` adds "negated", "reified" or "implied" cases, and `keywords` some with `base` or `over`. `size` is
    the longest list and the widest domain to draw.
    """
    check, (chosen, others) = _Check(name, fn, where, seed, examples, size, keywords), _forms(forms)
    cases, claim = check.cases.with_variables(chosen, few_solutions=True), "that it lists each solution once"
    return check.report(SolverJudge(fn), cases, _on_the_model(where), [f"{claim}, and nothing else", *others])


def check_propagator(
    name: Name,
    fn: Callable[[dict[str, Any]], Any],
    *,
    level: str = "sound",
    seed: int = 0,
    examples: int = 200,
    where: Filter | None = None,
    forms: Iterable[str] = (),
    keywords: bool = False,
    size: int | None = None,
) -> Report:
    """Holds `fn(model) -> {name: values left}`, or None for failure, against the true solutions.

    `level` is the claim: "sound", "correct", "bounds" or "domain". The rest is as for `check_solver`.
    """
    judge = PropagatorJudge(fn, one_of("level", level, LEVELS))
    check, (chosen, others) = _Check(name, fn, where, seed, examples, size, keywords), _forms(forms)
    cases, claims = check.cases.with_variables(chosen, few_solutions=False), [*_CLAIMS[level], *others]
    return check.report(
        judge, cases, _on_the_model(where), claims, lambda case: search.below(case, judge, check.random)
    )
