"""Keeping what was worked out once."""

from collections.abc import Callable
from typing import Any, TypeVar

Key = TypeVar("Key")
_Value = TypeVar("_Value")


class Cache:
    """What a model keeps between questions, such as its solver: one entry of each kind, with its key."""

    def __init__(self) -> None:
        self._entries: dict[type, tuple[object, Any]] = {}

    def get(self, kind: type[_Value], key: object) -> _Value | None:
        own, value = self._entries.get(kind, (None, None))
        return value if own == key else None

    def take(self, kind: type[_Value], key: object) -> _Value | None:
        """The value for this key, removed so that a callback or another thread cannot use it meanwhile."""
        own, value = self._entries.pop(kind, (None, None))
        return value if own == key else None

    def put(self, kind: type[_Value], key: object, make: Callable[[], _Value]) -> _Value:
        """Stores the value that `make` gives. The earlier entry is freed first: both may be large."""
        self._entries.pop(kind, None)
        self._entries[kind] = key, (value := make())
        return value


class Memo(dict[Key, _Value]):
    """A dict that works out a missing value from its key."""

    __slots__ = ("_value_of",)

    def __init__(self, value_of: Callable[[Key], _Value]) -> None:
        self._value_of = value_of

    def __missing__(self, key: Key) -> _Value:
        value = self[key] = self._value_of(key)
        return value
