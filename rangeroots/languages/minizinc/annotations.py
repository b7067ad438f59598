"""What FlatZinc's annotations say: values to try first, and where in the model a constraint came from."""

import re
from collections.abc import Hashable, Iterator, Sequence
from pathlib import PureWindowsPath
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.expressions import STRENGTHS, BoolExpr, ModelData, all_of
from rangeroots.languages.minizinc.flat import Annotation, Call, Text, Unknown

_FROM_THE_TOP = ("indomain_max", "indomain_reverse_split", "outdomain_min")
_FROM_THE_BOTTOM = ("indomain", "indomain_min", "indomain_split", "outdomain_max")
# A path lists the places that led to a constraint, the outermost first: "file|line|column|...;...".
_OUTERMOST = re.compile(r"(.*?)\|([0-9]+)\|([0-9]+)\|", re.DOTALL)


def search_hints(annotations: Sequence[Any]) -> dict[Unknown, int]:
    """A search annotation names the end of the domain to start from."""
    hints: dict[Unknown, int] = {}
    for name, args in reversed(list(_nested(annotations))):
        if name in ("int_search", "bool_search") and len(args) >= 3 and isinstance(args[2], Annotation):
            choice = args[2].name
            for x in _integers(args[0]) if choice in (*_FROM_THE_TOP, *_FROM_THE_BOTTOM) else ():
                if x.domain:
                    hints[x] = x.domain.max if choice in _FROM_THE_TOP else x.domain.min
    return hints


def warm_starts(annotations: Sequence[Any]) -> dict[Unknown, int | Domain]:
    return {
        x: value if isinstance(value, Domain) else int(value)
        for name, args in _nested(annotations)
        if name == "warm_start" and len(args) == 2 and all(isinstance(arg, list) for arg in args)
        for x, value in zip(*args, strict=False)
        if isinstance(x, Unknown) and isinstance(value, Domain if x.type == "set" else int)
    }


def _nested(values: Sequence[Any]) -> Iterator[Annotation]:
    for value in values:
        if isinstance(value, Annotation):
            yield value
            yield from _nested(value.args)
        elif isinstance(value, list):
            yield from _nested(value)


def _integers(values: Any) -> list[Unknown]:
    listed = values if isinstance(values, list) else []
    return [x for x in listed if isinstance(x, Unknown) and x.type != "set"]


def _text(call: Call, annotation: str) -> str:
    args = call.annotations.get(annotation)
    return args[0].text if args and isinstance(args[0], Text) else ""


class LabelledGroups:
    """Constraints under labels: the name that the modeller gave, or else the line."""

    def __init__(self) -> None:
        self._members: dict[Hashable, list[BoolExpr]] = {}
        self._labels: dict[Hashable, str] = {}
        self._strengths: dict[BoolExpr, str] = {}

    def add(self, constraint: BoolExpr, label: str, key: Hashable = None) -> None:
        key = label if key is None else key
        self._members.setdefault(key, []).append(constraint)
        self._labels.setdefault(key, label)

    def add_from(self, call: Call, constraint: BoolExpr) -> None:
        if not call.annotations:
            self.add(constraint, f"line {call.line}", call)
            return
        for strength in STRENGTHS:
            if not call.annotations.keys().isdisjoint([strength, f"{strength}_propagation"]):
                self._strengths[constraint] = strength
        expression = _text(call, "mzn_expression_name")
        name = expression or _text(call, "mzn_constraint_name")
        place = _OUTERMOST.match(_text(call, "mzn_path"))
        if not place:
            self.add(constraint, name or f"line {call.line}", name or call)
            return
        key = place[0], expression
        # A Windows path knows both kinds of slash.
        source = f"{PureWindowsPath(place[1]).name}:{place[2]}" if place[1] else "the compiler"
        self.add(constraint, source, key)
        if name:
            self._labels[key] = name

    def state_in(self, data: ModelData) -> None:
        for key, members in self._members.items():
            data.state([members[0] if len(members) == 1 else all_of(members)], self._labels[key])
            strong = [(x, self._strengths[x]) for x in members if x in self._strengths]
            data.statements[-1].optional_strengths = strong
