"""Lists of terms with the habits of numpy's arrays, and no need for numpy."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import Enum
from functools import partial
from math import prod
from numbers import Number
from typing import Any, Self

from rangeroots.base import (
    Axis,
    Block,
    Labels,
    ModelError,
    Shape,
    Shaped,
    brief,
    is_pandas,
    limits,
    shapes,
    unboxed,
)
from rangeroots.base.constants import refuse_unordered
from rangeroots.base.indexing import indexed, is_plain
from rangeroots.base.shapes import broadcast, in_numpy, is_array, is_foreign_array, row_labels
from rangeroots.expressions import expr
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr, IntExpr, IntOperation, ListExpr, SetExpr, by_index, has_sets
from rangeroots.expressions.named_constants import table_reader
from rangeroots.expressions.tree import Expr

Binary = Callable[[Any, Any], Any]
Along = int | Sequence[int] | None

_COMPARISONS = (operator.eq, operator.ne, operator.le, operator.lt, operator.ge, operator.gt)
_CONNECTIVES = (operator.and_, operator.or_, operator.xor)


def _on_terms(function: Binary) -> Binary:
    """`function` on two members. It gives a term even of two constants, where Python would give a value."""

    def applied(a: Any, b: Any) -> Any:
        if isinstance(a, SetExpr) or isinstance(b, SetExpr):
            return function(expr.as_set(a), b)
        return function(expr.given_bool(a), b) if function in _CONNECTIVES else function(expr.as_int(a), b)

    return applied if function in _CONNECTIVES or function in _COMPARISONS else function


def _both_ways(function: Binary) -> tuple[Binary, Binary]:
    """The methods for `array op other` and for `other op array`."""
    return (
        lambda self, other: self._combined(function, self, other),
        lambda self, other: self._combined(function, other, self),
    )


def _comparison(function: Binary) -> Binary:
    return lambda self, other: self._combined(function, self, other)


def _rows_of(values: Any) -> Any:
    if isinstance(values, range):
        limits.check("clauses", (values.stop - values.start) // values.step, f"{values} as a list")
    return unboxed(values)


def _total(terms: list[Any]) -> IntExpr:
    return IntOperation(op.SUM, *map(expr.as_int, terms))


class Elementwise(Shaped):
    """The operators and sums of an array. They go element by element, with numpy's broadcasting."""

    __slots__ = ()
    # Makes pandas hand `series <= xs` over to us.
    __pandas_priority__ = 5000

    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __floordiv__, __rfloordiv__ = _both_ways(operator.floordiv)
    __mod__, __rmod__ = _both_ways(operator.mod)
    __pow__ = _both_ways(operator.pow)[0]
    __and__, __rand__ = _both_ways(operator.and_)
    __or__, __ror__ = _both_ways(operator.or_)
    __xor__, __rxor__ = _both_ways(operator.xor)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __le__, __lt__ = _comparison(operator.le), _comparison(operator.lt)
    __ge__, __gt__ = _comparison(operator.ge), _comparison(operator.gt)

    def __neg__(self) -> Any:
        return each(operator.neg, self)

    def __abs__(self) -> Any:
        return each(abs, self)

    def __invert__(self) -> Any:
        return each(lambda item: ~expr.given_bool(item), self)

    def __matmul__(self, other: Any) -> Any:
        return _matrix_product(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _matrix_product(other, self)

    def plus(self, other: object) -> Any:
        """Returns the sum with `other`, a term or an array, element by element. `+` joins two lists."""
        if not self._takes(other):
            raise ModelError(f"plus: expected a term or an array, not {brief(other)}")
        return self._combined(operator.add, self, other)

    @property
    def shape(self) -> Shape:
        return self._block().shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def T(self) -> Any:
        return self.transpose()

    def transpose(self, *axes: int | Sequence[int]) -> Any:
        """Returns the array with its `axes` in this order, by default reversed."""
        block = self._block()
        return arranged(block.transposed(block.axes(axes) if axes else block.axes(None)[::-1]))

    def reshape(self, *shape: int | Sequence[int]) -> Any:
        """Returns the members, row by row, in another `shape`. One length may be -1."""
        return arranged(self._block().reshaped(Block.of(shape).items))

    def flatten(self) -> Array:
        """Returns the members, row by row, as an array of one dimension."""
        return Array(self.flat)

    ravel = flatten

    def tolist(self) -> Any:
        """Returns the members as nested plain lists."""
        return self._block().nested()

    def to_numpy(self) -> Any:
        """Returns an ndarray of the members, without labels."""
        return in_numpy().like(self._block()._replace(labels=()))

    def sum(self, axis: Along = None, *, keepdims: bool = False) -> Any:
        """Returns the sum as one term, or an array of sums along an `axis`. `keepdims` is as in numpy."""
        return self._reduced(_total, axis, keepdims)

    def max(self, axis: Along = None, *, keepdims: bool = False) -> Any:
        """Returns the largest member as a term, with `axis` and `keepdims` as in `sum`."""
        return self._reduced(lambda terms: IntOperation(op.LARGEST, expr.as_set(terms), 1), axis, keepdims)

    def min(self, axis: Along = None, *, keepdims: bool = False) -> Any:
        """Returns the smallest member as a term, with `axis` and `keepdims` as in `sum`."""
        return self._reduced(lambda terms: IntOperation(op.SMALLEST, expr.as_set(terms), 1), axis, keepdims)

    def all(self, axis: Along = None, *, keepdims: bool = False) -> Any:
        """Returns the constraint that every member holds, with `axis` and `keepdims` as in `sum`."""
        return self._reduced(lambda terms: BoolExpr(op.AND, *map(expr.given_bool, terms)), axis, keepdims)

    def any(self, axis: Along = None, *, keepdims: bool = False) -> Any:
        """Returns the constraint that some member holds, with `axis` and `keepdims` as in `sum`."""
        return self._reduced(lambda terms: BoolExpr(op.OR, *map(expr.given_bool, terms)), axis, keepdims)

    def _reduced(self, combine: Callable[[list[Any]], Expr], axis: object, keepdims: bool) -> Any:
        return arranged(self._block().reduced(combine, axis, keepdims))

    def _takes(self, other: object) -> bool:
        """Whether an operator goes element by element. Beside a set, a list is the set of its values."""
        if isinstance(other, SetExpr | set | frozenset):
            return any(isinstance(item, SetExpr) for item in self.flat[:1])
        return isinstance(unboxed(other), IntExpr | Number | str | Enum) or is_array(other)

    def _has_own_words(self) -> bool:
        """Whether the array has named values or declared labels, and so stays an Array beside pandas."""
        terms = [x for x in self.flat[:1] if isinstance(x, Expr)]
        return any(x.names or (self.row_labels and x.owner and x.owner.axes) for x in terms)

    def _combined(self, function: Binary, a: Any, b: Any) -> Any:
        if not self._takes(b if a is self else a):
            return NotImplemented
        if (is_foreign_array(a) or is_foreign_array(b)) and not self._has_own_words():
            return in_numpy().combined(_on_terms(function), a, b)
        block = broadcast(_on_terms(function), Block.of(a), Block.of(b))
        return _as_array(block, function in _COMPARISONS)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> Any:
        return in_numpy().apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        # numpy's own versions of these would ask each term for its truth.
        name = {"amax": "max", "amin": "min"}.get(function.__name__, function.__name__)
        if name in ("all", "any", "max", "min") and args and args[0] is self:
            return getattr(self, name)(*args[1:], **keywords)
        return in_numpy().apply_function(function, args, keywords)


class Array(Elementwise, list[Any]):
    """Variables or terms as nested lists, which also index, compare and calculate like a numpy array.

    It takes nested lists, an ndarray, or a pandas series or frame, whose labels it keeps.
    """

    _row_shape: Shape = ()
    """The shape of a row, for an array that has no row to read it off."""
    _labels: Labels = None

    def __init__(self, rows: Iterable[Any] = ()) -> None:
        refuse_unordered(rows, "Array")
        self._labels = row_labels(rows)
        is_labelled_grid = self._labels and is_foreign_array(rows)
        members = arranged(Block.of(rows)) if is_labelled_grid else _rows_of(rows)
        super().__init__(Array(row) if _needs_wrapping(row) else row for row in members)

    @classmethod
    def _of(cls, rows: Iterable[Any], row_shape: Shape, labels: Labels) -> Self:
        array = cls.__new__(cls)
        array.extend(rows)
        array._row_shape, array._labels = row_shape, labels
        return array

    @property
    def row_labels(self) -> Labels:
        """The labels along the first axis, or None. An array that has grown or shrunk has lost them."""
        return self._labels if self._labels and len(self._labels) == len(self) else None

    @property
    def labels(self) -> tuple[Labels, ...]:
        """For each axis its labels, or None."""
        return tuple(map(self._block().labels_of, range(self.ndim)))

    @property
    def loc(self) -> _ByLabel:
        """Selects as pandas does: by labels, lists of them, slices that include their end, and masks."""
        return _ByLabel(self)

    def _axis(self) -> Axis:
        if type(labels := self._labels) is Axis and len(labels) == len(self):
            return labels
        if not (labels := self.row_labels):
            raise ModelError("loc: this axis has no labels: declare it with axes=, or use plain brackets")
        self._labels = Axis(labels)
        return self._labels

    @property
    def __array__(self) -> Callable[..., Any]:
        """numpy's hook for converting an array with labels. It reads any other as nested lists."""
        if not (block := self._block()).labels:
            raise AttributeError("__array__")
        return partial(in_numpy().converted, block)

    def reverse(self) -> None:
        super().reverse()
        self._labels = self._labels and self._labels[::-1]

    def _block(self) -> Block:
        block = Block.of_rows(self)
        innermost = self
        while len(innermost) and isinstance(innermost[0], Array):
            innermost = innermost[0]
        return block if len(innermost) else Block(block.shape + innermost._row_shape, [])

    @property
    def flat(self) -> list[Any]:
        """The members, row by row."""
        return [x for row in self for x in (row.flat if isinstance(row, Array) else (row,))]

    def __getitem__(self, index: Any) -> Any:
        if type(index) is int:
            return list.__getitem__(self, index)
        parts = index if isinstance(index, tuple) else (index,)
        if any(map(_holds_terms, parts)):
            return self._at_terms(parts)
        # Following the rows is quicker than listing every member, but loses the shape of an empty result.
        if is_plain(parts) and (found := self._followed(parts)) is not None:
            return found
        return arranged(indexed(self._block(), parts), type(self))

    def _at_terms(self, parts: tuple[Any, ...]) -> Any:
        """The members at an index with terms: constants and slices pick first, then the terms choose."""
        if any(map(is_array, parts)):
            if any(isinstance(x, BoolExpr) for part in filter(is_array, parts) for x in Block.of(part).items):
                raise ModelError("a mask must be constant: to sum chosen members, write (xs * mask).sum()")
            return each(lambda *index: self[index], *parts)
        left = self[tuple(slice(None) if isinstance(part, Expr) else part for part in parts)]
        indices = [x if isinstance(x, Expr) else slice(None) for x in parts if isinstance(x, Expr | slice)]
        if any(part is None or part is ... for part in parts):
            raise ModelError("beside a term, an index may hold only numbers and slices")
        return chosen(left, indices)

    def _followed(self, parts: tuple[Any, ...]) -> Any:
        if not parts:
            return self
        found, rest = list.__getitem__(self, parts[0]), parts[1:]
        rows = found if isinstance(parts[0], slice) else [found]
        if not rows or (rest and not all(isinstance(row, Array) for row in rows)):
            return None
        rows = [row[rest if rest[1:] else rest[0]] for row in rows] if rest else rows
        if not isinstance(parts[0], slice):
            return rows[0]
        return self._of(rows, (), self.row_labels and self.row_labels[parts[0]])

    def __add__(self, other: Any) -> Any:
        """Joins a list that cannot be added to this one. Anything else is added element by element."""
        if not isinstance(other, list | ListExpr):
            return self._combined(operator.add, self, other)
        _refuse_if_addable(self, other)
        return [*self, *other]

    def __radd__(self, other: Any) -> Any:
        if not isinstance(other, list):
            return self._combined(operator.add, other, self)
        _refuse_if_addable(other, self)
        return [*other, *self] if len(other) else _Gathered(self)

    def __iadd__(self, other: Any) -> Any:
        if is_foreign_array(other) or not isinstance(other, Iterable):
            return self + other
        refuse_unordered(other, "+=")
        _refuse_if_addable(self, rows := list(other))
        self.extend(rows)
        return self

    __imul__ = Elementwise.__mul__


class _ByLabel:
    """What `array.loc` gives."""

    __slots__ = ("_array",)

    def __init__(self, array: Array) -> None:
        self._array = array

    def __getitem__(self, index: Any) -> Any:
        return _selected(self._array, index if type(index) is tuple else (index,))


def _selected(found: Any, index: Sequence[Any]) -> Any:
    for done, part in enumerate(index, 1):
        if not isinstance(found, Array):
            raise ModelError(f"loc: the array has fewer axes than {brief(tuple(index))} has labels")
        if type(part) is str or not (isinstance(part, slice | IntExpr) or is_array(part)):
            found = list.__getitem__(found, found._axis().place(part))
            continue
        rows = found if isinstance(part, IntExpr) else found[_positions(found, part)]
        picked = Array._of([_selected(row, index[done:]) for row in rows], (), rows.row_labels)
        if not isinstance(part, IntExpr):
            return picked
        labels = found._axis()
        keys = part.names.texts if part.names else labels
        return picked[table_reader(op.LOOKUP, {key: labels.place(key) for key in keys}, part.names)(part)]
    return found


def _positions(array: Array, part: Any) -> Any:
    if isinstance(part, slice):
        start, stop = (None if end is None else array._axis().place(end) for end in (part.start, part.stop))
        step = 1 if (part.step or 1) > 0 else -1
        return slice(start, None if stop is None or stop + step < 0 else stop + step, part.step)
    items = list(part)
    is_mask = items and all(type(unboxed(item)) is bool for item in items)
    return part if is_mask else list(map(array._axis().place, items))


class _Gathered(list[Any]):
    """Rows that were joined to an empty list, as by `sum(grid, [])`. Whatever follows is to be joined too."""

    def __add__(self, other: Any) -> Any:
        return _Gathered([*self, *other]) if isinstance(other, list) else NotImplemented

    def __iadd__(self, other: Any) -> Self:
        self.extend(other)
        return self


class Conditions(Array):
    """An array of constraints. Like one constraint, it has no truth value."""

    def __bool__(self) -> bool:
        raise ModelError(
            "an array of constraints has no truth value before solving: write & | ~ instead of "
            "and, or, not; split a <= xs <= b in two; use .all() or .any() to make one of them; "
            "and to ask if two arrays are the same one, write `is`"
        )


class TermList(Elementwise, ListExpr):
    """A list argument as a decomposition gets it. `+` joins it to another list, as in the definition."""

    __slots__ = ()
    __hash__ = ListExpr.__hash__

    @property
    def flat(self) -> list[Any]:
        return list(self.args)

    def _block(self) -> Block:
        return Block((len(self),), self.flat)

    def __getitem__(self, index: Any) -> Any:
        return chosen(self, [index]) if _holds_terms(index) else super().__getitem__(index)

    def __add__(self, other: Any) -> Any:
        return [*self, *other] if _is_listed(other) else self._combined(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return [*other, *self] if _is_listed(other) else self._combined(operator.add, other, self)


def arranged(block: Block, array_type: type[Array] = Array) -> Any:
    """A block as an Array, or as its one member if it has no axes."""
    return block.nested(array_type._of)


def _as_array(block: Block, are_conditions: bool = False) -> Any:
    are_conditions = are_conditions or any(isinstance(x, BoolExpr) for x in block.items[:1])
    return arranged(block, Conditions if are_conditions else Array)


def each(function: Callable[..., Any], *operands: Any) -> Any:
    """`function` of the operands, element by element if there are arrays among them."""
    return _as_array(broadcast(function, *map(Block.of, operands)))


def chosen(values: Any, indices: Sequence[Any], *, is_row: bool = False) -> Any:
    """The member of nested lists at these indices, each a term or a slice.

    grid[i, j] is [row[j] for row in grid][i], and grid[i] is [column[i] for column in grid.T].
    """
    if not indices:
        return Array(values) if _needs_wrapping(values) else values
    index, *rest = indices
    if isinstance(values, TermList) and isinstance(index, IntExpr) and not rest:
        return by_index(values, index)
    if is_array(index):
        return each(lambda *one: chosen(values, one), *indices)
    if not is_array(values):
        raise ModelError(f"expected a list to take a member of, not {brief(values)}")
    rows = Array(values) if is_pandas(values) else _rows_of(values)
    if isinstance(index, slice):
        labels = row_labels(values)
        return Array._of([chosen(row, rest) for row in rows[index]], (), labels and labels[index])
    options = [chosen(row, rest, is_row=True) for row in rows] if rest else list(rows)
    if is_row and all(type(option) is int for option in options):
        # The same as a choice, without a term for each entry of a large matrix.
        return IntOperation(op.LOOKUP, dict(enumerate(options)), expr.as_int(index))
    if any(map(is_array, options)) and not has_sets(options):
        if len({Block.of(option).shape for option in options}) > 1:
            raise ModelError(f"expected rows of one length to choose from, not {brief(values)}")
        return each(lambda *column: by_index(column, index), *options)
    return by_index(options, index)


def _holds_terms(index: object) -> bool:
    parts = Block.of(index).items if is_array(index) else [index]
    return any(isinstance(x, IntExpr) for x in parts)


def _needs_wrapping(row: object) -> bool:
    return (isinstance(row, list) and not isinstance(row, Array)) or is_foreign_array(row)


def _is_listed(value: object) -> bool:
    return isinstance(value, Iterable) and not is_foreign_array(value)


def _leading_lengths(array: Any) -> Shape:
    """The shape, read off the first row alone."""
    lengths = []
    while is_array(array):
        lengths.append(len(array))
        array = next(iter(array), None)
    return tuple(lengths)


def _refuse_if_addable(a: Sequence[Any], b: Sequence[Any]) -> None:
    """Refuses two lists that Python would join and numpy would add, since either may be meant."""
    shorter, longer = sorted(map(_leading_lengths, (a, b)), key=len)
    is_addable = shorter == longer[len(longer) - len(shorter) :]
    if len(a) == len(b):
        with suppress(ModelError):
            is_addable = bool(shapes.common_shape([shorter, longer]))
    if is_addable and len(a):
        raise ModelError(
            "`+` could join these two lists or add them: write [*xs, *ys] to join them, "
            "or xs.plus(ys) to add element by element"
        )


def _matrix_product(left: Any, right: Any) -> Any:
    a, b = Block.of(left), Block.of(right)
    if not a.shape or not b.shape or a.shape[-1] != b.shape[-2:][0]:
        raise ModelError(f"@: the shapes {a.shape} and {b.shape} do not fit")
    b, labels = shapes.matched_factor(a, b)
    if len(b.shape) == 1:
        sums = broadcast(operator.mul, Block(*a[:2]), Block(*b[:2])).reduced(_total, -1)
    else:
        # Rows of `a` and columns of `b` go on axes of their own, so that broadcasting pairs each with each.
        columns = Block((*b.shape[:-2], 1, *b.shape[-2:]) if len(a.shape) > 1 else b.shape, b.items)
        sums = broadcast(operator.mul, Block((*a.shape, 1), a.items), columns).reduced(_total, -2)
    sums = sums._replace(labels=labels)
    if sums.shape and (is_foreign_array(left) or is_foreign_array(right)):
        return in_numpy().like(sums)
    return arranged(sums)
