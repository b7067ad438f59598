"""The operators of expressions, one record each: name, operands, meaning and notation.

Reading and writing model files, their schema, printing and evaluating all follow from these records.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from rangeroots.base.domain import Domain
from rangeroots.base.errors import one_of
from rangeroots.base.limits import limits
from rangeroots.expressions import parameters as takes
from rangeroots.expressions.parameters import Kind, Parameter
from rangeroots.expressions.styles import Binding, Function, Infix, Prefix, Style, Template
from rangeroots.expressions.tree import UNDEFINED, Operator, Sort

OPERATORS: dict[str, Operator] = {}
"""The operators that a model file can name."""


def _unnamed(
    name: str,
    kinds: Sequence[Kind],
    sort: Sort,
    meaning: Callable[..., Any],
    style: Style | None = None,
    **more: Any,
) -> Operator:
    """By default it is printed as a function."""
    parameters = tuple(Parameter(kind.keyword, kind) for kind in kinds)
    return Operator(name, parameters, sort, meaning, style or Function(name), **more)


def named(
    name: str,
    kinds: Sequence[Kind],
    sort: Sort,
    meaning: Callable[..., Any],
    style: Style | None = None,
    **more: Any,
) -> Operator:
    """An operator that a model file can name. `more` are the keywords of `Operator`."""
    OPERATORS[name] = _unnamed(name, kinds, sort, meaning, style, **more)
    return OPERATORS[name]


_TWO_INTEGERS = (takes.INT, takes.INT)
_TWO_CONDITIONS = (takes.CONDITION, takes.CONDITION)
_TWO_SETS = (takes.SET, takes.SET)
_BOTH = (0, 1)

# Leaves. A file writes them as they are: "x", 3, true, [1, 2].

_AS_IT_IS = Template("{}")
INT_VARIABLE, BOOL_VARIABLE, SET_VARIABLE = (
    _unnamed("variable", (), sort, lambda: UNDEFINED) for sort in (Sort.INTEGER, Sort.CONDITION, Sort.SET)
)
NUMBER = _unnamed("number", [takes.CONSTANT], Sort.INTEGER, lambda value: value, _AS_IT_IS)
TRUTH = _unnamed("truth", [takes.CONSTANT], Sort.CONDITION, lambda value: value, _AS_IT_IS)
LIST = _unnamed("list", [takes.INT], Sort.LIST, lambda *items: list(items), repeats=True)
SET = named("set", [takes.VALUES], Sort.SET, lambda values: values, _AS_IT_IS)

# Connectives

NOT = named("not", [takes.CONDITION], Sort.CONDITION, operator.not_, Prefix("~"), paper_style=Prefix("¬"))
AND = named(
    "and",
    [takes.CONDITION],
    Sort.CONDITION,
    lambda *conditions: all(conditions),
    Infix("&", Binding.AMPERSAND, True, "True"),
    paper_style=Infix("∧", Binding.CONJUNCTION, True, "True"),
    repeats=True,
    run="and",
)
OR = named(
    "or",
    [takes.CONDITION],
    Sort.CONDITION,
    lambda *conditions: any(conditions),
    Infix("|", Binding.BAR, True, "False"),
    paper_style=Infix("∨", Binding.DISJUNCTION, True, "False"),
    repeats=True,
    run="or",
)
IMPLIES = named(
    "implies", _TWO_CONDITIONS, Sort.CONDITION, operator.le, paper_style=Infix("→", Binding.IMPLICATION)
)
IFF = named("iff", _TWO_CONDITIONS, Sort.CONDITION, operator.eq, paper_style=Infix("↔", Binding.IMPLICATION))

# Comparisons


def _comparison(
    name: str, meaning: Callable[[Any, Any], bool], on_paper: str, on_sets: Operator | None = None
) -> Operator:
    style, paper_style = Infix(name, Binding.COMPARISON), Infix(on_paper, Binding.COMPARISON)
    more = {"paper_style": paper_style, "on_sets": on_sets, "values": _BOTH}
    return named(name, _TWO_INTEGERS, Sort.CONDITION, meaning, style, **more)


SAME_SET, OTHER_SET = (
    _unnamed(
        name,
        _TWO_SETS,
        Sort.CONDITION,
        meaning,
        Infix(name, Binding.COMPARISON),
        paper_style=Infix(on_paper, Binding.COMPARISON),
        values=_BOTH,
    )
    for name, meaning, on_paper in (("==", operator.eq, "="), ("!=", operator.ne, "≠"))
)
AT_MOST = _comparison("<=", operator.le, "≤")
AT_LEAST = _comparison(">=", operator.ge, "≥")
LESS = _comparison("<", operator.lt, "<")
GREATER = _comparison(">", operator.gt, ">")
UNEQUAL = _comparison("!=", operator.ne, "≠", OTHER_SET)
EQUAL = _comparison("==", operator.eq, "=", SAME_SET)
COMPARISONS = {op.name: op for op in (AT_MOST, AT_LEAST, LESS, GREATER, UNEQUAL, EQUAL)}
COMPARISON_SPELLINGS = {name: name for name in COMPARISONS} | {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}


def as_comparison(text: object) -> str:
    """The plain spelling of a comparison."""
    spelling = text.strip() if isinstance(text, str) else text
    return COMPARISON_SPELLINGS[one_of("comparison", spelling, COMPARISON_SPELLINGS)]


IN = named(
    "in",
    [takes.INT, takes.SET],
    Sort.CONDITION,
    lambda x, members: x in members,
    Infix("in", Binding.COMPARISON),
    paper_style=Infix("∈", Binding.COMPARISON),
    values=_BOTH,
)
SUBSET = named(
    "subset",
    _TWO_SETS,
    Sort.CONDITION,
    operator.le,
    Infix("<=", Binding.COMPARISON),
    paper_style=Infix("⊆", Binding.COMPARISON),
    values=_BOTH,
)

# Arithmetic

SUM = named(
    "+",
    [takes.INT],
    Sort.INTEGER,
    lambda *terms: sum(terms),
    Infix("+", Binding.SUM, True, "0"),
    repeats=True,
    run="sum",
)


def _arithmetic(
    name: str, meaning: Callable[[int, int], Any], binding: Binding, on_paper: str, **more: Any
) -> Operator:
    style, paper_style = Infix(name, binding), Infix(on_paper, binding)
    return named(name, _TWO_INTEGERS, Sort.INTEGER, meaning, style, paper_style=paper_style, **more)


MINUS = _arithmetic("-", operator.sub, Binding.SUM, "−", run="sum")
TIMES = _arithmetic("*", operator.mul, Binding.PRODUCT, "·")
QUOTIENT = _arithmetic("//", lambda x, y: x // y if y else UNDEFINED, Binding.PRODUCT, "div", is_partial=True)
REMAINDER = _arithmetic("%", lambda x, y: x % y if y else UNDEFINED, Binding.PRODUCT, "mod", is_partial=True)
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


def _choice(
    name: str,
    kinds: Sequence[Kind],
    set_kinds: Sequence[Kind],
    options: tuple[int, ...],
    *rest: Any,
    **more: Any,
) -> Operator:
    more |= {"chooses": options, "values": options, "gives_values": True}
    return named(
        name, kinds, Sort.INTEGER, *rest, on_sets=_unnamed(name, set_kinds, Sort.SET, *rest, **more), **more
    )


AT = _choice("at", [takes.INTS, takes.INT], [takes.SETS, takes.INT], (0,), _at, is_partial=True)
IF = _choice(
    "if", [takes.CONDITION, *_TWO_INTEGERS], [takes.CONDITION, *_TWO_SETS], (1, 2), _if, Function("if_else")
)
SET_AT, SET_IF = cast(Operator, AT.on_sets), cast(Operator, IF.on_sets)
LOOKUP = named(
    "lookup",
    [takes.ENTRIES, takes.INT],
    Sort.INTEGER,
    lambda f, x: f.get(x, UNDEFINED),
    is_partial=True,
    values=(1,),
)

# Integers from sets


def _weight(f: Mapping[int, int], members: Domain) -> object:
    return sum(f[s] for s in members) if all(s in f for s in members) else UNDEFINED


def _smallest(members: Domain, k: int) -> object:
    return members.at(k - 1) if k <= members.size else UNDEFINED


def _largest(members: Domain, k: int) -> object:
    return members.at(members.size - k) if k <= members.size else UNDEFINED


CARD = named(
    "card", [takes.SET], Sort.INTEGER, lambda members: members.size, paper_style=Template("|{}|"), values=(0,)
)
WEIGHT = named("weight", [takes.TABLE, takes.SET], Sort.INTEGER, _weight, is_partial=True, values=(1,))
LARGEST, SMALLEST = (
    named(
        name,
        [takes.SET, takes.POSITIVE],
        Sort.INTEGER,
        meaning,
        Function(name, (1,)),
        paper_style=Function(short, (1,)),
        is_partial=True,
        values=(0,),
        gives_values=True,
    )
    for name, meaning, short in (("largest", _largest, "max"), ("smallest", _smallest, "min"))
)

# Sets

UNION, INTERSECTION, DIFFERENCE = (
    named(
        name,
        _TWO_SETS,
        Sort.SET,
        meaning,
        Infix(symbol, binding, name != "difference"),
        paper_style=Infix(on_paper, binding, name != "difference"),
        values=_BOTH,
        gives_values=True,
    )
    for name, meaning, symbol, on_paper, binding in (
        ("union", operator.or_, "|", "∪", Binding.BAR),
        ("intersection", operator.and_, "&", "∩", Binding.AMPERSAND),
        ("difference", operator.sub, "-", "−", Binding.SUM),
    )
)
ROOTS = named(
    "roots",
    [takes.INTS, takes.SET, takes.BASE],
    Sort.SET,
    lambda xs, targets, base: Domain.of(i for i, x in enumerate(xs, base) if x in targets),
    values=_BOTH,
)
RANGE = named(
    "range_of",
    [takes.INTS, takes.SET_OR_ALL, takes.BASE],
    Sort.SET,
    lambda xs, chosen, base: Domain.of(x for i, x in enumerate(xs, base) if chosen is None or i in chosen),
    Function("range_of", (None,)),
    values=(0,),
    gives_values=True,
)
IMAGE = named(
    "image",
    [takes.TABLE, takes.SET],
    Sort.SET,
    lambda f, members: Domain.of(value for key, value in f.items() if key in members),
    values=(1,),
)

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
