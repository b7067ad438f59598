"""The predicates of our solver library, which hand MiniZinc's global constraints to the catalog whole.

`library/` declares them. Where index sets matter it passes the first index along, since FlatZinc's arrays
all start at 1.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from rangeroots import catalog
from rangeroots.base import BINARY, Domain, ModelError
from rangeroots.catalog.classes import indices, occurrences
from rangeroots.expressions import BoolExpr, as_ints, by_condition, possible_values
from rangeroots.expressions import functions as fn
from rangeroots.languages import idioms
from rangeroots.languages.idioms import Terms
from rangeroots.languages.minizinc.predicate import *

# Range, roots and the channels


def _with_base(constraint: Callable[..., BoolExpr]) -> Callable[..., BoolExpr]:
    return lambda *args: constraint(*args[:-1], base=args[-1])


relation("rangeroots_range", [VAR_INTS, VAR_SET, VAR_SET, INT], _with_base(catalog.Range))
relation("rangeroots_roots", [VAR_INTS, VAR_SET, VAR_SET, INT], _with_base(catalog.Roots))
relation("rangeroots_link_set_to_booleans", [VAR_SET, VAR_BOOLS, INT], _with_base(catalog.LinkSetToBooleans))
relation("rangeroots_symmetric_all_different", [VAR_INTS, INT], _with_base(catalog.SymmetricAllDifferent))


def _channel(xs: Terms, sets: Sequence[Any], x_base: int, set_base: int) -> BoolExpr:
    items = as_ints(xs)
    return fn.all_of(
        (fn.member(x, indices(sets, set_base)) for x in xs),
        (catalog.Roots(items, members, [j], base=x_base) for j, members in enumerate(sets, set_base)),
    )


relation("rangeroots_int_set_channel", [VAR_INTS, VAR_SETS, INT, INT], _channel)
relation("rangeroots_inverse", [VAR_INTS, VAR_INTS, INT, INT], idioms.inverse)
# In MiniZinc no place is its own successor, not even the only one.
_tour = _with_base(catalog.Circuit)
relation("rangeroots_circuit", [VAR_INTS, INT], lambda xs, i: fn.any_of() if len(xs) == 1 else _tour(xs, i))

# Different values, and counts

relation("fzn_all_different_int", [VAR_INTS], catalog.AllDifferent)
relation("fzn_alldifferent_except_0", [VAR_INTS], catalog.AllDifferentExcept0)
relation("fzn_alldifferent_except", [VAR_INTS, SET], idioms.different_except)
relation("fzn_all_equal_int", [VAR_INTS], catalog.AllEqual)
relation("fzn_member_int", [VAR_INTS, VAR_INT], lambda xs, y: catalog.AtLeast(xs, y, 1))
relation("fzn_sort", [VAR_INTS, VAR_INTS], lambda xs, ys: catalog.Same2(xs, ys) & catalog.Increasing(ys))
function("fzn_nvalue", [VAR_INT, VAR_INTS], lambda xs: fn.card(fn.range_of(xs)), result=0)
function("fzn_among", [VAR_INT, VAR_INTS, SET], lambda xs, values: fn.card(fn.roots(xs, values)), result=0)
_COUNTING: list[Parameter] = [VAR_INTS, VAR_INT, VAR_INT]
function("fzn_count_eq", _COUNTING, occurrences)
# These compare their last argument with the count, and the catalog the count with it.
for _name, _op in {"neq": "!=", "leq": ">=", "lt": ">", "geq": "<=", "gt": "<"}.items():
    relation(f"fzn_count_{_name}", _COUNTING, lambda xs, y, c, op=_op: catalog.Count(xs, y, op, c))
relation("fzn_global_cardinality", [VAR_INTS, INTS, VAR_INTS], catalog.GCC)
relation("fzn_global_cardinality_low_up", [VAR_INTS, INTS, INTS, INTS], catalog.GCCLowUp)


def _closed(constraint: Callable[..., BoolExpr]) -> Callable[..., BoolExpr]:
    return lambda xs, values, *counts: idioms.closed(xs, values, constraint(xs, values, *counts))


relation("fzn_global_cardinality_closed", [VAR_INTS, INTS, VAR_INTS], _closed(catalog.GCC))
relation("fzn_global_cardinality_low_up_closed", [VAR_INTS, INTS, INTS, INTS], _closed(catalog.GCCLowUp))


def _sliding_sum(low: int, up: int, length: int, xs: Terms) -> BoolExpr:
    if length >= 1 and possible_values(as_ints(xs)) <= BINARY:
        return catalog.AmongSeq(low, up, length, xs, [1])
    if length < 0:
        raise ModelError(f"a window cannot have the length {length}")
    sums = [fn.total(xs[start : start + length]) for start in range(len(xs) - length + 1)]
    return fn.all_of((window >= low) & (window <= up) for window in sums)


relation("fzn_sliding_sum", [INT, INT, INT, VAR_INTS], _sliding_sum)

# Packing and scheduling

relation("fzn_bin_packing", [INT, VAR_INTS, INTS], lambda c, xs, weights: catalog.BinPacking(xs, c, weights))
relation("rangeroots_bin_packing_capa", [INTS, VAR_INTS, INTS, INT], idioms.within_capacities)
_loads = _with_base(lambda loads, xs, weights, base: catalog.BinPackingLoad(xs, loads, weights, base=base))
relation("rangeroots_bin_packing_load", [VAR_INTS, VAR_INTS, INTS, INT], _loads)
relation("fzn_cumulative", [VAR_INTS, VAR_INTS, VAR_INTS, VAR_INT], catalog.Cumulative)
relation("fzn_disjunctive", [VAR_INTS, VAR_INTS], catalog.NoOverlap)
relation("fzn_disjunctive_strict", [VAR_INTS, VAR_INTS], idioms.strictly_apart)

# Order


def _precede_from_one(xs: Terms) -> BoolExpr:
    # No value above the length can have all its predecessors before it.
    highest = min(len(xs), possible_values(as_ints([0, *xs])).max)
    return fn.all_of((x <= len(xs) for x in xs), catalog.ValuePrecede(xs, range(1, highest + 1)))


for _type, _terms in (("int", VAR_INTS), ("bool", VAR_BOOLS)):
    relation(f"fzn_lex_less_{_type}", [_terms, _terms], catalog.LexLess)
    relation(f"fzn_lex_lesseq_{_type}", [_terms, _terms], catalog.LexLessEq)
relation("fzn_increasing_int", [VAR_INTS], catalog.Increasing)
relation("fzn_decreasing_int", [VAR_INTS], lambda xs: catalog.Increasing(xs[::-1]))
relation("fzn_strictly_increasing_int", [VAR_INTS], catalog.StrictlyIncreasing)
relation("fzn_strictly_decreasing_int", [VAR_INTS], lambda xs: catalog.StrictlyIncreasing(xs[::-1]))
relation("fzn_value_precede_int", [INT, INT, VAR_INTS], lambda a, b, xs: idioms.precede([a, b], xs))
relation("fzn_value_precede_chain_int", [INTS, VAR_INTS], idioms.precede)
relation("fzn_seq_precede_chain_int", [VAR_INTS], _precede_from_one)
for _name, _sign in (("maximum", 1), ("minimum", -1)):
    function(f"rangeroots_{_name}_arg", [VAR_INTS, INT, VAR_INT], partial(idioms.first_index, _sign))

# Tables and automata, whose matrices come row by row


def _rows(entries: Sequence[Any], width: int) -> list[Sequence[Any]]:
    if width < 1 or len(entries) % width:
        raise ModelError(f"{len(entries)} entries make no rows of {width}")
    return [entries[start : start + width] for start in range(0, len(entries), width)]


def _automaton(xs: Terms, symbols: Domain, matrix: Sequence[Any], start: int, accepting: Domain) -> BoolExpr:
    """A Regular from a matrix that has, for each state from 1 and symbol, the next state or states, or 0."""
    transitions = [
        (state, symbol, following)
        for state, row in enumerate(_rows(matrix, symbols.size), 1)
        for symbol, entry in zip(symbols, row, strict=True)
        for following in (entry.listed() if isinstance(entry, Domain) else [entry])
        if following
    ]
    return catalog.Regular(xs, transitions, start, accepting)


relation("rangeroots_table", [VAR_INTS, INTS], lambda xs, entries: catalog.Table(xs, _rows(entries, len(xs))))
relation("rangeroots_regular", [VAR_INTS, SET, INTS, INT, SET], _automaton)
relation("rangeroots_regular_nfa", [VAR_INTS, SET, SETS, INT, SET], _automaton)

# What the compiler makes of if-then-else


def _first_that_holds(conditions: Sequence[BoolExpr], options: Sequence[Any]) -> Any:
    """The option of the first condition that holds. The last condition is always true."""
    if not 0 < len(conditions) == len(options):
        raise ModelError(f"it has {len(conditions)} conditions for {len(options)} results")
    result = options[-1]
    for condition, option in zip(conditions[-2::-1], options[-2::-1], strict=True):
        result = by_condition(condition, option, result)
    return result


function("rangeroots_if_then_else_int", [VAR_BOOLS, VAR_INTS, VAR_INT], _first_that_holds)
function("rangeroots_if_then_else_bool", [VAR_BOOLS, VAR_BOOLS, VAR_BOOL], _first_that_holds)
