"""Reading FlatZinc, to the specification in the MiniZinc handbook. Every complaint names its line."""

import re
from math import prod
from typing import Any, NamedTuple

from rangeroots.base import BINARY, Domain, ModelError, brief, check_time, collector_paused, limits
from rangeroots.languages.minizinc.flat import Annotation, Call, FlatModel, Named, Text, Unknown
from rangeroots.languages.minizinc.tokens import END, Item, items

NO_FLOATS = "floats are not supported: rangeroots has integers, Booleans and sets"

_NAME = re.compile(r"[A-Za-z_]\w*|'[^']+'", re.ASCII)
_INTEGER = re.compile(r"[-+]?(?:(\d{1,4000})|0x[0-9a-fA-F]{1,3000}|0o[0-7]{1,4000})", re.ASCII)
_FLOAT = re.compile(r"[-+]?\d+(?:\.\d+(?:[eE][-+]?\d+)?|[eE][-+]?\d+)", re.ASCII)
_ESCAPE = re.compile(r"\\(.)")
_DEEPEST = 100
_PLAIN_TYPES = {"int": int, "bool": bool, "set": Domain, "float": (Text, int)}


class _Type(NamedTuple):
    """What a declaration says of one value."""

    name: str
    domain: Domain | None
    is_variable: bool


@collector_paused()
def parse(text: str) -> FlatModel:
    parser, line = _Parser(), 1
    for item in items(text):
        check_time()
        try:
            parser.read(item)
        except ModelError as error:
            raise type(error)(f"line {item.current_line}: {error}") from None
        line = item.line
    if not parser.model.goal:
        raise ModelError(f"line {line}: there is no solve item: is the file cut short?")
    return parser.model


