"""The searches of a portfolio, ours or another solver's own, and what each does in its process."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf
from time import monotonic
from typing import NamedTuple, TypeAlias

from rangeroots.kernel.pickling import PickledTerms
from rangeroots.kernel.terms import Var, Within
from rangeroots.optimising import strategies
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.state import Incumbent, Problem
from rangeroots.optimising.strategies import STRATEGIES, Strategy
from rangeroots.solving import stats
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Minimises, Phases, Values
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.grids import Grid

Steps: TypeAlias = Callable[[Problem, Settings, Incumbent], Generator[None, None, None]]

_SECONDS_BETWEEN_REPORTS = 0.1

# The strategies, the solver and the encoding of each SAT search. Further ones repeat these with other seeds.
_Plan: TypeAlias = tuple[tuple[Strategy, ...], str | None, str | None]
_TO_OPTIMISE: list[_Plan] = [
    (STRATEGIES, None, None),
    ((strategies.local_search, strategies.lns_by_cores, strategies.lns_by_sat_unsat), None, None),
    (STRATEGIES, "glucose42", None),
    ((strategies.core_guided, strategies.sat_unsat), None, None),
    (STRATEGIES, None, "bv"),
]
_TO_SATISFY: list[_Plan] = [
    ((), "cadical195", None),
    ((), "kissat404", None),
    ((), "glucose42", None),
    ((), "cadical300", "bv"),
]


class Restarts(NamedTuple):
    """The rule for restarting a solver from another's solution, which it cannot be told while it runs."""

    patience: int
    """How many reports without a gain it gives first. There are about 50 a second."""
    worth: float
    """The part of its own gap that the other solution must close."""


# A complete search loses all that it has learned, and its first relaxation alone can take seconds.
RARELY, READILY = Restarts(400, 1 / 3), Restarts(40, 0)


def delegated(
    problem: Problem, settings: Settings, incumbent: Incumbent, restarts: Restarts = RARELY
) -> Generator[None, None, None]:
    """Pauses whenever the solver reports, and ends once the incumbent is settled."""
    with new_solver(settings, problem.conditions) as solver:
        assert isinstance(solver, Minimises)
        patience = restarts.patience
        while not incumbent.is_settled:
            if isinstance(solver, Phases):
                solver.set_phases(_start(problem, incumbent))
            own, last_gain = Incumbent(problem.cost.domain.min, incumbent.cost), 0
            events = solver.minimise(problem.cost, int(min(incumbent.cost, problem.cost.domain.max)))
            with closing(events):
                for reports, event in enumerate(events):
                    before = own.cost, own.bound
                    if isinstance(event, int):
                        own.raise_bound(event)
                        incumbent.raise_bound(event)
                    else:
                        cost, values = problem.scored(event)
                        own.offer(cost, values)
                        incumbent.offer(cost, values)
                    yield
                    last_gain = last_gain if before == (own.cost, own.bound) else reports
                    gap = min(own.cost, problem.cost.domain.max + 1) - own.bound
                    lead = own.cost - incumbent.cost
                    is_behind = lead > 0 and lead >= restarts.worth * gap
                    if incumbent.is_settled or (is_behind and reports > last_gain + patience):
                        break
                else:
                    incumbent.raise_bound(inf)
            patience += patience // 2


def _start(problem: Problem, incumbent: Incumbent) -> dict[Var, int]:
    if incumbent.cost < inf:
        return {x: incumbent.values[x.key] for x in problem.variables}
    tests = (hint for hint in problem.hints if isinstance(hint, Within) and hint.values.size == 1)
    return {test.subject: test.values.min for test in tests if isinstance(test.subject, Var)}


class Member(NamedTuple):
    """One search of a portfolio."""

    steps: Steps
    settings: Settings
    share: float = 1
    """The member's part of the time, when there are more members than cores and none is gaining."""
    bonus_for_the_bound: float = 1.5
    """The member's extra share while it has the best bound, if that is near the best cost."""
    needs_a_solution: bool = False


def _by_strategies(
    chosen: tuple[Strategy, ...], problem: Problem, settings: Settings, incumbent: Incumbent
) -> Generator[None, None, None]:
    return Optimiser(problem, settings, incumbent, chosen).steps()


def helping(settings: Settings, has_cost: bool) -> Iterator[Member]:
    """The searches of the solvers that join the backend."""
    for helper in settings.helpers:
        for search in helper.searches:
            own = settings.for_helper(helper, search)
            if not search.is_local:
                # A relaxation that comes near also leads to the best solutions, if it is left to work.
                steps = delegated if helper.minimises else partial(_by_strategies, STRATEGIES)
                yield Member(steps, own, share=2, bonus_for_the_bound=20)
            elif has_cost:
                yield Member(partial(delegated, restarts=READILY), own, share=2, needs_a_solution=True)


def members(settings: Settings, cores: int, has_cost: bool) -> Iterator[Member]:
    """The members of a portfolio: at least one for each core, in the order of their first turns."""
    others, backend = list(helping(settings, has_cost)), settings.backend
    yield from others[:1]
    plans = _TO_OPTIMISE if has_cost else _TO_SATISFY
    for number in range(max(1, cores - len(others))):
        chosen, solver, encoding = plans[number % len(plans)]
        own = replace(
            settings,
            solver=settings.solver or (solver if backend.solver_named else None),
            encoding=settings.encoding or encoding,
            seed=(settings.seed or 0) + number if number else settings.seed,
        )
        yield Member(delegated if backend.minimises else partial(_by_strategies, chosen), own)
    yield from others[1:]


class Running:
    """A member in its process. The search goes on for a moment each time that it is called."""

    def __init__(self, terms: PickledTerms, hints: PickledTerms, grids: list[Grid], member: Member) -> None:
        cost, *conditions = terms.open()
        self._incumbent = Incumbent(cost.domain.min)
        problem = Problem(conditions, cost, grids, hints.open())
        self._steps = member.steps(problem, member.settings, self._incumbent)

    def __call__(self, cost: float, values: Values, bound: float) -> tuple[float, Values, float, stats.Stats]:
        """Takes in the best of all members, and gives its own, with values only if they are new."""
        incumbent, spent = self._incumbent, stats.Stats()
        if cost < incumbent.cost:
            incumbent.offer(int(cost), values)
        incumbent.raise_bound(bound)
        known, stop = incumbent.cost, monotonic() + _SECONDS_BETWEEN_REPORTS
        with stats.recording(spent):
            for _ in self._steps:
                if monotonic() > stop or (known == inf and incumbent.cost < inf):
                    break
        return incumbent.cost, incumbent.values if incumbent.cost < known else {}, incumbent.bound, spent
