"""The values to try first, from the annotations of a solve item."""

from collections.abc import Iterator, Sequence
from typing import Any

from rangeroots.base.domain import Domain
from rangeroots.languages.minizinc.flat import Annotation, Unknown

_FROM_THE_TOP = ("indomain_max", "indomain_reverse_split", "outdomain_min")
_FROM_THE_BOTTOM = ("indomain", "indomain_min", "indomain_split", "outdomain_max")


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
    return (
        [x for x in values if isinstance(x, Unknown) and x.type != "set"] if isinstance(values, list) else []
    )
