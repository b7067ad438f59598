"""Named values. The kernel sees each as its code, which is its place among them from 0."""

from collections.abc import Iterable, Sequence
from enum import Enum, IntEnum
from typing import Any

from rangeroots.base.constants import as_collection
from rangeroots.base.errors import ModelError, brief, unknown


class Origin(IntEnum):
    """Where some names come from. Where terms meet, the highest origin says which names are meant."""

    CONSTANT = 0
    """A name that has met no term yet."""
    RESULTS = 1
    """The entries of a table, or the options of a choice."""
    DECLARATION = 2


class Name(str):
    """A name among the constants of an expression, as opposed to a state or a wildcard."""


def is_name(value: object) -> bool:
    return isinstance(value, str | Enum)


def text_of(name: object) -> str:
    return name.name if isinstance(name, Enum) else str(name)


class Names:
    """The values of an enum variable, in order: strings, or the members of an `enum.Enum`."""

    def __init__(self, values: Iterable[Any], origin: Origin = Origin.DECLARATION) -> None:
        self.values, self.origin = tuple(values), origin
        self.texts = tuple(Name(text_of(value)) for value in self.values)
        spellings = ([getattr(x, "value", x) for x in self.values], self.texts)
        self._codes = {x: code for own in spellings for code, x in enumerate(own) if isinstance(x, str)}
        self.constants: dict[object, Any] = {}
        """The term of each name used, by the string or the id of the member; and of each set."""

    @staticmethod
    def of(given: object) -> "Names":
        if isinstance(given, set | frozenset):
            raise ModelError("the values have an order, and a Python set has none: write a list")
        values = as_collection(given, "a list of strings, or an enum.Enum")
        if strays := [value for value in values if not is_name(value)]:
            raise ModelError(f"expected strings, or the members of an enum.Enum, not {brief(strays[0])}")
        names = Names(value if isinstance(value, Enum) else str(value) for value in values)
        if twice := [text for code, text in enumerate(names.texts) if names._codes[text] != code]:
            raise ModelError(f"{brief(twice[0])} stands twice")
        return names

    def code(self, value: object) -> int:
        if type(value) is str and value in self._codes:
            return self._codes[value]
        if not is_name(value):
            raise ModelError(f"expected one of {self}, not {brief(value)}")
        if (code := self._codes.get(text_of(value))) is None:
            raise unknown("value", text_of(value), self.texts)
        if isinstance(value, Enum) and isinstance(own := self.values[code], Enum) and own is not value:
            raise ModelError(f"{brief(value)} is not a member of {type(own).__name__}")
        return code

    def codes(self, values: Sequence[object]) -> tuple[int, ...]:
        try:
            return tuple(map(self._codes.__getitem__, values))  # type: ignore[arg-type]
        except (KeyError, TypeError):
            return tuple(map(self.code, values))

    def spelled(self, codes: Sequence[int]) -> tuple[Name, ...]:
        return tuple(map(self.texts.__getitem__, codes))

    def __repr__(self) -> str:
        return brief(list(self.texts))
