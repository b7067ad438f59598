"""A solver for a subproblem, which strategies share, and which counts its work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from time import monotonic

from rangeroots.encoders.cnf.representations import ORDER_BUDGET
from rangeroots.kernel import Term, Var, subterms, within
from rangeroots.optimising.subproblem import Ordering, Subproblem
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Effort, Fixes, Phases, Solver, Values, solve_within, taking
from rangeroots.solving.starting import new_solver

# The first budget of a call on the whole formula. It grows each time that it is not enough.
FIRST_CONFLICTS = 1000
# The clauses of finished neighbourhoods that a solver may always hold, before a new one takes over.
_LEAST_STALE_CLAUSES = 30_000
# Rough timings in microseconds, by which work is counted instead of read from the clock.
_WORK_OF_A_CALL, _WORK_OF_A_TERM, _WORK_OF_A_CLAUSE, _WORK_OF_A_PROPAGATION = 100, 50, 3, 0.15
# On wide integers it gets through several times as many conflicts as CaDiCaL, which restarts far more often.
_SOLVER_FOR_WIDE = "glucose42"


class Formula:
    """A subproblem in a solver, which is made when it is first needed."""

    def __init__(self, problem: Subproblem, settings: Settings) -> None:
        self.problem, self._settings = problem, settings
        self._solver: Solver | None = None
        self._bounds: dict[tuple[Term, int], Term] = {}
        self._taking = cache(taking)
        self._phases: dict[Var, int] = {}
        self._effort = Effort(0, 0)
        self.first_size = 0
        """The clauses that the constraints took."""
        self.stale_clauses = 0
        """The clauses made for cores of earlier neighbourhoods, which only slow the solver now."""
        self.work = 0.0
        """Effort so far, in about microseconds. If the solver allows it is counted, so that runs repeat."""

    @property
    def solver(self) -> Solver:
        if not self._solver:
            problem, settings = self.problem, self._settings
            if settings.backend.solver_named and not settings.solver and problem.order_clauses > ORDER_BUDGET:
                settings = replace(settings, solver=_SOLVER_FOR_WIDE)
            conditions = problem.conditions
            self._solver = new_solver(settings, conditions, asked=[term for _, term in problem.terms])
            self._count_work(0)
            self.first_size = self.size
            self.work += _WORK_OF_A_TERM * sum(1 for _ in subterms([*conditions, problem.cost]))
        return self._solver

    @property
    def seconds(self) -> float:
        return self.work / 1e6

    @property
    def size(self) -> int:
        return self._effort.clauses

    def _count_work(self, seconds: float) -> None:
        before, self._effort = self._effort, self.solver.effort()
        self.work += _WORK_OF_A_CLAUSE * (self._effort.clauses - before.clauses)
        if (propagations := self._effort.propagations) is None:
            self.work += 1e6 * seconds
        else:
            self.work += _WORK_OF_A_PROPAGATION * max(0, propagations - (before.propagations or 0))

    def close(self) -> None:
        """Frees the solver. If the formula is used again, a new one takes over."""
        if self._solver:
            self._solver.close()
        self._solver, self._bounds, self._phases, self._effort = None, {}, {}, Effort(0, 0)

    def tidy(self) -> None:
        if self.stale_clauses > max(_LEAST_STALE_CLAUSES, 2 * self.first_size):
            self.close()
            self.stale_clauses = 0

    def at_most(self, term: Term, value: int) -> Term:
        if (term, value) not in self._bounds:
            self._bounds[term, value] = within(term, term.domain.at_most(value))
            self.work += 2 * _WORK_OF_A_CALL
        return self._bounds[term, value]

    def costing_at_most(self, value: int) -> Term:
        return self.at_most(self.problem.cost, value)

    def side(self, ordering: Ordering, is_first: bool) -> Term:
        """The condition that `ordering.x` comes first, or second."""
        if is_first:
            return self.at_most(ordering.difference, ordering.below_gap)
        return self.at_most(ordering.negated, -ordering.below_gap - 1)

    @contextmanager
    def holding(self, variables: Sequence[Var], values: Values) -> Iterator[None]:
        """A scope in which the variables stay as they are in `values`.

        Tasks only keep their order, or none could move up when another makes room.
        """
        solver, is_held, orderings = self.solver, set(variables), self.problem.orderings
        tasks = {x for ordering in orderings for x in ordering[:2]}
        facts = [self._taking(x, values[x.key]) for x in variables if x not in tasks]
        held = (o for o in orderings if o.x in is_held and o.y in is_held)
        facts += [self.side(o, values[o.x.key] - values[o.y.key] <= o.below_gap) for o in held]
        self.work += 2 * len(facts)
        # Orderings fix no value, and so leave most of the formula.
        if isinstance(solver, Fixes) and not orderings:
            with solver.fixing(facts):
                yield
        else:
            with solver.scope():
                solver.add(facts)
                yield

    def set_phases(self, values: Values) -> None:
        solver, known = self.solver, self._phases
        if changed := {x: values[x.key] for x in self.problem.variables if values[x.key] != known.get(x)}:
            known |= changed
            if isinstance(solver, Phases):
                solver.set_phases(changed)

    def decide(self, assumed: Sequence[Term], conflicts: int) -> bool | None:
        solver, start = self.solver, monotonic()
        answer = solve_within(solver, assumed, conflicts)
        self._count_work(monotonic() - start)
        self.work += _WORK_OF_A_CALL + len(assumed)
        return answer

    def solution(self) -> tuple[int, Values]:
        """The cost and the values of the solution just found."""
        values = self.problem.defaults | self.solver.values()
        self.work += 4 * len(self.problem.variables) + self.size / 50
        return self.problem.cost_of(values), values
