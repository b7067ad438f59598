"""Expressions as the user writes them: terms with Python's operators, and plain values made terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum
from functools import lru_cache, partial, wraps
from typing import Any, TypeAlias, TypeVar, cast

from rangeroots.base import Domain, ModelError, Names, NoNumber, Origin, brief, is_name, located
from rangeroots.base.constants import as_collection, as_constant, as_domain, at_least, unboxed
from rangeroots.base.shapes import Block, Shaped, in_numpy, is_foreign_array
from rangeroots.expressions import operators as op
from rangeroots.expressions.evaluate import evaluate
from rangeroots.expressions.naming import set_of, take_names, with_names
from rangeroots.expressions.show import Printer
from rangeroots.expressions.tree import Expr, Operator, Variable

IntLike: TypeAlias = "IntExpr | int | str | Enum"
BoolLike: TypeAlias = "BoolExpr | bool"
SetLike: TypeAlias = "SetExpr | Iterable[IntLike]"
Arithmetic: TypeAlias = "Callable[[IntExpr, IntLike], IntExpr]"

_TESTS = frozenset([*op.COMPARISONS.values(), op.IN])

_Built = TypeVar("_Built")
Method = TypeVar("Method", bound=Callable[..., Any])


def _also_on_arrays(method: Method) -> Method:
    """Lets an operator of a term take an array on its other side, element by element."""

    @wraps(method)
    def operator(self: Expr, other: Any) -> Any:
        if isinstance(other, _SINGLE):
            return method(self, other)
        if is_foreign_array(other):
            return in_numpy().combined(method, self, other)
        return NotImplemented if isinstance(other, Shaped) else method(self, other)

    return cast(Method, operator)


class Written(Expr):
    """The base of the expressions that users hold: what they all do in Python."""

    __slots__ = ()
    # These make numpy hand `np.int64(2) * x` over to us, and pandas `series <= x`.
    __array_ufunc__: Any = None
    __pandas_priority__ = 5000

    def __bool__(self) -> bool:
        raise ModelError(
            f"{brief(self)} has no truth value before solving: write & | ~ instead of and, or, not; "
            "split a <= x <= b in two; use member(x, S) instead of `in`; "
            "and compare an ndarray or a pandas frame of terms as rr.Array(frame)"
        )

    def _take_names(self) -> None:
        if self.operator.decomposes:
            return
        # Most terms with names are a variable tested against a constant.
        names = self.children[0].names
        if not (self.operator in _TESTS and names is self.args[1].names and names and names.origin):
            take_names(self)

    def __repr__(self) -> str:
        return Printer().text(self)


def _both_ways(operator: Operator) -> tuple[Arithmetic, Arithmetic]:
    """The methods for `term op other` and for `other op term`."""
    return (
        _also_on_arrays(lambda a, b: IntOperation(operator, a, as_int(b))),
        _also_on_arrays(lambda b, a: IntOperation(operator, as_int(a), b)),
    )


def _comparison(operator: Operator) -> Callable[[IntExpr, IntLike], BoolExpr]:
    return _also_on_arrays(lambda a, b: BoolExpr(operator, a, as_int(b, a.names)))


class IntExpr(Written):
    """An integer term. `+`, `-`, `*`, `//`, `%`, `**` and `abs` give terms, and comparisons constraints."""

    __slots__ = ()
    __sub__, __rsub__ = _both_ways(op.MINUS)
    __floordiv__, __rfloordiv__ = _both_ways(op.QUOTIENT)
    __mod__, __rmod__ = _both_ways(op.REMAINDER)
    __eq__, __ne__ = _comparison(op.EQUAL), _comparison(op.UNEQUAL)  # type: ignore[assignment]
    __le__, __lt__ = _comparison(op.AT_MOST), _comparison(op.LESS)
    __ge__, __gt__ = _comparison(op.AT_LEAST), _comparison(op.GREATER)
    __hash__ = Expr.__hash__

    @_also_on_arrays
    def __add__(self, other: IntLike) -> IntExpr:
        return IntOperation(op.SUM, self, as_int(other))

    @_also_on_arrays
    def __radd__(self, other: IntLike) -> IntExpr:
        is_start = type(other) is int and other == 0 and not self.names
        return self if is_start else IntOperation(op.SUM, as_int(other), self)

    def __neg__(self) -> IntExpr:
        return self * -1

    def __pos__(self) -> IntExpr:
        return self

    def __abs__(self) -> IntExpr:
        return IntOperation(op.ABS, self)

    @_also_on_arrays
    def __mul__(self, factor: IntLike) -> IntExpr:
        other = as_int(factor)
        return IntOperation(op.TIMES, *((other, self) if other.operator is op.NUMBER else (self, other)))

    __rmul__ = __mul__

    @_also_on_arrays
    def __pow__(self, exponent: int) -> IntExpr:
        with located("the exponent"):
            return IntOperation(op.POWER, self, at_least(0, exponent))

    def __index__(self) -> int:
        raise NoNumber(
            f"{brief(self)} has no value before solving: "
            "to index a list or an ndarray by it, write rr.at(values, index)"
        )


_SINGLE = (IntExpr, int, str, Enum)


def _connective(operator: Operator) -> Callable[[BoolExpr, BoolLike], BoolExpr]:
    return _also_on_arrays(lambda a, b: BoolExpr(operator, given_bool(a), given_bool(b)))


class BoolExpr(IntExpr):
    """A constraint, which `~`, `&`, `|` and `^` combine with others. In a term's place it is 0 or 1."""

    __slots__ = ()
    __and__ = __rand__ = _connective(op.AND)
    __or__ = __ror__ = _connective(op.OR)
    __xor__ = __rxor__ = _also_on_arrays(lambda a, b: ~BoolExpr(op.IFF, given_bool(a), given_bool(b)))

    def __invert__(self) -> BoolExpr:
        return BoolExpr(op.NOT, given_bool(self))

    def holds(self, values: Any = None) -> bool:
        """Returns whether the definition holds for `values`: a `Result`, or a dict like `result.values`."""
        return bool(evaluate(as_bool(self), {} if values is None else values))


