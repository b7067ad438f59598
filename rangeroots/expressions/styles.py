"""The ways in which an operator is printed."""

from enum import IntEnum, auto
from typing import NamedTuple, TypeAlias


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
    """a + b + c"""

    symbol: str
    binding: Binding
    is_associative: bool = False
    of_nothing: str = ""
    """What it comes to with no operands."""


class Prefix(NamedTuple):
    """~a"""

    symbol: str


class Function(NamedTuple):
    """largest(S, 2)"""

    name: str
    defaults: tuple[int | None, ...] = ()
    """The defaults of the last operands, which are then left out."""


class Template(NamedTuple):
    """Text with {} in place of each operand."""

    text: str


Style: TypeAlias = Infix | Prefix | Function | Template
