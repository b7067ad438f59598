"""Terms inside numpy's arrays. This module is imported only once the user has passed one."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from rangeroots.base.labels import Labels, is_pandas
from rangeroots.base.shapes import Block, Shaped, broadcast, matched, matched_factor

AxisLabels = tuple[Labels, ...]
_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)


class TermArray(np.ndarray[Any, Any]):
    """An ndarray whose comparisons give constraints, where a plain one would ask each for its truth."""

    axis_labels: AxisLabels = ()
    """The labels of the operands that the array was calculated from."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        return apply_function(function, args, keywords)

    def plus(self, other: object) -> Any:
        return self + other


def _objects(block: Block) -> Any:
    return np.fromiter(block.items, object, len(block.items)).reshape(block.shape)


def converted(block: Block, dtype: Any = None, copy: object = None) -> Any:
    """A plain ndarray of a block with labels."""
    # `series @ xs` is the one operator that pandas does not hand over to us. Its `dot` converts `xs` and
    # goes by position, so this is the only place at which the two can be matched by label.
    caller = sys._getframe(1)
    if caller.f_code.co_name == "dot" and is_pandas(factor := caller.f_locals.get("self")):
        block = matched_factor(Block.of(factor), block)[0]
    return np.array(block.nested(), dtype)


def _plain(value: Any) -> Any:
    """An argument with plain ndarrays in place of ours, so that numpy does not call us again."""
    if isinstance(value, Shaped):
        return _objects(Block.of(value))
    if isinstance(value, TermArray):
        return value.view(np.ndarray)
    return type(value)(map(_plain, value)) if type(value) in (list, tuple) else value


def _marked(result: Any, labels: AxisLabels = ()) -> Any:
    if type(result) is np.ndarray and result.dtype == object:
        terms = result.view(TermArray)
        terms.axis_labels = labels
        return terms
    return type(result)(map(_marked, result)) if type(result) in (list, tuple) else result


def apply_function(function: Any, args: Any, keywords: dict[str, Any], labels: AxisLabels = ()) -> Any:
    if function in (np.sum, np.transpose) and args and not keywords.keys() - {"axis", "keepdims"}:
        labels = _labels_after(function, Block.of(args[0]), *args[1:2], **keywords)
    plain = {name: _plain(value) for name, value in keywords.items()}
    return _marked(function(*map(_plain, args), **plain), labels)


def _labels_after(function: Any, block: Block, axis: Any = None, keepdims: bool = False) -> AxisLabels:
    """The labels that are left of a sum or a transposition."""
    if not block.labels:
        return ()
    if function is np.sum:
        return block.reduced(len, axis, keepdims).labels
    return block.labels[::-1] if axis is None else tuple(block.labels[i] for i in axis)


def apply_ufunc(ufunc: Any, method: str, inputs: Any, keywords: dict[str, Any]) -> Any:
    if ufunc in _COMPARISONS:
        keywords = keywords | {"dtype": object}
    blocks, labels = list(map(Block.of, inputs)), AxisLabels()
    if ufunc is np.matmul:
        blocks[1], labels = matched_factor(*blocks)
    elif method == "__call__":
        blocks[:], labels = matched(blocks)
    elif method == "reduce":
        labels = _labels_after(np.sum, blocks[0], keywords.get("axis", 0), keywords.get("keepdims", False))
    operands = [
        x if isinstance(x, np.ndarray | np.generic) and not block.labels else _objects(block)
        for x, block in zip(inputs, blocks, strict=True)
    ]
    return apply_function(getattr(ufunc, method), operands, keywords, labels)


def combined(function: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """`function` element by element, as an array of the library that `a` or `b` comes from."""
    if is_pandas(b):
        # The result has the order of the first operand, and takes the axes of the series or frame.
        return like(broadcast(lambda y, x: function(x, y), Block.of(b), Block.of(a)), b)
    return like(broadcast(function, Block.of(a), Block.of(b)), a)


def like(block: Block, model: Any = None) -> Any:
    """A block as a series or frame with the axes of `model`, if that has its shape, or as an ndarray."""
    if is_pandas(model) and model.shape == block.shape:
        return type(model)(_objects(block), *model.axes)
    return _marked(_objects(block), block.labels)
