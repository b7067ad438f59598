"""A whole instance: its variables, its constraints in their blocks, groups and slides, and its objectives."""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice, pairwise
from typing import Any

from rangeroots.base import ModelError, check_time, collector_paused, limits, located, timed
from rangeroots.expressions import IntExpr, ModelData, as_int, card, largest, range_of, smallest, total
from rangeroots.languages.idioms import weighted
from rangeroots.languages.xcsp3.constraints import CONSTRAINTS, constraint_in
from rangeroots.languages.xcsp3.elements import Element, elements
from rangeroots.languages.xcsp3.expansion import Expansion
from rangeroots.languages.xcsp3.fields import PARAMETER, Fields
from rangeroots.languages.xcsp3.variables import Variables

# What may stand in what, of the elements whose children are read one by one.
_CONTAINERS = {
    "instance": ("variables", "constraints", "objectives", "annotations"),
    "variables": (),
    "constraints": ("block", "group"),
    "block": ("block", "group"),
    "group": (),
}
_OBJECTIVES: dict[str, Callable[[list[IntExpr]], Any]] = {
    "sum": total,
    "product": lambda xs: reduce(operator.mul, xs, as_int(1)),
    "minimum": smallest,
    "maximum": largest,
    "nValues": lambda xs: card(range_of(xs)),
}
# Each element is at least a constraint's few clauses.
_CLAUSES_PER_ELEMENT = 4
# So many are measured before any of them is built, so that a small file is refused at once.
_ELEMENTS_AHEAD = 50_000


class _Template:
    """A constraint with parameters."""

    def __init__(self, element: Element) -> None:
        self.element = element
        texts = (part.text for part in (element, *element.children) if part.has_parameters)
        found = {name for text in texts for name in PARAMETER.findall(text)}
        self.takes_more = "..." in found
        self.named = 1 + max(map(int, found - {"..."}), default=-1)
        self.is_checked = False


class _Reader:
    """Takes in one element after another."""

    def __init__(self) -> None:
        self.data = ModelData()
        self.variables = Variables(self.data)
        self._fields = Fields(self.variables)
        self._template: _Template | None = None
        self._declarations: list[Element] = []

    def take(self, path: Sequence[Element], element: Element) -> None:
        with located(element):
            self._take(path, element)
        if element.tag == "variables":
            self.variables.declare_all(self._declarations)
            self._declarations = []

    def _take(self, path: Sequence[Element], element: Element) -> None:
        for outer, inner in pairwise([*path, element]):
            if inner.tag in _CONTAINERS and inner.tag not in _CONTAINERS[outer.tag]:
                raise ModelError(f"<{inner.tag}> has no place in <{outer.tag}>")
        if (root := path[0] if path else element).tag != "instance":
            raise ModelError(f"expected an <instance>, not {root}")
        label = next(filter(None, (x.label for x in (element, *path[:1:-1]))), None)
        match path[-1].tag if path else None, element.tag:
            case None, _:
                element.attribute("format", "XCSP3", ["XCSP3"])
                element.attribute("type", "CSP", ["CSP", "COP"])
            case _, tag if tag in _CONTAINERS:
                self._template = None
            case "instance", "objectives":
                self._aim(element)
            case "instance", "annotations":
                # They are advice to a solver, and change no solution.
                return
            case "variables", _:
                self._declarations.append(element)
                return
            case "group", "args" if self._template:
                words = self._fields.words(element, keeps_ranges=True)
                self._state(self._template, words, label or self._template.element.label)
            case "group", tag if tag in CONSTRAINTS and not self._template:
                self._template = _Template(element)
                return
            case "constraints" | "block", "slide":
                self._slide(element, label)
            case "constraints" | "block", tag if tag in CONSTRAINTS:
                self.data.state([constraint_in(element, self._fields)], label)
            case _:
                raise ModelError("it is outside XCSP3-core, or has no place here")
        element.refuse_the_rest()

    def _state(self, template: _Template, arguments: Sequence[str], label: str | None) -> None:
        check_time()
        if len(arguments) < template.named or (len(arguments) > template.named and not template.takes_more):
            raise ModelError(f"it has {len(arguments)} arguments, for {template.named} parameters")
        fields, element = self._fields, template.element
        fields.arguments, fields.named = arguments, template.named
        self.data.state([constraint_in(element, fields)], label)
        fields.arguments = None
        if not template.is_checked:
            template.is_checked = True
            element.refuse_the_rest()

    def _slide(self, slide: Element, label: str | None) -> None:
        if not (found := [x for tag in CONSTRAINTS for x in slide.all(tag)]) or found[1:]:
            raise ModelError("it needs one constraint of XCSP3-core as its template")
        template, lists = _Template(found[0]), slide.all("list")
        width = template.named if len(lists) == 1 else 1
        windows = [self._windows(own, width, slide.flag("circular")) for own in lists]
        if len(set(map(len, windows))) != 1:
            raise ModelError("it needs lists that all have the same number of windows")
        for parts in zip(*windows, strict=True):
            self._state(template, [word for part in parts for word in part], label)
        slide.children.remove(template.element)

    def _windows(self, element: Element, width: int, is_circular: bool) -> list[list[str]]:
        words = self._fields.words(element)
        stride, width = element.number("offset", 1), element.number("collect", width)
        if stride < 1 or not 0 < width <= max(len(words), width * (not is_circular)):
            raise ModelError("its offset or its collect does not fit the list")
        starts = range(0, len(words) if is_circular else len(words) - width + 1, stride)
        limits.check("clauses", len(starts) * width, "the length of all windows")
        words += words[:width]
        return [words[start : start + width] for start in starts]

    def _aim(self, objectives: Element) -> None:
        senses = [*objectives.all("minimize"), *objectives.all("maximize")]
        aims = [x for x in objectives.children if x in senses]
        combination = objectives.attribute("combination", "lexico" if len(aims) < 2 else "pareto")
        if combination != "lexico" or self.data.objective:
            raise ModelError("several objectives are only taken together, with the combination 'lexico'")
        ranked = [(term, x.tag != aims[0].tag) for x in aims for term in self._objective(x)]
        if aims:
            terms = [-term if is_opposite else term for term, is_opposite in ranked]
            self.data.aim(aims[0].tag, terms[0] if len(terms) == 1 else terms)
            self.data.negated_objectives = frozenset(i for i, (_, flips) in enumerate(ranked) if flips)

    def _objective(self, aim: Element) -> Iterator[IntExpr]:
        read, kind = self._fields, aim.attribute("type", "expression", ["expression", "lex", *_OBJECTIVES])
        if kind == "expression":
            yield read.whole_expression(aim)
            return
        xs = read.terms(aim.one("list"))
        if factors := aim.optional("coeffs"):
            xs = list(weighted(read.numbers(factors), xs).args)
        yield from xs if kind == "lex" else [_OBJECTIVES[kind](xs)]


@collector_paused()
def read_instance(data: bytes) -> ModelData:
    limits.check("clauses", _CLAUSES_PER_ELEMENT * data.count(b"<") // 2, "the least for so many elements")
    reader, expansion, parsed = _Reader(), Expansion(), elements(data, lambda x: x.tag in _CONTAINERS)
    while batch := list(islice(parsed, _ELEMENTS_AHEAD)):
        for path, element in timed(batch):
            expansion.take(path, element)
        for path, element in batch:
            reader.take(path, element)
    reader.variables.finish()
    return reader.data
