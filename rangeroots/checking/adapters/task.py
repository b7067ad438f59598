"""A case of one plain constraint, taken apart for an adapter that has no language."""

from collections.abc import Mapping
from typing import Any

from rangeroots.checking.report import Unsupported


def unless(precondition: object) -> None:
    """Skips a case that is outside what the other tool documents."""
    if not precondition:
        raise Unsupported


def constants(argument: Any) -> Any:
    """The argument itself, if it has no variables. Otherwise the case is skipped."""
    unless(all(isinstance(x, int) for x in (argument if isinstance(argument, list) else [argument])))
    return argument


class Task:
    """One constraint, on integer variables with listed domains."""

    def __init__(self, model: Mapping[str, Any]) -> None:
        unless(list(map(len, model["constraints"])) == [1] and not model.keys() & {"minimize", "maximize"})
        ((self.name, self.arguments),) = model["constraints"][0].items()
        members = [x for own in self.arguments for x in (own if type(own) is list else [own])]
        unless(self.name[0].isupper() and not any(isinstance(x, dict) for x in members))
        unless(all(entry["type"] == "int" for entry in model["variables"].values()))
        self.domains: dict[str, list[int]] = {name: x["domain"] for name, x in model["variables"].items()}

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
