"""Weights in JSON, where a key is always text and a fraction has no spelling of its own."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rangeroots.base import MOST_DIMENSIONS, ModelError, brief
from rangeroots.expressions import ModelData, flattened
from rangeroots.formats import json_text

_VALUE = re.compile(r"[-+]?[0-9]{1,4000}")
_WEIGHT = re.compile(
    r"[-+]?(?=\.?[0-9])[0-9]{0,1000}(/0{0,9}[1-9][0-9]{0,999}|(\.[0-9]{0,1000})?([eE][-+]?[0-9]{1,3})?)"
)


def read_weights(text: str, data: ModelData) -> dict[str, Any]:
    """The exact weights in JSON such as `{"x": {"0": 2, "1": 0.25, "2": "1/3"}}`."""
    return weights_in(json_text.parse(text), data)


def weights_in(document: object, data: ModelData) -> dict[str, Any]:
    if not isinstance(document, Mapping):
        raise ModelError(f"expected tables of weights by name, as an object {{...}}, not {brief(document)}")
    keys = {name: str if any(x.names for x in flattened([data.find(name)])) else _value for name in document}
    return {name: _converted(tables, MOST_DIMENSIONS + 1, keys[name]) for name, tables in document.items()}


def _converted(item: Any, depth: int, value_of: Callable[[str], object]) -> Any:
    if isinstance(item, list) and depth:
        return [_converted(part, depth - 1, value_of) for part in item]
    if isinstance(item, Mapping):
        table = {value_of(str(key)): as_weight(weight) for key, weight in item.items()}
        if len(table) < len(item):
            raise ModelError(f"a value stands twice in {brief(item)}")
        return table
    return as_weight(item)


def _value(key: str) -> int:
    if key in ("false", "true"):
        return int(key == "true")
    if not _VALUE.fullmatch(key.strip()):
        raise ModelError(f"expected an integer, true or false as a key, not {brief(key)}")
    return int(key)


def as_weight(item: Any) -> int | Fraction:
    if type(item) is int:
        return item
    if isinstance(item, list | Mapping) or not _WEIGHT.fullmatch(text := str(item).strip()):
        raise ModelError(f'expected a weight such as 2, 0.25 or "1/3", not {brief(item)}')
    return Fraction(text)


def written_weights(item: Any) -> Any:
    if isinstance(item, Mapping):
        return {str(key): written_weights(own) for key, own in item.items()}
    if isinstance(item, list):
        return list(map(written_weights, item))
    return item if isinstance(item, int) else str(item)


def as_multiplier(item: Any) -> int | Fraction:
    """A multiplier, which is like a weight but never below 0. A whole one may have any number of digits."""
    is_whole = isinstance(item, str) and item.isascii() and item.isdecimal()
    number = int(Decimal(item)) if is_whole else as_weight(item)
    if number < 0:
        raise ModelError(f"expected a multiplier of 0 or more, not {brief(item)}")
    return int(number) if number.denominator == 1 else number
