"""The kinds of argument that operators and constraints take, one record each.

A kind is mostly a `Structure` and a `Member`. Checking an argument, reading it from a file, its schema and
the checker's cases are all read off those two, so a new kind needs no code beside its record.
"""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from rangeroots.base import Domain, ModelError, as_collection, at_least, brief, is_name, located, pairs_in
from rangeroots.base.constants import as_constant, as_domain, as_entries, as_parts, as_table


class Structure(Enum):
    """How many members an argument has, and how they are arranged."""

    ONE = auto()
    LIST = auto()
    TABLE = auto()
    """A member for each of some constant keys."""
    ROWS = auto()
    """A list of equally long lists."""


class Member(Enum):
    """What an argument is made of."""

    INTEGER = auto()
    CONDITION = auto()
    SET = auto()
    CONSTANT = auto()
    VALUES = auto()
    """A collection of constants."""
    COMPARISON = auto()


@dataclass(frozen=True, eq=False)
class Kind:
    """One kind of argument."""

    description: str
    structure: Structure
    member: Member
    _: KW_ONLY
    least: int | None = None
    """The lowest constant allowed."""
    width: int | None = None
    """The length of each row, if that is fixed."""
    takes_none: bool = False
    text: str = ""
    """A regular expression for the text that may stand in place of a constant."""
    keyword: str = ""
    """The name by which the argument is given, if it is not given by position."""
    default: int | None = None
    """The value of a keyword that is left out."""
    read: Callable[[Any], Any] | None = None
    """Checks the argument as a whole, for a kind that asks more than that each member is right."""

    def __post_init__(self) -> None:
        KINDS.append(self)

    @property
    def holds_terms(self) -> bool:
        return self.member in (Member.INTEGER, Member.CONDITION, Member.SET)

    def length_of(self, argument: Any) -> int | None:
        """The length that must agree in parallel arguments. For rows it is their width, if there are any."""
        if self.structure is Structure.ROWS:
            return len(argument[0]) if argument else None
        return len(argument)


class Parameter(NamedTuple):
    """A named place for an argument."""

    name: str
    kind: Kind


def _as_classes(value: Any) -> dict[int, int]:
    if hasattr(value, "items"):
        pairs = pairs_in(value)
        numbers = {name: i for i, name in enumerate(dict.fromkeys(x for _, x in pairs), 1)}
        return as_table([(key, numbers[x]) for key, x in pairs] if any(map(is_name, numbers)) else pairs)
    return as_table({key: i for i, part in enumerate(as_parts(value), 1) for key in part.listed()})


def _as_states(value: Any) -> Domain | tuple[int | str, ...]:
    """A collection of states. Text alone is one state, unless it reads as constants: "1..3"."""
    if isinstance(value, str) and not re.fullmatch(r"[-+0-9.,\s]*", value):
        return (value,)
    states = [] if isinstance(value, str | range | Domain) else as_collection(value, "a collection of states")
    if not any(isinstance(state, str) for state in states):
        return as_domain(states or value)
    return tuple(sorted({x if isinstance(x, str) else as_constant(x) for x in states}, key=repr))


def _as_run_lengths(value: Any) -> dict[tuple[int, ...], tuple[int, int | None]]:
    lengths = {}
    for key, bounds in pairs_in(value):
        values = tuple(as_domain(key if isinstance(key, tuple | list | frozenset) else [key]))
        if len(ends := as_collection(bounds, "(shortest, longest)")) != 2:
            raise ModelError(f"expected (shortest, longest), not {brief(bounds)}")
        if values in lengths:
            raise ModelError(f"the values {brief(key)} stand twice")
        with located("the shortest"):
            shortest = at_least(0, ends[0])
        with located("the longest"):
            lengths[values] = shortest, None if ends[1] is None else at_least(shortest, ends[1])
    return lengths


NUMERIC = "numeric"
"""In the annotation of a parameter, it says that named values have no place there."""

KINDS: list[Kind] = []

INT = Kind("an integer term", Structure.ONE, Member.INTEGER)
INTS = Kind("a list of integer terms", Structure.LIST, Member.INTEGER)
BAG = Kind("a table from constants to integer terms", Structure.TABLE, Member.INTEGER)
CONDITION = Kind("a constraint", Structure.ONE, Member.CONDITION)
SET = Kind("a set term", Structure.ONE, Member.SET)
SET_OR_ALL = Kind("a set term, or none for all indices", Structure.ONE, Member.SET, takes_none=True)
SETS = Kind("a list of set terms", Structure.LIST, Member.SET)
CONSTANT = Kind("a constant", Structure.ONE, Member.CONSTANT)
NATURAL = Kind("a constant, 0 or more", Structure.ONE, Member.CONSTANT, least=0)
POSITIVE = Kind("a constant, 1 or more", Structure.ONE, Member.CONSTANT, least=1)
CONSTANTS = Kind("a list of constants", Structure.LIST, Member.CONSTANT)
WEIGHTS = Kind("a list of constants, 0 or more", Structure.LIST, Member.CONSTANT, least=0)
TABLE = Kind("a table from constants to constants", Structure.TABLE, Member.CONSTANT)
ENTRIES = Kind("a table or a list of constants", Structure.TABLE, Member.CONSTANT, read=as_entries)
CLASSES = Kind("a table from values to classes", Structure.TABLE, Member.CONSTANT, read=_as_classes)
RUN_LENGTHS = Kind(
    "a table from values to (shortest, longest)", Structure.TABLE, Member.CONSTANT, read=_as_run_lengths
)
ROWS = Kind("a list of rows of constants", Structure.ROWS, Member.CONSTANT)
TRANSITIONS = Kind("a list of [state, value, next state]", Structure.ROWS, Member.CONSTANT, width=3)
PATTERNS = Kind('a list of rows of constants and "*"', Structure.ROWS, Member.CONSTANT, text=r"\*")
STATE = Kind("a state: a constant or a name", Structure.ONE, Member.CONSTANT, text=".+")
STATES = Kind("a collection of states", Structure.ONE, Member.VALUES, text=".+", read=_as_states)
NAMED_TRANSITIONS = Kind(TRANSITIONS.description, Structure.ROWS, Member.CONSTANT, width=3, text=".+")
VALUES = Kind("a collection of constants", Structure.ONE, Member.VALUES)
PARTS = Kind("disjoint collections of constants", Structure.LIST, Member.VALUES, read=as_parts)
OP = Kind("a comparison", Structure.ONE, Member.COMPARISON)
BASE = Kind("the first index", Structure.ONE, Member.CONSTANT, keyword="base", default=1)
OVER = Kind(
    "values whose classes count even when empty",
    Structure.ONE,
    Member.VALUES,
    takes_none=True,
    keyword="over",
)
