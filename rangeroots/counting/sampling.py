"""Solutions drawn at random: each component from its compiled form, a listing, or counts of cubes."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple, TypeAlias

from rangeroots.base import Cache, ModelError, SolverError, check_time, digits, one_of, require, timed
from rangeroots.base.walk import Recursive, unwind
from rangeroots.counting.counter import Counting, counting
from rangeroots.counting.external import almost_uniform
from rangeroots.counting.job import Job, Listing, factors_of, total_of_free
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.race import Race
from rangeroots.counting.weights import EVEN
from rangeroots.kernel.terms import Var, variables_in
from rangeroots.kernel.valuation import Valuation
from rangeroots.solving.result import Result
from rangeroots.solving.solver import taking
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel, blaming_size

# Rejection sampling is used if so many of the first tries hit a solution.
_HITS, _TRIES = 2, 400
# The solutions that are listed to draw from. With more, and no diagram, cubes are counted instead.
_MOST_KEPT = 20_000
# The same for one cube. There are many cubes, and each gets few of the draws.
_MOST_KEPT_OF_A_CUBE = 256

METHODS = ("auto", "circuit", "diagram", "approximate")

Drawn: TypeAlias = dict[Hashable, int]
"""The values of some projected cells, by key."""


class Rejection:
    """Rejection sampling: draws each variable by its own weights, until the conditions hold."""

    def __init__(self, job: Job) -> None:
        self._job, self._valuation = job, Valuation(job.conditions)

    @staticmethod
    def of(job: Job) -> "Rejection | None":
        weighed = all(job.weights.get(x.key, EVEN).total(x.domain) for x in job.projected)
        if not (weighed and set(job.projected).issuperset(variables_in(job.conditions))):
            return None
        rejection, random, hits = Rejection(job), Random(0), 0
        for _ in range(_TRIES):
            if (hits := hits + (rejection._tried(random) is not None)) == _HITS:
                return rejection
        return None

    def _tried(self, random: Random) -> dict[Var, int] | None:
        check_time()
        job, valuation = self._job, self._valuation
        drawn = {x: job.weights.get(x.key, EVEN).draw(x.domain, random) for x in job.projected}
        valuation.assign(drawn)
        return drawn if all(map(valuation.values.__getitem__, job.conditions)) else None

    def draw(self, random: Random) -> dict[Var, int]:
        while (drawn := self._tried(random)) is None:
            pass
        return drawn


class ApproximateSample(Result):
    """A solution that was drawn almost uniformly, by UniGen."""


class _Population(NamedTuple):
    """A job, made ready to draw from."""

    job: Job
    free: list[Var]
    races: list[Race]
    dense: list[Rejection]
    is_exact: bool

    def draws(self, counter: Counting, n: int, random: Random) -> Recursive[list[Drawn]]:
        """`n` solutions at random, or none if all solutions turn out to weigh nothing."""
        rows: list[Drawn] = [{} for _ in timed(range(n))]
        parts: list[Rejection | Race] = [*self.dense, *self.races]
        for race in parts:
            own: Iterable[Drawn]
            if isinstance(race, Rejection) or race.total is not None:
                source = race if isinstance(race, Rejection) else race.solutions
                own = ({x.key: value for x, value in source.draw(random).items()} for _ in range(n))
            elif not self.is_exact:
                own = almost_uniform(race.job, n, random, counter.progress)
            elif not (own := (yield _by_cubes(counter, race.job, n, random))):
                return []
            for row, values in zip(rows, own, strict=True):
                check_time()
                row |= values
        for row in rows:
            check_time()
            row |= {x.key: self.job.weights.get(x.key, EVEN).draw(x.domain, random) for x in self.free}
        return rows


def _population(counter: Counting, job: Job, room: int, *, is_exact: bool = True) -> _Population | None:
    """The job made ready to draw from, or None if it has no solution. Up to `room` solutions are listed."""
    factors = factors_of(job)
    if not factors or not total_of_free(factors.free, job.weights):
        return None
    # On wide variables every method of counting is slow.
    tried = [(part, Rejection.of(part) if _is_wide(part) else None) for part in factors.components]
    others = factors._replace(components=[part for part, rejection in tried if not rejection])
    races = counter.begun(others, partial(Listing, room=room))
    for race in races if races and is_exact else ():
        race.finish(None)
    if races is None or any(race.total == 0 for race in races):
        return None
    return _Population(job, factors.free, races, [rejection for _, rejection in tried if rejection], is_exact)


def _is_wide(job: Job) -> bool:
    return any(x.domain.is_wide() for x in job.projected)


def _by_cubes(counter: Counting, job: Job, n: int, random: Random) -> Recursive[list[Drawn]]:
    """Halves a domain, and sends each draw to a half by its count, until the parts are small enough."""
    x = job.projected[0]
    lower = x.domain.at_most(x.domain.at(x.domain.size // 2 - 1))
    halves = [job.where(x, values) for values in (lower, x.domain - lower)]
    totals = list(map(counter.total, halves))
    if not any(totals):
        return []
    sides = [int(random.randrange(sum(totals)) >= totals[0]) for _ in timed(range(n))]
    drawn: dict[int, Iterator[Drawn]] = {}
    for side in sorted(set(sides)):
        population = _population(counter, halves[side], _MOST_KEPT_OF_A_CUBE)
        assert population, "it was counted"
        drawn[side] = iter((yield population.draws(counter, sides.count(side), random)))
    return [next(drawn[side]) for side in sides]


class _Prepared(NamedTuple):
    """What the model keeps of the last question, so that asking again costs only the draws."""

    lowered: LoweredModel
    population: _Population | None


def sample(question: Question, n: int, method: str, progress: bool | None) -> list[Result]:
    is_exact = one_of("method", method, METHODS) != "approximate"
    question.refuse_negative_weights()
    if not is_exact:
        require("pyunigen", "sampling with the method 'approximate'")
        if question.weights.of:
            raise ModelError("the method 'approximate' takes no weights")
    random = Random(None if question.settings.seed is None else digits(question.settings.seed))
    # The seed is for the draws alone, so that another needs no new diagram.
    question = replace(question, settings=replace(question.settings, seed=None))
    keywords = ("method",) if is_exact else ()
    plan = Plan(method if is_exact else "auto", progress=progress, keywords=keywords, is_sampling=True)
    with counting(question, plan) as counter, blaming_size(question.data):

        def prepared() -> _Prepared:
            lowered, job = counter.question.lowered()
            return _Prepared(lowered, _population(counter, job, _MOST_KEPT, is_exact=is_exact))

        cache, key = question.cache or Cache(), (question.key, method)
        lowered, population = cache.get(_Prepared, key) or cache.put(_Prepared, key, prepared)
        if not population or not n:
            return []
        rows = _completed(population.job, unwind(population.draws(counter, n, random)))
        return list(_results(question, lowered, rows, Result if is_exact else ApproximateSample))


def _completed(job: Job, rows: list[Drawn]) -> list[Drawn]:
    """The rows with values for the unprojected variables too. Those values are not random."""
    if set(job.projected).issuperset(variables_in(job.conditions)):
        return rows
    variables = [x for x in variables_in(job.conditions) if x.key in rows[0]] if rows else []
    with new_solver(job.settings, job.conditions) as solver:
        for row in rows:
            if not solver.solve([taking(x, row[x.key]) for x in variables]):
                raise SolverError("the solver denies a solution that was drawn")
            row |= solver.values()
    return rows


def _results(asked: Question, model: LoweredModel, rows: list[Drawn], kind: type[Result]) -> Iterator[Result]:
    for number, row in enumerate(timed(rows)):
        # Checking them all would take longer than drawing them.
        if number in (0, len(rows) - 1):
            model.decoded(row).verified(asked.assumed)
        yield kind("sat", model.decoded(row).values(), _owner=asked.data.owner)
