"""The declared arrays, in the keys of their cells: the structure that lowering forgets."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple

from rangeroots.expressions import ModelData, Variable, cells
from rangeroots.kernel.terms import Var

# The axes that are tried as an order and for symmetry.
_AXES_TRIED = 4


class Grid(NamedTuple):
    """The keys of the variables of one declared array, row by row."""

    shape: tuple[int, ...]
    keys: list[list[Hashable]]
    """For each member its own key, or for a set the keys of its cells."""
    is_auxiliary: bool

    @property
    def all_keys(self) -> list[Hashable]:
        return [key for keys in self.keys for key in keys]


def grids_of(data: ModelData) -> list[Grid]:
    def keys(x: Variable) -> list[Hashable]:
        return [cell.key for cell in cells(x) if isinstance(cell, Var)]

    arrays = (d for d in data.declarations.values() if d.shape or d.is_auxiliary)
    return [Grid(d.shape, list(map(keys, d.members)), d.is_auxiliary) for d in arrays]


def slices(grids: Sequence[Grid], axis: int, length: int) -> list[list[Hashable]]:
    """The keys at each index along an axis. Every array that has an axis of this length takes part."""
    found: list[list[Hashable]] = [[] for _ in range(length)]
    for grid in grids:
        if length in grid.shape:
            own = axis if grid.shape[axis : axis + 1] == (length,) else grid.shape.index(length)
            stride = prod(grid.shape[own + 1 :])
            for place, keys in enumerate(grid.keys):
                found[place // stride % length] += keys
    return found


class Axes:
    """The axes of a model's grids, and of its lists that run side by side. They are read on first use."""

    def __init__(self, data: ModelData | None = None) -> None:
        self._data = data

    @cached_property
    def _indices(self) -> list[dict[Hashable, int]]:
        grids = [grid for grid in grids_of(self._data) if not grid.is_auxiliary] if self._data else []
        axes = Counter(axis for grid in grids for axis in enumerate(grid.shape) for _ in grid.shape)
        shared = [axis for axis, uses in axes.most_common(_AXES_TRIED) if uses > 1]
        return [{key: i for i, keys in enumerate(slices(grids, *axis)) for key in keys} for axis in shared]

    def lines(self, variables: Sequence[Var]) -> Iterator[list[list[Var]]]:
        """For each axis, those of the variables that lie at each index."""
        for indices in self._indices:
            found: dict[int, list[Var]] = {}
            for x in variables:
                if x.key in indices:
                    found.setdefault(indices[x.key], []).append(x)
            if len(found) > 1:
                yield [found[index] for index in sorted(found)]
