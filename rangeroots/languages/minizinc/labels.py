"""Gathering FlatZinc's constraints by the constraint of the model that they came from."""

import re
from collections.abc import Hashable
from pathlib import PureWindowsPath

from rangeroots.expressions.expr import BoolExpr
from rangeroots.expressions.functions import all_of
from rangeroots.expressions.model_data import ModelData
from rangeroots.expressions.statement import STRENGTHS
from rangeroots.languages.minizinc.flat import Call, Text

# A path lists the places that led to a constraint, the outermost first: "file|line|column|...;...".
_OUTERMOST = re.compile(r"(.*?)\|([0-9]+)\|([0-9]+)\|", re.DOTALL)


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
        self.add(
            constraint, f"{PureWindowsPath(place[1]).name}:{place[2]}" if place[1] else "the compiler", key
        )
        if name:
            self._labels[key] = name

    def state_in(self, data: ModelData) -> None:
        for key, members in self._members.items():
            data.state([members[0] if len(members) == 1 else all_of(members)], self._labels[key])
            data.statements[-1].optional_strengths = [
                (x, self._strengths[x]) for x in members if x in self._strengths
            ]
