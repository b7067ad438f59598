"""Slack variables for the parts of a cost that say by how much a limit is exceeded.

LNS holds most slacks, which keeps their limits out of the cores of a neighbourhood. With the excess itself in
the cost, nearly every neighbourhood would have to minimise all of them.
"""

from dataclasses import replace

from rangeroots.kernel import Substitution, at_most, equal, linear
from rangeroots.kernel import terms as t
from rangeroots.optimising.state import Problem
from rangeroots.solving.hints import hinted_domains


def _excess_in(term: t.Term) -> t.Term | None:
    """The excess x, if the term is max(constant, x) and x has several variables."""
    if not (isinstance(term, t.Extreme) and term.sign > 0):
        return None
    floor, rest = t.certain_part(term.members)
    options = rest.items.terms if floor and isinstance(rest, t.Values) else ()
    return options[0] if len(options) == 1 and len(t.variables_in(options)) > 1 else None


def with_slacks(task: Problem) -> Problem:
    """A problem with the same optimum. A solution of it may cost less in the original, and never more."""
    if not isinstance(cost := task.cost, t.Linear):
        return task
    parts, conditions, hints = list(cost.parts), list(task.conditions), list(task.hints)
    under_hints = Substitution(hinted_domains(hints))
    for place, (weight, term) in enumerate(parts):
        if weight > 0 and (excess := _excess_in(term)) and not term.domain.is_wide():
            slack = t.variable(f"slack {place}", term.domain)
            parts[place] = weight, slack
            conditions.append(at_most(excess, slack))
            hints += [equal(slack, value)] if isinstance(value := under_hints(term), t.Const) else []
    if len(conditions) == len(task.conditions):
        return task
    return replace(task, conditions=conditions, cost=linear(parts, cost.constant), hints=hints)
