"""The plain meaning of expressions. It shares no code with the kernel, and is the judge of it."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

from rangeroots.base import Block, ModelError, as_constant, as_domain, brief, is_pandas, located, unboxed
from rangeroots.base.walk import bottom_up
from rangeroots.expressions.tree import UNDEFINED, Expr, Sort, Variable


class Evaluator:
    """Evaluates expressions under one assignment, each shared part once. Sets are Domains."""

    def __init__(self, value_of: Callable[[Variable], Any]) -> None:
        self._value_of = value_of
        self._values: dict[Expr, Any] = {}

    def __call__(self, root: Expr) -> Any:
        values = self._values
        for expr in bottom_up([root], attrgetter("children"), values):
            values[expr] = self._value_of(expr) if isinstance(expr, Variable) else self._apply(expr)
        return values[root]

    def _apply(self, expr: Expr) -> Any:
        values = self._values
        if expr.operator.chooses:
            return expr.operator.value(expr.args, self._as_choice)
        if any(values[child] is UNDEFINED for child in expr.children):
            return False if expr.operator.sort is Sort.CONDITION else UNDEFINED
        return expr.operator.value(expr.args, values.__getitem__)

    def _as_choice(self, operand: Expr) -> Any:
        """An operand's value. To choose from, a list is still good if some members are undefined."""
        value = self._values[operand]
        is_partial_list = value is UNDEFINED and operand.operator.sort is Sort.LIST
        return [self._values[member] for member in operand.args] if is_partial_list else value


def given_value(variable: Variable, values: Mapping[Any, Any]) -> Any:
    """A variable's value in a dict like `result.values`, which may also name members or hold variables."""
    try:
        if variable in values:
            value = values[variable]
        elif variable.name in values:
            value = values[variable.name]
        elif variable.array not in values:
            value = values[variable.title]
        else:
            value = values[variable.array]
            if is_pandas(value) and variable.owner:
                value = Block.of(value).matched(variable.owner.axes.get(variable.array, ())).nested()
            for i in variable.index:
                value = (value if type(value) is list else unboxed(value))[i]
    except (LookupError, TypeError):
        raise ModelError(f"the value of {brief(variable.title)}: none was given") from None
    return as_value(variable, value)


def as_value(variable: Variable, given: object) -> Any:
    """A value as the definitions take it: an integer, the code of a name, or a Domain for a set."""
    if type(given) is int and not variable.names and variable.operator.sort is not Sort.SET:
        return given
    with located(f"the value of {brief(variable.title)}"):
        if variable.names:
            return variable.names.code(given)
        return as_domain(given) if variable.operator.sort is Sort.SET else as_constant(given, "an integer")


def named_values(values: Any) -> Mapping[Any, Any]:
    """The values by name, from a Result or a dict like its `values`."""
    named = values if isinstance(values, Mapping) else getattr(values, "values", None)
    if not isinstance(named, Mapping):
        raise ModelError(f"values: expected a Result or a dict from names to values, not {brief(values)}")
    return named


def evaluate(expr: Expr, values: Any) -> Any:
    named = named_values(values)
    return Evaluator(lambda variable: given_value(variable, named))(expr)
