"""FlatZinc text, cut into items and those into tokens."""

import re
from collections.abc import Iterator

from rangeroots.base.errors import ModelError, brief

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_COMMENT = r"%[^\n]*+|/\*.*?\*/"
_BLANK = re.compile(rf"(?:\s++|{_COMMENT})*+", re.DOTALL)
_ITEM = re.compile(rf"(?:[^;\"%'/]++|{_STRING}|'[^'\n]*+'|{_COMMENT})*+", re.DOTALL)
_TOKEN = re.compile(
    # A list of plain names and numbers is one token, since most of a large file is such lists.
    r"\[[\w, -]*+\]|[A-Za-z_]\w*+|::|\.\."
    r"|[-+]?+(?:0[xo]\w++|\d++(?:\.\d++)?+(?:[eE][-+]?\d++)?+)"
    rf"|{_STRING}|'[^'\n]*+'|{_COMMENT}|\S",
    re.DOTALL | re.ASCII,
)
END = ";"


class Item:
    """The tokens of one item, and the place up to which they are read."""

    __slots__ = ("_text", "line", "place", "tokens")

    def __init__(self, text: str, line: int) -> None:
        self._text, self.line, self.place = text, line, 0
        self.tokens: list[str] = _TOKEN.findall(text)
        if "%" in text or "/*" in text:
            self.tokens = [token for token in self.tokens if not _is_comment(token)]
        self.tokens.append(END)

    def take(self) -> str:
        token = self.tokens[self.place]
        self.place += token is not END
        return token

    def takes(self, token: str) -> bool:
        """Reads this token, if it comes next."""
        is_next = self.tokens[self.place] == token
        self.place += is_next
        return is_next

    def expect(self, token: str) -> None:
        if self.tokens[self.place] != token:
            raise self.unexpected(repr(token), self.take())
        self.place += token is not END

    def unexpected(self, expected: str, found: str) -> ModelError:
        return ModelError(f"expected {expected}, not {brief(found)}")

    @property
    def current_line(self) -> int:
        """The line of the last token read."""
        starts = [match.start() for match in _TOKEN.finditer(self._text) if not _is_comment(match[0])]
        return self.line + self._text.count("\n", 0, starts[max(0, self.place - 1)] if starts else 0)


def _is_comment(token: str) -> bool:
    return token.startswith(("%", "/*"))


def items(text: str) -> Iterator[Item]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    place, counted, line = 0, 0, 1
    while (start := _end_of(_BLANK, text, place)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        stop = _end_of(_ITEM, text, start)
        if stop == len(text):
            raise ModelError(f"line {line}: this item does not end in ';': is the file cut short?")
        if text[stop] != END:
            comment = "a stray '/', or a comment that never ends"
            what = comment if text[stop] == "/" else "a quote that is never closed"
            raise ModelError(f"line {line + text.count(chr(10), start, stop)}: {what}")
        yield Item(text[start:stop], line)
        place = stop + 1


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start
