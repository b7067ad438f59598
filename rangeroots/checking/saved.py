"""Counterexamples that were saved as model files, and are judged again."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from rangeroots.base import ModelError, bottom_up, located
from rangeroots.checking.case import AnyCase, Slot
from rangeroots.expressions import Definition, Expr, ModelData
from rangeroots.formats import PathLike, json_text, read_text, shown
from rangeroots.languages.model_file.reader import read_model


class SavedCase(AnyCase):
    """A case from a file. The implementation gets the file's own dict, and so sees what it once failed on."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document, self.names = document, list(read_model(document).declarations)
        if any(own.shape or own.names for own in self.data.declarations.values()):
            raise ModelError("it has an array or named values, and so is no saved counterexample")

    @cached_property
    def data(self) -> ModelData:
        return read_model(self._document)

    @cached_property
    def slots(self) -> list[Slot]:
        declared = self.data.declarations.values()
        return [Slot(i, tuple(x.domain.listed()), x.type) for i, x in enumerate(declared)]

    @property
    def constraints(self) -> list[Expr]:
        roots: list[Expr] = [*self.data.statements]
        parts = bottom_up(roots, lambda x: x.children)
        return [x for x in parts if isinstance(x.operator, Definition)]

    @property
    def is_one_constraint(self) -> bool:
        return [type(x.constraint.operator) for x in self.data.statements] == [Definition]

    def model(self) -> dict[str, Any]:
        return deepcopy(self._document)

    def replacing(self, replacements: Mapping[Slot, Any]) -> Self:
        document = self.model()
        for old, new in replacements.items():
            document["variables"][self.names[old.number]]["domain"] = list(new.values)
        return type(self)(document)


def saved_cases(folder: PathLike, definitions: Collection[Definition]) -> list[SavedCase]:
    """The saved cases in a folder that hold one of these constraints."""
    if not Path(folder).is_dir():
        raise ModelError(f"replay: there is no folder {shown(folder)}")
    found = []
    for path in sorted(Path(folder).glob("*.json")):
        with located(shown(path)):
            found.append(SavedCase(json_text.parse(read_text(path))))
    return [case for case in found if any(x.operator in definitions for x in case.constraints)]
