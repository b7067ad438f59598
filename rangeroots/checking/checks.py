"""Checking a predicate, a solver or a propagator."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from random import Random
from typing import Any

from rangeroots.base import ModelError, as_collection, as_constant, at_least, brief, located, one_of
from rangeroots.base.errors import explain_arguments
from rangeroots.catalog.registry import definition_of, definitions
from rangeroots.checking.case import FORMS, AnyCase
from rangeroots.checking.cases import Cases
from rangeroots.checking.judges import LEVELS, Judge, PredicateJudge, PropagatorJudge, SolverJudge
from rangeroots.checking.reach import Reach
from rangeroots.checking.report import Report, merged
from rangeroots.checking.run import Run
from rangeroots.checking.saved import saved_cases
from rangeroots.checking.whole_models import ModelDraw
from rangeroots.expressions import Definition
from rangeroots.formats.files import PathLike

Name = str | Callable[..., Any]
Names = Name | Iterable[Name] | None
Filter = Callable[[dict[str, Any]], object]

_LEAST_SIZE, _MOST_NAMED = 2, 4
# For each level: what it checks, and what the next would.
_CLAIMS = {
    "sound": ("that it loses no solution", 'that it rejects non-solutions (level "correct")'),
    "correct": ("that it loses no solution, and rejects each full non-solution", "how much it prunes"),
    "bounds": ("that it loses no solution, and reaches bounds(Z) consistency", "pruning between the bounds"),
    "domain": ("that it leaves exactly the values of the solutions",),
}


@dataclass
class _Check:
    """The arguments that all checks share."""

    definitions: list[Definition]
    function: object
    where: Callable[..., object] | None
    seed: int
    examples: int
    size: int | None
    keywords: bool
    replay: PathLike | None
    filters_arguments: bool = False

    def __post_init__(self) -> None:
        for role, given in (("fn", self.function), ("where", self.where or bool)):
            if not callable(given):
                raise ModelError(f"{role}: expected a function, not {brief(given)}")
        with located("seed"):
            self.seed = as_constant(self.seed)
        with located("examples"):
            self.examples = at_least(1, self.examples)
        with located("size"):
            self._reach = Reach(None if self.size is None else at_least(_LEAST_SIZE, self.size))
        self.name = title_of(self.definitions)
        self.random = Random(f"{self.name} {self.seed}")
        self.cases = Cases(self.definitions[0], self.random, self.examples, self.keywords, self._reach)
        self.saved = [] if self.replay is None else saved_cases(self.replay, self.definitions)

    def wants(self, case: AnyCase) -> object:
        if self.where and self.filters_arguments:
            return self.where(*case.plain_call()[0])
        return self.where is None or self.where(case.model())

    def report(self, judge: Judge, cases: Iterator[AnyCase], claims: Sequence[str]) -> Report:
        """The first of the `claims` is what the judge checks, and the others are what it does not."""
        run = Run(judge, self.wants, self._reach)
        run.replay(self.saved)
        replayed = f", also in {run.judged:,} saved cases" * (self.replay is not None)
        run.through(cases, self.examples, self.random)
        checked = claims[0] + replayed + f", also in {run.steps:,} steps of search" * (run.steps > 0)
        unused = {f"{p.name}=": 0 for x in self.definitions for p in x.keywords if not self.keywords}
        unchecked = [*claims[1:], *[" and ".join(unused)] * bool(unused), *run.left_out()]
        scope = self.name, run.judged, list(run.found.values()), run.skipped, self.seed
        return Report(*scope, checked=checked, unchecked=unchecked, extent=run.extent)


def definitions_named(names: Names) -> list[Definition]:
    if names is None:
        return definitions()
    listed = [names] if isinstance(names, str) or callable(names) else as_collection(names, "a list of names")
    if not listed:
        raise ModelError("names: the list is empty; give None for all constraints")
    return list(dict.fromkeys(map(definition_of, listed)))


def title_of(chosen: Sequence[Definition]) -> str:
    return ", ".join(x.name for x in chosen) if len(chosen) <= _MOST_NAMED else f"{len(chosen)} constraints"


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
    replay: PathLike | None = None,
) -> Report:
    """Checks `fn(*arguments) -> bool` against the definition of the constraint `name`, and returns a Report.

    The arguments are lists, ints, frozensets and dicts. `where` may also take those.
    """
    check = _Check([definition_of(name)], fn, where, seed, examples, size, keywords, replay)
    check.saved = [case for case in check.saved if not case.slots and case.is_one_constraint]
    check.filters_arguments = where is not None and _takes(where, len(check.definitions[0].positional))
    return check.report(PredicateJudge(fn), check.cases.ground(), ["that it agrees with the definition"])


def _forms(given: Iterable[str]) -> tuple[list[str], list[str]]:
    """The forms to draw, and a line for the report on those left out."""
    asked = [given] if isinstance(given, str) else as_collection(given, "a list of forms")
    chosen = list(dict.fromkeys(["plain", *(one_of("form", form, FORMS) for form in asked)]))
    others = [form for form in FORMS if form not in chosen]
    return chosen, [f"the constraint {' or '.join(others)}"] * bool(others)


def check_solver(
    name: Names,
    fn: Callable[[dict[str, Any]], Iterable[Any]],
    *,
    seed: int = 0,
    examples: int = 200,
    where: Filter | None = None,
    forms: Iterable[str] = (),
    keywords: bool = False,
    size: int | None = None,
    together: int | None = None,
    objective: bool = False,
    replay: PathLike | None = None,
) -> Report:
    """Checks that `fn(model)` lists the solutions of a model file's dict, and returns a Report.

    `name` is a constraint, a list of them, or None for all. With `together`, the cases are whole models of up
    to so many constraints, with nested terms. With `objective`, each also has one, and `fn` gives a list
    with a best solution, or an empty one.
    """
    chosen, (forms, others) = definitions_named(name), _forms(forms)
    claim = "that it " + ("gives a best solution" if objective else "lists each solution once, and no other")
    with located("together"):
        most = 1 if together is None else at_least(1, together)
    reports = []
    for own in [chosen] if together or objective else [[definition] for definition in chosen]:
        check = _Check(own, fn, where, seed, examples, size, keywords, replay)
        draw = partial(ModelDraw, own, check.random, forms, keywords, min(size or 4, 4), bool(together))
        models = (each().drawn(most, objective) for each in repeat(draw))
        cases = models if together or objective else check.cases.with_variables(forms, few_solutions=True)
        reports.append(check.report(SolverJudge(fn), cases, [claim, *others]))
    return merged(title_of(chosen), reports)


def check_propagator(
    name: Name,
    fn: Callable[[dict[str, Any]], Any],
    *,
    level: str = "correct",
    seed: int = 0,
    examples: int = 200,
    where: Filter | None = None,
    forms: Iterable[str] = (),
    keywords: bool = False,
    size: int | None = None,
    replay: PathLike | None = None,
) -> Report:
    """Checks `fn(model)` as a propagator of the constraint `name`, and returns a Report.

    `fn` gives the values left by name, or None for failure. At the `level` "sound" it must lose no solution,
    and at "correct" also fail on each full non-solution. "bounds" and "domain" ask for that consistency.
    """
    judge, (forms, others) = PropagatorJudge(fn, one_of("level", level, LEVELS)), _forms(forms)
    check = _Check([definition_of(name)], fn, where, seed, examples, size, keywords, replay)
    cases, claims = check.cases.with_variables(forms, few_solutions=False), [*_CLAIMS[level], *others]
    return check.report(judge, cases, claims)


_SHARED_ARGUMENTS = {
    "seed": "picks the random cases.",
    "examples": "how many cases to judge.",
    "where": "a filter on a case's dict. `fn` may also raise Unsupported to skip a case.",
    "forms": 'adds "negated", "reified" or "implied" constraints.',
    "keywords": "adds constraints with `base` and `over`.",
    "size": "the longest list and the widest domain to draw.",
    "replay": "a folder of saved counterexamples, which are judged first.",
}
explain_arguments([check_predicate, check_solver, check_propagator], _SHARED_ARGUMENTS)
