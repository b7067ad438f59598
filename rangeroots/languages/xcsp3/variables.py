"""The variables of an instance, and the compact ways in which it refers to them."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from math import prod

from rangeroots.base import Domain, ModelError, brief, limits, located, timed, unknown
from rangeroots.expressions import IntExpr, ModelData, Variable, as_int, member
from rangeroots.languages.xcsp3.elements import Element

_NAME = re.compile(r"[^\W\d]\w*")
_SPAN = re.compile(r"([-+]?[0-9]{1,100})(?:\.\.([-+]?[0-9]{1,100}))?")
_REFERENCE = re.compile(r"(\w+)((?:\[(?:[0-9]{1,10}(?:\.\.[0-9]{1,10})?)?\])+)")
_SIZE = re.compile(r"(?:\[[0-9]{1,10}\])+")


class Variables:
    """Declares an instance's variables in a model, and notes which are used."""

    def __init__(self, data: ModelData) -> None:
        self._data = data
        self._unused: dict[str, IntExpr] = {}
        self.known: dict[str, IntExpr] = {}
        """By their text, the variables that have been used, and the constants."""
        self.symbols: dict[str, int] = {}
        self._symbol_names: list[str] = []
        self._own: dict[str, Domain] = {}

    def declare_all(self, elements: Sequence[Element]) -> None:
        """Declares the variables. One may take its domain from a later one, by `as`."""
        by_id = {element.attribute("id"): element for element in elements}
        for element in timed(elements):
            with located(element):
                self._declare(element, _source_of(element, by_id))
                element.refuse_the_rest()

    def _declare(self, element: Element, source: Element) -> None:
        if element.tag not in ("var", "array"):
            raise ModelError("it is outside XCSP3-core")
        if not _NAME.fullmatch(name := element.attribute("id")):
            raise ModelError(f"id: expected a name, not {brief(name)}")
        types = {x.attribute("type", "integer", ("integer", "symbolic")) for x in (element, source)}
        is_symbolic, shape = "symbolic" in types, shape_of(element)
        if source.children and shape_of(source) != shape:
            raise ModelError(f"as: {source.attribute('id')} has domains by cell, and another size")
        limits.check("variables", prod(shape), "the size of the array")
        cells = _cells(name + "[]" * len(shape), {name: shape}) if shape else [name]
        domains = self._domains_of(source, shape, is_symbolic)
        distinct = {id(domain): domain for domain in domains}.values()
        whole = Domain.union(filter(None, distinct)) or Domain.single(0)
        self._data.declare(name, "int", whole, shape or None)
        if is_symbolic:
            if whole.min < 0 or whole.max >= len(self.symbols):
                raise ModelError("a symbolic variable needs names as its values")
            self._data.amend(name, symbols=tuple(map(self._symbol_names.__getitem__, whole)))
        for cell, x, domain in timed(zip(cells, self._data.declarations[name].members, domains, strict=True)):
            assert isinstance(x, IntExpr)
            if domain is not whole and domain != whole:
                own = Domain.single(whole.min) if domain is None else domain
                self._data.state([member(x, own)], f"the domain of {cell}")
            if domain is not None:
                self._unused[cell], self._own[cell] = x, domain

    def _domains_of(self, element: Element, shape: tuple[int, ...], is_symbolic: bool) -> list[Domain | None]:
        """The domain of each cell, row by row, with None for a cell that is left undefined."""
        if not (shape and (parts := element.all("domain"))):
            return [self.domain(element.content(), declares=is_symbolic)] * prod(shape)
        name = element.attribute("id")
        given: dict[str, Domain] = {}
        others = None
        for part in parts:
            domain = self.domain(part.content(), declares=is_symbolic)
            if (listed := part.attribute("for")) == "others":
                others = domain
                continue
            for cell in (cell for word in listed.split() for cell in _cells(word, {name: shape})):
                if given.setdefault(cell, domain) is not domain:
                    raise ModelError(f"{cell} has two domains")
        return [given.get(cell, others) for cell in _cells(name + "[]" * len(shape), {name: shape})]

    def domain(self, text: str, *, declares: bool = False) -> Domain:
        spans = []
        for word in text.split():
            if declares and _NAME.match(word) and word not in self.symbols:
                self.symbols[word] = len(self.symbols)
                self._symbol_names.append(word)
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
        own = self._own
        return Domain.union(own[x] if x in own else Domain.single(self.constant(x)) for x in words)

    def is_variable(self, word: str) -> bool:
        return word in self._own

    def expanded(self, word: str) -> list[str]:
        """The variables of a compact form such as x[][1..3]. Cells that are undefined are left out."""
        return list(filter(self.is_variable, _cells(word, self._shapes(word))))

    def rows(self, word: str) -> list[list[str]]:
        """The variables of a compact form that has two dimensions, row by row."""
        shapes = self._shapes(word)
        written = zip(axes_of(word, shapes)[1], word.split("[")[1:], strict=True)
        axes = [axis for axis, text in written if not text[:-1].isdecimal()]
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
        """Marks the variables that are in no constraint or objective as not counting."""
        used = {x.key for x in self.known.values() if isinstance(x, Variable)}
        for name, declaration in list(self._data.declarations.items()):
            unused = frozenset(i for i, x in enumerate(declaration.members) if x.key not in used)
            self._data.amend(name, uncounted=unused)


def _source_of(element: Element, by_id: Mapping[str, Element]) -> Element:
    """The declaration that spells out a variable's domain, at the end of any chain of `as`."""
    seen = {element}
    while name := element.attribute("as"):
        if name not in by_id or by_id[name] in seen:
            raise ModelError(f"as: no variable with a domain is called {brief(name)}")
        seen.add(element := by_id[name])
    return element


def shape_of(array: Element) -> tuple[int, ...]:
    if array.tag != "array":
        return ()
    if not _SIZE.fullmatch(size := array.attribute("size").replace(" ", "")):
        raise ModelError(f"size: expected lengths such as [3][4], not {brief(size)}")
    if array.number("startIndex"):
        raise ModelError("an array that does not count from 0 is outside XCSP3-core")
    return tuple(map(int, size[1:-1].split("][")))


def axes_of(word: str, shapes: dict[str, tuple[int, ...]]) -> tuple[str, list[range]]:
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
    name, axes = axes_of(word, shapes)
    return [name + "".join(index) for index in product(*([f"[{i}]" for i in axis] for axis in axes))]
