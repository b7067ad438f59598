"""The solutions of a case: by trying every assignment, or where those are too many, from our solver.

Every solution that the solver gives is held against the definition. Only its word that there is no other is
taken on trust, and no counterexample rests on that.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import islice, product
from typing import Any

from rangeroots.base.errors import ModelError
from rangeroots.checking.case import AnyCase, Solution
from rangeroots.checking.domains import Domains, admit, supported_by
from rangeroots.expressions import Variable, has_value
from rangeroots.kernel import Term, disjunction, negate
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import solve_within
from rangeroots.solving.starting import new_solver
from rangeroots.solving.supports import SetBounds
from rangeroots.whole_model.lowered import LoweredModel

MOST_TRIED = 256
_MOST_TO_CONFIRM = 200_000
_CONFLICTS = 300


class Undecided(Exception):
    """We cannot tell the answer ourselves at a bearable cost, so the case proves nothing."""


class BruteForce:
    """The answers about a case, from trying its definition on every assignment."""

    def __init__(self, case: AnyCase) -> None:
        if case.space > _MOST_TO_CONFIRM:
            raise Undecided
        self._case = case

    @cached_property
    def _solutions(self) -> list[Solution]:
        return list(filter(self._case.holds, product(*(slot.options for slot in self._case.slots))))

    def solutions(self) -> Iterator[Solution]:
        return iter(self._solutions)

    def outside(self, domains: Domains | None) -> Solution | None:
        """A solution that the domains do not admit, if there is one."""
        return next((solution for solution in self._solutions if not admit(domains, solution)), None)

    def supported(self) -> Domains | None:
        return supported_by(self._case, self._solutions)

    def close(self) -> None:
        pass


@contextmanager
def _encodable() -> Iterator[None]:
    """Raises Undecided for a constraint that has no decomposition, or is too large at these values."""
    try:
        yield
    except ModelError:
        raise Undecided from None


class BySolver:
    """The answers about a case, from our solver. Each call has a budget of conflicts, so that runs repeat."""

    def __init__(self, case: AnyCase, seed: int | None = None) -> None:
        """Encodes the case. A `seed` is for drawing cases: it varies the solutions, and skips presolving."""
        self._case, self._variables = case, list(case.data.variables())
        self._conditions: dict[object, Term] = {}
        with _encodable():
            settings = Settings(encoding="cnf", seed=seed)
            data = case.data.requiring(goal.is_defined) if (goal := case.data.objective) else case.data
            self._lowered = lowered = LoweredModel(data, replace(settings, presolve=seed is None))
            self._cells = lowered.open_cells(self._variables)
            self._solver = new_solver(settings, lowered.conditions, self._cells)

    @property
    def clauses(self) -> int:
        return self._solver.effort().clauses

    def _found(self, *assumed: Term) -> Solution | None:
        if (answer := solve_within(self._solver, assumed, _CONFLICTS)) is False:
            return None
        if answer:
            solution = tuple(map(self._lowered.decoded(self._solver.values()), self._variables))
            if self._case.holds(solution):
                return solution
        raise Undecided

    def solutions(self) -> Iterator[Solution]:
        solver = self._solver
        with solver.scope():
            while (solution := self._found()) is not None:
                solver.block(self._cells, solver.values_of(self._cells))
                yield solution

    def outside(self, domains: Domains | None) -> Solution | None:
        if domains is None:
            return self._found()
        pairs = zip(self._variables, domains, strict=True)
        ways = (self._condition(x, *choice) for x, domain in pairs for choice in _escapes(x, domain))
        return self._found(disjunction(ways))

    def _condition(self, x: Variable, value: int, is_taken: bool) -> Term:
        if (key := (x.key, value, is_taken)) not in self._conditions:
            condition = self._lowered.narrowed(has_value(x, value))
            self._conditions[key] = condition if is_taken else negate(condition)
        return self._conditions[key]

    def supported(self) -> Domains | None:
        found: list[Solution] = []
        while (solution := self.outside(domains := supported_by(self._case, found))) is not None:
            found.append(solution)
        return domains

    def close(self) -> None:
        self._solver.close()


def _escapes(x: Variable, domain: Any) -> list[tuple[int, bool]]:
    """The ways for a variable to lie outside a domain: a value, and whether it takes or holds that."""
    certain, possible = domain if isinstance(domain, SetBounds) else ((), domain)
    return [(v, True) for v in x.domain if v not in possible] + [(v, False) for v in certain]


TruthOf = Callable[[AnyCase], BruteForce | BySolver]


def truth_of(case: AnyCase) -> BruteForce | BySolver:
    return BruteForce(case) if case.space <= MOST_TRIED else BySolver(case)


def some_solutions(case: AnyCase, most: int) -> list[Solution]:
    with closing(truth_of(case)) as truth:
        return list(islice(truth.solutions(), most))
