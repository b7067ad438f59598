"""The JSON Schema of the model file, generated from the catalog. It has the plain spellings only."""

import re
from collections.abc import Iterable
from typing import Any, assert_never

from rangeroots.catalog.registry import BUILT_IN, definitions
from rangeroots.expressions import ENTRIES, KINDS, RUN_LENGTHS, STRENGTHS, Kind, Member, Structure
from rangeroots.expressions.operators import COMPARISON_SPELLINGS, OPERATORS
from rangeroots.languages.model_file.reader import SENSES, VERSION

Schema = dict[str, Any]

_INTEGER: Schema = {"type": "integer"}
_NATURAL: Schema = {"type": "integer", "minimum": 0}
_TERM: Schema = {"$ref": "#/$defs/term"}
_DOMAIN: Schema = {"$ref": "#/$defs/domain"}
_VALUE: Schema = {"$ref": "#/$defs/value"}
_TEXT: Schema = {"type": "string"}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _tuple(items: Iterable[Schema]) -> Schema:
    listed = list(items)
    return {"type": "array", "prefixItems": listed, "minItems": len(listed), "maxItems": len(listed)}


def _table(entry: Schema) -> Schema:
    keyed = {"type": "object", "additionalProperties": entry}
    return {"anyOf": [_list(_tuple([_VALUE, entry])), keyed]}


def _member(kind: Kind) -> Schema:
    match kind.member:
        case Member.INTEGER | Member.CONDITION | Member.SET:
            return _TERM
        case Member.CONSTANT if kind.text:
            return {"anyOf": [_VALUE, {"type": "string", "pattern": f"^{kind.text}$"}]}
        case Member.VALUES if kind.text:
            return {"type": ["array", "string"], "items": {"type": ["integer", "string"]}}
        case Member.CONSTANT:
            return _VALUE if kind.least is None else _INTEGER | {"minimum": kind.least}
        case Member.VALUES:
            return _DOMAIN
        case Member.COMPARISON:
            return {"enum": list(COMPARISON_SPELLINGS)}
    assert_never(kind.member)


def _argument(kind: Kind) -> Schema:
    member = _member(kind)
    match kind.structure:
        case Structure.ONE:
            return {"anyOf": [{"type": "null"}, member]} if kind.takes_none else member
        case Structure.LIST:
            # A list of terms may also be the name of an array.
            return member if kind.holds_terms else _list(member)
        case Structure.TABLE if kind is RUN_LENGTHS:
            ends = _tuple([_NATURAL, {"type": ["integer", "null"]}])
            pairs = _list(_tuple([{"anyOf": [_VALUE, _list(_VALUE)]}, ends]))
            return {"anyOf": [*_table(ends)["anyOf"], pairs]}
        case Structure.TABLE:
            return {"anyOf": [*_table(member)["anyOf"], _list(member)]} if kind is ENTRIES else _table(member)
        case Structure.ROWS:
            return _list(_list(member) if kind.width is None else _tuple([member] * kind.width))
    assert_never(kind.structure)


def _operand(kind: Kind, name: str = "") -> Schema:
    return {"description": f"{name}: {kind.description}" if name else kind.description} | _argument(kind)


def _calls() -> Schema:
    calls = {}
    for name, operator in OPERATORS.items():
        operands = [_operand(kind) for _, kind in operator.positional]
        calls[name] = operands[0] if len(operands) == 1 else _tuple(operands)
    # One index for each dimension.
    calls["at"] = {key: value for key, value in calls["at"].items() if key != "maxItems"}
    calls["use"] = {"description": "an earlier entry of `terms`, from 0"} | _NATURAL
    calls["value"] = {"description": "a named value"} | _TEXT
    calls["penalties"] = {"description": "the cost of a group, or of all", "type": ["string", "null"]}
    for definition in definitions():
        arguments = _tuple(_operand(kind, name) for name, kind in definition.positional)
        calls[definition.name] = {"description": f"{definition.signature}: {definition.summary}"} | arguments
    return calls


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def model_schema() -> Schema:
    size = {"anyOf": [_NATURAL, _list(_NATURAL) | {"minItems": 1}]}
    flags: Schema = {key: {"type": "boolean"} for key in ("auxiliary", "unbounded")}
    flags |= {"uncounted": _list(_NATURAL), "symbols": _list(_TEXT), "values": _list(_TEXT)}
    label = {"anyOf": [_TEXT, _INTEGER, _closed({"date": _TEXT})]}
    flags |= {"domain": _DOMAIN, "size": size, "axes": _list({"anyOf": [_NATURAL, _list(label)]})}
    by_type = [
        {"properties": {"type": {"enum": ["int", "set"]}, "values": False}, "required": ["domain"]},
        {"properties": {"type": {"const": "enum"}, "domain": False}, "required": ["values"]},
        {"properties": {"type": {"const": "bool"}, "domain": False, "values": False}},
    ]
    variable = _closed({"type": _TEXT} | flags) | {"required": ["type"], "anyOf": by_type}
    beside: Schema = {"label": _TEXT, "penalty": _NATURAL, "strength": {"enum": list(STRENGTHS)}}
    beside |= {"group": _TEXT, "per_unit": {"type": "boolean"}}
    beside |= {kind.keyword: _argument(kind) for kind in KINDS if kind.keyword}
    top = {
        "$schema": {"type": "string"},
        "version": {"const": VERSION},
        "variables": {"type": "object", "additionalProperties": variable},
        "terms": _list(_TERM),
        "constraints": _list(_TERM | {"type": ["object", "string", "boolean"]}),
        "counted_penalties": _list(_NATURAL),
        "hints": {"type": "object"},
        "weights": {"type": "object"},
        "multiplier": {"type": ["string", "number"]},
    }
    term = _closed(_calls() | beside) | {
        "type": ["object", "array", "string", "integer", "boolean"],
        "patternProperties": {f"^{re.escape(BUILT_IN)}": {}},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A rangeroots model",
        **_closed(top | dict.fromkeys(SENSES, _TERM)),
        "not": {"required": list(SENSES), "type": "object"},
        "$defs": {
            "domain": {"anyOf": [{"type": "string", "pattern": "^[-+0-9., ]*$"}, _list(_VALUE)]},
            "value": {"anyOf": [_INTEGER, _closed({"value": _TEXT}) | {"required": ["value"]}]},
            "term": term | {"items": _TERM, "minProperties": 1},
        },
    }
