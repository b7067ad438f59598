"""The annotations for the parameters of a constraint of your own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated

from rangeroots.expressions import parameters
from rangeroots.expressions.expr import BoolExpr, IntExpr, SetExpr

_Table = Mapping[int, int] | Callable[[int], int | None]

Int = Annotated[IntExpr | int, parameters.INT]
Ints = Annotated[Sequence[IntExpr | int], parameters.INTS]
Set = Annotated[SetExpr | Iterable[IntExpr | int], parameters.SET]
SetOrAll = Annotated[SetExpr | Iterable[IntExpr | int] | None, parameters.SET_OR_ALL]
Sets = Annotated[Sequence[SetExpr | Iterable[IntExpr | int]], parameters.SETS]
Multiset = Annotated[Mapping[int, IntExpr | int], parameters.BAG]
Constant = Annotated[int, parameters.CONSTANT]
Natural = Annotated[int, parameters.NATURAL]
Positive = Annotated[int, parameters.POSITIVE]
Constants = Annotated[Sequence[int], parameters.CONSTANTS]
Weights = Annotated[Sequence[int], parameters.WEIGHTS]
Parts = Annotated[Sequence[Iterable[int]], parameters.PARTS]
Table = Annotated[_Table, parameters.TABLE]
Classes = Annotated[_Table | Sequence[Iterable[int]], parameters.CLASSES]
Rows = Annotated[Sequence[Sequence[int]], parameters.ROWS]
Transitions = Annotated[Sequence[Sequence[int]], parameters.TRANSITIONS]
Values = Annotated[Iterable[int], parameters.VALUES]
Op = Annotated[str, parameters.OP]
Base = Annotated[int, parameters.BASE]
Over = Annotated[Iterable[int] | None, parameters.OVER]
Bool = BoolExpr

__all__ = [
    "Base",
    "Bool",
    "Classes",
    "Constant",
    "Constants",
    "Int",
    "Ints",
    "Multiset",
    "Natural",
    "Op",
    "Over",
    "Parts",
    "Positive",
    "Rows",
    "Set",
    "SetOrAll",
    "Sets",
    "Table",
    "Transitions",
    "Values",
    "Weights",
]
