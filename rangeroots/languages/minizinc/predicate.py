"""What is known of one FlatZinc predicate, and how a name in a file finds it."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any, NamedTuple

from rangeroots.base.errors import ModelError, unknown
from rangeroots.expressions import BoolExpr, implies


class Takes(StrEnum):
    """The type of one value in a predicate's arguments."""

    INT = "an integer constant"
    INT_TERM = "an integer"
    BOOL_TERM = "a Boolean"
    SET = "a constant set"
    SET_TERM = "a set"


Parameter = Takes | list[Takes]
"""The type of an argument. In a list, it stands for an array of that type."""

INT, VAR_INT, VAR_BOOL, SET, VAR_SET = Takes
INTS, VAR_INTS, VAR_BOOLS, SETS, VAR_SETS = ([takes] for takes in Takes)


class Predicate(NamedTuple):
    """A relation, or a function whose result is one of the arguments."""

    parameters: tuple[Parameter, ...]
    build: Callable[..., Any]
    """Gives the constraint; or for a function, the term for its result from the other arguments."""
    result: int | None = None
    """The place of a function's result."""

    def constraint(self, args: list[Any]) -> BoolExpr:
        if self.result is None:
            return self.build(*args)  # type: ignore[no-any-return]
        return self.build(*args[: self.result], *args[self.result + 1 :]) == args[self.result]  # type: ignore[no-any-return]


PREDICATES: dict[str, dict[int, Predicate]] = {}
"""The known predicates, by name and by the number of arguments."""


def relation(name: str, parameters: list[Parameter], build: Callable[..., BoolExpr]) -> None:
    PREDICATES.setdefault(name, {})[len(parameters)] = Predicate(tuple(parameters), build)


def function(name: str, parameters: list[Parameter], build: Callable[..., Any], *, result: int = -1) -> None:
    """Registers a function. `build` gives the term for the result; where that is undefined, it is false."""
    count = len(parameters)
    PREDICATES.setdefault(name, {})[count] = Predicate(tuple(parameters), build, result % count)


def connective(name: str, parameters: list[Parameter], build: Callable[..., BoolExpr]) -> None:
    """A relation whose reified form has the same name, and one argument more."""
    relation(name, parameters, build)
    function(name, [*parameters, VAR_BOOL], build)


def predicate_named(name: str, count: int) -> Predicate:
    """The predicate of this name. Each P also has P_reif (r ↔ P) and P_imp (r → P), with r last."""
    stem, _, form = name.rpartition("_")
    is_derived = name not in PREDICATES and form in ("reif", "imp")
    if is_derived and (plain := PREDICATES.get(stem, {}).get(count - 1)):
        parameters = (*plain.parameters, VAR_BOOL)
        if form == "reif":
            return Predicate(parameters, lambda *args: plain.constraint(list(args)), count - 1)
        return Predicate(parameters, lambda *args: implies(args[-1], plain.constraint(list(args[:-1]))))
    if found := PREDICATES.get(name, {}).get(count):
        return found
    if name in PREDICATES or (form in ("reif", "imp") and stem in PREDICATES):
        counts = PREDICATES.get(name) or [n + 1 for n in PREDICATES[stem]]
        raise ModelError(f"it takes {' or '.join(map(str, counts))} arguments, not {count}")
    raise unknown("predicate", name, PREDICATES)
