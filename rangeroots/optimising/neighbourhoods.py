"""Ways to choose the variables that may change, from the structure of the model."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from random import Random

from rangeroots.kernel import AnyTerm, Var, disjunction, negate
from rangeroots.kernel import terms as t
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.state import Incumbent
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.solving.solver import Values, taking
from rangeroots.whole_model.grids import Grid, slices

# The arrays that are tested for following from the others. Each test takes a copy of the formula.
_ARRAYS_TRIED = 12
_CONFLICTS = 300
Chooser = Callable[[int], set[Var]]
"""A function that chooses about so many variables to be free."""


def arrays_in(scope: list[Var], grids: Sequence[Grid]) -> list[list[Var]]:
    """The members of each array that leaves some of `scope` out."""
    by_key = {x.key: x for x in scope}
    arrays = [[by_key[key] for key in grid.all_keys if key in by_key] for grid in grids]
    return [members for members in arrays if 2 < len(members) < len(scope) - 1]


def decisions(formula: Formula, grids: Sequence[Grid], values: Values) -> list[Var]:
    """The declared variables, less each array that the rest leave no choice in this solution.

    Models tend to declare their decisions first, so the last arrays are tried first.
    """
    auxiliary = {key for grid in grids if grid.is_auxiliary for key in grid.all_keys}
    scope = [x for x in formula.problem.variables if x.key not in auxiliary] or formula.problem.variables
    for array in map(set, arrays_in(scope, grids)[: -_ARRAYS_TRIED - 1 : -1]):
        rest = [x for x in scope if x not in array]
        if len(rest) > 2 and _is_determined(formula, [x for x in scope if x in array], rest, values):
            scope = rest
    return scope


def _is_determined(formula: Formula, array: list[Var], held: list[Var], values: Values) -> bool:
    with formula.holding(held, values):
        formula.solver.add([disjunction(negate(taking(x, values[x.key])) for x in array)])
        return formula.decide([], _CONFLICTS) is False


def some_of(members: list[Var], random: Random, size: int) -> set[Var]:
    return set(random.sample(members, size))


class Neighbourhoods:
    """The ways to pick the variables that LNS frees, among the `scope` that it otherwise holds fixed."""

    def __init__(
        self, problem: Subproblem, best: Incumbent, grids: Sequence[Grid], scope: list[Var], random: Random
    ) -> None:
        self.scope, self._in_scope = scope, set(scope)
        self._problem, self._incumbent, self._random = problem, best, random
        self._by_key = {x.key: x for x in scope}
        self._grids = [g for g in grids if sum(key in self._by_key for key in g.all_keys) > 1]
        self._costs = problem.terms
        self._users: dict[AnyTerm, list[AnyTerm]] = defaultdict(list)
        for term in t.subterms([*problem.conditions, *(term for _, term in self._costs)]):
            for arg in term.args:
                if arg.args or isinstance(arg, Var):
                    self._users[arg].append(term)

    def choosers(self) -> list[Chooser]:
        found: list[Chooser] = [self.at_random, self.around_a_cost]
        found += [self.by_value] * any(x.domain.size > 2 for x in self.scope)
        found += [self.stretch] * bool(self._grids)
        return found + [self.lines] * any(len(grid.shape) > 1 for grid in self._grids)

    def at_random(self, size: int) -> set[Var]:
        return some_of(self.scope, self._random, size)

    def around_a_cost(self, size: int) -> set[Var]:
        """Spreads from a term that costs something, through the terms that share a part with it."""
        random, values = self._random, self._problem.valuation.values
        excess = [min(weight * (values[x] - x.domain.min), 2**500) for weight, x in self._costs]
        frontier: list[AnyTerm] = [random.choices(self._costs, excess)[0][1]] if any(excess) else []
        seen, chosen = set(frontier), set[Var]()
        spare = iter(random.sample(self.scope, len(self.scope)))
        while len(chosen) < size:
            # One of the oldest, so that it spreads evenly.
            place = min(len(frontier) - 1, int(random.expovariate(8 / (8 + len(frontier)))))
            term = frontier.pop(place) if frontier else next(spare)
            if isinstance(term, Var) and term in self._in_scope:
                chosen.add(term)
            related = (*term.args, *self._users.get(term, ()))
            near = [x for x in related if x not in seen and x.domain.size > 1]
            near = random.sample(near, min(len(near), max(4, size // 2)))
            seen.update(near)
            frontier += near
        return chosen

    def by_value(self, size: int) -> set[Var]:
        """The variables that now take a few values, such as the items of some bins."""
        random, values = self._random, self._incumbent.values
        if random.random() < 0.5:
            ranks: dict[int, float] = defaultdict(random.random)
            return set(sorted(self.scope, key=lambda x: (ranks[values[x.key]], random.random()))[:size])
        centre = values[random.choice(self.scope).key]
        return set(sorted(self.scope, key=lambda x: (abs(values[x.key] - centre), random.random()))[:size])

    def stretch(self, size: int) -> set[Var]:
        """The variables at neighbouring indices along one axis, such as some days in a row."""
        return self._along_an_axis(size, self._nearest_first)

    def lines(self, size: int) -> set[Var]:
        """The variables at any indices along one axis, such as a few nurses."""
        return self._along_an_axis(size, lambda length: self._random.sample(range(length), length))

    def _nearest_first(self, length: int) -> list[int]:
        centre = self._random.uniform(-0.5, length - 0.5)
        return sorted(range(length), key=lambda i: abs(i - centre))

    def _along_an_axis(self, size: int, order: Callable[[int], list[int]]) -> set[Var]:
        grid = self._random.choices(self._grids, [len(grid.keys) for grid in self._grids])[0]
        axis = self._random.randrange(len(grid.shape))
        along = slices(self._grids, axis, grid.shape[axis])
        chosen: set[Var] = set()
        for index in order(len(along)):
            members = [self._by_key[key] for key in along[index] if key in self._by_key]
            if len(chosen) + len(members) > size:
                start = self._random.randint(0, len(members) - (size - len(chosen)))
                return chosen | set(members[start : start + size - len(chosen)])
            chosen.update(members)
        return chosen
