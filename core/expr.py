"""Expressions as the user wrote them. `lower` makes kernel terms of them; `evaluate` gives their meaning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

from rangeroots.core.constants import as_collection, as_constant, as_domain, at_least, unboxed
from rangeroots.core.domain import Domain
from rangeroots.core.errors import ModelError, brief
from rangeroots.core.evaluate import evaluate
from rangeroots.core.limits import limits
from rangeroots.core.show import show

if TYPE_CHECKING:
    from rangeroots.core.definition import Definition
    from rangeroots.core.kernel.terms import Term

IntLike: TypeAlias = "IntExpr | int"
BoolLike: TypeAlias = "BoolExpr | bool"
SetLike: TypeAlias = "SetExpr | Iterable[IntLike]"

_RUNS = {"+": "sum", "-": "sum", "and": "and", "or": "or"}


class Bag(dict[int, "IntExpr"]):
    """A table from a value to the term that counts it."""


class Expr:
    """An operator and its arguments: expressions, or constants such as a table."""

    __slots__ = ("args", "children", "depth", "lowered", "op", "owner")
    # Makes numpy hand `np.int64(2) * x` over to us.
    __array_ufunc__ = None

    def __init__(self, op: str, *args: Any) -> None:
        self.op, self.args = op, args
        self.lowered: tuple[Term, Term] | None = None
        children = [arg for arg in args if isinstance(arg, Expr)]
        if op == "call":
            children += [count for arg in args if isinstance(arg, Bag) for count in arg.values()]
        self.children: Sequence[Expr] = children
        owner: object = None
        depth, run = 0, _RUNS.get(op, "")
        for child in children:
            if child.owner is not owner and child.owner is not None:
                if owner is not None:
                    raise ModelError(f"{brief(child)} has a variable of another model")
                owner = child.owner
            if child.depth >= depth:
                depth = child.depth + (_RUNS.get(child.op) != run)
        if depth > limits.nesting:
            limits.check("nesting", depth, "the nesting of an expression", "flatten it")
        self.owner: object = owner
        self.depth: int = depth

    def __bool__(self) -> bool:
        raise ModelError(
            f"{brief(self)} has no truth value before solving: write & | ~ instead of and, or, not; "
            "split a <= x <= b in two; and use member(x, S) instead of `in`"
        )

    def __repr__(self) -> str:
        return show(self)

    __hash__ = object.__hash__


class IntExpr(Expr):
    """An integer term."""

    __slots__ = ()

    def __add__(self, other: IntLike) -> IntExpr:
        return IntOperation("+", self, as_int(other))

    def __radd__(self, other: IntLike) -> IntExpr:
        return self if type(other) is int and other == 0 else IntOperation("+", as_int(other), self)

    def __sub__(self, other: IntLike) -> IntExpr:
        return IntOperation("-", self, as_int(other))

    def __rsub__(self, other: IntLike) -> IntExpr:
        return IntOperation("-", as_int(other), self)

    def __neg__(self) -> IntExpr:
        return self * -1

    def __mul__(self, factor: int) -> IntExpr:
        return IntOperation("*", as_constant(factor, "a constant factor (terms are linear)"), self)

    __rmul__ = __mul__

    def __floordiv__(self, divisor: int) -> IntExpr:
        return IntOperation("//", self, at_least(1, divisor))

    def __mod__(self, divisor: int) -> IntExpr:
        return IntOperation("%", self, at_least(1, divisor))

    def __eq__(self, other: IntLike) -> BoolExpr:  # type: ignore[override]
        return BoolExpr("==", self, as_int(other))

    def __ne__(self, other: IntLike) -> BoolExpr:  # type: ignore[override]
        return BoolExpr("!=", self, as_int(other))

    def __le__(self, other: IntLike) -> BoolExpr:
        return BoolExpr("<=", self, as_int(other))

    def __lt__(self, other: IntLike) -> BoolExpr:
        return BoolExpr("<", self, as_int(other))

    def __ge__(self, other: IntLike) -> BoolExpr:
        return BoolExpr(">=", self, as_int(other))

    def __gt__(self, other: IntLike) -> BoolExpr:
        return BoolExpr(">", self, as_int(other))

    __hash__ = Expr.__hash__


class BoolExpr(IntExpr):
    """A constraint. In a term's place it is 0 or 1."""

    __slots__ = ()

    def holds(self, values: Any = None) -> bool:
        """Whether the definition holds for `values`: a `Result`, or a dict like `result.values`."""
        return bool(evaluate(self, {} if values is None else values))

    def __invert__(self) -> BoolExpr:
        return BoolExpr("not", self)

    def __and__(self, other: BoolLike) -> BoolExpr:
        return BoolExpr("and", self, as_bool(other))

    def __or__(self, other: BoolLike) -> BoolExpr:
        return BoolExpr("or", self, as_bool(other))

    def __xor__(self, other: BoolLike) -> BoolExpr:
        return ~BoolExpr("iff", self, as_bool(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


class SetExpr(Expr):
    """A set term."""

    __slots__ = ()

    def __or__(self, other: SetLike) -> SetExpr:
        return SetOperation("union", self, as_set(other))

    def __and__(self, other: SetLike) -> SetExpr:
        return SetOperation("intersection", self, as_set(other))

    __ror__, __rand__ = __or__, __and__

    def __sub__(self, other: SetLike) -> SetExpr:
        return SetOperation("difference", self, as_set(other))

    def __rsub__(self, other: SetLike) -> SetExpr:
        return as_set(other) - self

    def __eq__(self, other: SetLike) -> BoolExpr:  # type: ignore[override]
        return BoolExpr("==", self, as_set(other))

    def __ne__(self, other: SetLike) -> BoolExpr:  # type: ignore[override]
        return BoolExpr("!=", self, as_set(other))

    def __le__(self, other: SetLike) -> BoolExpr:
        return BoolExpr("subset", self, as_set(other))

    def __ge__(self, other: SetLike) -> BoolExpr:
        return as_set(other) <= self

    __hash__ = Expr.__hash__


# Python turns a comparison around if its right side is of a subclass of its left. Not being the base class
# of variables keeps `x + 1 <= y` as it was written.
class IntOperation(IntExpr):
    __slots__ = ()


class SetOperation(SetExpr):
    __slots__ = ()


class ListExpr(Expr, Sequence[Any]):
    """A list of terms, checked and lowered once however many terms use it."""

    __slots__ = ()

    def __init__(self, terms: Iterable[Expr]) -> None:
        super().__init__("list", *terms)

    def __getitem__(self, index: Any) -> Any:
        return ListExpr(self.args[index]) if isinstance(index, slice) else self.args[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.args)

    def __len__(self) -> int:
        return len(self.args)

    def __bool__(self) -> bool:
        return bool(self.args)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self.args, *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self.args]


class Call(BoolExpr):
    """A catalog constraint on its arguments, which stand in the order of `definition.parameters`."""

    __slots__ = ("definition",)

    def __init__(self, definition: Definition, args: Iterable[Any]) -> None:
        self.definition = definition
        super().__init__("call", *args)


class Variable(Expr):
    """A declared variable: `array` at `index`, which is () for one that stands alone."""

    __slots__ = ("array", "domain", "index", "key")

    def __init__(
        self, owner: object, key: Hashable, array: str, index: tuple[int, ...], domain: Domain
    ) -> None:
        self.op, self.args, self.children, self.depth, self.lowered = "var", (), (), 0, None
        self.owner, self.key, self.array, self.index, self.domain = owner, key, array, index, domain

    @property
    def name(self) -> str:
        return self.array + "".join([f"[{i}]" for i in self.index])


class IntVar(Variable, IntExpr):
    __slots__ = ()


class BoolVar(Variable, BoolExpr):
    __slots__ = ()


class SetVar(Variable, SetExpr):
    __slots__ = ()


class Array(list[Any]):
    """Declared variables as nested lists, which also take `grid[i, j]` and `grid[:, j]`."""

    @overload
    def __getitem__(self, index: SupportsIndex | tuple[SupportsIndex | slice, ...]) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> Array: ...
    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, tuple):
            found = super().__getitem__(index)
            return Array(found) if isinstance(index, slice) else found
        first, rest = index[0], index[1:]
        if not rest:
            return self[first]
        return Array(row[rest] for row in self[first]) if isinstance(first, slice) else self[first][rest]

    @property
    def flat(self) -> list[Any]:
        """The variables, row by row."""
        return [x for row in self for x in (row.flat if isinstance(row, Array) else (row,))]


