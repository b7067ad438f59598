"""Moving terms between processes."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from rangeroots.base.clock import timed
from rangeroots.base.collector import collector_paused
from rangeroots.kernel import terms as t
from rangeroots.kernel.node import Node
from rangeroots.kernel.terms import Term


class _Reference(NamedTuple):
    """Stands for an earlier term in the list."""

    place: int


class PickledTerms:
    """Terms as a flat list, which pickles at any depth."""

    @collector_paused()
    def __init__(self, roots: Iterable[Term]) -> None:
        roots = list(roots)
        references = {term: _Reference(i) for i, term in enumerate(t.subterms(roots))}
        self._nodes = [(type(term), term.fields_with(references.__getitem__)) for term in timed(references)]
        self._roots = [references[root].place for root in roots]

    @collector_paused()
    def open(self) -> list[Term]:
        built: list[Any] = []

        def resolved(value: Any) -> Any:
            if type(value) is tuple and value and isinstance(value[0], _Reference):
                return tuple(map(resolved, value))
            return built[value.place] if isinstance(value, _Reference) else value

        for kind, fields in self._nodes:
            built.append(Node.__new__(kind, *map(resolved, fields)))
        return [built[place] for place in self._roots]
