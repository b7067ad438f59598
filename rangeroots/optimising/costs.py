"""A cost taken apart into weighted terms, and the bound that can be read off it without a solver."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rangeroots.encoders.encoder import FEW_VALUES
from rangeroots.kernel import Const, Term, Var, linear, lookup, member, memberships
from rangeroots.kernel import terms as t
from rangeroots.kernel.valuation import table_of


def _summands(cost: Term) -> Iterator[tuple[int, Term]]:
    """The weighted terms of a cost. Counts and sizes are taken apart too, as sums of conditions."""
    for factor, x in [*cost.parts, (cost.constant, Const(1))] if isinstance(cost, t.Linear) else [(1, cost)]:
        if isinstance(x, t.Occurrences):
            yield from zip([factor * w for w in x.each_weight], memberships(x.items, x.targets), strict=True)
        elif isinstance(x, t.Card) and not x.members.domain.is_wide():
            yield from ((factor, member(Const(value), x.members)) for value in x.members.domain)
        else:
            yield factor, x


def _only_variable(x: Term) -> Var | None:
    """The variable that a term is a view of."""
    while len(x.args) == 1 and not isinstance(x.args[0], t.SetNode):
        x = x.args[0]
    return x if isinstance(x, Var) and not x.domain.is_wide() else None


def regrouped(cost: Term) -> Term:
    """The same sum, with all that depends on one variable alone as one table.

    5·[x = 0] + 3·[x = 1] + 4·[x = 2] is then seen to be at least 3.
    """
    by_variable: dict[Var | None, list[tuple[int, Term]]] = defaultdict(list)
    for factor, x in _summands(cost):
        by_variable[_only_variable(x)].append((factor, x))
    parts = []
    for variable, own in by_variable.items():
        parts += own if variable is None or len(own) == 1 else [(1, _tabulated(linear(own), variable))]
    return linear(parts)


def _tabulated(term: Term, x: Var) -> Term:
    pairs = list(zip(x.domain, table_of(term, x), strict=True))
    return lookup(pairs, x, pairs[0][1])


def weighted_terms(cost: Term) -> list[tuple[int, Term]]:
    """Terms with weights above 0, whose sum is the cost but for a constant."""
    parts = cost.parts if isinstance(cost, t.Linear) else [(1, cost)]
    return [(abs(k), x if k > 0 else linear([(-1, x)])) for k, x in parts if not isinstance(x, Const)]


def least(cost: Term, conditions: Sequence[Term]) -> int:
    """A lower bound on the cost. The largest of some terms is at least their mean, whose parts may cancel.

    If 20 numbers that total 1049 go on 3 heaps, the heaps always sum to 1049, so the largest has 350 or more.
    """
    floor = cost.domain.min if not isinstance(cost, t.Linear) else cost.constant + t.sum_bounds(cost.parts)[0]
    terms = weighted_terms(cost)
    for weight, x in terms if len(terms) <= FEW_VALUES else ():
        if options := _at_most(x, conditions):
            total = regrouped(linear((1, option) for option in options))
            floor += weight * max(0, -(-total.domain.min // len(options)) - x.domain.min)
    return max(floor, cost.domain.min)


def _at_most(x: Term, conditions: Sequence[Term]) -> list[Term]:
    """Terms that are never above `x`."""
    if isinstance(x, t.Extreme) and x.sign > 0 and isinstance(rest := t.certain_part(x.members)[1], t.Values):
        return list(rest.items.terms)
    if isinstance(x, t.Linear) and x.coefficients == (-1,) and isinstance(inner := x.terms[0], t.Extreme):
        is_smallest = inner.sign < 0 and isinstance(inner.members, t.Values)
        return [linear([(-1, y)], x.constant) for y in inner.members.args[0].terms] if is_smallest else []
    found = []
    for condition in conditions if isinstance(x, Var) else ():
        total = condition.subject if isinstance(condition, t.Within) else None
        if isinstance(condition, t.Within) and isinstance(total, t.Linear) and x in total.terms:
            factor, values = total.coefficients[total.terms.index(x)], condition.values
            if factor == -1 and values.max < total.domain.max:
                found.append(linear([(1, total), (1, x)], -values.max))
            elif factor == 1 and values.min > total.domain.min:
                found.append(linear([(-1, total), (1, x)], values.min))
    return found
