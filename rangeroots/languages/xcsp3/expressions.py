"""The functional syntax of intension constraints, such as eq(add(x,y),z)."""

import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

from rangeroots import catalog
from rangeroots.base import ModelError, brief, limits
from rangeroots.expressions import BoolExpr, IntExpr, IntOperation, by_condition, by_index, possible_values
from rangeroots.expressions import operators as op
from rangeroots.expressions.functions import largest, member, range_of, smallest
from rangeroots.languages import idioms
from rangeroots.languages.idioms import connective, truth

_TOKEN = re.compile(r"\{[^{}]*\}|[^\s(),]+\(?|\S")
_ANY = range(1, 2**62)
_SEVERAL = range(2, 2**62)
_TAKE_TRUTHS = frozenset(["not", "and", "or", "imp", "xor", "iff", "if"])


def _power(x: IntExpr, exponent: IntExpr) -> Any:
    low, high = possible_values(exponent).min, possible_values(exponent).max
    limits.check("values", (high - low) ** 2, "the bits of the powers for all exponents")
    powers = [idioms.power(x, k) for k in range(low, high + 1)]
    return by_index(powers, exponent - low) if low < high else powers[0]


def _unequal(x: IntExpr, y: IntExpr, *more: IntExpr) -> BoolExpr:
    if more:
        raise ModelError(
            "ne of three or more means 'not all equal' to PyCSP3 and 'all different' to ACE: "
            "write not(eq(...)) for the first, or <allDifferent> for the second"
        )
    return x != y


def _set(*members: IntExpr) -> Any:
    is_constant = all(x.operator is op.NUMBER for x in members)
    return [x.args[0] for x in members] if is_constant else range_of(members)


_OPERATORS: dict[str, tuple[Any, Callable[..., Any]]] = {
    "neg": ([1], operator.neg),
    "abs": ([1], abs),
    "sqr": ([1], lambda x: x**2),
    "add": (_ANY, lambda *xs: IntOperation(op.SUM, *xs)),
    "sub": ([2], operator.sub),
    "mul": (_ANY, lambda *xs: reduce(operator.mul, xs)),
    "div": ([2], idioms.quotient),
    "mod": ([2], idioms.remainder),
    "pow": ([2], _power),
    "dist": ([2], lambda x, y: abs(x - y)),
    "min": (_ANY, lambda *xs: smallest(xs)),
    "max": (_ANY, lambda *xs: largest(xs)),
    **{name: ([2], getattr(operator, name)) for name in ("lt", "le", "gt", "ge")},
    "eq": (_SEVERAL, lambda x, y, *more: catalog.AllEqual([x, y, *more]) if more else x == y),
    "ne": (_SEVERAL, _unequal),
    "set": (range(2**62), _set),
    "in": ([2], member),
    "notin": ([2], lambda x, values: ~member(x, values)),
    "not": ([1], lambda x: ~truth(x)),
    "and": (_ANY, connective(op.AND)),
    "or": (_ANY, connective(op.OR)),
    "imp": ([2], connective(op.IMPLIES)),
    "xor": (_ANY, lambda *xs: reduce(operator.xor, map(truth, xs))),
    "iff": (_SEVERAL, lambda *xs: BoolExpr(op.AND, *map(connective(op.IFF), xs, xs[1:]))),
    "if": ([3], lambda c, a, b: by_condition(truth(c), a, b)),
}


def applied(name: str, operands: list[Any]) -> Any:
    """An operator on its operands, under the one rule for undefined terms.

    If an operand is undefined, so is an integer result, and a truth value is false. Only `if` is exempt,
    whose other branch may be undefined, and a connective takes a number as the comparison `number != 0`.
    """
    if name not in _OPERATORS:
        raise ModelError(f"the operator {brief(name)} is outside XCSP3-core")
    counts, build = _OPERATORS[name]
    if len(operands) not in counts:
        raise ModelError(f"{name} does not take {len(operands)} operands")
    takes_a_set = name in ("in", "notin")
    for place, operand in enumerate(operands):
        if isinstance(operand, IntExpr) == (takes_a_set and place == 1):
            raise ModelError(f"{name}: a set stands only after in or notin, and must stand there")
    result = build(*operands)
    return result if name in _TAKE_TRUTHS else idioms.strict(result, operands)


def expression(text: str, leaves: Callable[[str, bool], list[Any]]) -> IntExpr:
    """The term for a functional expression. `leaves` reads names, numbers and compact forms."""
    names: list[str] = []
    operands: list[list[Any]] = [[]]
    is_due = True
    for token in _TOKEN.findall(text):
        if token == ")" and names and not (is_due and operands[-1]):
            finished = applied(names.pop(), operands.pop())
            operands[-1].append(finished)
            is_due = False
        elif token == "," and names and not is_due:
            is_due = True
        elif token in "()," or not is_due:
            raise ModelError(f"{brief(token)} is out of place in {brief(text)}")
        elif token[-1] == "(":
            names.append(token[:-1])
            operands.append([])
        else:
            operands[-1] += leaves(token, names[-1:] in (["in"], ["notin"]) and len(operands[-1]) == 1)
            is_due = False
    if names or is_due or len(operands[0]) != 1 or not isinstance(operands[0][0], IntExpr):
        raise ModelError(f"expected a whole expression, not {brief(text)}")
    return operands[0][0]
