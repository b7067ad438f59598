"""A feature model as a Boolean for each feature, and constraints that are labelled with their lines."""

import operator
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from rangeroots.base import BINARY, ModelError, brief, collector_paused, located, printable, timed, unknown
from rangeroots.expressions import BoolExpr, ModelData, any_of, iff, implies, total

_COMMENT = r"//.*|/\*(?s:.*?)\*/"
_NAME = r"""[^\W\d][\w#§%?\\';]*|"[^"\n]*\""""
_TOKEN = re.compile(rf"{_COMMENT}|{_NAME}|'[^'\n]*'|\n[^\S\n]*|[0-9]+|\.\.|<=>|=>|/\*|\S")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
NAME = re.compile(_NAME)
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_GROUPS = {"mandatory": "", "optional": "[0..*]", "or": "[1..*]", "alternative": "[1]"}
_CARDINALITY = re.compile(r"\[([0-9]{1,9})(?:\.\.([0-9]{1,9}|\*))?\]")
_CONNECTIVES: dict[str, Callable[[BoolExpr, BoolExpr], BoolExpr]]
_CONNECTIVES = {"<=>": iff, "=>": implies, "|": operator.or_, "&": operator.and_}
# From the loosest to the tightest. As in UVL's grammar, equal ones group to the left.
_BINDING = {token: rank for rank, token in enumerate(["(", *_CONNECTIVES, "!"])}
_ONLY_BOOLEAN = "only Boolean features and constraints are supported"


class Line(NamedTuple):
    """A line without its comments, which goes on while a bracket is open."""

    number: int
    indent: str
    tokens: list[str]
    children: list["Line"]


def _lines(text: str) -> Iterator[Line]:
    number, line, unclosed = 0, Line(0, "", [], []), list[str]()
    for token in timed(_TOKEN.findall("\n" + re.sub(r"\r\n?", "\n", text) + "\n")):
        number += token.count("\n")
        if token == "/*":
            raise ModelError(f"line {number}: this comment never ends")
        if token[0] == "\n" and not unclosed:
            yield from [line] if line.tokens else []
            line = Line(number, token[1:], [], [])
        elif token[0] != "\n" and not token.startswith(("//", "/*")):
            if token in _CLOSERS.values() and (not unclosed or unclosed.pop() != token):
                raise ModelError(f"line {number}: {token} has no opening bracket of its kind")
            unclosed += _CLOSERS.get(token, "")
            line.tokens.append(token)
    if unclosed:
        raise ModelError(f"line {line.number}: a bracket is never closed with {unclosed[-1]}")


def outline(text: str) -> list[Line]:
    """The lines that are not indented. Each has those below it that are indented further as its children."""
    top: list[Line] = []
    path: list[Line] = []
    for line in _lines(text):
        while path and not (line.indent.startswith(path[-1].indent) and line.indent != path[-1].indent):
            path.pop()
        siblings = path[-1].children if path else top
        if siblings and siblings[-1].indent != line.indent:
            raise ModelError(f"line {line.number}: its indent fits no line above: are tabs and spaces mixed?")
        siblings.append(line)
        path.append(line)
    return top


