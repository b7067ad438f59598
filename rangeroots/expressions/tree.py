"""What every expression is: an operator on arguments. `expr` adds Python's operators to it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import Domain, Labels, ModelError, Names, brief, check_time, label_text, limits
from rangeroots.expressions.parameters import Parameter

UNDEFINED = object()
"""The value of a partial term outside its definition. It makes the nearest comparison or constraint false."""


class Binding(IntEnum):
    """How tightly an operator holds its operands, the loosest first. Python's start at COMPARISON."""

    NONE = 0
    IMPLICATION = auto()
    DISJUNCTION = auto()
    CONJUNCTION = auto()
    COMPARISON = auto()
    BAR = auto()
    AMPERSAND = auto()
    SUM = auto()
    PRODUCT = auto()
    PREFIX = auto()
    POWER = auto()


class Infix(NamedTuple):
    """The notation of an operator between its operands: a + b + c."""

    symbol: str
    binding: Binding
    is_associative: bool = False
    of_nothing: str = ""
    """The text of the operator with no operands."""


class Prefix(NamedTuple):
    """The notation of an operator before its operand: ~a."""

    symbol: str


class Function(NamedTuple):
    """The notation of a call: largest(S, 2)."""

    name: str
    defaults: tuple[int | None, ...] = ()
    """The defaults of the last operands, which are then left out."""


class Template(NamedTuple):
    """Text with {} in place of each operand."""

    text: str


Style: TypeAlias = Infix | Prefix | Function | Template


class Sort(Enum):
    """What an operator gives."""

    CONDITION = auto()
    INTEGER = auto()
    SET = auto()
    LIST = auto()


@dataclass(frozen=True, eq=False)
class Operator:
    """All that is known of an operator but its lowering, which stays apart so that `meaning` can judge it."""

    name: str
    """The name in a model file."""
    parameters: tuple[Parameter, ...]
    """The positional parameters, then the keywords."""
    sort: Sort
    meaning: Callable[..., Any]
    """The operator's value for plain values, or UNDEFINED. Sets are Domains."""
    style: Style
    _: KW_ONLY
    repeats: bool = False
    """Whether the operator takes any number of its one operand."""
    run: str = ""
    """Operators of one run, such as + and -, count as one level of nesting however many follow each other."""
    chooses: tuple[int, ...] = ()
    """The places of the operands that are options of a choice. Only the chosen one need be defined."""
    is_partial: bool = False
    """Whether the result can be undefined although the operands are not."""
    on_sets: Operator | None = None
    """The operator of the same name that takes sets where this one takes integers."""
    values: tuple[int, ...] = ()
    """The places of the operands that may have named values, all of one enum. The others are numbers."""
    gives_values: bool = False
    """Whether the result is among the values of the operands in `values`."""

    @cached_property
    def positional(self) -> list[Parameter]:
        return [p for p in self.parameters if not p.kind.keyword]

    @cached_property
    def keywords(self) -> list[Parameter]:
        return [p for p in self.parameters if p.kind.keyword]

    @property
    def decomposes(self) -> bool:
        """Whether this is a constraint with a decomposition, which checks its own arguments."""
        return False

    def written(self, args: Sequence[Any]) -> tuple[Sequence[Any], dict[str, Any]]:
        """The positional arguments, and the keywords that are not at their default."""
        count = len(args) - len(self.keywords)
        keywords = zip(self.keywords, args[count:], strict=True)
        return args[:count], {p.name: arg for p, arg in keywords if arg != p.kind.default}

    def value(self, args: Sequence[Any], value_of: Callable[[Expr], Any]) -> Any:
        """The meaning, given the value of each expression among the arguments."""
        return self.meaning(*[value_of(arg) if isinstance(arg, Expr) else arg for arg in args])

    def decompose(self, args: Sequence[Any]) -> Expr:
        """An equal expression in other operators. Only an operator without a lowering needs one."""
        raise NotImplementedError(f"{self.name} has no lowering")