class ChosenTruth(BoolExpr):
    """A choice among constraints, such as `bs[i]`. Unlike a constraint, it can be undefined.

    In a sum it then stays undefined, like any integer term. In a constraint's place it is false.
    """

    __slots__ = ()


def _on_sets(build: Callable[[SetExpr, SetExpr], _Built]) -> Callable[[SetExpr, SetLike], _Built]:
    """A method of SetExpr. An array of sets goes element by element, and any other is a set of values."""

    def method(self: SetExpr, other: SetLike) -> Any:
        of_sets = isinstance(other, Shaped) and any(isinstance(x, SetExpr) for x in other.flat[:1])
        return NotImplemented if of_sets else build(self, as_set(other))

    return method


def _set_test(operator: Operator) -> Callable[[SetExpr, SetLike], BoolExpr]:
    return _on_sets(partial(BoolExpr, operator))


class SetExpr(Written):
    """A set term. `|`, `&` and `-` give sets, and `==`, `!=`, `<=` and `>=` give constraints."""

    __slots__ = ()
    __or__ = __ror__ = _on_sets(lambda a, b: cast(SetExpr, SetOperation(op.UNION, a, b)))
    __and__ = __rand__ = _on_sets(lambda a, b: cast(SetExpr, SetOperation(op.INTERSECTION, a, b)))
    __sub__ = _on_sets(lambda a, b: cast(SetExpr, SetOperation(op.DIFFERENCE, a, b)))
    __rsub__ = _on_sets(lambda b, a: cast(SetExpr, SetOperation(op.DIFFERENCE, a, b)))
    __le__ = _set_test(op.SUBSET)
    __ge__ = _on_sets(lambda b, a: BoolExpr(op.SUBSET, a, b))
    __eq__, __ne__ = _set_test(op.SAME_SET), _set_test(op.OTHER_SET)  # type: ignore[assignment]
    __hash__ = Expr.__hash__


class IntOperation(IntExpr):
    """An integer term that is no variable.

    Python turns a comparison around if its right side is of a subclass of its left. Variables are no
    subclass of this, so `x + 1 <= y` stays as it was written.
    """

    __slots__ = ()


class SetOperation(SetExpr):
    """A set term that is no variable. Like `IntOperation`, it keeps a comparison as it was written."""

    __slots__ = ()


class ListExpr(Written, Sequence[Any]):
    """A list of terms, checked and lowered once however many terms use it."""

    __slots__ = ()

    def __init__(self, terms: Iterable[Expr]) -> None:
        super().__init__(op.LIST, *terms)

    def __getitem__(self, index: Any) -> Any:
        return type(self)(self.args[index]) if isinstance(index, slice) else self.args[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.args)

    def __len__(self) -> int:
        return len(self.args)

    def __bool__(self) -> bool:
        return bool(self.args)


class IntVar(Variable, IntExpr):
    """An integer variable."""

    __slots__ = ()
    declared_as = op.INT_VARIABLE


class BoolVar(Variable, BoolExpr):
    """A Boolean variable."""

    __slots__ = ()
    declared_as = op.BOOL_VARIABLE


class SetVar(Variable, SetExpr):
    """A set variable, which may be any subset of its `domain`."""

    __slots__ = ()
    declared_as = op.SET_VARIABLE


