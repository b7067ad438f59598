"""numpy's rules for shapes, on plain lists: broadcasting, reshaping, transposing and grouping by axis."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import zip_longest
from math import prod
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base.constants import as_collection, as_constant
from rangeroots.base.errors import ModelError, brief
from rangeroots.base.labels import Labels, foreign_labels, places_of

Shape: TypeAlias = tuple[int, ...]

MOST_DIMENSIONS = 32


class Shaped:
    """The base of our own arrays, so that lower modules can tell them from numpy's and from plain lists."""

    __slots__ = ()

    @property
    def flat(self) -> list[Any]:
        raise NotImplementedError

    def _block(self) -> Block:
        raise NotImplementedError

    @property
    def row_labels(self) -> Labels:
        return None


def in_numpy() -> Any:
    """The module for terms in numpy's arrays. It imports numpy, and so waits until a user passes one."""
    return import_module("rangeroots.base.ndarrays")


def is_foreign_array(value: object) -> bool:
    """Whether a value is an array, series or frame of numpy or pandas."""
    return not isinstance(value, Shaped) and hasattr(value, "__array__") and getattr(value, "ndim", 0) > 0


def is_array(value: object) -> bool:
    """Whether a value has rows. A Python set has none: it is one value."""
    return (isinstance(value, Sequence) and not isinstance(value, str | bytes)) or is_foreign_array(value)


def row_labels(value: object) -> Labels:
    """The labels along the first axis of any kind of array."""
    if isinstance(value, Shaped):
        return value.row_labels
    return next(iter(foreign_labels(value)), None) if is_foreign_array(value) else None


def offsets(steps: Iterable[Sequence[int]]) -> list[int]:
    """Every sum of one step along each axis, row by row."""
    sums = [0]
    for along_axis in steps:
        sums = [start + step for start in sums for step in along_axis]
    return sums


def common_shape(shapes: Sequence[Shape]) -> Shape:
    """The shape that all of these broadcast to."""
    lengths = [set(axis) - {1} for axis in zip_longest(*map(reversed, shapes), fillvalue=1)]
    if any(len(found) > 1 for found in lengths):
        raise ModelError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast together")
    return tuple(max(found, default=1) for found in reversed(lengths))


