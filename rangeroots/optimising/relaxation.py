"""A lower bound from the linear relaxation, by the primal-dual hybrid gradient method.

The steps are preconditioned as by Pock and Chambolle (2011), and restart from their average as in PDLP.
They run in floats, but any multipliers give a Lagrangian bound, and that is worked out exactly.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain, islice
from math import dist, inf, sqrt
from operator import add, mul, sub

from rangeroots.base.clock import check_time
from rangeroots.base.errors import TooLarge
from rangeroots.encoders.linear.encoder import LinearEncoder
from rangeroots.encoders.linear.mip import Mip
from rangeroots.optimising.formula import Formula
from rangeroots.optimising.state import Incumbent
from rangeroots.optimising.subproblem import Subproblem

_ITERATIONS_IN_A_STEP = 40
# The multipliers are rounded to this many parts of 1.
_PRECISION = 1 << 32
# Far within a float.
_LARGEST = 10**12
# Of one iteration. A larger relaxation would need many seconds before it said anything.
_MOST_OPERATIONS = 60_000
_WORK_OF_AN_OPERATION = 0.1
# It ends after so many steps in a row that close less than this part of the gap.
_PATIENCE, _LEAST_RISE = 4, 0.01


class _Matrix:
    """Sparse rows, laid end to end so that a product runs in C."""

    def __init__(self, rows: Sequence[Mapping[int, float]]) -> None:
        self._columns = list(chain.from_iterable(rows))
        self._entries = [entry for row in rows for entry in row.values()]
        self._ends = [0, *accumulate(map(len, rows))]
        self.norms = [sum(map(abs, row.values())) or 1 for row in rows]

    def times(self, vector: Sequence[float]) -> list[float]:
        running = [0.0, *accumulate(map(mul, self._entries, map(vector.__getitem__, self._columns)))]
        at_ends = list(map(running.__getitem__, self._ends))
        return list(map(sub, islice(at_ends, 1, None), at_ends))


class RelaxationBound:
    """The strategy: it raises the incumbent's bound for as long as the relaxation's own keeps rising."""

    def __init__(self, formula: Formula, incumbent: Incumbent) -> None:
        self._formula, self._incumbent = formula, incumbent
        self._relaxation: Relaxation | None = None
        self._best, self._steps_in_vain = -inf, 0

    def step(self) -> bool:
        """Whether it has nothing more to give."""
        try:
            self._relaxation = relaxation = self._relaxation or Relaxation(self._formula.problem)
            bound = relaxation.step()
        except (OverflowError, TooLarge):
            return True
        self._formula.work += _WORK_OF_AN_OPERATION * _ITERATIONS_IN_A_STEP * relaxation.size
        self._incumbent.raise_bound(bound)
        has_risen = bound - self._best > _LEAST_RISE * (self._incumbent.cost - bound)
        self._best, self._steps_in_vain = (bound, 0) if has_risen else (self._best, self._steps_in_vain + 1)
        return self._steps_in_vain >= _PATIENCE


class Relaxation:
    """Raises OverflowError if the problem's numbers are too large for floats, or its rows too many."""

    def __init__(self, problem: Subproblem) -> None:
        self._mip = mip = Mip()
        encoder = LinearEncoder(mip)
        encoder.require(problem.conditions)
        self._cost = encoder.sum(problem.cost)
        mip.minimise(self._cost)
        encoder.finish()
        self._lows, self._highs = [d.min for d in mip.domains], [d.max for d in mip.domains]
        self._prices = [self._cost.weights.get(column, 0) for column in range(len(mip.domains))]
        self._scales = [max(map(abs, row.weights.values())) for row in mip.rows]
        self.size = sum(len(row.weights) for row in mip.rows) + 4 * (len(mip.rows) + len(mip.domains))
        """About the operations of one iteration."""
        largest = max(map(abs, [*self._lows, *self._highs, *self._prices, *self._scales]))
        if largest > _LARGEST or self.size > _MOST_OPERATIONS:
            raise OverflowError
        scaled = list(zip(mip.rows, self._scales, strict=True))
        rows = [{column: w / scale for column, w in row.weights.items()} for row, scale in scaled]
        columns: list[dict[int, float]] = [{} for _ in mip.domains]
        for number, row in enumerate(rows):
            for column, entry in row.items():
                columns[column][number] = entry
        self._rows, self._columns = _Matrix(rows), _Matrix(columns)
        self._sides = [row.bound / scale for row, scale in scaled]
        self._floors = [-inf if row.relation == "=" else 0.0 for row in mip.rows]
        self._x: list[float] = list(self._lows)
        self._y = [0.0] * len(rows)
        self._balance = sum(map(abs, self._prices)) / max(1, len(self._cost.weights)) or 1.0

    def step(self) -> int:
        """Takes some iterations, and returns a bound."""
        primal_steps = [1 / (self._balance * norm) for norm in self._columns.norms]
        dual_steps = [self._balance / norm for norm in self._rows.norms]
        x, y = self._x, self._y
        x_total, y_total = [0.0] * len(x), [0.0] * len(y)
        for _ in range(_ITERATIONS_IN_A_STEP):
            check_time()
            slopes = map(sub, self._prices, self._columns.times(y))
            moved = map(sub, x, map(mul, primal_steps, slopes))
            new = [
                low if v < low else high if v > high else v
                for v, low, high in zip(moved, self._lows, self._highs, strict=True)
            ]
            lacking = map(sub, self._sides, self._rows.times(list(map(sub, map(add, new, new), x))))
            raised = map(add, y, map(mul, dual_steps, lacking))
            x, y = new, [v if v > floor else floor for v, floor in zip(raised, self._floors, strict=True)]
            x_total, y_total = list(map(add, x_total, x)), list(map(add, y_total, y))
        x, y = ([v / _ITERATIONS_IN_A_STEP for v in total] for total in (x_total, y_total))
        if (primal := dist(x, self._x)) > 1e-6 < (dual := dist(y, self._y)):
            self._balance = sqrt(self._balance * dual / primal)
        self._x, self._y = x, y
        return self._bound()

    def _bound(self) -> int:
        total, reduced = self._cost.constant * _PRECISION, [price * _PRECISION for price in self._prices]
        for row, scale, y in zip(self._mip.rows, self._scales, self._y, strict=True):
            if multiplier := round(y / scale * _PRECISION):
                total += multiplier * row.bound
                for column, weight in row.weights.items():
                    reduced[column] -= multiplier * weight
        total += sum(map(min, map(mul, reduced, self._lows), map(mul, reduced, self._highs)))
        return -(-total // _PRECISION)
