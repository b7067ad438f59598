"""Upper bounds on sums that add up to less than what must be placed in them.

Three bins that each take 10 cannot hold items that weigh 31, whether an item's bin is an integer or a row of
Booleans. The rule adds up some upper bounds, and sees how much of that the lower bounds use up.
That is a greedy solution of the dual of the linear relaxation, in exact numbers.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeAlias

from rangeroots.base import Domain, check_time
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term

# The rule looks at this many terms of sums in all, and at no test of a variable with more values.
_MOST_TERMS, _MOST_VALUES = 8000, 64
_MANY_COUNTS = 200

Atom: TypeAlias = tuple[Term, int | None]
"""Whether a variable has this value, or with None a term as it is."""
Weights: TypeAlias = dict[Atom, int | Fraction]


class _Row(NamedTuple):
    """A weighted sum of atoms, and a bound on it."""

    weights: Weights
    bound: int


def _tested(factor: int, x: Term, values: Domain) -> list[tuple[Atom, int]]:
    return [((x, value), factor) for value in x.domain & values]


def _is_narrow(x: Term) -> bool:
    return type(x) is t.Var and x.domain.size <= _MOST_VALUES


def _atoms(factor: int, term: Term) -> list[tuple[Atom, int]]:
    match term:
        case t.Within(x, values) if _is_narrow(x):
            return _tested(factor, x, values)
        case t.Lookup(x, pairs, default) if _is_narrow(x):
            entries = dict(pairs)
            return [((x, value), factor * entries.get(value, default)) for value in x.domain]
        case t.Occurrences(items, t.SetConst(values)):
            weighted = zip(term.each_weight, items.terms, strict=True)
            if all(_is_narrow(x) or x.domain.size == 1 for x in items.terms):
                return [pair for weight, x in weighted for pair in _tested(factor * weight, x, values)]
        case t.Var() if term.domain.size == 2:
            return [((term, value), factor * value) for value in term.domain]
    return [((term, None), factor)]


def _sums(conditions: Sequence[Term]) -> Iterator[tuple[Term, Domain]]:
    terms_left = _MOST_TERMS
    for condition in conditions:
        if isinstance(condition, t.Within) and isinstance(x := condition.subject, t.Linear | t.Occurrences):
            length = sum(len(y.items.terms) if isinstance(y, t.Occurrences) else 1 for y in (x, *x.args))
            if length > 3 and (terms_left := terms_left - length) >= 0:
                yield x, condition.values


def overfull(conditions: Sequence[Term]) -> bool:
    """Whether the upper bounds among the conditions leave too little room for the lower bounds."""
    uppers, lowers = list[_Row](), list[_Row]()
    sums = list(_sums(conditions))
    # Where most sums are plain counts, the implied conditions add them up, and sooner.
    plain_counts = sum(isinstance(total, t.Occurrences) and not total.weights for total, _ in sums)
    if 2 * plain_counts > max(len(sums), _MANY_COUNTS):
        return False
    for total, values in sums:
        check_time()
        parts, constant = (total.parts, total.constant) if isinstance(total, t.Linear) else ([(1, total)], 0)
        pairs = [pair for factor, x in parts for pair in _atoms(factor, x) if pair[1]]
        sign = 1 if 2 * sum(weight > 0 for _, weight in pairs) >= len(pairs) else -1
        weights: Weights = defaultdict(int)
        for atom, weight in pairs:
            weights[atom] += sign * weight
        for side, end, most in ((1, values.max, total.domain.max), (-1, values.min, total.domain.min)):
            if end != most:
                (uppers if side == sign else lowers).append(_Row(weights, sign * (end - constant)))
    families: dict[Hashable, list[_Row]] = defaultdict(list)
    for row in uppers:
        families[frozenset(row.weights.values())].append(row)
    lowers.sort(key=lambda row: len(row.weights))
    largest = sorted(families.values(), key=len)[-4:] if len(families) > 1 else []
    return len(uppers) > 1 and any(_exceed(lowers, family) for family in [uppers, *largest])


def _exceed(lowers: Sequence[_Row], uppers: Sequence[_Row]) -> bool:
    left: Weights = defaultdict(int)
    for atom, weight in chain.from_iterable(row.weights.items() for row in uppers):
        left[atom] += weight
    room: int | Fraction = sum(row.bound for row in uppers)
    # A variable weighs at least what its lightest value does. After that, no value weighs less than 0.
    for x in dict.fromkeys(x for x, value in list(left) if value is not None):
        if least := min(left[x, value] for value in x.domain):
            room -= least
            left.update({(x, value): left[x, value] - least for value in x.domain})
    for weights, bound in lowers:
        check_time()
        if bound > 0 and all(left[atom] > 0 for atom, weight in weights.items() if weight > 0):
            times = min((Fraction(left[atom], w) for atom, w in weights.items() if w > 0), default=0)
            room -= times * bound
            left.update({atom: left[atom] - times * weight for atom, weight in weights.items()})
    plain = ((weight, x.domain) for (x, value), weight in left.items() if value is None)
    return room < sum(weight * (values.min if weight > 0 else values.max) for weight, values in plain)