class Bag(dict[int, Any]):
    """A table from a value to the term that counts it."""


class Owner:
    """What the variables and results of one model share, and by which they are told from those of others."""

    def __init__(self) -> None:
        self.axes: dict[str, tuple[Labels, ...]] = {}
        """The labels of each array that was declared with some."""


class Expr:
    """An operator and its arguments: expressions, or constants such as a table."""

    __slots__ = (
        "args",
        "as_given",
        "can_be_undefined",
        "children",
        "depth",
        "lowered",
        "names",
        "operator",
        "owner",
        "reach",
        "uses",
    )

    def __init__(self, operator: Operator, *args: Any) -> None:
        check_time()
        self.operator, self.args = operator, args
        self.reach: Domain | None = None
        """The values that the expression takes, once `exact_values` has worked them out."""
        self.uses = 0
        """How many expressions were built on this one."""
        self.lowered: tuple[Any, Any] | None = None
        """The kernel term and guard, once `lower` has made them."""
        self.names: Names | None = None
        """The names of the expression's values, unless they are numbers."""
        self.as_given: tuple[Any, ...] | None = None
        """The arguments, with names where `args` has their codes. A `partial` gives one on demand."""
        children: Sequence[Expr] = args
        for arg in args:
            if not isinstance(arg, Expr):
                counts = [count for bag in args if type(bag) is Bag for count in bag.values()]
                children = (*[x for x in args if isinstance(x, Expr)], *counts)
                break
        self.children = children
        owner: Owner | None = None
        depth, run, is_partial, has_names = 0, operator.run, operator.is_partial, False
        for child in children:
            child.uses += 1
            if child.names:
                has_names = True
            if child.can_be_undefined:
                is_partial = operator.sort is not Sort.CONDITION
            if child.owner is not owner and child.owner is not None:
                if owner is not None:
                    raise ModelError(f"{brief(child)} has a variable of another model or encoder")
                owner = child.owner
            if child.depth >= depth:
                depth = child.depth + (not run or child.operator.run != run)
        if depth > limits.nesting:
            limits.check("nesting", depth, "the nesting of an expression", "flatten it")
        self.owner: Owner | None = owner
        self.depth: int = depth
        self.can_be_undefined: bool = is_partial
        if has_names:
            self._take_names()

    def _take_names(self) -> None:
        """Checks that the operands' names suit the operator, and sets its own."""

    @property
    def written_args(self) -> tuple[Any, ...]:
        """The arguments to print or save. The member of an IntEnum is a number until it meets its enum."""
        if not (self.as_given and (self.names or self.children)):
            return self.args
        return tuple(x() if isinstance(x, partial) else x for x in self.as_given)

    def named(self, value: Any) -> Any:
        """A value or member of this expression as the user sees it: by its name if it has one."""
        return value if self.names is None else self.names.values[value]


class Variable(Expr):
    """A declared variable: `array` at `index`, which is () for one that stands alone."""

    __slots__ = ("array", "domain", "index", "key")
    declared_as: Operator
    """The operator that stands in for the variable's, and gives its sort."""

    def __init__(
        self, owner: Owner | None, key: Hashable, array: str, index: tuple[int, ...], domain: Domain
    ) -> None:
        check_time()
        self.operator, self.args, self.children = self.declared_as, (), ()
        self.depth, self.uses, self.lowered, self.can_be_undefined = 0, 0, None, False
        self.names = self.as_given = None
        self.owner, self.key, self.array, self.index, self.domain = owner, key, array, index, domain

    @property
    def name(self) -> str:
        return self.array + "".join([f"[{i}]" for i in self.index])

    @property
    def title(self) -> str:
        """The variable as it is printed: by its labels if it has any, and else by its name."""
        if not (axes := self.owner and self.owner.axes.get(self.array)):
            return self.name
        labels = (label_text(axis[i] if axis else i) for axis, i in zip(axes, self.index, strict=True))
        return f"{self.array}[{', '.join(labels)}]"