class _Reader:
    """Declares the features on the way down the tree, and keeps the constraints until all are known."""

    def __init__(self) -> None:
        self.data = ModelData()
        self._formulas: list[tuple[Line, list[str]]] = []

    def _state(self, line: Line, constraint: BoolExpr) -> None:
        self.data.state([constraint], f"line {line.number}")

    def read(self, sections: list[Line]) -> None:
        for section in sections:
            with located(f"line {section.number}"):
                if (title := section.tokens[0]) not in _SECTIONS:
                    raise unknown("section", title, _SECTIONS)
                if title == "imports" and section.children:
                    raise ModelError("imports are not supported: put the features into one file")
                if section.tokens[1:] if title != "namespace" else section.children:
                    raise ModelError(f"expected {title} on a line of its own, with its contents indented")
                if title == "features" and (self.data.declarations or len(section.children) != 1):
                    raise ModelError("expected one tree of features, with one root")
            if title == "features":
                self._tree(section.children[0])
            self._formulas += [(line, line.tokens) for line in section.children if title == "constraints"]
            for line in section.children if title == "constraints" else ():
                if line.children:
                    raise ModelError(f"line {line.children[0].number}: it is indented below a constraint")
        if not self.data.declarations:
            raise ModelError("it has no features")
        for line, tokens in self._formulas:
            with located(f"line {line.number}"):
                self._state(line, self._formula(tokens))

    def _tree(self, root: Line) -> None:
        order, pending = [], [root]
        while pending:
            order.append(line := pending.pop())
            pending += [child for group in line.children for child in group.children][::-1]
        features = {line.number: self._feature(line) for line in order}
        self._state(root, features[root.number])
        for line in order:
            for group in line.children:
                self._group(features[line.number], group, [features[x.number] for x in group.children])

    def _feature(self, line: Line) -> BoolExpr:
        with located(f"line {line.number}"):
            name, *rest = line.tokens[line.tokens[0] == "Boolean" and line.tokens[1:2] not in ([], ["{"]) :]
            is_typed = name in ("Integer", "Real", "String") and rest and rest[0] != "{"
            if rest[:1] == ["cardinality"] or is_typed:
                raise ModelError(f"a feature with a type or a cardinality: {_ONLY_BOOLEAN}")
            if name in _GROUPS or not NAME.fullmatch(name) or name == '""':
                raise ModelError(f"expected a feature, not {brief(name)}")
            if rest and (rest[0], rest[-1]) != ("{", "}"):
                raise ModelError(f"after {brief(name)}, expected {{attributes}}, or a name in double quotes")
            for attribute in _parts(rest[1:-1]):
                if attribute[0] in ("constraint", "constraints"):
                    own = [attribute[1:]] if attribute[0] == "constraint" else _parts(attribute[2:-1])
                    self._formulas += [(line, tokens) for tokens in own]
            with located(f"feature {printable(name)}"):
                return self.data.declare_plain(name.strip('"'), "bool", BINARY)  # type: ignore[no-any-return]

    def _group(self, parent: BoolExpr, group: Line, children: list[BoolExpr]) -> None:
        text = "".join(group.tokens)
        bounds = _CARDINALITY.fullmatch(_GROUPS.get(text, text))
        if not (children and (bounds or text == "mandatory")):
            raise ModelError(
                f"line {group.number}: expected mandatory, optional, or, alternative or [n..m], "
                f"with features indented below it, not {brief(' '.join(group.tokens))}"
            )
        for line, child in zip(group.children, children, strict=True):
            self._state(line, implies(child, parent) if bounds else iff(child, parent))
        if bounds and (least := int(bounds[1])):
            self._state(group, implies(parent, any_of(children) if least == 1 else total(children) >= least))
        if bounds and bounds[2] != "*" and (most := int(bounds[2] or bounds[1])) < len(children):
            self._state(group, total(children) <= most)

    def _formula(self, tokens: list[str]) -> BoolExpr:
        """A constraint, parsed by operator precedence. It uses stacks, since it may be very long."""
        operands, waiting, wants_operand = list[BoolExpr](), ["("], True
        for token in [*tokens, ")"]:
            if wants_operand and token in ("(", "!"):
                waiting.append(token)
            elif wants_operand and NAME.fullmatch(token) and token.strip('"') in self.data.declarations:
                operands.append(self.data.find(token.strip('"')))
                wants_operand = False
            elif wants_operand or (token != ")" and token not in _CONNECTIVES):
                raise self._complaint(token, tokens, wants_operand)
            else:
                while _BINDING[waiting[-1]] >= _BINDING.get(token, 1):
                    last, connective = operands.pop(), _CONNECTIVES.get(waiting.pop())
                    operands.append(connective(operands.pop(), last) if connective else ~last)
                wants_operand = token != ")"
                waiting.append(token) if wants_operand else waiting.pop()
        return operands[0]

    def _complaint(self, token: str, tokens: list[str], wants_operand: bool) -> ModelError:
        if any(x[0] in "=<>+-*/.'0123456789" and x not in _CONNECTIVES for x in tokens):
            return ModelError(f"arithmetic, an attribute or an imported feature: {_ONLY_BOOLEAN}")
        if wants_operand and NAME.fullmatch(token):
            return unknown("feature", token.strip('"'), self.data.declarations)
        expected = "a feature" if wants_operand else "&, |, => or <=>"
        return ModelError(f"expected {expected}, not {brief(token)}")


def _commas(tokens: list[str]) -> Iterator[int]:
    depth = 0
    for place, token in enumerate(tokens):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and not depth:
            yield place


def _parts(tokens: list[str]) -> list[list[str]]:
    """The tokens, split at the commas that are in no brackets."""
    return list(filter(None, (tokens[a + 1 : b] for a, b in pairwise([-1, *_commas(tokens), len(tokens)]))))


@collector_paused()
def feature_model(text: str) -> ModelData:
    (reader := _Reader()).read(outline(text))
    return reader.data
