"""Someone else's names for a model's variables: their literals, or their own terms."""

from collections.abc import Mapping
from typing import Any

from rangeroots.base import ModelError, as_collection, as_constant, brief, located, pairs_in, table_entries
from rangeroots.expressions import BoolVar, ModelData, SetVar, Variable
from rangeroots.formats.json_text import as_pairs


def by_variable(data: ModelData, given: object) -> dict[Variable, Any]:
    """An entry for each variable, from a dict by variable or name, with nested lists for an array."""
    if not isinstance(given, Mapping):
        raise ModelError(f"expected a dict from variables or their names, not {brief(given)}")
    entries: dict[Variable, Any] = {}
    for variable, entry in data.entries_in(given):
        if variable in entries:
            raise ModelError(f"{brief(variable)} is given twice")
        entries[variable] = entry
    return entries


def as_literal(value: object) -> int:
    literal = 0 if isinstance(value, bool) else as_constant(value, "a literal")
    if not 0 < abs(literal) < 2**31:
        raise ModelError(f"expected a literal, an integer of 31 bits other than 0, not {brief(value)}")
    return literal


def true_variables(assignment: Any) -> set[int]:
    """The numbers of the true variables, from a solver's literals or from a dict of truth values."""
    if isinstance(assignment, Mapping):
        assignment = [v if truth else -v for v, truth in assignment.items()]
    literals = set(map(as_constant, as_collection(assignment, "a list of literals")))
    if clash := [literal for literal in literals if literal > 0 and -literal in literals]:
        raise ModelError(f"variable {min(clash)} is both true and false")
    return {literal for literal in literals if literal > 0}


def read_literals(data: ModelData, given: object) -> dict[Variable, dict[int, int]]:
    """For each variable given, the literal of each of its values, or of each possible member."""
    with located("literals"):
        return {variable: _table(variable, entry) for variable, entry in by_variable(data, given).items()}


def _table(variable: Variable, entry: Any) -> dict[int, int]:
    with located(brief(variable.title)):
        if variable.names:
            entry = [(variable.names.code(name), literal) for name, literal in pairs_in(entry)]
        is_binary = isinstance(variable, BoolVar) or list(variable.domain.edges) == [0, 2]
        if is_binary and not isinstance(entry, Mapping | list | tuple):
            entry = {1: entry}
        if isinstance(entry, Mapping):
            entry = {{"true": 1, "false": 0}.get(str(key).lower(), key): x for key, x in entry.items()}
        table = {value: as_literal(literal) for value, literal in table_entries(as_pairs(entry)).items()}
        if strays := [value for value in table if value not in variable.domain]:
            raise ModelError(f"{strays[0]} is not in its domain")
        missing = [value for value in variable.domain.listed() if value not in table]
        if len(missing) == len(table) == 1 and not isinstance(variable, SetVar):
            return table | {missing[0]: -next(iter(table.values()))}
        if missing:
            raise ModelError(f"there is no literal for the value {variable.named(missing[0])!r}")
        return table
