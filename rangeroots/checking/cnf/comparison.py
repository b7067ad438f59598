"""A model and a CNF side by side."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from rangeroots.backends.pysat import PySatBackend
from rangeroots.base import NEVER, ModelError, as_collection, brief, located, until
from rangeroots.checking.report import Counterexample
from rangeroots.encoders import CnfFormula, Compactor, EncodingOptions, EncodingPlan
from rangeroots.encoders.cnf.representations import ALL_DIRECT
from rangeroots.expressions import ModelData, SetVar
from rangeroots.formats.literal_map import as_literal, read_literals
from rangeroots.languages.model_file.writer import write_model
from rangeroots.solving.sat import SatSolver
from rangeroots.whole_model.lowered import LoweredModel


class Comparison:
    """The CNF under test, with the literal that stands for each value of the model's variables."""

    def __init__(self, data: ModelData, clauses: Iterable[Iterable[int]], literals: object) -> None:
        tables = read_literals(data, literals)
        if missing := [variable for variable in data.variables() if variable not in tables]:
            raise ModelError(f"literals: there are none for {brief(missing[0])}")
        # Their numbers may be far apart, and a solver allocates up to the highest.
        numbers = Compactor()
        self.tables = {x: {v: numbers[lit] for v, lit in table.items()} for x, table in tables.items()}
        with located("clauses"):
            listed = as_collection(getattr(clauses, "clauses", clauses), "a list of clauses")
            given = [dict.fromkeys(map(as_literal, as_collection(clause, "a clause"))) for clause in listed]
        self.clauses = numbers.renumbered([list(c) for c in given if not any(-literal in c for literal in c)])
        self.top = len(numbers.known) // 2
        self.lowered = LoweredModel(data, EncodingOptions(presolve=False))
        self.variables = list(data.variables())
        self.cases = 0

    def mapped(self) -> list[int]:
        return [literal for table in self.tables.values() for literal in table.values()]

    def ours(self, conditions: Sequence[Any]) -> tuple[SatSolver, CnfFormula]:
        """Our own solver for some conditions, and its formula, to whose gates the caller can add clauses."""
        solver = SatSolver(PySatBackend(), EncodingOptions(), EncodingPlan(False, ALL_DIRECT))
        assert isinstance(solver.formula, CnfFormula)
        solver.declare(self.lowered.open_cells(self.variables))
        solver.add(conditions)
        return solver, solver.formula

    def spelled(self, found: Mapping[Hashable, int]) -> list[int]:
        """A solution of the model, as literals of the CNF under test."""
        value_of = self.lowered.decoded(found)
        chosen = {x: value_of(x) if isinstance(x, SetVar) else {value_of(x)} for x in self.tables}
        tables = self.tables.items()
        return [lit if v in chosen[x] else -lit for x, table in tables for v, lit in table.items()]

    @until(NEVER)
    def counterexample(self, kind: str, values: dict[str, Any], expected: Any, got: Any) -> Counterexample:
        return Counterexample(kind, write_model(self.lowered.data), values, expected, got)
