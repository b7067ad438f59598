"""The annotations for the parameters of a constraint of your own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any

from rangeroots.expressions import BoolExpr, IntExpr, SetExpr, parameters

# A caller may give a name for any value. A decomposition gets integers.
_Term = IntExpr | Any
_Table = Mapping[Any, Any] | Callable[[Any], Any]

Int = Annotated[_Term, parameters.INT]
Ints = Annotated[Sequence[_Term], parameters.INTS]
Set = Annotated[SetExpr | Iterable[_Term], parameters.SET]
SetOrAll = Annotated[SetExpr | Iterable[_Term] | None, parameters.SET_OR_ALL, parameters.NUMERIC]
Sets = Annotated[Sequence[SetExpr | Iterable[_Term]], parameters.SETS]
Multiset = Annotated[Mapping[Any, IntExpr | int], parameters.BAG]
Constant = Annotated[int, parameters.CONSTANT]
Natural = Annotated[int, parameters.NATURAL]
Positive = Annotated[int, parameters.POSITIVE]
Constants = Annotated[Sequence[Any], parameters.CONSTANTS]
Weights = Annotated[Sequence[int], parameters.WEIGHTS]
Parts = Annotated[Sequence[Iterable[Any]], parameters.PARTS]
Table = Annotated[_Table, parameters.TABLE]
Classes = Annotated[_Table | Sequence[Iterable[int]], parameters.CLASSES]
Rows = Annotated[Sequence[Sequence[Any]], parameters.ROWS]
Transitions = Annotated[Sequence[Sequence[int]], parameters.TRANSITIONS]
Values = Annotated[Iterable[Any], parameters.VALUES]
Op = Annotated[str, parameters.OP]
Base = Annotated[int, parameters.BASE]
Over = Annotated[Iterable[Any] | None, parameters.OVER]
Bool = BoolExpr

# These refuse named values. They suit counts, indices and whatever is calculated with.
Number = Annotated[Int, parameters.NUMERIC]
Numbers = Annotated[Ints, parameters.NUMERIC]
Indices = Annotated[Set, parameters.NUMERIC]

__all__ = [name for name, kind in list(vars().items()) if hasattr(kind, "__metadata__") or name == "Bool"]
