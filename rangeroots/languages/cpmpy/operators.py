"""CPMpy's operators, constraints and functions by name, each with the meaning of its `value()`.

An entry need not think of undefined operands: `Translation` applies that rule to all of them.
"""

import operator
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from rangeroots import catalog
from rangeroots.base.domain import Domain
from rangeroots.catalog.classes import occurrences
from rangeroots.expressions import BoolExpr, IntOperation, as_bool, as_int, by_condition, by_index
from rangeroots.expressions import functions as fn
from rangeroots.expressions import operators as op
from rangeroots.expressions.lower import possible_values
from rangeroots.languages import idioms
from rangeroots.languages.idioms import Terms, connective, truth

Presence = Sequence[Any] | None
"""For optional tasks, whether each is present."""


def _on_terms(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: function(*map(as_int, operands))


def _if_present(terms: Terms, is_present: Presence) -> Terms:
    """The lengths or demands of tasks, with 0 for each that is absent."""
    if is_present is None:
        return terms
    return [by_condition(truth(there), x, 0) for there, x in zip(is_present, terms, strict=True)]


def _ending(starts: Terms, lengths: Terms, ends: Sequence[Terms], is_present: Presence) -> BoolExpr:
    """The condition that each present task ends after its length. `ends` has one list, or none."""
    ties = [as_int(s) + n == end for own in ends for s, n, end in zip(starts, lengths, own, strict=True)]
    return fn.all_of(ties if is_present is None else map(fn.implies, map(truth, is_present), ties))


def _no_overlap(starts: Terms, lengths: Terms, *ends: Terms, is_present: Presence = None) -> BoolExpr:
    apart = catalog.NoOverlap(starts, _if_present(lengths, is_present))
    return apart & _ending(starts, lengths, ends, is_present) if ends else apart


def _cumulative(starts: Terms, lengths: Terms, *rest: Any, is_present: Presence = None) -> BoolExpr:
    *ends, demands, capacity = rest
    own_lengths, own_demands = _if_present(lengths, is_present), _if_present(demands, is_present)
    fits = catalog.Cumulative(starts, own_lengths, own_demands, capacity)
    if is_present is not None and possible_values(as_int(capacity)).min < 0:
        # CPMpy looks at the moments from the first start to the last end, and absent tasks can leave none.
        last = fn.largest(ends[0] if ends else [s + as_int(n) for s, n in zip(starts, lengths, strict=True)])
        fits |= (last < fn.smallest(starts)) & ~fn.any_of(map(truth, is_present))
    return fits & _ending(starts, lengths, ends, is_present) if ends else fits


def _reservoir(times: Terms, changes: Terms, least: Any, most: Any, is_present: Presence = None) -> BoolExpr:
    events = list(zip(map(as_int, times), _if_present(changes, is_present), strict=True))
    levels = [fn.total((time <= now) * change for time, change in events) for now, _ in events]
    fits = [(level >= least) & (level <= most) for level in levels]
    return fn.all_of(fits if is_present is None else map(fn.implies, map(truth, is_present), fits))


def _optional(function: Callable[..., BoolExpr]) -> Callable[..., BoolExpr]:
    return lambda *operands: function(*operands[:-1], is_present=operands[-1])


def _table(xs: Terms, rows: Sequence[Sequence[Any]]) -> BoolExpr:
    return catalog.Table(xs, [[v if isinstance(v, str) else int(v) for v in row] for row in rows])


def _chain(before: Callable[[Terms, Terms], BoolExpr]) -> Callable[..., BoolExpr]:
    return lambda *rows: fn.all_of(before(a, b) for a, b in pairwise(rows))


OPERATORS: dict[str, Callable[..., Any]] = {
    **{name: _on_terms(lambda x, y, name=name: fn.compare(x, name, y)) for name in op.COMPARISONS},
    "and": connective(op.AND),
    "or": connective(op.OR),
    "->": connective(op.IMPLIES),
    "not": lambda x: ~truth(x),
    "xor": _on_terms(lambda *xs: fn.total(xs) % 2 == 1),
    "ite": lambda c, a, b: fn.implies(truth(c), truth(a)) & (truth(c) | truth(b)),
    "sum": _on_terms(lambda *xs: IntOperation(op.SUM, *xs)),
    "wsum": lambda factors, xs: idioms.weighted(factors, list(map(as_int, xs))),
    "sub": _on_terms(operator.sub),
    "-": _on_terms(operator.neg),
    "mul": _on_terms(operator.mul),
    "div": _on_terms(idioms.quotient),
    "mod": _on_terms(idioms.remainder),
    "pow": lambda x, exponent: idioms.power(as_int(x), exponent),
    "abs": _on_terms(abs),
    "min": lambda *xs: fn.smallest(xs),
    "max": lambda *xs: fn.largest(xs),
    "element": by_index,
    "nd_element": fn.at,
    "count": occurrences,
    "among": lambda xs, values: fn.card(fn.roots(xs, Domain.of(values))),
    "nvalue": lambda *xs: fn.card(fn.range_of(xs)),
    "nvalue_except": lambda xs, value: fn.card(fn.range_of(xs) - [value]),
    "alldifferent": lambda *xs: catalog.AllDifferent(xs),
    "alldifferent_except_n": lambda xs, values: idioms.different_except(xs, Domain.of(values)),
    "allequal": lambda *xs: catalog.AllEqual(xs) & as_bool(bool(xs)),
    "allequal_except_n": lambda xs, values: idioms.equal_except(xs, Domain.of(values)),
    "circuit": lambda *xs: catalog.Circuit(xs, base=0),
    "inverse": lambda xs, ys: idioms.inverse(list(map(as_int, xs)), ys, 0, 0),
    "indomain": lambda x, values: fn.member(x, Domain.of(values)),
    "table": _table,
    "short_table": _table,
    "negative_table": lambda xs, rows: ~_table(xs, rows),
    "gcc": catalog.GCC,
    "precedence": lambda xs, values: idioms.precede(values, xs),
    "increasing": lambda *xs: catalog.Increasing(xs),
    "decreasing": lambda *xs: catalog.Increasing(xs[::-1]),
    "strictly_increasing": lambda *xs: catalog.StrictlyIncreasing(xs),
    "strictly_decreasing": lambda *xs: catalog.StrictlyIncreasing(xs[::-1]),
    "lex_less": catalog.LexLess,
    "lex_lesseq": catalog.LexLessEq,
    "lex_chain_less": _chain(catalog.LexLess),
    "lex_chain_lesseq": _chain(catalog.LexLessEq),
    "no_overlap": _no_overlap,
    "no_overlap_optional": _optional(_no_overlap),
    "cumulative": _cumulative,
    "cumulative_optional": _optional(_cumulative),
    "reservoir": _reservoir,
    "reservoir_optional": _reservoir,
}
