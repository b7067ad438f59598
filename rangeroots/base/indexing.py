"""numpy's rules for an index: numbers, slices, masks, lists of positions, None and `...`."""

import operator
from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

from rangeroots.base.errors import ModelError, brief
from rangeroots.base.labels import Labels
from rangeroots.base.shapes import Block, Shape, common_shape, is_array


class _Pick(NamedTuple):
    """What one part of an index takes from its axes."""

    offsets: Block
    is_slice: bool


def _is_mask(part: object) -> bool:
    return isinstance(part, Block) and bool(part.items) and all(type(item) is bool for item in part.items)


def _axes_used(part: Any) -> int:
    return 0 if part is None or part is ... else len(part.shape) if _is_mask(part) else 1


def _position(index: Any, length: int) -> int:
    if not hasattr(index, "__index__"):
        raise ModelError(f"expected constant positions or a mask of True and False, not {brief(index)}")
    if not -length <= index < length:
        raise IndexError(f"index {index} is out of range for a length of {length}")
    return operator.index(index) % length


def _taken(labels: Labels, positions: Sequence[int]) -> tuple[Labels, ...]:
    return (labels and tuple(labels[i] for i in positions),)


def _pick(part: Any, lengths: Shape, labels: Sequence[Labels], stride: int) -> _Pick:
    """`lengths` and `labels` are those of the axes that `part` uses, and `stride` is that of the last."""
    if part is None or part is ...:
        return _Pick(Block((1,), [0], (None,)) if part is None else Block((), [0]), is_slice=True)
    shape: Shape
    if isinstance(part, slice):
        positions = list(range(lengths[0])[part])
        shape = (len(positions),)
    elif not _is_mask(part):
        positions, shape = [_position(i, lengths[0]) for i in part.items], part.shape
    elif (part := part.matched(labels)).shape != lengths:
        raise IndexError(f"a mask of shape {part.shape} does not fit the shape {lengths}")
    else:
        positions = [i for i, wanted in enumerate(part.items) if wanted]
        shape = (len(positions),)
    kept = _taken(labels[0], positions) if len(shape) == len(lengths) == 1 else (None,) * len(shape)
    return _Pick(Block(shape, [i * stride for i in positions], kept), isinstance(part, slice))


def _picks(block: Block, index: tuple[Any, ...]) -> list[_Pick]:
    parts = [p if p is None or p is ... or isinstance(p, slice) else Block.of(p) for p in index]
    spare = len(block.shape) - sum(map(_axes_used, parts))
    dots = [place for place, part in enumerate(parts) if part is ...]
    if spare < 0 or len(dots) > 1:
        raise IndexError(f"too many indices for the shape {block.shape}")
    place = dots[0] if dots else len(parts)
    parts[place:place] = [slice(None)] * spare
    picks, start = [], 0
    for part in parts:
        stop = start + _axes_used(part)
        labels = list(map(block.labels_of, range(start, stop)))
        picks.append(_pick(part, block.shape[start:stop], labels, prod(block.shape[stop:])))
        start = stop
    return picks


def indexed(block: Block, index: tuple[Any, ...]) -> Block:
    picks = _picks(block, index)
    axes = [pick.offsets for pick in picks if pick.is_slice]
    if places := [place for place, pick in enumerate(picks) if not pick.is_slice]:
        # Lists of positions are read side by side, as coordinates, and so give one group of axes. It stands
        # where they stood if they were neighbours, and otherwise in front.
        lists = [picks[place].offsets for place in places]
        shape = common_shape([offsets.shape for offsets in lists])
        together = [sum(row) for row in zip(*(each.stretched(shape).items for each in lists), strict=True)]
        are_neighbours = places[-1] - places[0] < len(places)
        several = [each for each in lists if each.shape]
        own = several[0].labels if len(several) == 1 else (None,) * len(shape)
        axes.insert(places[0] if are_neighbours else 0, Block(shape, together, own))
    labels = tuple(own for axis in axes for own in axis.labels)
    return block.picked(tuple(n for axis in axes for n in axis.shape), [axis.items for axis in axes], labels)


def is_plain(index: tuple[Any, ...]) -> bool:
    """Whether an index has only numbers and slices, which nested lists can follow by themselves."""
    return all(isinstance(x, slice) or (hasattr(x, "__index__") and not is_array(x)) for x in index)
