"""Large neighbourhood search (LNS, Shaw 1998): hold most variables, and solve for the rest."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from random import Random
from typing import NamedTuple

from rangeroots.kernel import Term, Var, negate, variables_in
from rangeroots.optimising.core_guided import Reformulation
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.neighbourhoods import Chooser
from rangeroots.optimising.state import Incumbent
from rangeroots.solving.solver import Fixes, taking

# The factor on the budget of a call when it ran out in vain.
_PATIENCE_AFTER_A_FAILURE = 1.03
# The factor on the budget when a better solution was found.
_PATIENCE_AFTER_A_GAIN = 0.8
# The most variables that are free at first. Too large a neighbourhood wastes its whole budget.
_FIRST_NEIGHBOURHOOD = 30
# How often a neighbourhood with nothing better is asked for another solution that is as good.
_SIDEWAYS_MOVES = 0.3
# The cores that one neighbourhood may take before it counts as too large.
_LOCAL_CALLS = 150
# A neighbourhood that takes more work counts as too large, even if it was searched to its end.
_LOCAL_WORK = 150_000
# The values of each term of the cost that are tried by propagation, before any core is looked for.
_LEVELS_PROBED = 6
# The times that a neighbourhood asks for less, after a call was too hard.
_CONCESSIONS = 2
# The better solutions in a row that one neighbourhood is asked for, before another gets its turn.
_LOCAL_IMPROVEMENTS = 8
# The budget of a call on a neighbourhood. Many small ones gain more than a few large ones.
_LOCAL_CONFLICTS = 300


class Neighbourhood(NamedTuple):
    """The variables that keep their values, and those that are solved for."""

    held: Sequence[Var]
    free: Sequence[Var]
    conflicts: int
    """The conflicts that each call of the solver may take."""


@dataclass
class Method(ABC):
    """A way to search one neighbourhood."""

    formula: Formula
    _incumbent: Incumbent
    _random: Random
    size: float = 0
    """The size of the last neighbourhood, of whatever kind. A kind that has not been tried starts from it."""

    @abstractmethod
    def search(self, part: Neighbourhood) -> bool:
        """Searches the neighbourhood, and returns whether that came to an end within its budget."""


class Lns:
    """One kind of neighbourhood, which grows while it is searched to its end, and shrinks when it is not."""

    def __init__(self, method: Method, incumbent: Incumbent, scope: list[Var], choose: Chooser) -> None:
        self._method, self._incumbent, self._scope, self._choose = method, incumbent, scope, choose
        self._size = 0.0
        self._steps, self._patience = 0, 1.0

    def step(self) -> None:
        formula, scope = self._method.formula, self._scope
        formula.problem.cost_of(self._incumbent.values)
        formula.set_phases(self._incumbent.values)
        formula.work += 5 * len(formula.problem.variables)
        self._size = self._size or self._method.size or min(max(4, len(scope) / 8), _FIRST_NEIGHBOURHOOD)
        free = self._choose(min(len(scope), round(self._size)))
        held = [x for x in scope if x not in free]
        start, cost = formula.work, self._incumbent.cost
        with formula.holding(held, self._incumbent.values):
            conflicts = round(self._patience * _LOCAL_CONFLICTS)
            part = Neighbourhood(held, [x for x in scope if x in free], conflicts)
            was_finished = self._method.search(part)
        # Short calls do best while they gain. After that, patience allows larger neighbourhoods.
        if self._incumbent.cost < cost:
            self._patience = max(1, self._patience * _PATIENCE_AFTER_A_GAIN)
        elif not was_finished:
            self._patience *= _PATIENCE_AFTER_A_FAILURE
        was_finished &= formula.work - start < self._patience * (_LOCAL_WORK + formula.first_size)
        formula.tidy()
        self._resize(grow=was_finished)

    def _resize(self, *, grow: bool) -> None:
        """Changes the size: by half at first, and in the end by a twentieth, so that it settles."""
        self._steps += 1
        change = 1 + max(0.05, 0.5 / self._steps**0.5)
        size = self._size * change if grow else self._size / change
        self._size = self._method.size = min(len(self._scope), max(2, size))


class ByLinearSearch(Method):
    """Linear SAT-UNSAT search within the neighbourhood, which also suits a cost that is one term."""

    def search(self, part: Neighbourhood) -> bool:
        formula, incumbent = self.formula, self._incumbent
        answer: bool | None = True
        for _ in range(_LOCAL_IMPROVEMENTS):
            if answer and not incumbent.is_settled:
                is_better = formula.costing_at_most(int(incumbent.cost) - 1)
                if answer := formula.decide([is_better], part.conflicts):
                    incumbent.offer(*formula.solution())
        if answer is False and not part.held:
            incumbent.raise_bound(incumbent.cost)
        elif answer is False and self._random.random() < _SIDEWAYS_MOVES:
            self._move_sideways(part, self._random.choice(part.free))
        return answer is not None

    def _move_sideways(self, part: Neighbourhood, x: Var) -> None:
        """A solution that is as good but differs in `x` may lead on, where this one does not."""
        formula, incumbent = self.formula, self._incumbent
        differs = negate(taking(x, incumbent.values[x.key]))
        if formula.decide([differs, formula.costing_at_most(int(incumbent.cost))], 1 + part.conflicts // 4):
            incumbent.offer(*formula.solution())


class ByCores(Method):
    """Finds the best of the neighbourhood by cores. The cost as a whole is never encoded."""

    @cached_property
    def _supports(self) -> list[list[Var]]:
        """The variables of each term of the cost."""
        return [variables_in([term]) for _, term in self.formula.problem.terms]

    def search(self, part: Neighbourhood) -> bool:
        formula, problem, is_held = self.formula, self.formula.problem, set(part.held)
        supported = zip(problem.terms, self._supports, strict=True)
        terms = [term for term, own in supported if not is_held.issuperset(own)]
        self._random.shuffle(terms)
        size = formula.size
        reformulation = Reformulation(terms, int(self._incumbent.cost), problem.valuation.values)
        start = {x: problem.valuation.values[x] for _, x in terms}
        self._pay_what_is_forced(reformulation, start)
        was_finished = self._minimise(reformulation, part, start)
        if not part.held and was_finished:
            self._incumbent.raise_bound(reformulation.proven)
        formula.stale_clauses += formula.size - size
        return was_finished

    def _pay_what_is_forced(self, reformulation: Reformulation, start: Mapping[Term, int]) -> None:
        """Finds by probing which terms the held variables keep above their least, which saves a core each."""
        probes = []
        for soft in reformulation.soft_terms:
            values = soft.term.domain
            lower = values.rank(start[soft.term])
            for rank in reversed(range(lower - 1, -1, -1 - lower // _LEVELS_PROBED)):
                probes.append((self.formula.at_most(soft.term, values.at(rank)), soft, values.at(rank + 1)))
        solver = self.formula.solver
        refuted = set(solver.refuted([bound for bound, _, _ in probes]) if isinstance(solver, Fixes) else ())
        for bound, soft, least in probes:
            if bound in refuted:
                reformulation.lift(soft, least)

    def _minimise(self, reformulation: Reformulation, part: Neighbourhood, start: Mapping[Term, int]) -> bool:
        formula, concessions = self.formula, 0
        for _ in range(_LOCAL_CALLS * part.conflicts // _LOCAL_CONFLICTS):
            soft_terms = {formula.at_most(soft.term, soft.free_up_to): soft for soft in reformulation.asked()}
            answer = formula.decide(list(soft_terms), part.conflicts)
            if answer:
                cost, values = formula.solution()
                self._incumbent.offer(cost, values)
                if cost <= reformulation.proven:
                    return not concessions
                reformulation.widen()
            elif answer is None:
                concessions += 1
                if concessions > _CONCESSIONS or not self._concede(reformulation, start):
                    return False
            elif not (core := [soft_terms[x] for x in formula.solver.core()]):
                return False
            else:
                reformulation.relax(core)
        return False

    def _concede(self, reformulation: Reformulation, start: Mapping[Term, int]) -> bool:
        """Lets most of the terms that were to fall stay where they are. Returns whether there were any."""
        due = [soft for soft in reformulation.asked() if start.get(soft.term, -inf) > soft.free_up_to]
        for soft in self._random.sample(due, len(due) - len(due) // 3):
            reformulation.lift(soft, start[soft.term])
        return bool(due)
