"""Moving terms between processes."""

import pickle
from collections.abc import Iterable
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from rangeroots.base import check_time, collector_paused
from rangeroots.kernel import terms as t
from rangeroots.kernel.node import Node
from rangeroots.kernel.terms import Term

_TERMS_AT_ONCE = 1000


class _Reference(NamedTuple):
    """Stands for an earlier term in the list."""

    place: int


class PickledTerms:
    """Terms as a flat list, which pickles at any depth."""

    @collector_paused()
    def __init__(self, roots: Iterable[Term]) -> None:
        roots = list(roots)
        references = {term: _Reference(i) for i, term in enumerate(t.subterms(roots))}
        self._length, pickler = len(references), pickle.Pickler(buffer := BytesIO())
        # In parts, between which the clock is read.
        terms = iter(references)
        while part := list(islice(terms, _TERMS_AT_ONCE)):
            check_time()
            pickler.dump([(type(term), term.fields_with(references.__getitem__)) for term in part])
        self._bytes = buffer.getvalue()
        self._roots = [references[root].place for root in roots]

    @collector_paused()
    def open(self) -> list[Term]:
        built: list[Any] = []

        def resolved(value: Any) -> Any:
            if type(value) is tuple and value and isinstance(value[0], _Reference):
                return tuple(map(resolved, value))
            return built[value.place] if isinstance(value, _Reference) else value

        unpickler = pickle.Unpickler(BytesIO(self._bytes))
        while len(built) < self._length:
            for kind, fields in unpickler.load():
                built.append(Node.__new__(kind, *map(resolved, fields)))
        return [built[place] for place in self._roots]