class Block(NamedTuple):
    """An array as its shape and its items, row by row. A single value has the shape ()."""

    shape: Shape
    items: list[Any]
    labels: tuple[Labels, ...] = ()
    """The labels of each axis, or empty if no axis has any."""

    @staticmethod
    def of(value: Any) -> Block:
        if isinstance(value, Shaped):
            return value._block()
        if is_foreign_array(value):
            return Block(tuple(value.shape), value.__array__().ravel().tolist(), foreign_labels(value))
        return Block.of_rows(value) if is_array(value) else Block((), [value])

    @staticmethod
    def of_rows(nested: Iterable[Any]) -> Block:
        """The block of nested rows. Rows with labels are put in the order of the first."""
        shape: list[int] = []
        labels: list[Labels] = []
        items = [nested]
        while items and is_array(items[0]):
            rows = [rows_in(item) for item in items]
            own = list(map(row_labels, items))
            labels.append(next(filter(None, own), None))
            for i, places in enumerate(places_of(labels[-1], theirs) for theirs in own):
                rows[i] = rows[i] if places is None else [rows[i][place] for place in places]
            shape.append(len(rows[0]))
            if any(len(row) != shape[-1] for row in rows) or len(shape) > MOST_DIMENSIONS:
                raise ModelError(f"expected rows of one length, not {brief(nested)}")
            items = [item for row in rows for item in row]
        return Block(tuple(shape), items, tuple(labels) if any(labels) else ())

    def labels_of(self, axis: int) -> Labels:
        return self.labels[axis] if self.labels else None

    def matched(self, labels: Sequence[Labels]) -> Block:
        """This block with its last axes in the order of these labels, where it has labels itself."""
        if not self.labels:
            return self
        wanted = [*[None] * len(self.shape), *labels][-len(self.shape) :]
        orders = list(map(places_of, wanted, self.labels))
        if not any(orders):
            return self
        axes = zip(orders, self.shape, self.strides, strict=True)
        steps = ([i * stride for i in order or range(length)] for order, length, stride in axes)
        labels = [new if order else own for order, new, own in zip(orders, wanted, self.labels, strict=True)]
        return self.picked(self.shape, steps, tuple(labels))

    @property
    def strides(self) -> list[int]:
        """For each axis, how far apart two neighbours along it lie in `items`."""
        return [prod(self.shape[axis + 1 :]) for axis in range(len(self.shape))]

    def picked(self, shape: Shape, steps: Iterable[Sequence[int]], labels: tuple[Labels, ...] = ()) -> Block:
        return Block(shape, [self.items[offset] for offset in offsets(steps)], labels if any(labels) else ())

    def nested(self, row: Callable[[list[Any], Shape, Labels], Any] = lambda items, *_: items) -> Any:
        """The items as nested rows. `row` makes each row from its members, their shape and labels."""
        items = self.items
        for axis in reversed(range(len(self.shape))):
            length, inner, labels = self.shape[axis], self.shape[axis + 1 :], self.labels_of(axis)
            starts = (i * length for i in range(prod(self.shape[:axis])))
            items = [row(items[start : start + length], inner, labels) for start in starts]
        return items[0]

    def stretched(self, shape: Shape) -> Block:
        """This block, repeated along the axes that it lacks or on which it has length 1."""
        if shape == self.shape:
            return self
        own = [stride if length > 1 else 0 for stride, length in zip(self.strides, self.shape, strict=True)]
        strides = [0] * (len(shape) - len(own)) + own
        return self.picked(shape, ([i * s for i in range(n)] for n, s in zip(shape, strides, strict=True)))

    def reshaped(self, lengths: Sequence[object]) -> Block:
        """This block in another shape. One length may be -1, for whatever is left."""
        shape = tuple(map(as_constant, lengths))
        known = prod(length for length in shape if length != -1)
        if shape.count(-1) == 1 and known > 0:
            shape = tuple(len(self.items) // known if length == -1 else length for length in shape)
        if prod(shape) != len(self.items) or min(shape, default=0) < 0:
            raise ModelError(f"the shape {self.shape} cannot be turned into {brief(tuple(lengths))}")
        return Block(shape, self.items)

    def axes(self, given: object) -> list[int]:
        """The axes named by one number or several, which may count from the end. None names all."""
        count = len(self.shape)
        if given is None:
            return list(range(count))
        numbers = list(map(as_constant, Block.of(given).items))
        axes = [number % count for number in numbers if -count <= number < count]
        if len(set(axes)) < len(numbers):
            raise ModelError(f"axis: {brief(given)} does not fit the shape {self.shape}")
        return axes

    def transposed(self, order: Sequence[int]) -> Block:
        if len(order) != len(self.shape):
            raise ModelError(f"axes: expected all {len(self.shape)} of them, not {brief(order)}")
        shape, strides = self.shape, self.strides
        steps = ([i * strides[axis] for i in range(shape[axis])] for axis in order)
        return self.picked(tuple(shape[axis] for axis in order), steps, tuple(map(self.labels_of, order)))

    def reduced(self, combine: Callable[[list[Any]], Any], axis: object, keepdims: bool = False) -> Block:
        """One result for each line of items along `axis`."""
        gone = self.axes(axis)
        kept = [axis for axis in range(len(self.shape)) if axis not in gone]
        items, length = self.transposed(kept + sorted(gone)).items, prod(self.shape[axis] for axis in gone)
        axes = range(len(self.shape)) if keepdims else kept
        shape = tuple(self.shape[axis] if axis in kept else 1 for axis in axes)
        labels = tuple(self.labels_of(axis) if axis in kept else None for axis in axes)
        results = [combine(items[i * length : (i + 1) * length]) for i in range(prod(shape))]
        return Block(shape, results, labels if any(labels) else ())


def rows_in(array: Any) -> list[Any]:
    """The rows of an array. Those of a frame keep the labels of its columns."""
    if hasattr(array, "iterrows"):
        return [row for _, row in array.iterrows()]
    return as_collection(array, "rows of one length")


def matched(blocks: Sequence[Block]) -> tuple[Sequence[Block], tuple[Labels, ...]]:
    """Operands with each axis in the order of the first that labels it, and the labels of their result."""
    if not any(block.labels for block in blocks):
        return blocks, ()
    axes = range(-max(len(block.shape) for block in blocks), 0)
    sharing = [[block for block in blocks if len(block.shape) >= -axis] for axis in axes]
    labels = [
        next(filter(None, (block.labels_of(axis) for block in own)), None)
        for axis, own in zip(axes, sharing, strict=True)
    ]
    blocks = [block.matched(labels) for block in blocks]
    # One labelled member that is repeated along an axis does not name that axis.
    lengths = common_shape([block.shape for block in blocks])
    return blocks, tuple(x if x and len(x) == n else None for x, n in zip(labels, lengths, strict=True))


def matched_factor(a: Block, b: Block) -> tuple[Block, tuple[Labels, ...]]:
    """The right factor of `a @ b`, with its rows in the order of a's columns, and the product's labels."""
    if not (a.shape and b.shape and (a.labels or b.labels)):
        return b, ()
    is_matrix = len(b.shape) > 1
    b = b.matched([a.labels_of(-1), *[None] * is_matrix])
    labels = (*map(a.labels_of, range(len(a.shape) - 1)), *[b.labels_of(-1)] * is_matrix)
    return b, labels if len(b.shape) <= 2 else ()


def broadcast(function: Callable[..., Any], *blocks: Block) -> Block:
    """`function` of the items that stand at the same place, or under the same labels."""
    operands, labels = matched(blocks)
    shape = common_shape([block.shape for block in operands])
    return Block(shape, list(map(function, *(block.stretched(shape).items for block in operands))), labels)
