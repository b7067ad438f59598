"""Which constraint of a file defines which variable, and in what order those can be worked out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rangeroots.base.clock import check_time
from rangeroots.languages.idioms import weighted
from rangeroots.languages.minizinc.flat import Call, Unknown
from rangeroots.languages.minizinc.predicate import INTS, VAR_INT, VAR_INTS, Predicate

# Each of these gives either argument as the same function of the other.
_SYMMETRIC = ("int_eq", "bool_eq", "bool_not", "set_eq")
_SOLVED_SUM = Predicate(
    (INTS, VAR_INTS, VAR_INT, VAR_INT), lambda factors, terms, c: weighted(factors, terms) + c, result=3
)


class Defining(NamedTuple):
    """A constraint, read as: the variable is this function of `args`."""

    call: Call
    function: Predicate
    args: list[Any]

    @property
    def is_sum(self) -> bool:
        return self.function is _SOLVED_SUM


def unknowns_in(args: Sequence[Any]) -> Iterator[Unknown]:
    for arg in args:
        if type(arg) is Unknown:
            yield arg
        elif type(arg) is list and Unknown in map(type, arg):
            yield from [member for member in arg if type(member) is Unknown]


def _solved_for(x: Unknown, call: Call, predicate: Predicate) -> Defining | None:
    args, place = call.args, predicate.result
    if place is not None and args[place] is x:
        return Defining(call, predicate, [*args[:place], *args[place + 1 :]])
    if call.name in _SYMMETRIC and args[0] is x:
        return Defining(call, predicate, [args[1]])
    if call.name != "int_lin_eq" or type(args[2]) is not int or x.type != "int":
        return None
    factors, terms, constant = args
    are_lists = isinstance(factors, list) and isinstance(terms, list)
    if not (are_lists and len(factors) == len(terms) and x in terms):
        return None
    place = terms.index(x)
    if (sign := factors[place]) not in (1, -1) or not all(type(factor) is int for factor in factors):
        return None
    others = [-sign * factor for factor in (*factors[:place], *factors[place + 1 :])]
    return Defining(call, _SOLVED_SUM, [others, [*terms[:place], *terms[place + 1 :]], sign * constant])


def definitions_in(calls: Mapping[Call, Predicate], kept: Collection[Unknown]) -> dict[Unknown, Defining]:
    """The defined variables, each after those that it uses. None is in `kept`, and each circle loses one.

    A constraint defines the variable that it says it does, or else its result if the compiler made that up.
    """
    found: dict[Unknown, Defining] = {}
    for call, predicate in sorted(calls.items(), key=lambda pair: "defines_var" not in pair[0].annotations):
        check_time()
        x = next(iter(call.annotations.get("defines_var", ())), None)
        if x is None and predicate.result is not None:
            x = call.args[predicate.result]
            x = x if isinstance(x, Unknown) and x.is_introduced else None
        if not isinstance(x, Unknown) or x in found or x in kept:
            continue
        if definition := _solved_for(x, call, predicate):
            found[x] = definition
    return _in_order(found)


def _in_order(definitions: dict[Unknown, Defining]) -> dict[Unknown, Defining]:
    ordered: dict[Unknown, Defining] = {}
    visited: set[Unknown] = set()
    on_a_circle: set[Unknown] = set()
    path: list[Unknown] = []
    pending: list[Iterator[Unknown]] = [iter(definitions)]
    while pending:
        for x in pending[-1]:
            if x in definitions and x not in visited:
                visited.add(x)
                path.append(x)
                pending.append(unknowns_in(definitions[x].args))
                break
            # Visited and not yet finished, it must be on the path that led here.
            if x in visited and x not in ordered:
                on_a_circle.add(x)
        else:
            check_time()
            pending.pop()
            if path and (x := path.pop()) not in on_a_circle:
                ordered[x] = definitions[x]
    return ordered
