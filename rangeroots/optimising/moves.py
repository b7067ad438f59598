"""Local search: changing a variable or two, and evaluating the terms. No formula is needed."""

from collections.abc import Sequence
from functools import cached_property
from random import Random

from rangeroots.base.clock import check_time
from rangeroots.kernel.terms import Var
from rangeroots.kernel.valuation import Valuation
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.state import Incumbent

# Among more variables, neighbourhoods gain faster than moves, which also lead them into dead ends.
_FEW_TO_MOVE = 50
# But a large formula slows the neighbourhoods, so for this many clauses one more variable is few.
_CLAUSES_PER_MOVE = 1000
# The most operands that moves read in one turn.
_OPERANDS_IN_A_WALK = 1_000_000
_WORK_OF_AN_OPERAND = 0.15


def suits_moves(formula: Formula, decisions: Sequence[Var]) -> bool:
    """Whether local search suits: the variables are few for their formula, and each can move by itself.

    A variable that follows from the others cannot, nor can a task with another right behind it.
    """
    few = _FEW_TO_MOVE + formula.size / _CLAUSES_PER_MOVE
    return len(decisions) == len(formula.problem.variables) <= few and not formula.problem.orderings


class Moves:
    """A walk over solutions that never goes uphill."""

    def __init__(self, formula: Formula, incumbent: Incumbent, random: Random) -> None:
        self._formula, self._incumbent, self._random = formula, incumbent, random

    @cached_property
    def _valuation(self) -> Valuation:
        return Valuation([*self._formula.problem.conditions, self._formula.problem.cost])

    def step(self) -> None:
        problem, valuation, incumbent = self._formula.problem, self._valuation, self._incumbent
        start, values = valuation.work, valuation.values
        valuation.assign({x: incumbent.values[x.key] for x in problem.variables})
        cost, stop = incumbent.cost, valuation.work + min(_OPERANDS_IN_A_WALK, self._formula.work)
        while valuation.work < stop:
            check_time()
            earlier = valuation.assign(self._move())
            if values[problem.cost] <= cost and all(map(values.__getitem__, problem.conditions)):
                cost = values[problem.cost]
            else:
                values.update(earlier)
        incumbent.offer(int(cost), incumbent.values | {x.key: values[x] for x in problem.variables})
        self._formula.work += _WORK_OF_AN_OPERAND * (valuation.work - start)

    def _move(self) -> dict[Var, int]:
        random, values = self._random, self._valuation.values
        x, y = random.choices(self._formula.problem.variables, k=2)
        swapped = {x: values[y], y: values[x]}
        if random.random() < 1 / 3 and all(value in z.domain for z, value in swapped.items()):
            return swapped
        return {z: self._near(z) for z in (x, y)[: random.randint(1, 2)]}

    def _near(self, x: Var) -> int:
        """Another value for a variable: mostly a neighbour of its present one, and now and then any."""
        random, size = self._random, x.domain.size
        stride = random.choice([-1, 1, random.randrange(1, size)])
        return x.domain.at((x.domain.rank(self._valuation.values[x]) + stride) % size)
