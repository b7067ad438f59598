"""What all kernel terms have in common: named fields, and one object for equal terms."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from threading import RLock
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform
from weakref import ref

from rangeroots.base import Domain, check_time


class _Entry(ref[Any]):
    """What a WeakValueDictionary would hold. That class takes a third of the time of making a term."""

    __slots__ = ("key",)
    key: Any


_interned: dict[Any, _Entry] = {}
_has_global = attrgetter("has_global")
_interning = RLock()
if hasattr(os, "register_at_fork"):
    # A fork must not start with the lock held by a thread that it lacks.
    os.register_at_fork(
        before=_interning.acquire, after_in_parent=_interning.release, after_in_child=_interning.release
    )


def _forget(entry: _Entry, interned: dict[Any, _Entry] = _interned, lock: Any = _interning) -> None:
    # The defaults outlive the module's names, when Python shuts down.
    with lock:
        if (current := interned.pop(entry.key, entry)) is not entry:
            interned[entry.key] = current


class Node:
    """The base of all kernel terms. Calling a class with the same fields again gives the same object."""

    __slots__ = ("__weakref__", "args", "domain", "has_global")
    __match_args__: ClassVar[tuple[str, ...]] = ()

    args: tuple[Any, ...]
    """The terms among its fields, for walks that treat all terms alike."""
    domain: Domain
    """A superset of the term's values; for a set or a list, every possible member."""
    has_global: bool
    """Whether a global constraint stands at or below the term."""

    def __new__(cls, *fields: Any) -> Self:
        key = (cls, fields)
        entry = _interned.get(key)
        node: Self | None = entry() if entry else None
        if node is not None:
            return node
        check_time()
        node = object.__new__(cls)
        args: tuple[Node, ...] = ()
        for name, value in zip(cls.__match_args__, fields, strict=True):
            setattr(node, name, value)
            if isinstance(value, Node):
                args += (value,)
            elif type(value) is tuple and value and isinstance(value[0], Node):
                args += value
        node.args = args
        node.has_global = True in map(_has_global, args)
        node.domain = node.derive()
        entry = _Entry(node, _forget)
        entry.key = key
        with _interning:
            rival: Self | None = _interned.setdefault(key, entry)()
            if rival is None:
                _interned[key] = entry
        return node if rival is None else rival

    def derive(self) -> Domain:
        """Works out `domain`, and any other field that follows from those given."""
        raise NotImplementedError

    def fields_with(self, replace: Callable[[Any], Any]) -> tuple[Any, ...]:
        """The node's fields, with `replace(term)` in place of each term."""
        values = [getattr(self, name) for name in self.__match_args__]
        return tuple(
            replace(v) if isinstance(v, Node) else tuple(map(replace, v)) if _holds_terms(v) else v
            for v in values
        )


def _holds_terms(value: object) -> bool:
    return type(value) is tuple and bool(value) and isinstance(value[0], Node)


NodeClass = TypeVar("NodeClass", bound=type[Node])


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def term_class(cls: NodeClass) -> NodeClass:
    """Makes the annotations of a class its fields, which the constructor takes in that order."""
    return dataclass(init=False, repr=False, eq=False, slots=True)(cls)  # type: ignore[return-value]