def as_int(value: object, names: Names | None = None) -> IntExpr:
    """A value as an integer term. `names` are those of the term that it is to meet."""
    if isinstance(value, IntExpr):
        return value
    if type(value) is int:
        return _number(value)
    if names and (known := names.constants.get(value if type(value) is str else id(value))) is not None:
        return cast(IntExpr, known)
    return _name(value) if is_name(value) else _number(as_constant(value, "an integer term"))


@lru_cache(1024, typed=True)
def _name(name: Any) -> IntExpr:
    number, names = (int(name), None) if isinstance(name, int) else (0, Names([name], Origin.CONSTANT))
    return cast(IntExpr, with_names(IntOperation(op.NUMBER, number), names, name))


@lru_cache(1024, typed=True)
def _number(value: int) -> IntExpr:
    return IntOperation(op.NUMBER, value)


def as_bool(value: object) -> BoolExpr:
    if isinstance(value, BoolExpr):
        return value == 1 if isinstance(value, ChosenTruth) else value
    if isinstance(truth := unboxed(value), bool):
        return BoolExpr(op.TRUTH, truth)
    raise ModelError(f"expected a constraint, not {brief(value)}")


def given_bool(value: object) -> BoolExpr:
    """`as_bool` for what a user wrote, where a plain bool mostly means that Python has answered too early."""
    if type(value) is BoolExpr or type(value) is BoolVar:
        return value
    constraint = as_bool(value)
    if not isinstance(value, BoolExpr):
        raise plain_bool_error(value)
    return constraint


def plain_bool_error(value: object) -> ModelError:
    return ModelError(
        f"a plain {value} stands in for a constraint, and says nothing about the variables: write "
        "member(x, S) instead of `x in S` or `.isin(S)`, NValue or AllDifferent instead of `len(set(xs))`, "
        "total(...) for a sum that may be empty, or rr.constant(value) where a constant is meant"
    )


def listed(value: object, expected: str) -> list[Any]:
    """A list argument in a repeatable order. An array of any shape is read row by row."""
    if type(value) is list:
        return value.copy()
    if isinstance(value, Shaped):
        return value.flat
    if is_foreign_array(value):
        return Block.of(value).items
    items = as_collection(value, expected)
    if isinstance(value, set | frozenset) and any(isinstance(item, Expr) for item in items):
        items.sort(key=repr)
    return items


def as_ints(value: object) -> ListExpr:
    # A ListExpr holds terms of one sort.
    if isinstance(value, ListExpr) and not (value and isinstance(value[0], SetExpr)):
        return value
    return ListExpr(map(as_int, listed(value, "a list of integer terms")))


def as_set(value: object, names: Names | None = None) -> SetExpr:
    """A value as a set term. `names` are those of the term that it is to meet."""
    if isinstance(value, SetExpr):
        return value
    is_listed = names and names.origin and isinstance(value, set | list | tuple)
    if names and is_listed and not any(isinstance(item, Expr) for item in cast(Iterable[Any], value)):
        return cast(SetExpr, set_of(SetOperation, names, value))
    if not isinstance(value, Domain | range):
        value = value if isinstance(value, ListExpr) else listed(value, "a set")
        if any(isinstance(item, Expr) for item in value):
            return SetOperation(op.RANGE, as_ints(value), None, 1)
        if any(map(is_name, value)):
            return _set_of_names(tuple(value))
    return SetOperation(op.SET, as_domain(value))


def _set_of_names(given: tuple[Any, ...]) -> SetExpr:
    names = [name for name in given if is_name(name) and not isinstance(name, int)]
    term = SetOperation(op.SET, Domain() if names else as_domain(given))
    return cast(SetExpr, with_names(term, Names(names, Origin.CONSTANT) if names else None, given))


def has_sets(options: Sequence[Any]) -> bool:
    return any(isinstance(option, SetExpr | set | frozenset) for option in options)


def _result_class(options: Sequence[Any]) -> type[IntExpr]:
    return ChosenTruth if all(isinstance(option, BoolExpr | bool) for option in options) else IntOperation


def by_index(options: Sequence[Any], index: object) -> Any:
    # A ListExpr holds terms of one sort.
    if has_sets(options.args[:1] if isinstance(options, ListExpr) else options):
        return SetOperation(op.SET_AT, ListExpr(map(as_set, options)), as_int(index))
    terms = options if isinstance(options, ListExpr) else ListExpr(map(as_int, options))
    return _result_class(options)(op.AT, terms, as_int(index))


def by_condition(condition: BoolExpr, then: Any, otherwise: Any) -> Any:
    if has_sets([then, otherwise]):
        return SetOperation(op.SET_IF, condition, as_set(then), as_set(otherwise))
    return _result_class([then, otherwise])(op.IF, condition, as_int(then), as_int(otherwise))
