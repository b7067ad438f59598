"""What a model keeps between questions: its solver, its compiled circuits, and what it samples from."""

from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")


class Cache:
    """One entry of each kind, which serves the next question with an equal key."""

    def __init__(self) -> None:
        self._entries: dict[type, tuple[object, Any]] = {}

    def get(self, kind: type[Value], key: object) -> Value | None:
        own, value = self._entries.get(kind, (None, None))
        return value if own == key else None

    def take(self, kind: type[Value], key: object) -> Value | None:
        """Also removes the entry, so that a callback or another thread cannot use it meanwhile."""
        own, value = self._entries.pop(kind, (None, None))
        return value if own == key else None

    def put(self, kind: type[Value], key: object, make: Callable[[], Value]) -> Value:
        """The earlier entry is freed first, since either may be large."""
        self._entries.pop(kind, None)
        self._entries[kind] = key, (value := make())
        return value
