"""A model's top-level variables, by the names and shapes that its author gave them.

FlatZinc flattens arrays, splits records and drops unused variables. So the model is compiled with one more
constraint for each array of plain values within each declaration, which lists its members in the FlatZinc.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from rangeroots.base import Domain, ModelError, brief
from rangeroots.languages.minizinc.flat import Call, FlatModel, Named
from rangeroots.languages.minizinc.parser import NO_FLOATS

_PREDICATE = "rangeroots_declared_"
_NEVER_VARIABLES = ("string", "ann")
_ABSENT = {"int": "0", "bool": "false", "set": "{}"}
# MiniZinc has no `index_set_1of7`, so an array of more dimensions is read as a list.
_MOST_DIMENSIONS = 6


class _Field(NamedTuple):
    """The values of one plain type at one place in a declaration."""

    name: str
    """The field's name, with a NUL where an index goes, as in "shifts\\0.start"."""
    arrays: tuple[tuple[str, int], ...]
    """Each array on the way there and its dimensions. The k-th is written in terms of index k - 1."""
    value: str
    type: str


def _quoted(name: str) -> str:
    return "'" + name.strip("'") + "'"


def _fields(name: str, arrays: tuple[tuple[str, int], ...], value: str, entry: Any) -> Iterator[_Field]:
    """The fields of a declaration. `entry` is its type, as `minizinc --model-types-only` prints it."""
    kind, inner = entry["type"], entry.get("field_types", ())
    if dimensions := entry.get("dim"):
        member = {key: own for key, own in entry.items() if key != "dim"}
        # An array of arrays is printed as an array of tuples of one array each.
        is_nested = kind == "tuple" and len(inner) == 1 and "dim" in inner[0]
        element = f"array1d({value})[rangeroots_i{len(arrays)}]"
        arrays = (*arrays, (value, dimensions))
        if is_nested:
            yield from _fields(f"{name}\0", arrays, f"rangeroots_inner({element})", inner[0])
        else:
            yield from _fields(f"{name}\0", arrays, element, member)
    elif kind in ("record", "tuple"):
        for key, own in inner.items() if kind == "record" else enumerate(inner, 1):
            selector = _quoted(str(key)) if kind == "record" else key
            yield from _fields(f"{name}.{str(key).strip(chr(39))}", arrays, f"({value}).{selector}", own)
    elif kind in ("int", "bool", "float"):
        kind = "set" if entry.get("set") and kind != "float" else kind
        if entry.get("optional") and kind != "float":
            yield _Field(f"{name}.occurs", arrays, f"occurs({value})", "bool")
            # The variable behind an absent value is free, and would count once for each of its values.
            yield _Field(f"{name}.value", arrays, f"({value}) default {_ABSENT[kind]}", kind)
        else:
            yield _Field(name, arrays, value, kind)
    elif kind not in _NEVER_VARIABLES:
        title = brief(name.replace("\0", ""))
        raise ModelError(f"{title} has the type {brief(kind)}, which is not supported")


def _lengths(array: str, dimensions: int) -> list[str]:
    if not 1 < dimensions <= _MOST_DIMENSIONS:
        return [f"length({array})"]
    return [f"card(index_set_{axis}of{dimensions}({array}))" for axis in range(1, dimensions + 1)]


def _constraint(number: int, field: _Field) -> str:
    loops = [f"rangeroots_i{k} in 1..length({array})" for k, (array, _) in enumerate(field.arrays)]
    *outer, innermost = loops or ["rangeroots_i0 in 1..1"]
    place = ", ".join(f"rangeroots_i{k}" for k in range(len(outer)))
    shape = ", ".join(length for array in field.arrays for length in _lengths(*array))
    call = f"{_PREDICATE}{field.type}({number}, [{place}], [{shape}], [{field.value} | {innermost}])"
    call = f'abort("{NO_FLOATS}")' if field.type == "float" else call
    none_of_them = f"[{field.value} | {', '.join([*outer, innermost])} where false]"
    calls = f"forall({', '.join(outer)})({call})" if outer else call
    return f"constraint if rangeroots_is_var({none_of_them}) then {calls} else true endif;\n"


class Declarations:
    """Writes the constraints that list each declaration's members, and reads them back."""

    def __init__(self, types: Mapping[str, Any]) -> None:
        each = (_fields(name.strip("'"), (), _quoted(name), entry) for name, entry in types.items())
        self._fields = [field for own in each for field in own]

    def text(self) -> str:
        constraints = [_constraint(number, field) for number, field in enumerate(self._fields)]
        has_nested = any("rangeroots_inner" in field.value for field in self._fields)
        files = ["declarations", *["nested_arrays"] * has_nested]
        return "".join([*(f'include "rangeroots_{file}.mzn";\n' for file in files), *constraints])

    def name_variables(self, flat: FlatModel) -> None:
        """Makes the declarations the outputs of the FlatZinc, and takes their constraints out of it."""
        calls = sorted((c for c in flat.calls if c.name.startswith(_PREDICATE)), key=lambda c: c.args[:2])
        flat.calls = [call for call in flat.calls if not call.name.startswith(_PREDICATE)]
        groups = groupby(calls, key=lambda call: call.args[0])
        flat.named = [x for number, own in groups for x in _assembled(self._fields[number], list(own))]


def _assembled(field: _Field, calls: Sequence[Call]) -> Iterator[Named]:
    """One array of all the calls. If their shapes differ, each is an array of its own: "rows[0]"."""

    def named(name: str, shape: Sequence[int], members: list[Any]) -> Named:
        index_sets = [Domain.between(1, length) for length in shape] or None
        value = members if shape else members[0]
        return Named(name.replace("\0", ""), field.type, value, index_sets, True, calls[0].line)

    if all(call.args[2] == calls[0].args[2] for call in calls):
        yield named(field.name, calls[0].args[2], [member for call in calls for member in call.args[3]])
        return
    for _, place, shape, members in (call.args for call in calls):
        name = field.name
        for position in place:
            name = name.replace("\0", f"[{position - 1}]", 1)
        yield named(name, shape[-len(_lengths(*field.arrays[-1])) :], members)
