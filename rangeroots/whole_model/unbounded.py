"""Variables that have no bounds of their own, and were given some so that they can be encoded.

A solution found within those bounds is a solution. That there is no other, or no better one, may only be
claimed if the constraints themselves keep each such variable within its bounds.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from math import isqrt
from operator import attrgetter
from typing import Any

from rangeroots.base import BINARY, Domain, ModelError, TooLarge, bottom_up, brief, limits
from rangeroots.expressions import BoolVar, Expr, IntVar, ModelData, Variable, lower, possible_values, rebuilt
from rangeroots.expressions import operators as op
from rangeroots.kernel import FALSE, Term, Var, conjuncts, variables_in, within
from rangeroots.presolve.presolver import narrowed

_SCALING = (op.TIMES, op.QUOTIENT, op.IS_POWER)


class Unbounded(ModelError):
    """The answer would depend on the bounds that a variable was given."""


def unbounded_in(data: ModelData) -> list[Variable]:
    return [x for own in data.declarations.values() if own.is_unbounded for x in own.members]


def _bits(expr: Expr) -> int:
    values = possible_values(expr)
    return max(-values.min, values.max).bit_length() if values else 0


def widened(variables: list[Variable], constraints: Sequence[Expr], least_bits: int = 0) -> dict[Expr, Any]:
    """A copy of each of these variables and of all that is built on it, with bounds that nothing can tell.

    They lie beyond every bounded operand, even after all the factors and divisors have been applied.
    No bound would do for an unbounded power with an unbounded exponent, so that becomes a free Boolean.
    """
    above: dict[Expr, None] = dict.fromkeys(variables)
    largest, scaling = max(least_bits, *map(_bits, variables)), 0
    for expr in bottom_up(constraints, attrgetter("children")):
        if any(child in above for child in expr.children):
            above[expr] = None
            bounded = [_bits(child) for child in expr.children if child not in above]
            largest = max([largest, *bounded])
            scaling += sum(bits for bits in bounded if bits > 1) * (expr.operator in _SCALING)
            if expr.operator is op.IS_POWER and expr.args[1] not in above:
                scaling += _bits(expr.args[0]) * max(0, possible_values(expr.args[1]).max)
    limits.check("values", scaling, "the number of bits in an unbounded variable")
    end = 1 << 2 * largest + scaling
    copies: dict[Expr, Any] = {}
    for expr in above:
        if isinstance(expr, Variable):
            copies[expr] = IntVar(expr.owner, expr.key, expr.array, expr.index, Domain.between(-end, end))
        elif expr.operator is op.IS_POWER and all(arg in above for arg in expr.args[1:]):
            copies[expr] = BoolVar(expr.owner, id(expr), "power", (), BINARY)
        else:
            copies[expr] = rebuilt(expr, copies)
    return copies


def _shaved(x: Var, own: Sequence[Term], searched: Domain) -> Term | None:
    """A bound on `x`, if narrowing refutes its conditions on both sides of that. A tight one helps others."""
    for allowed in (Domain.between(-isqrt(abs(searched.min)), isqrt(abs(searched.max))) & searched, searched):
        sides = (
            [x.domain.at_most(allowed.min - 1), x.domain.at_least(allowed.max + 1)] if allowed else [x.domain]
        )
        if all(FALSE in narrowed([*own, within(x, side)]).conditions for side in sides):
            return within(x, allowed)
    return None


def loose_variable(data: ModelData, also: Sequence[Expr]) -> Variable | None:
    """A variable that a solution might take beyond its bounds, if there is one."""
    if not (loose := unbounded_in(data)):
        return None
    constraints = [*data.statements, *also]
    with suppress(TooLarge):
        copies = widened(loose, constraints)
        conditions = conjuncts(lower(copies[x]) for x in constraints if x in copies)
        domains = {x.key: copies[x].domain for x in loose}
        while True:
            conditions, found, _ = narrowed(conditions)
            domains |= found
            before, loose = len(loose), [x for x in loose if not domains[x.key] <= x.domain]
            if not loose or FALSE in conditions:
                return None
            users = defaultdict(list)
            for condition in conditions:
                for x in variables_in([condition]):
                    users[x.key].append(condition)
            bounds = (_shaved(Var(x.key, domains[x.key]), users[x.key], x.domain) for x in loose)
            if not (shaved := list(filter(None, bounds))) and len(loose) == before:
                break
            conditions += shaved
    return loose[0]


def cause(x: Variable) -> str:
    return f"{brief(x.title)} is unbounded, and only {x.domain} is searched"


def require_bounds(data: ModelData, also: Sequence[Expr] = ()) -> None:
    """Raises Unbounded if a question about all solutions could depend on bounds that we gave."""
    if (x := loose_variable(data, also)) is not None:
        raise Unbounded(f"{cause(x)}, so the answer could be wrong: give it a domain")
