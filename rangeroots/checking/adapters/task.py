"""A case's model file, taken apart for an adapter."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from rangeroots.checking.report import Unsupported


def unless(precondition: object) -> None:
    """Skips a case that is outside what the other tool documents."""
    if not precondition:
        raise Unsupported


def constants(argument: Any) -> Any:
    """An argument that the other tool only takes without variables."""
    unless(all(isinstance(x, int) for x in (argument if isinstance(argument, list) else [argument])))
    return argument


class Task(NamedTuple):
    """One constraint, in one form, on variables with listed domains."""

    name: str
    arguments: list[Any]
    """Ints, the names of variables, and lists of those."""
    form: str
    domains: dict[str, list[int]]
    types: dict[str, str]

    @staticmethod
    def of(model: Mapping[str, Any]) -> "Task":
        (call,) = model["constraints"]
        form = {"not": "negated", "iff": "reified", "implies": "implied"}.get(next(iter(call)), "plain")
        if form != "plain":
            call = call["not"] if form == "negated" else next(iter(call.values()))[1]
        # No adapter passes keywords on, or takes a set of terms.
        unless(len(call) == 1)
        ((name, arguments),) = call.items()
        unless(not any(isinstance(argument, dict) for argument in arguments))
        variables = model["variables"]
        domains = {variable: entry.get("domain", [0, 1]) for variable, entry in variables.items()}
        return Task(
            name, arguments, form, domains, {variable: entry["type"] for variable, entry in variables.items()}
        )

    def over(self, variables: Mapping[str, Any]) -> list[Any]:
        """The arguments, with the other tool's variables in place of their names."""

        def replaced(argument: Any) -> Any:
            if isinstance(argument, list):
                return list(map(replaced, argument))
            return variables.get(argument, argument) if isinstance(argument, str) else argument

        return list(map(replaced, self.arguments))

    def values(self, argument: Any) -> list[int]:
        """Every value that can occur in an argument."""
        if isinstance(argument, list):
            return [value for item in argument for value in self.values(item)]
        return self.domains[argument] if isinstance(argument, str) else [argument]

    def has_no_negatives(self, *places: int) -> bool:
        return all(value >= 0 for place in places for value in self.values(self.arguments[place]))

    def automaton(self) -> tuple[list[tuple[int, int, int]], list[int]]:
        """The transitions and accepting states of a Regular, made deterministic, from the start state 1."""
        _, transitions, start, accepting = self.arguments
        subsets, found = [frozenset([start])], []
        for number, subset in enumerate(subsets, 1):
            for value in sorted({value for state, value, _ in transitions if state in subset}):
                reached = frozenset(
                    to for state, read, to in transitions if state in subset and read == value
                )
                subsets += [reached] * (reached not in subsets)
                found.append((number, value, subsets.index(reached) + 1))
        return found, [number for number, subset in enumerate(subsets, 1) if not subset.isdisjoint(accepting)]

    def are_indices(self, argument: Any, items: list[Any]) -> bool:
        return all(1 <= index <= len(items) for index in self.values(argument))
