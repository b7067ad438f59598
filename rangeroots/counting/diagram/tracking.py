"""A tracker for each kernel term."""

from collections.abc import Mapping
from typing import assert_never

from rangeroots.base.clock import check_time
from rangeroots.base.domain import Domain
from rangeroots.base.tuning import tuning
from rangeroots.base.walk import bottom_up
from rangeroots.counting.diagram import folds, trackers
from rangeroots.counting.diagram.pieces import Pieces, Unsuited
from rangeroots.counting.diagram.trackers import Tracker
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term, Var
from rangeroots.kernel.valuation import Valuation, table_of, value_of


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
            if tracker.depth > tuning.deepest_tracker or tracker.size > tuning.largest_tracker:
                raise Unsuited("a constraint is nested too deeply for a diagram")
            low, high, _ = tracker.start
            self._trackers[term] = trackers.Constant(low) if low == high else tracker
        return self._trackers[root]

    def _table(self, term: Term) -> Tracker:
        if term.domain.size == 1:
            return trackers.Constant(term.domain.min)
        for x in self._pieces.few_variables(term):
            return trackers.Table(self._places[x], table_of(term, x))
        return trackers.Constant(Valuation([term]).values[term])

    def _composite(self, term: Term) -> Tracker:
        operands = self._pieces.parts(term)
        parts = [self._trackers[operand] for operand in operands]
        if self._pieces.restated(term):
            return parts[0]
        match term:
            case t.Linear(coefficients, _, constant):
                return trackers.Sum(coefficients, parts, constant)
            case t.Within(subject, values):
                return trackers.Test(parts[0], values, subject.domain)
            case t.Not():
                return trackers.Sum([-1], parts, 1)
            case t.And():
                holding, n = trackers.Sum([1] * len(parts), parts), len(parts)
                return trackers.Test(holding, Domain.single(n), Domain.between(0, n))
            case t.Card(members):
                return folds.Distinct(parts, [x.domain for x in operands], members.domain)
            case t.Greatest(guards):
                return folds.Maximum(parts[len(guards) :])
            case t.Accepts(_, layers):
                return folds.Run(parts, layers)
            case t.Tour(_, base):
                return folds.Cycle(parts, base)
            case t.Select(_, keys):
                numbers = {key: number for number, key in enumerate(keys, 1)}
                return trackers.Choice(parts, lambda index: numbers.get(index, 1), term.domain)
            case t.Product():
                return trackers.Product(parts, term.apply, term.domain)
            case t.Division():
                return trackers.Function(parts, term.apply, term.domain)
            case t.Lookup() | t.Quotient() | t.Remainder() | t.Absolute():
                return trackers.Function(parts, lambda value: value_of(term, lambda _: value), term.domain)
            case t.Const() | t.Var() | t.In() | t.Occurrences() | t.Extreme() | t.Derived():
                raise AssertionError("it is a table, or was restated")
        assert_never(term)
