"""The operators that a model file may use beside the catalog's constraints."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rangeroots.core import functions as f
from rangeroots.core.errors import ModelError
from rangeroots.core.expr import BoolExpr, Expr, SetExpr, as_bool, as_int, as_set
from rangeroots.core.kinds import Kind

CONDITION = "a constraint"
COMPARABLE = "an integer term or a set term"


class Operator(NamedTuple):
    build: Callable[..., Expr]
    operands: tuple[Kind | str, ...]
    repeats: bool = False
    """Takes any number of its one kind of operand."""
    takes_base: bool = False


def _equality(op: str) -> Operator:
    def build(a: Any, b: Any) -> Expr:
        if not any(isinstance(side, SetExpr | list) for side in (a, b)):
            return f.compare(a, op, b)
        return BoolExpr(op, as_set(a), as_set(b))

    return Operator(build, (COMPARABLE, COMPARABLE))


def _ordering(op: str) -> Operator:
    return Operator(lambda a, b: f.compare(a, op, b), (Kind.INT, Kind.INT))


def _product(a: Any, b: Any) -> Expr:
    for factor, term in ((a, b), (b, a)):
        if as_int(factor).op == "const":
            return as_int(term) * int(as_int(factor).args[0])
    raise ModelError("one factor must be a constant: terms are linear")


OPERATORS: dict[str, Operator] = {
    "not": Operator(lambda a: ~as_bool(a), (CONDITION,)),
    "and": Operator(f.all_of, (CONDITION,), repeats=True),
    "or": Operator(f.any_of, (CONDITION,), repeats=True),
    "implies": Operator(f.implies, (CONDITION, CONDITION)),
    "iff": Operator(f.iff, (CONDITION, CONDITION)),
    **{op: _ordering(op) for op in ("<=", ">=", "<", ">")},
    **{op: _equality(op) for op in ("==", "!=")},
    "in": Operator(f.member, (Kind.INT, Kind.SET)),
    "subset": Operator(f.subset, (Kind.SET, Kind.SET)),
    "+": Operator(lambda *terms: f.total(terms), (Kind.INT,), repeats=True),
    "-": Operator(lambda a, b: as_int(a) - b, (Kind.INT, Kind.INT)),
    "*": Operator(_product, (Kind.INT, Kind.INT)),
    "//": Operator(lambda a, k: as_int(a) // k, (Kind.INT, Kind.POSITIVE)),
    "%": Operator(lambda a, k: as_int(a) % k, (Kind.INT, Kind.POSITIVE)),
    "card": Operator(f.card, (Kind.SET,)),
    "weight": Operator(f.weight, (Kind.TABLE, Kind.SET)),
    "lookup": Operator(f.lookup, (Kind.TABLE, Kind.INT)),
    "largest": Operator(f.largest, (Kind.SET, Kind.POSITIVE)),
    "smallest": Operator(f.smallest, (Kind.SET, Kind.POSITIVE)),
    "union": Operator(lambda a, b: as_set(a) | b, (Kind.SET, Kind.SET)),
    "intersection": Operator(lambda a, b: as_set(a) & b, (Kind.SET, Kind.SET)),
    "difference": Operator(lambda a, b: as_set(a) - b, (Kind.SET, Kind.SET)),
    "roots": Operator(f.roots, (Kind.INTS, Kind.SET), takes_base=True),
    "range_of": Operator(f.range_of, (Kind.INTS, Kind.SET_OR_ALL), takes_base=True),
    "image": Operator(f.image, (Kind.TABLE, Kind.SET)),
}
