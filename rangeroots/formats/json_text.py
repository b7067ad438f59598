"""JSON, read strictly and at any depth."""

import json
import re
from collections.abc import Mapping
from typing import Any

from rangeroots.base import ModelError, brief, check_time, limits, located, printable

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_TOKEN = re.compile(rf"[ \t\r\n]*([\[\]{{}},:]|{_STRING}|[^ \t\r\n\[\]{{}},:\"]+)", re.DOTALL)
_INTEGER = re.compile(r"\s*[-+]?[0-9]{1,4000}(\.0*)?\s*")
_CLOSERS = {"[": "]", "{": "}"}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    check_time()
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise ValueError
    return entries


def _number(text: str) -> Any:
    """A JSON number, read exactly: as a float, 1.0000000000000000001 would pass for 1."""
    from decimal import Decimal

    number = Decimal(text)
    is_whole = abs(number.adjusted()) < 4000 and number == number.to_integral_value()
    return int(number) if is_whole else _Fraction(text)


class _Fraction:
    """A number that is no integer, kept as written for the message that refuses it."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __repr__(self) -> str:
        return self._text


_decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=_number, parse_constant=_Fraction)


def parse(text: str) -> Any:
    if not text.strip():
        raise ModelError("there is nothing in it")
    try:
        try:
            return _decoder.decode(text)
        except json.JSONDecodeError:
            raise
        except (RecursionError, ValueError, ArithmeticError):
            return _SlowParser(text).parse()
    except json.JSONDecodeError as error:
        raise ModelError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None


def _cause(error: json.JSONDecodeError) -> str:
    before, here = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos : error.pos + 1]
    if before == "," and here in ("]", "}"):
        return f"not valid JSON: a comma before {here}"
    # Since Python 3.13, the error points at the comma itself.
    if here == "," and (after := error.doc[error.pos + 1 :].lstrip()[:1]) in ("]", "}"):
        return f"not valid JSON: a comma before {after}"
    if here in ("/", "#"):
        return "not valid JSON: it has no comments; a constraint takes a label"
    if here and here in "'\u201c\u201d\u2018":
        return 'not valid JSON: text goes in plain "double quotes"'
    if error.msg.startswith("the "):
        return error.msg
    found = brief(error.doc[error.pos : error.pos + 12].partition("\n")[0]) if here else "the end"
    return f"not valid JSON: {error.msg.removesuffix(' at')} at {found}"


class _SlowParser:
    """A JSON parser for what the standard one cannot do: deep nesting, and the place of a repeated key."""

    def __init__(self, text: str) -> None:
        self._text, self._position, self._start = text, 0, 0

    def parse(self) -> Any:
        root: list[Any] = []
        open_containers: list[Any] = [root]
        key, token, objects = "", self._next(), 0
        while True:
            value = ([] if token == "[" else {}) if token in _CLOSERS else self._scalar(token)
            if isinstance(open_containers[-1], dict):
                open_containers[-1][key] = value
            else:
                open_containers[-1].append(value)
            just_opened = token in _CLOSERS
            if just_opened:
                open_containers.append(value)
                objects += token == "{"
                self._check_depth(max(objects, len(open_containers) // 2) - 8, open_containers)
            token = self._next()
            while len(open_containers) > 1 and token == "]}"[isinstance(open_containers[-1], dict)]:
                objects -= isinstance(open_containers.pop(), dict)
                just_opened, token = False, self._next()
            if len(open_containers) == 1:
                self._expect(token == "" and not self._text[self._start :].strip(), "Extra data")
                return root[0]
            if not just_opened:
                self._expect(token == ",", "Expecting ',' delimiter")
                token = self._next()
            if isinstance(open_containers[-1], dict):
                key, token = self._key(token, open_containers[-1]), self._next()

    def _check_depth(self, depth: int, open_containers: list[Any]) -> None:
        if depth > limits.nesting:
            top, section = open_containers[1:3]
            place = printable(next(reversed(top))) if isinstance(top, dict) else ""
            with located(place + f"[{len(section) - 1}]" * isinstance(section, list)):
                limits.check("nesting", depth, "the nesting of an expression", "flatten it")

    def _key(self, token: str, entries: dict[str, Any]) -> str:
        self._expect(token.startswith('"'), "Expecting property name enclosed in double quotes")
        key: str = self._scalar(token)
        if key in entries:
            self._expect(False, f"the key {brief(key)} stands twice")
        self._expect(self._next() == ":", "Expecting ':' delimiter")
        return key

    def _next(self) -> str:
        check_time()
        match = _TOKEN.match(self._text, self._position)
        self._start, self._position = (match.start(1), match.end()) if match else (self._position,) * 2
        return match[1] if match else ""

    def _scalar(self, token: str) -> Any:
        if token[:1] == '"' and "\\" not in token and token.isprintable():
            return token[1:-1]
        try:
            return _decoder.decode(token)
        except json.JSONDecodeError as error:
            self._expect(False, error.msg)
        except (ValueError, ArithmeticError):
            self._expect(False, "the number has too many digits")

    def _expect(self, holds: bool, complaint: str) -> None:
        if not holds:
            raise json.JSONDecodeError(complaint, self._text, self._start)


def dumps(value: Any, *, ascii_only: bool = False) -> str:
    """JSON on one line, with sets as sorted lists. What is not printable is escaped."""
    text = json.dumps(value, ensure_ascii=ascii_only, default=sorted)
    return text if text.isprintable() else "".join(map(_escaped, text))


def _escaped(character: str) -> str:
    return character if character.isprintable() else json.dumps(character)[1:-1].replace("\x7f", "\\u007f")


def as_pairs(table: Any) -> Any:
    """An object as a list of pairs, with the keys that are integers as such."""
    if not isinstance(table, Mapping):
        return table
    return [
        [int(key.partition(".")[0]) if isinstance(key, str) and _INTEGER.fullmatch(key) else key, value]
        for key, value in table.items()
    ]
