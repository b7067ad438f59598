"""A model and a CNF side by side."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from rangeroots.checking.report import Counterexample
from rangeroots.core.constants import as_collection
from rangeroots.core.declarations import Contents
from rangeroots.core.errors import ModelError, brief, located
from rangeroots.core.expr import SetVar
from rangeroots.encoders.circuit import Circuit
from rangeroots.encoders.cnf.encoder import CnfEncoder
from rangeroots.encoders.compactor import Compactor
from rangeroots.formats.literal_map import as_literal, read_literals
from rangeroots.formats.model_writer import write_model
from rangeroots.solving.oracle import Oracle
from rangeroots.solving.problem import Problem
from rangeroots.solving.settings import Settings


class Comparison:
    def __init__(self, contents: Contents, clauses: Iterable[Iterable[int]], literals: object) -> None:
        tables = read_literals(contents, literals)
        if missing := [variable for variable in contents.variables() if variable not in tables]:
            raise ModelError(f"literals: there are none for {brief(missing[0])}")
        # Their numbers may be far apart, and a solver allocates up to the highest.
        number = Compactor().variable
        self.tables = {
            x: {value: number(literal) for value, literal in table.items()} for x, table in tables.items()
        }
        self.clauses: list[tuple[int, ...]] = []
        with located("clauses"):
            given = [
                list(map(as_literal, as_collection(c, "a clause")))
                for c in as_collection(clauses, "a list of clauses")
            ]
        for variable in sorted({abs(literal) for clause in given for literal in clause}):
            number(variable)
        for clause in given:
            if not any(-literal in clause for literal in clause):
                self.clauses.append(tuple(map(number, dict.fromkeys(clause))))
        self.top = max(
            map(abs, [0, *self.mapped(), *(literal for clause in self.clauses for literal in clause)])
        )
        self.problem = Problem(contents, presolved=False)
        self.variables = list(contents.variables())
        self.cases = 0

    def mapped(self) -> list[int]:
        return [literal for table in self.tables.values() for literal in table.values()]

    def ours(self, conditions: Sequence[Any]) -> tuple[Oracle, Circuit]:
        circuit = Circuit()
        return Oracle(
            Settings(encoding="cnf"), conditions, self.problem.open_cells(self.variables), CnfEncoder(circuit)
        ), circuit

    def spelled(self, found: Mapping[Hashable, int]) -> list[int]:
        """Their literals for a solution."""
        value_of = self.problem.decoder(found)
        chosen = {x: value_of(x) if isinstance(x, SetVar) else {value_of(x)} for x in self.tables}
        return [
            lit if value in chosen[x] else -lit
            for x, table in self.tables.items()
            for value, lit in table.items()
        ]

    def counterexample(self, kind: str, values: dict[str, Any], expected: Any, got: Any) -> Counterexample:
        return Counterexample(kind, write_model(self.problem.contents), values, expected, got)
