"""Reading a model file's dict."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from rangeroots.base import as_constant, check_time, collector_paused
from rangeroots.base.errors import ModelError, brief, located, one_of, printable, unknown
from rangeroots.expressions.model_data import VARIABLE_TYPES, ModelData
from rangeroots.formats.weights_file import as_multiplier, weights_in
from rangeroots.languages.model_file.term_reader import Place, TermReader, no_truth

VERSION = 1
SENSES = ("minimize", "maximize")
_FOR_QUESTIONS = (*SENSES, "counted_penalties", "hints", "weights", "multiplier")
_TOP_KEYS = ("$schema", "version", "variables", "terms", "constraints", *_FOR_QUESTIONS)
_FROM_OTHER_FORMATS = ("auxiliary", "unbounded", "uncounted", "symbols")
_VARIABLE_KEYS = ("type", "domain", "values", "size", "axes", *_FROM_OTHER_FORMATS)


@collector_paused()
def read_model(document: object) -> ModelData:
    entries = _entries(document, "a model")
    _check_version(entries.get("version", VERSION))
    _check_keys(entries, _TOP_KEYS)
    reader = TermReader()
    with located("variables"):
        declared = _entries(entries.get("variables", {}), "variables by name")
    for name, description in declared.items():
        check_time()
        _declare(reader.data, name, description)
    for i, term in enumerate(_items(entries, "terms")):
        reader.shared.append(reader.read(term, Place(Place(None, "terms"), i)))
    for i, item in enumerate(_items(entries, "constraints")):
        reader.state(item, Place(Place(None, "constraints"), i))
    senses = [sense for sense in SENSES if sense in entries]
    if len(senses) > 1:
        raise ModelError("there is one objective: give minimize or maximize, not both")
    for sense in senses:
        reader.data.aim(sense, reader.read(entries[sense], Place(None, sense)))
    if counted := _items(entries, "counted_penalties"):
        _mark_counted(reader.data, counted)
    with located("hints"):
        reader.data.hints = reader.data.values_in(_entries(entries.get("hints", {}), "values by name"))
    with located("weights"):
        reader.data.weights = weights_in(entries.get("weights", {}), reader.data)
    with located("multiplier"):
        reader.data.multiplier = as_multiplier(entries.get("multiplier", 1))
    return reader.data


def _mark_counted(data: ModelData, positions: Sequence[Any]) -> None:
    soft = {statement.position for statement in data.soft}
    if not data.objective or not all(type(position) is int and position in soft for position in positions):
        expected = "the positions of soft constraints whose penalties the objective holds"
        raise ModelError(f"counted_penalties: expected {expected}, not {brief(positions)}")
    every = data.objective.counted_penalties | set(positions)
    data.objective = data.objective._replace(counted_penalties=every)


def _entries(value: object, expected: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise ModelError(f"expected {expected}, as an object {{...}}, not {brief(value)}")
    return value


def _items(entries: Mapping[str, Any], key: str) -> Sequence[Any]:
    items = entries.get(key, [])
    if not isinstance(items, list | tuple):
        raise ModelError(f"{key}: expected a list [...], not {brief(items)}")
    return items


def _check_keys(entries: Mapping[Any, Any], allowed: Sequence[str]) -> None:
    for key in entries:
        if key not in allowed:
            raise unknown("key", key, allowed)


def _check_version(version: object) -> None:
    with located("version"):
        number = as_constant(no_truth(version), "a number")
        if number > VERSION:
            raise ModelError(f"it has version {brief(number)}, and we read {VERSION}: upgrade rangeroots")
        if number < 1:
            raise ModelError(f"versions start at 1, not {brief(number)}")


def _declare(data: ModelData, name: object, description: object) -> None:
    with located(f"variables.{printable(str(name))}"):
        entries = _entries(description, "a type and a domain")
        _check_keys(entries, _VARIABLE_KEYS)
        if "type" not in entries:
            raise ModelError("it needs a type: 'int', 'enum', 'set' or 'bool'")
        written = entries["type"]
        spelling = written.strip().lower() if isinstance(written, str) else written
        type_name = one_of("type", spelling, VARIABLE_TYPES)
        key = {"bool": None, "enum": "values"}.get(type_name, "domain")
        for other in {"domain", "values"} & entries.keys() - {key}:
            raise ModelError(f"{'a' if type_name in ('bool', 'set') else 'an'} {type_name} takes no {other}")
        if key and key not in entries:
            raise ModelError("it needs " + ("its values" if key == "values" else "a domain, such as '1..4'"))
        with located(key):
            domain = no_truth(entries.get(key))
        with located("axes"):
            axes = list(map(_axis, _items(entries, "axes"))) if "axes" in entries else None
        with located("size"):
            size = no_truth(entries.get("size"))
        is_auxiliary, is_unbounded = _flag(entries, "auxiliary"), _flag(entries, "unbounded")
        if is_unbounded and type_name != "int":
            raise ModelError("only an int can be unbounded")
        flags = {"is_auxiliary": is_auxiliary, "is_unbounded": is_unbounded}
        data.declare(name, type_name, domain, size, axes=axes, from_file=True, **flags)
        if "uncounted" in entries or "symbols" in entries:
            _amend(data, str(name), _items(entries, "uncounted"), _items(entries, "symbols"))


def _axis(labels: Any) -> Any:
    return [_date(x) if isinstance(x, Mapping) else x for x in labels] if isinstance(labels, list) else labels


def _date(label: Mapping[str, Any]) -> date:
    _check_keys(label, ["date"])
    try:
        return (datetime if "T" in label["date"] else date).fromisoformat(label["date"])
    except (KeyError, TypeError, ValueError):
        raise ModelError(f'expected a date such as {{"date": "2027-01-31"}}, not {brief(label)}') from None


def _amend(data: ModelData, name: str, uncounted: Sequence[Any], symbols: Sequence[Any]) -> None:
    declaration = data.declarations[name]
    if not all(type(place) is int and 0 <= place < len(declaration.members) for place in uncounted):
        raise ModelError(f"uncounted: expected places of its members, from 0, not {brief(uncounted)}")
    if symbols and not (len(symbols) == declaration.domain.size and all(isinstance(x, str) for x in symbols)):
        raise ModelError(f"symbols: expected a name for each value, not {brief(symbols)}")
    data.amend(name, uncounted=frozenset(uncounted), symbols=tuple(symbols))


def _flag(entries: Mapping[str, Any], key: str) -> bool:
    if not isinstance(value := entries.get(key, False), bool):
        raise ModelError(f"{key}: expected true or false, not {brief(value)}")
    return value
