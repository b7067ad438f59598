"""Reading the values that a user suggests."""

from collections.abc import Iterator
from typing import Any

from rangeroots.base.constants import as_collection, as_constant, as_domain
from rangeroots.base.errors import ModelError, brief
from rangeroots.expressions.evaluate import named_values
from rangeroots.expressions.expr import SetVar
from rangeroots.expressions.model_data import Hints, ModelData
from rangeroots.expressions.tree import Variable


def read_hints(data: ModelData, hint: object) -> Hints:
    """From a Result, or a dict by variable or name in which None is no value."""
    hints: Hints = {}
    for key, values in named_values(hint).items():
        for x, value in _pairs(data.find(key) if isinstance(key, str) else key, values):
            data.check_own(x)
            is_set = isinstance(x, SetVar)
            hints[x] = as_domain(value) if is_set else as_constant(value, f"an integer for {brief(x.name)}")
    return hints


def _pairs(variables: object, values: object) -> Iterator[tuple[Variable, Any]]:
    if not isinstance(variables, Variable | list):
        raise ModelError(f"expected a variable or its name, not {brief(variables)}")
    if values is None:
        return
    if isinstance(variables, Variable):
        yield variables, values
        return
    rows = as_collection(values, f"a list of {len(variables)} values")
    if len(rows) > len(variables):
        raise ModelError(f"expected a list of {len(variables)} values, not {brief(values)}")
    for row, own in zip(variables, rows, strict=False):
        yield from _pairs(row, own)
