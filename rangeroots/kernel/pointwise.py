"""Sets too wide for a bit per value, put in terms of the few points that can be their members.

The values of x and y, each one of a billion, are a set of size 1 + (x != y). No value has to be listed.
"""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple, assert_never

from rangeroots.base import EMPTY, Domain, bottom_up, check_time, limits
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import conjunction, disjunction, equal, linear, negate, within
from rangeroots.kernel.sets import indexed, member
from rangeroots.kernel.terms import TRUE, Const, SetTerm, Term


def pair_clauses(terms: int) -> int:
    """About the least that comparing so many wide terms with each other takes."""
    return 20 * terms * terms


class Support(NamedTuple):
    """A set equals `background`, except perhaps at the values of `points`."""

    points: list[Term]
    background: Domain


def set_operands(members: SetTerm) -> Sequence[SetTerm]:
    return members.args if isinstance(members, t.Union | t.Intersection | t.Difference) else ()


def _support(root: SetTerm) -> Support:
    found: dict[SetTerm, Support] = {}
    for members in bottom_up([root], set_operands):
        match members:
            case t.SetConst(values):
                support = Support([], values)
            case t.Roots(indices):
                support = Support(list(map(Const, indices)), EMPTY)
            case t.Values(items) | t.Range(_, items):
                support = Support(list(dict.fromkeys(items.terms)), EMPTY)
            case t.Union(left, right):
                support = _joined(found[left], found[right], Domain.__or__)
            case t.Intersection(left, right):
                # What lies within a few points needs no others.
                few = [side for side in (found[left], found[right]) if not side.background]
                support = few[0] if few else _joined(found[left], found[right], Domain.__and__)
            case t.Difference(left, right):
                support = found[left]
                if support.background:
                    support = _joined(support, found[right], Domain.__sub__)
            case _:
                assert_never(members)
        found[members] = support
    return support


def _joined(a: Support, b: Support, combine: Callable[[Domain, Domain], Domain]) -> Support:
    return Support(list(dict.fromkeys(a.points + b.points)), combine(a.background, b.background))


def contains(root: SetTerm, x: Term) -> Term:
    holds: dict[SetTerm, Term] = {}
    for members in bottom_up([root], set_operands):
        check_time()
        match members:
            case t.SetConst(values):
                condition = within(x, values)
            case t.Values(items):
                condition = TRUE if x in items.terms else disjunction(equal(y, x) for y in items.terms)
            case t.Range(indices, items, chosen):
                picks = indexed(indices, items)
                ways = ([member(Const(i), chosen), equal(y, x)] for i, y in picks)
                condition = disjunction(map(conjunction, ways))
            case t.Roots(indices, items, targets):
                picks = ((i, y) for i, y in indexed(indices, items) if i in x.domain)
                ways = ([equal(x, Const(i)), member(y, targets)] for i, y in picks)
                condition = disjunction(map(conjunction, ways))
            case t.Union(left, right):
                condition = disjunction([holds[left], holds[right]])
            case t.Intersection(left, right):
                condition = conjunction([holds[left], holds[right]])
            case t.Difference(left, right):
                condition = conjunction([holds[left], negate(holds[right])])
            case _:
                assert_never(members)
        holds[members] = condition
    return condition


def size_by_value(members: SetTerm) -> Term:
    return linear((1, contains(members, Const(value))) for value in members.domain)


def size(members: SetTerm) -> Term:
    """The background's size, corrected at each point that differs from all earlier ones."""
    points, background = _support(members)
    fixed = [point for point in points if isinstance(point, Const)]
    varying = [point for point in points if not isinstance(point, Const)]
    subject = f"comparing {len(varying):,} wide terms in pairs"
    limits.check("clauses", pair_clauses(len(varying)), subject, "split it")
    taken = Domain.of(point.value for point in fixed)
    parts: list[tuple[int, Term]] = []
    for i, point in enumerate([*fixed, *varying], -len(fixed)):
        check_time()
        repeats = [within(point, taken), *(equal(x, point) for x in varying[:i])] if i >= 0 else []
        first = negate(disjunction(repeats))
        parts.append((1, conjunction([first, contains(members, point)])))
        parts.append((-1, conjunction([first, within(point, background)])))
    return linear(parts, background.size)


def as_greatest(term: t.Extreme, holds_point: Callable[[SetTerm, Term], Term]) -> Term:
    """The best of the points that the set holds. The smallest is minus the greatest of their negations."""
    members, sign = term.members, term.sign
    points, background = _support(members)
    # Each point can knock one member out of the background, so one more than there are points will do.
    best_first = background.negated() if sign > 0 else background
    spares = [Const(-sign * value) for value in islice(best_first, len(points) + 1)]
    points = list(dict.fromkeys([*points, *spares]))
    rest = t.certain_part(members)[1]
    own = set(rest.items.terms) if isinstance(rest, t.Values) else ()
    guards = tuple(TRUE if x in own else holds_point(members, x) for x in points)
    options = tuple(linear([(sign, x)]) for x in points)
    return linear([(sign, t.Greatest(guards, options, term.domain if sign > 0 else term.domain.negated()))])
