"""A FlatZinc file as plain data, with every name resolved."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rangeroots.base.domain import Domain


@dataclass(eq=False, slots=True)
class Unknown:
    """A variable of the file."""

    name: str
    type: str
    """"int", "bool" or "set"."""
    domain: Domain | None
    """The variable's domain, or None if it is unbounded."""
    line: int
    is_introduced: bool = False
    """Whether the compiler made the variable up."""


class Text(NamedTuple):
    """A string, or a float as it was written. Both are only of use in annotations."""

    text: str
    is_float: bool = False


class Annotation(NamedTuple):
    """A name with arguments. Like all values, those are ints, bools, Domains, Unknowns, Texts and lists."""

    name: str
    args: list[Any]


@dataclass(eq=False, slots=True)
class Call:
    """A constraint item."""

    name: str
    args: list[Any]
    annotations: dict[str, list[Any]]
    line: int


class Named(NamedTuple):
    """A variable or an array that the modeller has named, and that may be an alias or a constant."""

    name: str
    type: str
    value: Any
    index_sets: list[Domain] | None
    """The index sets that an array had in the model."""
    is_output: bool
    line: int


@dataclass
class FlatModel:
    """The items of one file."""

    unknowns: list[Unknown] = field(default_factory=list)
    named: list[Named] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    goal: str = ""
    """"satisfy", "minimize" or "maximize"."""
    objective: Any = None
    search: list[Annotation] = field(default_factory=list)
    """The annotations of the solve item."""
    solve_line: int = 0
