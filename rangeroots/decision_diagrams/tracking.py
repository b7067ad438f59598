"""A tracker for each kernel term."""

from collections.abc import Mapping
from typing import assert_never

from rangeroots.base import Domain, bottom_up, check_time
from rangeroots.decision_diagrams import folds, trackers
from rangeroots.decision_diagrams.pieces import Pieces, Unsuited
from rangeroots.decision_diagrams.trackers import Tracker
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term, Var
from rangeroots.kernel.valuation import Valuation, table_of, value_of

# Trackers call one another, and Python's stack must hold them.
_DEEPEST_TRACKER = 250
# The parts of one condition, with a shared one counted at each use.
_LARGEST_TRACKER = 200_000


class Tracking:
    """Makes the trackers for one order of the variables."""

    def __init__(self, pieces: Pieces, places: Mapping[Var, int]) -> None:
        self._pieces, self._places = pieces, places
        self._trackers: dict[Term, Tracker] = {}

    def __call__(self, root: Term) -> Tracker:
        for term in bottom_up([root], self._pieces.parts, self._trackers):
            check_time()
            tracker = self._table(term) if self._pieces.is_table(term) else self._composite(term)
            # A step calls the steps of the parts, and a part that is used twice is stepped twice.
            if tracker.depth > _DEEPEST_TRACKER or tracker.size > _LARGEST_TRACKER:
                raise Unsuited("a constraint is nested too deeply for a diagram")
            low, high, _ = tracker.start
            self._trackers[term] = trackers.ConstantTracker(low) if low == high else tracker
        return self._trackers[root]

    def _table(self, term: Term) -> Tracker:
        if term.domain.size == 1:
            return trackers.ConstantTracker(term.domain.min)
        for x in self._pieces.few_variables(term):
            return trackers.TableTracker(self._places[x], table_of(term, x))
        return trackers.ConstantTracker(Valuation([term]).values[term])

    def _composite(self, term: Term) -> Tracker:
        operands = self._pieces.parts(term)
        parts = [self._trackers[operand] for operand in operands]
        if self._pieces.decomposition.of(term):
            return parts[0]
        match term:
            case t.Linear(coefficients, _, constant):
                return trackers.SumTracker(coefficients, parts, constant)
            case t.Within(subject, values):
                return trackers.Test(parts[0], values, subject.domain)
            case t.Not():
                return trackers.SumTracker([-1], parts, 1)
            case t.And():
                holding, n = trackers.SumTracker([1] * len(parts), parts), len(parts)
                return trackers.Test(holding, Domain.single(n), Domain.between(0, n))
            case t.Card(members):
                return folds.Distinct(parts, [x.domain for x in operands], members.domain)
            case t.Greatest(guards):
                return folds.MaximumFold(parts[len(guards) :])
            case t.Accepts(_, layers):
                return folds.AutomatonFold(parts, layers)
            case t.Tour(_, base):
                return folds.Cycle(parts, base)
            case t.Select(_, keys):
                numbers = {key: number for number, key in enumerate(keys, 1)}
                return trackers.ChoiceTracker(parts, lambda index: numbers.get(index, 1), term.domain)
            case t.Product():
                return trackers.ProductTracker(parts, term.apply, term.domain)
            case t.Division():
                return trackers.FunctionTracker(parts, term.apply, term.domain)
            case t.Lookup() | t.Quotient() | t.Remainder() | t.Absolute():
                return trackers.FunctionTracker(parts, lambda v: value_of(term, lambda _: v), term.domain)
            case t.Const() | t.Var() | t.In() | t.Occurrences() | t.Extreme() | t.GlobalNode():
                raise AssertionError("it is a table, or was decomposed")
        assert_never(term)