def as_int(value: object) -> IntExpr:
    if isinstance(value, IntExpr):
        return value
    return IntOperation("const", as_constant(value, "an integer term"))


def as_bool(value: object) -> BoolExpr:
    if isinstance(value, BoolExpr):
        return value
    if isinstance(truth := unboxed(value), bool):
        return BoolExpr("const", truth)
    raise ModelError(f"expected a constraint, not {brief(value)}")


def listed(value: object, expected: str) -> list[Any]:
    """A list argument in a repeatable order. An array of any shape is read row by row."""
    if isinstance(value, Array):
        return value.flat
    if getattr(value, "ndim", 0) > 1:
        value = value.ravel()  # type: ignore[attr-defined]
    items = as_collection(value, expected)
    if isinstance(value, set | frozenset) and any(isinstance(item, Expr) for item in items):
        items.sort(key=repr)
    return items


def as_ints(value: object) -> ListExpr:
    # A ListExpr holds terms of one sort.
    if isinstance(value, ListExpr) and not (value and isinstance(value[0], SetExpr)):
        return value
    return ListExpr(map(as_int, listed(value, "a list of integer terms")))


def as_set(value: object) -> SetExpr:
    if isinstance(value, SetExpr):
        return value
    if not isinstance(value, Domain | range):
        value = value if isinstance(value, ListExpr) else listed(value, "a set")
        if any(isinstance(item, Expr) for item in value):
            return SetOperation("values", as_ints(value))
    return SetOperation("set", as_domain(value))
