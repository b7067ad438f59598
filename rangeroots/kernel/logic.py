"""Simplifying constructors for sums, comparisons and connectives."""

from collections.abc import Iterable
from itertools import repeat
from math import gcd

from rangeroots.base import ONE, ZERO, Domain, bottom_up
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import FALSE, TRUE, Const, Term

# An And this short is merged into its parent. Merging long ones would make a chain quadratic.
_MERGED_CONJUNCTS = 8


def linear(parts: Iterable[tuple[int, Term]], constant: int = 0) -> Term:
    factors: dict[Term, int] = {}
    for factor, x in parts:
        if type(x) is Const:
            constant += factor * x.value
        elif type(x) is t.Linear:
            constant += factor * x.constant
            for inner, y in x.parts:
                factors[y] = factors.get(y, 0) + factor * inner
        else:
            factors[x] = factors.get(x, 0) + factor
    if 0 in factors.values():
        factors = {x: factor for x, factor in factors.items() if factor}
    if not factors:
        return Const(constant)
    if len(factors) == 1 and constant == 0 and 1 in factors.values():
        return next(iter(factors))
    return t.Linear(tuple(factors.values()), tuple(factors), constant)


def minus(a: Term, b: Term) -> Term:
    return linear([(1, a), (-1, b)])


def within(x: Term, values: Domain) -> Term:
    """`x` takes one of `values`. The test moves inside whatever can be inverted: x + 1 = 3 is x = 2."""
    while True:
        values &= x.domain
        if not values.size:
            return FALSE
        if values.size == x.domain.size:
            return TRUE
        if isinstance(x, t.BooleanNode):
            return x if 1 in values else negate(x)
        if isinstance(x, t.Linear) and values.size == 1 and (forced := _forced(x, values.min)):
            return forced
        inner = _inverted(x, values) if x.args else None
        if inner is None:
            return t.Within(x, values)
        x, values = inner


def _forced(x: t.Linear, value: int) -> Term | None:
    """A sum of conditions at one of its bounds decides each of them: a + b = 2 is a ∧ b."""
    if not all(map(isinstance, x.terms, repeat(t.BooleanNode))):
        return None
    for sign, bound in zip((-1, 1), t.sum_bounds(x.parts), strict=True):
        if value == bound + x.constant:
            return conjunction(y if factor * sign > 0 else negate(y) for factor, y in x.parts)
    return None


def _inverted(x: Term, values: Domain) -> tuple[Term, Domain] | None:
    """A simpler term and its values, whose test is equal to that of `x`."""
    match x:
        case t.Linear((1, -1), (t.Var() as a, t.Var() as b), 0) if str(a.key) > str(b.key):
            # One spelling for x - y and y - x, so that tests of the two can merge.
            return minus(b, a), values.negated()
        case t.Linear(coefficients, _, constant):
            scale = gcd(*coefficients) if coefficients[0] > 0 else -gcd(*coefficients)
            if scale == 1 and constant == 0:
                return None
            reduced = linear([(factor // scale, y) for factor, y in x.parts])
            return reduced, values.shifted(-constant).multiples_over(scale)
        case t.Absolute(subject):
            return subject, values | values.negated()
        case t.Quotient(dividend, divisor):
            return dividend, Domain(tuple(edge * divisor for edge in values.edges))
        case t.Remainder(dividend, divisor) if not dividend.domain.is_wide():
            return dividend, Domain.of(value for value in dividend.domain if value % divisor in values)
        case t.Lookup(key, pairs, default):
            others = Domain.of(k for k, entry in pairs if (entry in values) != (default in values))
            return key, key.domain - others if default in values else others
    return None


def equal(a: Term, b: Term) -> Term:
    return within(a, b.domain) if isinstance(b, Const) else within(minus(a, b), ZERO)


def at_most(a: Term, b: Term, slack: int = 0) -> Term:
    """a <= b + slack."""
    if isinstance(b, Const):
        return within(a, a.domain.at_most(b.value + slack))
    if isinstance(a, Const):
        return within(b, b.domain.at_least(a.value - slack))
    difference = minus(a, b)
    return within(difference, difference.domain.at_most(slack))


def is_true(x: Term) -> Term:
    return within(x, ONE)


def negate(condition: Term) -> Term:
    match condition:
        case Const(value):
            return FALSE if value else TRUE
        case t.Not(inner):
            return inner
        case t.Within(subject, values):
            return t.Within(subject, subject.domain - values)
    return t.Not(condition)


def conjunction(conditions: Iterable[Term]) -> Term:
    # Keyed by what is tested or negated, so that the tests of one term merge and c ∧ ¬c is noticed.
    parts: dict[Term, Term] = {}
    merged: dict[Term, list[Domain]] = {}
    for condition in conditions:
        inner = condition.conditions if isinstance(condition, t.And) else ()
        for part in inner if 0 < len(inner) <= _MERGED_CONJUNCTS else (condition,):
            if part is TRUE:
                continue
            if part is FALSE:
                return FALSE
            subject = part.args[0] if isinstance(part, t.Within | t.Not) else part
            earlier = parts.setdefault(subject, part)
            if earlier is part:
                continue
            if not (isinstance(part, t.Within) and isinstance(earlier, t.Within)):
                return FALSE
            merged.setdefault(subject, [earlier.values]).append(part.values)
    for subject, tests in merged.items():
        parts[subject] = within(subject, Domain.intersection(tests))
        if parts[subject] is FALSE:
            return FALSE
    return t.And(tuple(parts.values())) if len(parts) > 1 else next(iter(parts.values()), TRUE)


def disjunction(conditions: Iterable[Term]) -> Term:
    return negate(conjunction(map(negate, conditions)))


def conjuncts(conditions: Iterable[Term]) -> list[Term]:
    """The conditions with every And taken apart, and no repeats."""
    parts: Iterable[Term] = dict.fromkeys(conditions)
    if t.And in map(type, parts):
        parts = bottom_up(parts, lambda term: term.conditions if type(term) is t.And else ())
    return [term for term in parts if term is not TRUE and type(term) is not t.And]
