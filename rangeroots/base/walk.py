"""Recursion without Python's stack, so that depth is no limit."""

from collections.abc import Callable, Container, Generator, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

from rangeroots.base.clock import check_time

Node = TypeVar("Node")
_Value = TypeVar("_Value")

Recursive: TypeAlias = Generator[Any, Any, _Value]
"""A generator that makes a recursive call by yielding it: `value = yield call(...)`."""


def bottom_up(
    roots: Iterable[Node], children: Callable[[Node], Iterable[Node]], done: Container[Node] = ()
) -> Iterator[Node]:
    """Each node under `roots` once, after its children. Nodes in `done` are not entered."""
    seen: set[Node] = set()
    path: list[Node] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node in seen or node in done:
                continue
            seen.add(node)
            if not len(seen) & 255:
                check_time()
            if below := children(node):
                path.append(node)
                pending.append(iter(below))
                break
            yield node
        else:
            pending.pop()
            if path:
                yield path.pop()


def unwind(call: Recursive[_Value]) -> _Value:
    """Runs a `Recursive` call to its end. An exception leaves at once, past the callers."""
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result  # type: ignore[no-any-return]
