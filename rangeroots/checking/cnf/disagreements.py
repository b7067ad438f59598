"""Finding where a CNF and a model disagree: a non-solution that it admits, or a solution that it loses."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any

from rangeroots.backends.pysat import PySatBackend
from rangeroots.base import NEVER, ModelError, TimeLimit, as_collection, brief, located, seconds_left, until
from rangeroots.checking.cnf.strategies import Strategy, fails, first_guesses
from rangeroots.checking.report import Counterexample
from rangeroots.encoders import FALSE, TRUE, CnfFormula, Compactor, EncodingOptions, EncodingPlan
from rangeroots.encoders.cardinality.totalizer import totalizer
from rangeroots.encoders.cnf.representations import ALL_DIRECT
from rangeroots.encoders.unit_propagation import UnitPropagation
from rangeroots.expressions import ModelData, SetVar, has_value
from rangeroots.formats.literal_map import as_literal, read_literals
from rangeroots.kernel.logic import conjunction
from rangeroots.languages.model_file.writer import write_model
from rangeroots.solving.enumeration import assignments
from rangeroots.solving.sat import SatSolver
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Solver
from rangeroots.whole_model.lowered import LoweredModel

_MOST_STRATEGIES = 30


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


def non_solution(comparison: Comparison) -> Counterexample | None:
    """A non-solution that the CNF admits, by one SAT call. A variable with no single value makes one."""
    solver, formula = comparison.ours([])
    with solver:
        gates = formula.gates
        numbers = Compactor(gates.block)
        tables = {x: {v: numbers[lit] for v, lit in table.items()} for x, table in comparison.tables.items()}
        top = gates.num_vars
        gates.add([tuple(map(numbers.__getitem__, clause)) or (FALSE,) for clause in comparison.clauses])
        faults = [-formula.literal(conjunction(comparison.lowered.conditions))]
        for x, table in tables.items():
            steps = [TRUE] if isinstance(x, SetVar) else totalizer(gates, list(table.values()))[:2]
            single = gates.all([steps[0], *(-two for two in steps[1:])])
            faults.append(-single)
            for value, theirs in table.items():
                same = formula.literal(has_value(x, value))
                gates.add([(-single, -theirs, same), (-single, theirs, -same)])
        gates.add([tuple(faults)])
        solver.deliver()
        satisfiable = solver.solve()
        comparison.cases += 1
        if not satisfiable:
            return None
        true = set(solver.assignment(top))
    taken = {x: [value for value, literal in table.items() if literal in true] for x, table in tables.items()}
    if odd := [x for x in taken if not isinstance(x, SetVar) and len(taken[x]) != 1]:
        return comparison.counterexample("non-solution", {}, f"one value for {odd[0].name}", taken[odd[0]])
    found: dict[Hashable, int] = {x.key: own[0] for x, own in taken.items() if not isinstance(x, SetVar)}
    found |= {(x.key, value): 1 for x, values in taken.items() if isinstance(x, SetVar) for value in values}
    with until(NEVER):
        named = comparison.lowered.decoded(found).values()
        return comparison.counterexample("non-solution", named, False, True)


class LostSolutions:
    """Their auxiliary variables are existential, so no single SAT call finds a solution that they lose."""

    def __init__(self, comparison: Comparison, cleanup: ExitStack, seed: int) -> None:
        self._comparison, self._seed = comparison, seed
        self._theirs = PySatBackend()
        cleanup.callback(self._theirs.close)
        self._theirs.add_clauses([x for c in comparison.clauses for x in ([c] if c else [(1,), (-1,)])])
        self._auxiliary = sorted(set(range(1, comparison.top + 1)) - set(map(abs, comparison.mapped())))
        self.lost: Counterexample | None = None

    def _is_kept(self, found: Mapping[Hashable, int]) -> bool:
        comparison = self._comparison
        kept = self._theirs.solve(comparison.spelled(found), seconds_left())
        if kept is None:
            raise TimeLimit
        comparison.cases += 1
        if not kept:
            # A fault in hand is reported, however late.
            with until(NEVER):
                comparison.lowered.decoded(found).verified()
                named = comparison.lowered.decoded(found).values()
                self.lost = comparison.counterexample("lost solution", named, True, False)
        return kept

    def one_by_one(self, most: int | None) -> bool:
        """Tries up to `most` solutions of the model on the CNF. Returns whether that settles the question."""
        settings = Settings(encoding="cnf", seed=self._seed)
        solutions = assignments(self._comparison.lowered, self._comparison.variables, settings)
        with closing(solutions):
            return not all(map(self._is_kept, islice(solutions, most))) or next(solutions, None) is None

    def by_strategies(self) -> bool:
        """Looks for a solution that no strategy so far explains, and makes a strategy that does."""
        comparison = self._comparison
        solver, formula = comparison.ours(comparison.lowered.conditions)
        with solver:
            gates = formula.gates
            inputs: dict[int, int] = {}
            clashes = []
            for x, table in comparison.tables.items():
                for value, theirs in table.items():
                    ours = formula.literal(has_value(x, value)) * (1 if theirs > 0 else -1)
                    earlier = inputs.setdefault(abs(theirs), ours)
                    clashes += [gates.all((earlier, -ours)), gates.all((-earlier, ours))]
            for strategy in islice(self._strategies(solver), _MOST_STRATEGIES):
                gates.add([(fails(gates, comparison.clauses, inputs, strategy), *clashes)])
                solver.deliver()
                if not solver.solve() or not self._is_kept(solver.values()):
                    return True
        return False

    def _strategies(self, solver: Solver) -> Iterator[Strategy]:
        yield from first_guesses(self._comparison.clauses, self._auxiliary)
        propagation = UnitPropagation(self._comparison.clauses)
        while True:
            # The CNF's model for the last solution, in the order in which propagation reaches it.
            rounds = propagation.derive(self._comparison.spelled(solver.values())) or {}
            model = self._theirs.model(self._comparison.top)
            yield sorted((model[v - 1] for v in self._auxiliary), key=lambda x: rounds.get(x, len(rounds)))
