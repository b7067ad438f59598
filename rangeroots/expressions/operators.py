"""The operators of expressions, one record each: name, operands, meaning and notation.

Reading and writing model files, their schema, printing and evaluating all follow from these records.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rangeroots.base import Domain, limits, one_of
from rangeroots.expressions import parameters as takes
from rangeroots.expressions import tree
from rangeroots.expressions.parameters import Kind, Parameter
from rangeroots.expressions.tree import UNDEFINED, Binding, Function, Infix, Operator, Sort, Style

Meaning = Callable[..., Any]

OPERATORS: dict[str, Operator] = {}
"""The operators that a model file can name."""


def _unnamed(
    name: str, kinds: Sequence[Kind], sort: Sort, meaning: Meaning, style: Style | None = None, **more: Any
) -> Operator:
    """An operator that no model file names. By default it is printed as a function."""
    parameters = tuple(Parameter(kind.keyword, kind) for kind in kinds)
    return Operator(name, parameters, sort, meaning, style or Function(name), **more)


def named(name: str, *record: Any, **more: Any) -> Operator:
    """An operator that a model file can name. The arguments are those of `_unnamed`."""
    OPERATORS[name] = _unnamed(name, *record, **more)
    return OPERATORS[name]


_TWO_INTEGERS = (takes.INT, takes.INT)
_TWO_CONDITIONS = (takes.CONDITION, takes.CONDITION)
_TWO_SETS = (takes.SET, takes.SET)
_BOTH = (0, 1)

# Leaves. A file writes them as they are: "x", 3, true, [1, 2].

_AS_IT_IS = tree.Template("{}")
INT_VARIABLE, BOOL_VARIABLE, SET_VARIABLE = (
    _unnamed("variable", (), sort, lambda: UNDEFINED) for sort in (Sort.INTEGER, Sort.CONDITION, Sort.SET)
)
NUMBER = _unnamed("number", [takes.CONSTANT], Sort.INTEGER, lambda value: value, _AS_IT_IS)
TRUTH = _unnamed("truth", [takes.CONSTANT], Sort.CONDITION, lambda value: value, _AS_IT_IS)
LIST = _unnamed("list", [takes.INT], Sort.LIST, lambda *items: list(items), repeats=True)
SET = named("set", [takes.VALUES], Sort.SET, lambda values: values, _AS_IT_IS)

# Connectives


def _connective(name: str, meaning: Meaning, style: Infix) -> Operator:
    return named(name, [takes.CONDITION], Sort.CONDITION, meaning, style, repeats=True, run=name)


NOT = named("not", [takes.CONDITION], Sort.CONDITION, operator.not_, tree.Prefix("~"))
AND = _connective("and", lambda *conditions: all(conditions), Infix("&", Binding.AMPERSAND, True, "True"))
OR = _connective("or", lambda *conditions: any(conditions), Infix("|", Binding.BAR, True, "False"))
IMPLIES = named("implies", _TWO_CONDITIONS, Sort.CONDITION, operator.le)
IFF = named("iff", _TWO_CONDITIONS, Sort.CONDITION, operator.eq)

# Comparisons


def _relation(name: str, kinds: Sequence[Kind], meaning: Meaning, symbol: str = "", **more: Any) -> Operator:
    style = Infix(symbol or name, Binding.COMPARISON)
    return named(name, kinds, Sort.CONDITION, meaning, style, values=_BOTH, **more)


# A model file knows these two by the comparisons of integers, which take their names below.
SAME_SET, OTHER_SET = _relation("==", _TWO_SETS, operator.eq), _relation("!=", _TWO_SETS, operator.ne)
AT_MOST = _relation("<=", _TWO_INTEGERS, operator.le)
AT_LEAST = _relation(">=", _TWO_INTEGERS, operator.ge)
LESS = _relation("<", _TWO_INTEGERS, operator.lt)
GREATER = _relation(">", _TWO_INTEGERS, operator.gt)
UNEQUAL = _relation("!=", _TWO_INTEGERS, operator.ne, on_sets=OTHER_SET)
EQUAL = _relation("==", _TWO_INTEGERS, operator.eq, on_sets=SAME_SET)
IN = _relation("in", [takes.INT, takes.SET], lambda x, members: x in members)
SUBSET = _relation("subset", _TWO_SETS, operator.le, "<=")
COMPARISONS = {op.name: op for op in (AT_MOST, AT_LEAST, LESS, GREATER, UNEQUAL, EQUAL)}
COMPARISON_SPELLINGS = {name: name for name in COMPARISONS} | {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


def as_comparison(text: object) -> str:
    """The plain spelling of a comparison."""
    spelling = text.strip() if isinstance(text, str) else text
    return COMPARISON_SPELLINGS[one_of("comparison", spelling, COMPARISON_SPELLINGS)]


# Arithmetic

_PLUS = Infix("+", Binding.SUM, True, "0")
SUM = named("+", [takes.INT], Sort.INTEGER, lambda *terms: sum(terms), _PLUS, repeats=True, run="sum")


def _arithmetic(name: str, meaning: Meaning, binding: Binding, **more: Any) -> Operator:
    return named(name, _TWO_INTEGERS, Sort.INTEGER, meaning, Infix(name, binding), **more)


MINUS = _arithmetic("-", operator.sub, Binding.SUM, run="sum")
TIMES = _arithmetic("*", operator.mul, Binding.PRODUCT)
QUOTIENT = _arithmetic("//", lambda x, y: x // y if y else UNDEFINED, Binding.PRODUCT, is_partial=True)
REMAINDER = _arithmetic("%", lambda x, y: x % y if y else UNDEFINED, Binding.PRODUCT, is_partial=True)
ABS = named("abs", [takes.INT], Sort.INTEGER, abs)


def _power(x: int, exponent: int) -> int:
    if abs(x) > 1:
        limits.check("values", x.bit_length() * exponent, "the number of bits in a power")
    return int(x**exponent)


POWER = named("**", [takes.INT, takes.NATURAL], Sort.INTEGER, _power, Infix("**", Binding.POWER))


def _is_power(x: int, exponent: int, power: int) -> bool:
    if abs(x) <= 1:
        return (x != 0 or exponent >= 0) and power == (x if exponent % 2 else abs(x) if exponent else 1)
    return power == 0 if exponent < 0 else exponent <= power.bit_length() and power == x**exponent


# FlatZinc's `int_pow`. Below the exponent 0 it is 1 / x^-exponent, rounded toward 0.
IS_POWER = named("pow", [takes.INT] * 3, Sort.CONDITION, _is_power)

# Choices


def _at(options: Sequence[Any], index: Any) -> Any:
    return options[index] if index is not UNDEFINED and 0 <= index < len(options) else UNDEFINED


def _if(condition: bool, then: Any, otherwise: Any) -> Any:
    return then if condition else otherwise


def _entry(f: Mapping[int, int], x: int) -> object:
    return f.get(x, UNDEFINED)


_IN_A_LIST: dict[str, Any] = {"chooses": (0,), "values": (0,), "gives_values": True, "is_partial": True}
SET_AT = _unnamed("at", [takes.SETS, takes.INT], Sort.SET, _at, **_IN_A_LIST)
AT = named("at", [takes.INTS, takes.INT], Sort.INTEGER, _at, on_sets=SET_AT, **_IN_A_LIST)
_OF_TWO: dict[str, Any] = {
    "style": Function("if_else"),
    "chooses": (1, 2),
    "values": (1, 2),
    "gives_values": True,
}
SET_IF = _unnamed("if", [takes.CONDITION, *_TWO_SETS], Sort.SET, _if, **_OF_TWO)
IF = named("if", [takes.CONDITION, *_TWO_INTEGERS], Sort.INTEGER, _if, on_sets=SET_IF, **_OF_TWO)
LOOKUP = named("lookup", [takes.ENTRIES, takes.INT], Sort.INTEGER, _entry, is_partial=True, values=(1,))

# Integers from sets


def _weight(f: Mapping[int, int], members: Domain) -> object:
    return sum(f[s] for s in members) if all(s in f for s in members) else UNDEFINED


def _smallest(members: Domain, k: int) -> object:
    return members.at(k - 1) if k <= members.size else UNDEFINED


def _largest(members: Domain, k: int) -> object:
    return members.at(members.size - k) if k <= members.size else UNDEFINED


def _kth(name: str, meaning: Meaning) -> Operator:
    record = [takes.SET, takes.POSITIVE], Sort.INTEGER, meaning, Function(name, (1,))
    return named(name, *record, is_partial=True, values=(0,), gives_values=True)


CARD = named("card", [takes.SET], Sort.INTEGER, lambda members: members.size, values=(0,))
WEIGHT = named("weight", [takes.TABLE, takes.SET], Sort.INTEGER, _weight, is_partial=True, values=(1,))
LARGEST, SMALLEST = _kth("largest", _largest), _kth("smallest", _smallest)

# Sets


def _of_two_sets(name: str, meaning: Meaning, style: Infix) -> Operator:
    return named(name, _TWO_SETS, Sort.SET, meaning, style, values=_BOTH, gives_values=True)


def _roots(xs: Sequence[int], targets: Domain, base: int) -> Domain:
    return Domain.of(i for i, x in enumerate(xs, base) if x in targets)


def _range(xs: Sequence[int], chosen: Domain | None, base: int) -> Domain:
    return Domain.of(x for i, x in enumerate(xs, base) if chosen is None or i in chosen)


def _image(f: Mapping[int, int], members: Domain) -> Domain:
    return Domain.of(value for key, value in f.items() if key in members)


UNION = _of_two_sets("union", operator.or_, Infix("|", Binding.BAR, True))
INTERSECTION = _of_two_sets("intersection", operator.and_, Infix("&", Binding.AMPERSAND, True))
DIFFERENCE = _of_two_sets("difference", operator.sub, Infix("-", Binding.SUM))
ROOTS = named("roots", [takes.INTS, takes.SET, takes.BASE], Sort.SET, _roots, values=_BOTH)
_OF_RANGE: dict[str, Any] = {"style": Function("range_of", (None,)), "values": (0,), "gives_values": True}
RANGE = named("range_of", [takes.INTS, takes.SET_OR_ALL, takes.BASE], Sort.SET, _range, **_OF_RANGE)
IMAGE = named("image", [takes.TABLE, takes.SET], Sort.SET, _image, values=(1,))

# What some companions are, in the kernel. A file names those constraints instead.


def _accepts(xs: Sequence[int], transitions: Sequence[Sequence[int]], start: int, accepting: Domain) -> bool:
    states = {start}
    for x in xs:
        states = {following for state, value, following in transitions if state in states and value == x}
    return any(state in accepting for state in states)


def _matches_a_row(xs: Sequence[int], rows: Sequence[Sequence[int | str]]) -> bool:
    return any(all(entry in ("*", x) for entry, x in zip(row, xs, strict=True)) for row in rows)


def _is_within_capacity(starts: list[int], lengths: list[int], demands: list[int], capacity: int) -> bool:
    tasks = list(zip(starts, lengths, demands, strict=True))
    loads = (sum(d for s, n, d in tasks if s <= moment < s + n) for moment in starts)
    return min([*lengths, *demands], default=0) >= 0 and max(loads, default=0) <= capacity


def _is_tour(successors: Sequence[int], base: int) -> bool:
    unvisited, place = dict(enumerate(successors, base)), base
    while place in unvisited:
        place = unvisited.pop(place)
    return place == base and not unvisited


ACCEPTS = _unnamed(
    "accepts", [takes.INTS, takes.TRANSITIONS, takes.CONSTANT, takes.VALUES], Sort.CONDITION, _accepts
)
TABLE = _unnamed("table", [takes.INTS, takes.PATTERNS], Sort.CONDITION, _matches_a_row)
CUMULATIVE = _unnamed("cumulative", [*[takes.INTS] * 3, takes.INT], Sort.CONDITION, _is_within_capacity)
NO_OVERLAP = _unnamed(
    "no_overlap",
    [takes.INTS] * 2,
    Sort.CONDITION,
    lambda starts, lengths: _is_within_capacity(starts, lengths, [1] * len(starts), 1),
)
TOUR = _unnamed("tour", [takes.INTS, takes.BASE], Sort.CONDITION, _is_tour)
