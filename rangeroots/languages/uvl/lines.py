"""The text of a UVL file as a tree of lines, by their indentation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rangeroots.base.clock import timed
from rangeroots.base.errors import ModelError

_COMMENT = r"//.*|/\*(?s:.*?)\*/"
_NAME = r"""[^\W\d][\w#§%?\\';]*|"[^"\n]*\""""
_TOKEN = re.compile(rf"{_COMMENT}|{_NAME}|'[^'\n]*'|\n[^\S\n]*|[0-9]+|\.\.|<=>|=>|/\*|\S")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
NAME = re.compile(_NAME)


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
            raise ModelError(
                f"line {line.number}: its indentation fits no line above: are tabs and spaces mixed?"
            )
        siblings.append(line)
        path.append(line)
    return top
