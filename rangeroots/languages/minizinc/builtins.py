"""FlatZinc's built-in predicates on integers, Booleans and sets. Arrays count from 1."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from rangeroots.expressions import BoolExpr, IntExpr, IntOperation, as_bool, as_set, by_index, possible_values
from rangeroots.expressions import operators as op
from rangeroots.expressions.functions import any_of, card, largest, member, smallest, total
from rangeroots.languages.idioms import power, quotient, remainder, weighted
from rangeroots.languages.minizinc.predicate import *

# Integers


def _comparing_a_sum(compare: Callable[..., BoolExpr]) -> Callable[..., BoolExpr]:
    return lambda factors, xs, bound: compare(weighted(factors, xs), bound)


_COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}

for _name, _compare in _COMPARISONS.items():
    relation(f"int_{_name}", [VAR_INT, VAR_INT], _compare)
    relation(f"bool_{_name}", [VAR_BOOL, VAR_BOOL], _compare)
    for _stem, _terms in (("int", VAR_INTS), ("bool", VAR_BOOLS)):
        relation(f"{_stem}_lin_{_name}", [INTS, _terms, VAR_INT], _comparing_a_sum(_compare))

function("int_eq", [VAR_INT, VAR_INT], lambda x: x)
function("int_abs", [VAR_INT, VAR_INT], abs)
function("int_plus", [VAR_INT, VAR_INT, VAR_INT], operator.add)
function("int_times", [VAR_INT, VAR_INT, VAR_INT], operator.mul)
function("int_div", [VAR_INT, VAR_INT, VAR_INT], quotient)
function("int_mod", [VAR_INT, VAR_INT, VAR_INT], remainder)
function("int_max", [VAR_INT, VAR_INT, VAR_INT], lambda x, y: largest([x, y]))
function("int_min", [VAR_INT, VAR_INT, VAR_INT], lambda x, y: smallest([x, y]))
relation("int_pow", [VAR_INT, VAR_INT, VAR_INT], lambda x, y, z: BoolExpr(op.IS_POWER, x, y, z))
function("int_pow_fixed", [VAR_INT, INT, VAR_INT], power)
function("array_int_maximum", [VAR_INT, VAR_INTS], largest, result=0)
function("array_int_minimum", [VAR_INT, VAR_INTS], smallest, result=0)

# Booleans

function("bool2int", [VAR_BOOL, VAR_INT], lambda b: b)
function("bool_eq", [VAR_BOOL, VAR_BOOL], lambda b: b)
function("bool_not", [VAR_BOOL, VAR_BOOL], operator.invert)
function("bool_lin_eq", [INTS, VAR_BOOLS, VAR_INT], weighted)
relation("bool_le", [VAR_BOOL, VAR_BOOL], lambda a, b: ~a | b)
relation("bool_lt", [VAR_BOOL, VAR_BOOL], lambda a, b: ~a & b)
relation("bool_clause", [VAR_BOOLS] * 2, lambda plain, others: BoolExpr(op.OR, *plain, *[~b for b in others]))
PREDICATES["rangeroots_clause"] = {3: predicate_named("bool_clause_reif", 3)}
connective("bool_and", [VAR_BOOL, VAR_BOOL], operator.and_)
connective("bool_or", [VAR_BOOL, VAR_BOOL], operator.or_)
connective("bool_xor", [VAR_BOOL, VAR_BOOL], operator.xor)
connective("array_bool_and", [VAR_BOOLS], lambda bs: BoolExpr(op.AND, *bs))
connective("array_bool_or", [VAR_BOOLS], lambda bs: BoolExpr(op.OR, *bs))
connective("array_bool_xor", [VAR_BOOLS], lambda bs: total(bs) % 2 == 1)

# Sets


def _set_comes_first(x: Any, y: Any, if_equal: bool) -> BoolExpr:
    """Whether one set is before another as a sorted list. The smallest value that only one has decides.

    The set that lacks it comes first if it has no larger member either, and otherwise second.
    """
    holds, x_goes_on, y_goes_on = as_bool(if_equal), any_of(), any_of()
    for value in reversed((possible_values(x) | possible_values(y)).listed()):
        in_x, in_y = member(value, x), member(value, y)
        holds = any_of((in_x == in_y) & holds, in_x & ~in_y & y_goes_on, in_y & ~in_x & ~x_goes_on)
        x_goes_on, y_goes_on = in_x | x_goes_on, in_y | y_goes_on
    return holds


relation("set_in", [VAR_INT, VAR_SET], member)
relation("set_subset", [VAR_SET, VAR_SET], operator.le)
relation("set_superset", [VAR_SET, VAR_SET], operator.ge)
relation("set_ne", [VAR_SET, VAR_SET], operator.ne)
relation("set_le", [VAR_SET, VAR_SET], lambda x, y: _set_comes_first(x, y, True))
relation("set_lt", [VAR_SET, VAR_SET], lambda x, y: _set_comes_first(x, y, False))
function("set_eq", [VAR_SET, VAR_SET], lambda x: x)
function("set_card", [VAR_SET, VAR_INT], card)
function("set_union", [VAR_SET, VAR_SET, VAR_SET], operator.or_)
function("set_intersect", [VAR_SET, VAR_SET, VAR_SET], operator.and_)
function("set_diff", [VAR_SET, VAR_SET, VAR_SET], operator.sub)
function("set_symdiff", [VAR_SET, VAR_SET, VAR_SET], lambda x, y: (x - y) | (y - x))

# Elements


def _element(index: IntExpr, options: Sequence[Any]) -> Any:
    return by_index(options, index - 1)


def _set_element(index: IntExpr, options: Sequence[Any]) -> Any:
    # With no options there is no index, and any set will do to say so.
    return _element(index, options) if options else by_index([as_set(())], -1)


def _entry(index: IntExpr, entries: Sequence[int]) -> IntExpr:
    return IntOperation(op.LOOKUP, dict(enumerate(entries, 1)), index)


function("array_int_element", [VAR_INT, INTS, VAR_INT], _entry)
function("array_var_int_element", [VAR_INT, VAR_INTS, VAR_INT], _element)
for _stem in ("array", "array_var"):
    function(f"{_stem}_bool_element", [VAR_INT, VAR_BOOLS, VAR_BOOL], _element)
    function(f"{_stem}_set_element", [VAR_INT, VAR_SETS, VAR_SET], _set_element)
for _type in ("int", "bool", "set"):
    PREDICATES[f"array_var_{_type}_element_nonshifted"] = PREDICATES[f"array_var_{_type}_element"]
