"""Dynamic programming: the cheapest path through the decision diagram of a small problem."""

from collections.abc import Mapping
from math import inf

from rangeroots.base.collector import collector_paused
from rangeroots.decision_diagrams.pieces import Unsuited
from rangeroots.decision_diagrams.unrolling import unrolled
from rangeroots.kernel.terms import Var, variables_in
from rangeroots.kernel.valuation import table_of
from rangeroots.optimising.subproblem import Subproblem
from rangeroots.solving.solver import Values

# Even guessing at the size of a diagram over more would take long.
_MOST_VARIABLES, _MOST_CONDITIONS = 100, 50
# A second or two. The diagram is only begun if it is expected to have no more arcs.
_MOST_WORK = 1_000_000


def _prices(problem: Subproblem) -> Mapping[Var, Mapping[int, int]]:
    """What each value of each variable adds to the cost."""
    prices = {x: dict.fromkeys(x.domain, 0) for x in problem.variables}
    for weight, term in problem.terms:
        x, *others = variables_in([term])
        if others:
            raise Unsuited
        for value, entry in zip(x.domain, table_of(term, x), strict=True):
            prices[x][value] += weight * entry
    return prices


@collector_paused()
def cheapest(problem: Subproblem) -> Values | None:
    """The best solution, if the cost is a sum over single variables and the diagram is small."""
    if (
        len(problem.variables) > _MOST_VARIABLES
        or len(problem.conditions) > _MOST_CONDITIONS
        or problem.wide_bits
    ):
        return None
    if problem.is_empty:
        return None
    try:
        prices = _prices(problem)
        variables, layers = unrolled(problem.conditions, _MOST_WORK, _MOST_WORK)
    except Unsuited:
        return None
    costs: dict[int, float] = {0: 0}
    ways: list[dict[int, tuple[int, int]]] = []
    for x, layer in zip(variables, layers, strict=True):
        price, reached, way = prices[x], dict[int, float](), {}
        for node, value, following in layer:
            if (cost := costs[node] + price[value]) < reached.get(following, inf):
                reached[following], way[following] = cost, (node, value)
        costs = reached
        ways.append(way)
    if not costs:
        return None
    values = problem.defaults | {x.key: min(price, key=price.__getitem__) for x, price in prices.items()}
    node = min(costs, key=costs.__getitem__)
    for x, way in zip(reversed(variables), reversed(ways), strict=True):
        node, values[x.key] = way[node]
    return values
