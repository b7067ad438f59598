"""The variables of an instance, and the compact ways in which it refers to them."""

import re
from collections.abc import Sequence
from itertools import product
from math import prod

from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief, unknown
from rangeroots.base.limits import limits
from rangeroots.language.expr import IntExpr, as_int
from rangeroots.language.functions import member
from rangeroots.language.model_data import ModelData
from rangeroots.language.tree import Variable
from rangeroots.xcsp3.elements import Element

_NAME = re.compile(r"[^\W\d]\w*")
_SPAN = re.compile(r"([-+]?[0-9]{1,100})(?:\.\.([-+]?[0-9]{1,100}))?")
_REFERENCE = re.compile(r"(\w+)((?:\[(?:[0-9]{1,10}(?:\.\.[0-9]{1,10})?)?\])+)")
_SIZE = re.compile(r"(?:\[[0-9]{1,10}\])+")


class Variables:
    """Declares them in a model, and notes which are used."""

    def __init__(self, data: ModelData) -> None:
        self._data = data
        self._unused: dict[str, IntExpr] = {}
        self.known: dict[str, IntExpr] = {}
        """By their text, the variables that have been used, and the constants."""
        self.symbols: dict[str, int] = {}
        self._own: dict[str, Domain] = {}
        self._domains: dict[str, list[Domain | None]] = {}

    def declare(self, element: Element) -> None:
        if element.tag not in ("var", "array"):
            raise ModelError("it is outside XCSP3-core")
        if not _NAME.fullmatch(name := element.attribute("id")):
            raise ModelError(f"id: expected a name, not {brief(name)}")
        is_symbolic = element.attribute("type", "integer", ("integer", "symbolic")) == "symbolic"
        shape = _shape(element) if element.tag == "array" else ()
        limits.check("variables", prod(shape), "the size of the array")
        cells = [name + "".join(f"[{i}]" for i in index) for index in product(*map(range, shape))]
        domains = self._domains[name] = self._domains_of(element, cells, shape, is_symbolic)
        whole = Domain.union(domain for domain in domains if domain) or Domain.single(0)
        self._data.declare(name, "int", whole, shape or None)
        if is_symbolic:
            self._data.amend(name, symbols=tuple(symbol for symbol, v in self.symbols.items() if v in whole))
        for cell, x, domain in zip(cells, self._data.declarations[name].members, domains, strict=True):
            assert isinstance(x, IntExpr)
            if domain != whole:
                own = Domain.single(whole.min) if domain is None else domain
                self._data.state([member(x, own)], f"the domain of {cell}")
            if domain is not None:
                self._unused[cell], self._own[cell] = x, domain

    def _domains_of(
        self, element: Element, cells: list[str], shape: tuple[int, ...], is_symbolic: bool
    ) -> list[Domain | None]:
        """None for a cell that is left undefined."""
        if like := element.attribute("as"):
            if len(earlier := self._domains.get(like, [])) not in (1, len(cells)):
                raise ModelError(f"as: no variable of this shape is called {brief(like)}")
            return earlier * (len(cells) // len(earlier))
        if not (shape and (parts := element.all("domain"))):
            return [self.domain(element.content(), declares=is_symbolic)] * len(cells)
        given: dict[str, Domain] = {}
        others = None
        for part in parts:
            domain = self.domain(part.content(), declares=is_symbolic)
            if (listed := part.attribute("for")) == "others":
                others = domain
                continue
            for cell in (
                cell for word in listed.split() for cell in _cells(word, {element.attributes["id"]: shape})
            ):
                if given.setdefault(cell, domain) is not domain:
                    raise ModelError(f"{cell} has two domains")
        return [given.get(cell, others) for cell in cells]

    def domain(self, text: str, *, declares: bool = False) -> Domain:
        spans = []
        for word in text.split():
            if declares and _NAME.match(word):
                self.symbols.setdefault(word, len(self.symbols))
            if word in self.symbols:
                spans.append((self.symbols[word], self.symbols[word]))
            elif span := _SPAN.fullmatch(word):
                spans.append((int(span[1]), int(span[2] or span[1])))
            else:
                raise ModelError(f"expected an integer or a finite range, not {brief(word)}")
        return Domain.of_spans(spans)

    def term(self, word: str) -> IntExpr:
        """A variable, an integer or a symbol."""
        if (found := self.known.get(word)) is None:
            found = self._unused.pop(word, None)
            found = self.known[word] = as_int(self.constant(word)) if found is None else found
        return found

    def constant(self, word: str) -> int:
        if word in self.symbols:
            return self.symbols[word]
        if (span := _SPAN.fullmatch(word)) and not span[2]:
            return int(word)
        if self.is_variable(word):
            raise ModelError(f"expected an integer, not the variable {word}")
        raise unknown("variable", word, self._data.declarations)

    def domain_of(self, words: Sequence[str]) -> Domain:
        """All the values of these variables and constants."""
        return Domain.union(
            self._own[x] if x in self._own else Domain.single(self.constant(x)) for x in words
        )

    def is_variable(self, word: str) -> bool:
        return word in self._own

    def expanded(self, word: str) -> list[str]:
        """The variables of a compact form such as x[][1..3]. Cells that are undefined are left out."""
        return list(filter(self.is_variable, _cells(word, self._shapes(word))))

    def rows(self, word: str) -> list[list[str]]:
        """The same for a form that has two dimensions."""
        shapes = self._shapes(word)
        axes = [
            axis
            for axis, text in zip(_axes(word, shapes)[1], word.split("[")[1:], strict=True)
            if not text[:-1].isdecimal()
        ]
        if len(axes) != 2:
            raise ModelError(f"expected a matrix, not {brief(word)}")
        cells, width = _cells(word, shapes), len(axes[1])
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def _shapes(self, word: str) -> dict[str, tuple[int, ...]]:
        name = word.partition("[")[0]
        if name not in self._data.declarations:
            raise unknown("variable", name, self._data.declarations)
        return {name: self._data.declarations[name].shape}

    def finish(self) -> None:
        """Variables that are in no constraint or objective do not count."""
        used = {x.key for x in self.known.values() if isinstance(x, Variable)}
        for name, declaration in list(self._data.declarations.items()):
            self._data.amend(
                name, uncounted=frozenset(i for i, x in enumerate(declaration.members) if x.key not in used)
            )


def _shape(array: Element) -> tuple[int, ...]:
    if not _SIZE.fullmatch(size := array.attribute("size").replace(" ", "")):
        raise ModelError(f"size: expected lengths such as [3][4], not {brief(size)}")
    if array.number("startIndex"):
        raise ModelError("an array that does not count from 0 is outside XCSP3-core")
    return tuple(map(int, size[1:-1].split("][")))


def _axes(word: str, shapes: dict[str, tuple[int, ...]]) -> tuple[str, list[range]]:
    found = _REFERENCE.fullmatch(word)
    if not found or len(parts := found[2][1:-1].split("][")) != len(shape := shapes.get(found[1], ())):
        raise ModelError(f"{brief(word)} names no cells of an array here")
    axes = []
    for part, length in zip(parts, shape, strict=True):
        low, _, high = part.partition("..")
        axes.append(range(int(low), int(high or low) + 1) if part else range(length))
        if axes[-1].stop > length:
            raise ModelError(f"{brief(word)} goes beyond the array")
    return found[1], axes


def _cells(word: str, shapes: dict[str, tuple[int, ...]]) -> list[str]:
    name, axes = _axes(word, shapes)
    return [name + "".join(index) for index in product(*([f"[{i}]" for i in axis] for axis in axes))]
