"""Choosing, term by term, between the direct, the order and the binary encoding.

One formula mixes all three. Where a term is asked for another than its own, that is channelled on demand.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import compress, cycle
from math import inf
from typing import NamedTuple

from rangeroots.encoders.cnf.counts import MOST_ALLOWANCE
from rangeroots.encoders.encoder import FEW_VALUES, MOST_LISTED, IntegerEncoding
from rangeroots.kernel import AnyTerm, Groups, Var
from rangeroots.kernel import terms as t

# The clauses that ladders over many values may take in a formula. The dearest go in binary instead.
ORDER_BUDGET = 300_000
# The same with an objective, where the search is long and better propagation repays its clauses.
ORDER_BUDGET_TO_OPTIMISE = 1_200_000

# Below this many values a ladder is cheap whatever is done with it.
_SHORT_LADDER = 64


class Representations(NamedTuple):
    """The terms that do not get the direct encoding."""

    order: Collection[AnyTerm]
    """Variables that are only compared, and get a ladder alone."""
    binary: Collection[AnyTerm]
    """Variables whose ladders would cost too much, and the long terms over them."""
    order_clauses: int = 0
    """About what all long ladders would take, those given up included."""

    def of(self, x: Var) -> IntegerEncoding:
        if x.domain.size > MOST_LISTED or x in self.binary:
            return "binary"
        return "order" if x in self.order else "direct"


ALL_DIRECT = Representations((), ())


def representations_for(terms: Sequence[AnyTerm], budget: int, kept: Collection[Var] = ()) -> Representations:
    """Long ladders that meet form a group, which goes in binary as a whole, so that none has to be converted.

    The dearest groups go first, until the others fit the `budget`. The variables in `kept` stay direct.
    `terms` are all of the formula's, each after its arguments.
    """
    if not any(isinstance(x, Var) and x.domain.size > FEW_VALUES for x in terms):
        return ALL_DIRECT
    by_value: set[AnyTerm] = set(kept)
    # Each term comes before its operands, so it is known by then whether its own values are asked for.
    for term in reversed(terms):
        by_value.update(_asked_by_value(term, term in by_value))
    in_order = {x for x in terms if isinstance(x, Var) and x not in by_value and x.domain.size > FEW_VALUES}
    groups, costs = Groups[AnyTerm](), {}
    for term in terms:
        if term.domain.size > _SHORT_LADDER or isinstance(term, t.Within):
            groups.join(term, [x for x in term.args if x.domain.size > _SHORT_LADDER])
            costs[term] = _order_clauses(term, MOST_LISTED)
    totals: Counter[AnyTerm] = Counter()
    for term, cost in costs.items():
        totals[groups.leader(term)] += cost
    unlimited = sum(_order_clauses(term, inf) for term in costs)
    ladders = {groups.leader(x) for x in in_order}
    left = sum(cost for leader, cost in totals.items() if leader in ladders)
    given_up = set()
    for leader, cost in totals.most_common():
        if left > budget and leader in ladders:
            given_up.add(leader)
            left -= cost
    in_binary = {x for x in costs if groups.leader(x) in given_up and x not in by_value}
    return Representations(in_order - in_binary, in_binary, unlimited if ladders else 0)


def _order_clauses(term: AnyTerm, longest: float) -> int:
    """About how many clauses a term takes over ladders, its operands aside. Longer ones are bits anyway."""
    sizes = sorted(x.domain.size if x.domain.size <= longest else 0 for x in term.args)
    match term:
        case Var() if term.domain.size <= longest:
            return term.domain.size
        case t.Within(t.Linear(_, (_, _)) as pair, values):
            bounds = sum(pair.domain.min < edge <= pair.domain.max for edge in values.edges)
            shorter = min(x.domain.size for x in pair.args)
            return bounds * shorter if shorter <= longest else 0
        case t.Linear() if len(sizes) > 2:
            # Beyond its allowance a sum takes adders, and converts its parts.
            chain = 2 * sizes[-1] * sum(sizes[:-2])
            return chain if chain < 30 * MOST_ALLOWANCE * len(sizes) else 4 * sum(sizes)
        case t.Select():
            return 2 * len(sizes) * term.domain.size if term.domain.size <= longest else 0
        case t.Items():
            return sum(sizes)
    return 0


def _asked_by_value(term: AnyTerm, is_asked: bool) -> Iterable[AnyTerm]:
    """The operands whose single values `term` needs. `is_asked` says if its own are needed."""
    match term:
        case t.Within(subject, values):
            is_equality = values.size == 1 or values.size == subject.domain.size - 1
            is_pair = isinstance(subject, t.Linear) and len(subject.terms) == 2
            is_narrow = all(not x.domain.is_wide() for x in subject.args)
            return term.args if is_equality and is_pair and is_narrow else ()
        case t.Repeated((conditions, placeholders), terms):
            in_order = representations_for(list(t.subterms(conditions)), ORDER_BUDGET).order
            return compress(terms, cycle([x not in in_order for x in placeholders]))
        case t.Select(index):
            return term.args if is_asked else (index,)
        case t.Linear(_, terms) if len(terms) > 2:
            return ()
        case t.Extreme() | t.Greatest() | t.And() | t.Not():
            return ()
        case t.Linear() | t.Absolute() | t.Items() | t.Values() | t.Union():
            return term.args if is_asked else ()
        case t.Product() | t.Division():
            return term.args if term.is_small else ()
    return term.args