class _Parser:
    """Adds one item after another to `model`."""

    def __init__(self) -> None:
        self.model = FlatModel()
        # Numbers join the declared names as they are met, so that most tokens take one look-up.
        self._known: dict[str, Any] = {"true": True, "false": False}

    def read(self, item: Item) -> None:
        if item.takes("constraint"):
            name = self._name(item)
            item.expect("(")
            args = self._values(item, ")", 0)
            annotations = {found.name: found.args for found in self._annotations(item)}
            self.model.calls.append(Call(name, args, annotations, item.line))
        elif item.takes("solve"):
            self._solve(item)
        elif item.takes("predicate"):
            return
        else:
            self._declaration(item)
        item.expect(END)

    def _solve(self, item: Item) -> None:
        model = self.model
        if model.goal:
            raise ModelError("a second solve item")
        model.search, model.goal, model.solve_line = self._annotations(item), item.take(), item.line
        if model.goal not in ("satisfy", "minimize", "maximize"):
            raise item.unexpected("satisfy, minimize or maximize", model.goal)
        if model.goal != "satisfy":
            model.objective = self._value(item, 0)

    def _declaration(self, item: Item) -> None:
        length = self._length(item) if item.takes("array") else None
        declared = self._type(item)
        item.expect(":")
        name = self._name(item)
        if name in self._known:
            raise ModelError(f"{brief(name)} is declared twice")
        notes = {found.name: found.args for found in self._annotations(item)}
        is_introduced = "var_is_introduced" in notes
        if item.takes("="):
            value = self._value(item, 0)
            if length is not None and not (isinstance(value, list) and len(value) == length):
                raise ModelError(f"{brief(name)}: expected a list of {length} values")
            for member in [value] if length is None else value:
                self._hold_to(declared, member, item.line)
        elif not declared.is_variable:
            raise ModelError(f"the parameter {brief(name)} has no value")
        elif length is None:
            value = self._unknown(name, declared, item.line, is_introduced)
        else:
            names = (f"{name}_{i}" for i in range(1, length + 1))
            value = [self._unknown(own, declared, item.line, is_introduced) for own in names]
        self._known[name] = value
        is_output = ("output_var" if length is None else "output_array") in notes
        if declared.name == "float" and is_output:
            raise ModelError(NO_FLOATS)
        if is_output or (declared.is_variable and not is_introduced and not name.startswith("X_INTRODUCED_")):
            index_sets = None if length is None else _index_sets(notes.get("output_array"), length)
            self.model.named.append(Named(name, declared.name, value, index_sets, is_output, item.line))

    def _length(self, item: Item) -> int:
        item.expect("[")
        indices = self._value(item, 0)
        if not isinstance(indices, Domain) or indices != Domain.between(1, indices.size):
            raise ModelError("the indices of an array must be 1..n")
        limits.check("clauses", indices.size, "the length of an array")
        item.expect("]")
        item.expect("of")
        return indices.size

    def _type(self, item: Item) -> _Type:
        is_variable, is_set = item.takes("var"), item.takes("set")
        if is_set:
            item.expect("of")
        first = item.tokens[item.place]
        name, domain = "int", None
        if first in ("int", "bool", "float"):
            name, domain = item.take(), BINARY if first == "bool" else None
        elif first == "{" or first[0] in "+-0123456789":
            domain = self._value(item, 0)
            if isinstance(domain, Text):
                name, domain = "float", None
            elif not isinstance(domain, Domain):
                raise item.unexpected("a type", first)
        else:
            raise item.unexpected("a declaration, a constraint or a solve item", item.take())
        if name == "float" and is_variable:
            raise ModelError(NO_FLOATS)
        return _Type("set" if is_set and name != "float" else name, domain, is_variable)

    def _unknown(self, name: str, declared: _Type, line: int, is_introduced: bool) -> Unknown:
        self.model.unknowns.append(Unknown(name, declared.name, declared.domain, line, is_introduced))
        limits.check("clauses", len(self.model.unknowns), "the number of variables in the file")
        return self.model.unknowns[-1]

    def _hold_to(self, declared: _Type, value: Any, line: int) -> None:
        """Holds an alias, or a member of an array, to the declared type and domain."""
        domain = declared.domain
        if isinstance(value, Unknown) and declared.is_variable and value.type == declared.name:
            if domain is not None:
                value.domain = domain if value.domain is None else value.domain & domain
        elif not isinstance(value, _PLAIN_TYPES[declared.name]):  # type: ignore[arg-type]
            raise ModelError(f"expected a value of the type {declared.name}, not {described(value)}")
        elif domain is not None and not (value <= domain if declared.name == "set" else value in domain):
            self.model.calls.append(Call("bool_eq", [False, True], {}, line))

    def _name(self, item: Item) -> str:
        if not _NAME.fullmatch(name := item.take()):
            raise item.unexpected("a name", name)
        return name

    def _annotations(self, item: Item) -> list[Annotation]:
        found = []
        while item.tokens[item.place] == "::":
            item.place += 1
            if item.tokens[item.place].startswith('"'):
                found.append(Annotation("mzn_constraint_name", [self._value(item, 0)]))
            else:
                name = self._name(item)
                args = self._values(item, ")", 0, loosely=True) if item.takes("(") else []
                found.append(Annotation(name, args))
        return found

    def _values(self, item: Item, closing: str, depth: int, loosely: bool = False) -> list[Any]:
        if depth > _DEEPEST:
            raise ModelError(f"brackets are nested more than {_DEEPEST} deep")
        values = []
        while not item.takes(closing):
            values.append(self._value(item, depth + 1, loosely))
            if not item.takes(","):
                item.expect(closing)
                break
        return values

    def _value(self, item: Item, depth: int, loosely: bool = False) -> Any:
        """Inside an annotation it is read `loosely`: any name may stand there, with or without arguments."""
        token = item.take()
        following = item.tokens[item.place]
        if token[0] == "[":
            is_plain = token != "["
            return self._plain_list(token, loosely) if is_plain else self._values(item, "]", depth, loosely)
        if token == "{":
            return _set_of(self._values(item, "}", depth, loosely))
        if loosely and following == "(" and _NAME.fullmatch(token):
            item.take()
            return Annotation(token, self._values(item, ")", depth, loosely))
        value = self._known.get(token)
        if value is None:
            value = self._atom(token, loosely)
        if following == "..":
            item.take()
            ends = _set_of([value, last := self._atom(item.take(), loosely)])
            return Domain.between(value, last) if isinstance(ends, Domain) else ends
        if following[0] == "[" and isinstance(value, list):
            index = self._value(item, depth + 1)
            if len(index) != 1 or type(index[0]) is not int or not 1 <= index[0] <= len(value):
                raise ModelError(f"{brief(token)} takes one index from 1 to {len(value)}")
            return value[index[0] - 1]
        return value

    def _plain_list(self, token: str, loosely: bool) -> list[Any]:
        words = token[1:-1].split(",")
        if not words[-1].strip():
            words.pop()
        known = self._known
        return [known[word] if word in known else self._atom(word.strip(), loosely) for word in words]

    def _atom(self, token: str, loosely: bool) -> Any:
        if token in self._known:
            return self._known[token]
        if number := _INTEGER.fullmatch(token):
            return self._known.setdefault(token, int(token, 10 if number[1] else 0))
        if _FLOAT.fullmatch(token):
            return Text(token, is_float=True)
        if len(token) > 1 and token[0] == '"':
            return Text(_ESCAPE.sub(lambda x: {"n": "\n", "t": "\t"}.get(x[1], x[1]), token[1:-1]))
        if not _NAME.fullmatch(token):
            raise ModelError(f"expected a value, not {brief(token)}")
        if not loosely:
            raise ModelError(f"{brief(token)} is not declared")
        return Annotation(token, [])


def _set_of(members: list[Any]) -> Domain | Text:
    """A set of integers. Of a set of floats it is only noted that it is one."""
    if all(type(member) is int for member in members):
        return Domain.of(members)
    if all(type(member) is int or (isinstance(member, Text) and member.is_float) for member in members):
        return Text("a set of floats", is_float=True)
    raise ModelError("a set holds only numbers")


def _index_sets(annotated: list[Any] | None, length: int) -> list[Domain]:
    if annotated is None:
        return [Domain.between(1, length)]
    given = annotated[0] if len(annotated) == 1 and isinstance(annotated[0], list) else []
    if not given or not all(isinstance(x, Domain) for x in given) or prod(x.size for x in given) != length:
        raise ModelError(f"output_array: expected a list of index sets for {length} members")
    return given


def described(value: Any) -> str:
    """A value as a message names it."""
    match value:
        case Unknown():
            return f"the {value.type} variable {brief(value.name)}"
        case Text(text, is_float):
            return f"{text[:40]}; {NO_FLOATS}" if is_float else "a string"
        case Domain():
            return "a set"
        case list():
            return "an array"
    return brief(value).lower()
