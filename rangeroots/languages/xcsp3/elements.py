"""The elements of an XML file, one after another. Each knows whether all of it has been read."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from xml.parsers import expat

from rangeroots.base import ModelError, brief, check_time, one_of, printable

_CHUNK = 1 << 16
_DEEPEST = 100
# These only describe.
_REMARKS = ("id", "note", "class")
# Attributes such as xsi:schemaLocation and xml:lang are about the file, and not the instance.
_ABOUT_THE_FILE = ("http://www.w3.org/2001/XMLSchema-instance ", "http://www.w3.org/XML/1998/namespace ")


class Element:
    """An XML element. Its children are kept only where the reader wants it whole."""

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.attributes, self.line = tag, attributes, line
        self.children: list[Element] = []
        self.text = ""
        self._read: set[str] = set(_REMARKS)

    def __str__(self) -> str:
        return f"line {self.line}, <{printable(self.tag)}>"

    @property
    def label(self) -> str | None:
        return self.attributes.get("id") or self.attributes.get("note")

    @cached_property
    def has_parameters(self) -> bool:
        return "%" in self.text

    def attribute(self, name: str, default: str = "", choices: Sequence[str] = ()) -> str:
        self._read.add(name)
        value = self.attributes.get(name, default).strip()
        return one_of(name, value, choices) if choices else value

    def number(self, name: str, default: int = 0) -> int:
        if not re.fullmatch(r"[-+]?[0-9]{1,18}", text := self.attribute(name, str(default))):
            raise ModelError(f"{name}: expected an integer, not {brief(text)}")
        return int(text)

    def flag(self, name: str, *, default: bool = False) -> bool:
        return self.attribute(name, str(default).lower(), ("true", "false")) == "true"

    def content(self) -> str:
        self._read.add("")
        return self.text

    def all(self, tag: str) -> list["Element"]:
        self._read.add(f"<{tag}")
        return [child for child in self.children if child.tag == tag]

    def optional(self, tag: str) -> "Element | None":
        if len(found := self.all(tag)) > 1:
            raise ModelError(f"it has more than one <{tag}>")
        return found[0] if found else None

    def one(self, tag: str) -> "Element":
        """An element with no children stands for its own <list> or <function>."""
        if found := self.optional(tag) or (tag in ("list", "function") and not self.children and self):
            return found
        raise ModelError(f"it needs a <{tag}>")

    def refuse_the_rest(self) -> None:
        """Raises ModelError for any part that was not read, since it could change the meaning."""
        for name in self.attributes.keys() - self._read:
            raise ModelError(f"the attribute {brief(name)} of <{self.tag}> is outside XCSP3-core")
        if "" not in self._read and self.text:
            raise ModelError(f"<{self.tag}> has the stray text {brief(self.text)}")
        for child in self.children:
            if f"<{child.tag}" not in self._read:
                raise ModelError(f"{child} has no place here in XCSP3-core")
            child.refuse_the_rest()


def _local(name: str) -> str:
    """A name without its namespace."""
    return name.rpartition(" ")[2]


def _share_content(element: Element, by_id: dict[str, Element]) -> None:
    """Gives a part such as <supports as="pairs"/> the text of the earlier one with that id."""
    if name := element.attribute("as"):
        if element.text or element.children or name not in by_id or by_id[name].tag != element.tag:
            expected = f"name an earlier <{element.tag}> of text alone"
            raise ModelError(f"{element}: as: it must be empty, and {expected}")
        element.text = by_id[name].text
    if element.text and "id" in element.attributes:
        by_id[element.attributes["id"].strip()] = element


def elements(data: bytes, is_opened: Callable[[Element], bool]) -> Iterator[tuple[list[Element], Element]]:
    """Each element whose parent `is_opened`, once it is complete, with its ancestors. The root comes last."""
    parser, done = expat.ParserCreate(namespace_separator=" "), list[tuple[list[Element], Element]]()
    path: list[Element] = []
    texts: list[list[str]] = []
    by_id: dict[str, Element] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        own = {_local(key): text for key, text in attributes.items() if not key.startswith(_ABOUT_THE_FILE)}
        path.append(Element(_local(tag), own, parser.CurrentLineNumber))
        texts.append([])
        if len(path) > _DEEPEST:
            raise ModelError(f"{path[-1]}: elements are nested over {_DEEPEST} deep")

    def end(_: str) -> None:
        element = path.pop()
        element.text = "".join(texts.pop()).strip()
        if element.attributes and element.tag not in ("var", "array"):
            _share_content(element, by_id)
        if all(map(is_opened, path)):
            done.append((path.copy(), element))
        else:
            path[-1].children.append(element)

    def refuse(*_: object) -> None:
        raise ModelError(f"line {parser.CurrentLineNumber}: a DTD or an entity is not allowed")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.StartDoctypeDeclHandler = parser.EntityDeclHandler = refuse
    for offset in range(0, len(data) + 1, _CHUNK):
        check_time()
        try:
            parser.Parse(data[offset : offset + _CHUNK], offset + _CHUNK > len(data))
        except expat.ExpatError as error:
            raise ModelError(f"line {error.lineno}: it is no XML: {expat.ErrorString(error.code)}") from None
        except (LookupError, ValueError) as error:
            raise error if isinstance(error, ModelError) else ModelError(f"its encoding: {error}") from None
        yield from done
        done.clear()
