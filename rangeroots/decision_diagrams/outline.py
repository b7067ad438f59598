"""What the conditions must remember, whatever the order, and from that an estimate of a diagram's width.

Variables are known here by their number in the order declared.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from math import inf, lgamma, log, log2, prod
from typing import NamedTuple

from rangeroots.base import bottom_up, check_time
from rangeroots.decision_diagrams.pieces import Pieces, Unsuited, kept_apart, listed_items
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term, Var

# The variables of all conditions, added up. With more, even setting up the trackers takes too long.
_MOST_OCCURRENCES = 2_000_000

_SHORT = 3
# Far beyond any memory, and far within a float.
_MOST_BITS = 500


class Operand(NamedTuple):
    """A part of a `Composite`."""

    source: int | Term
    """A variable, if the part has only one. Otherwise the part, which is a composite too."""
    bits: float
    spread: int
    """How far the operand can move a sum."""


class Composite(NamedTuple):
    """A term over several variables. It holds a state from its first variable to its last."""

    term: Term
    operands: list[Operand]
    variables: list[int]
    """The variables of the operands that have just one."""

    @property
    def is_short(self) -> bool:
        return len(self.variables) == len(self.operands) <= _SHORT


class Outline:
    """The composites under some conditions, each after its operands."""

    def __init__(self, pieces: Pieces, conditions: Sequence[Term], variables: Sequence[Var]) -> None:
        numbers = {x: number for number, x in enumerate(variables)}
        self.sizes = [x.domain.size for x in variables]
        self.scopes: dict[Term, list[int]] = {}
        room = _MOST_OCCURRENCES
        for condition in conditions:
            self.scopes[condition] = sorted(numbers[x] for x in t.variables_in([condition]))
            if (room := room - len(self.scopes[condition])) < 0:
                raise Unsuited("the constraints are too many and too long for a diagram")
        self.composites: list[Composite] = []
        self._shares: dict[Term, float] = {}
        self._clips: dict[Term, int] = {}
        self._all_differ = {condition.args[0] for condition in conditions if kept_apart(condition)}
        for term in bottom_up(conditions, pieces.parts):
            self._shares[term] = _share(term, self._shares)
            if isinstance(term, t.Within):
                self._clips[term.subject] = max(self._clips.get(term.subject, 0), _clip(term))
            if parts := pieces.parts(term):
                factors = term.coefficients if isinstance(term, t.Linear) else [1] * len(parts)
                operands = []
                for factor, x in zip(factors, parts, strict=True):
                    if x.domain.size > 1 and (few := pieces.few_variables(x)):
                        source = numbers[few[0]] if pieces.is_table(x) else x
                        span = x.domain.max - x.domain.min
                        operands.append(Operand(source, log2(x.domain.size), abs(factor) * span))
                own = [x.source for x in operands if isinstance(x.source, int)]
                self.composites.append(Composite(term, operands, own))

    def spans(self, places: Sequence[int]) -> dict[int | Term, tuple[int, int]]:
        """The first and the last place of each variable and each composite."""
        spans: dict[int | Term, tuple[int, int]] = {x: (place, place) for x, place in enumerate(places)}
        for composite in self.composites:
            firsts, lasts = zip(*[spans[x.source] for x in composite.operands] or [(0, 0)], strict=True)
            spans[composite.term] = min(firsts), max(lasts)
        return spans

    def arcs(self, order: Sequence[int]) -> float:
        """About how many arcs the diagram has in this order, if no symmetry merges any states.

        A layer has no more states than there are prefixes. Nor has it more than the values on the frontier
        of the short terms, times the states of the long ones.
        """
        places = places_in(order)
        spans, prefixes, states = self.spans(places), _Profile(len(order)), _Profile(len(order))
        exits = list(places)
        for composite in (composite for composite in self.composites if len(composite.operands) > 1):
            check_time()
            last = spans[composite.term][1]
            for x in composite.variables if composite.is_short else ():
                exits[x] = max(exits[x], last)
            finishing = sorted(composite.operands, key=lambda x: spans[x.source][1])
            ends = [spans[x.source][1] for x in finishing]
            if not composite.is_short:
                for start, stop, bits in zip(ends, ends[1:], self._bits(composite, finishing), strict=False):
                    states.add(start, stop, bits)
            for taken, end in enumerate(ends if composite.term in self._all_differ else ()):
                prefixes.add(end, len(order), log2(max(1e-9, 1 - taken / composite.term.args[0].domain.size)))
        for x, place in enumerate(places):
            prefixes.add(place, len(order), log2(self.sizes[x]))
            states.add(place, exits[x], log2(self.sizes[x]))
        for condition, scope in self.scopes.items():
            if scope and not kept_apart(condition):
                last, cut = max(places[x] for x in scope), log2(max(1e-9, self._shares[condition]))
                prefixes.add(last, len(order), cut)
                states.add(last, min(exits[x] for x in scope), cut)
        widths = (max(0, min(*pair, _MOST_BITS)) for pair in zip(prefixes.levels, states.levels, strict=True))
        return sum(2.0**bits * self.sizes[x] for bits, x in zip([0, *widths], order, strict=False))

    def _bits(self, composite: Composite, finishing: Sequence[Operand]) -> Iterable[float]:
        """What a composite remembers once its first operand is decided, its first two, and so on."""
        most: Iterable[float] = [inf] * len(finishing)
        match term := composite.term:
            case t.Linear():
                done, clip = list(accumulate(x.spread for x in finishing)), self._clips.get(term)
                most = [log2(1 + (min(clip, part, done[-1] - part) if clip else part)) for part in done]
            case t.And():
                most = [1] * len(finishing)
            case t.Greatest():
                most = [log2(term.domain.size)] * len(finishing)
            case t.Accepts(_, layers) if finishing == composite.operands:
                most = [log2(1 + max(arc[2] for arc in layer)) for layer in layers]
            case t.Card(members) if listed_items(term):
                values = members.domain.size
                fullest = values if term in self._all_differ else values // 2
                most = [_log2_choose(values, min(taken + 1, fullest)) for taken in range(len(finishing))]
        return map(min, most, accumulate(x.bits for x in finishing))


def places_in(order: Sequence[int]) -> list[int]:
    return sorted(range(len(order)), key=order.__getitem__)


class _Profile:
    """A number of bits after each place."""

    def __init__(self, length: int) -> None:
        self._changes = [0.0] * (length + 1)

    def add(self, start: int, stop: int, bits: float) -> None:
        if start < stop:
            self._changes[start] += bits
            self._changes[stop] -= bits

    @property
    def levels(self) -> Iterable[float]:
        return accumulate(self._changes)


def _share(term: Term, known: Mapping[Term, float]) -> float:
    """A guess at the part of all assignments in which a condition holds."""
    match term:
        case t.Within(subject, values):
            return values.size / subject.domain.size
        case t.And(conditions):
            return prod(known.get(condition, 0.5) for condition in conditions)
        case t.Not(condition):
            return 1 - known.get(condition, 0.5)
    return 0.5


def _clip(test: t.Within) -> int:
    """The partial sums that a test can tell apart: `count >= 3` tells 3 from those that have got there."""
    possible = test.subject.domain
    inner = [edge for edge in test.values.edges if possible.min < edge <= possible.max] or [possible.max]
    return min(inner[-1] - possible.min, possible.max + 1 - inner[0])


def _log2_choose(n: int, k: int) -> float:
    return (lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)) / log(2)
