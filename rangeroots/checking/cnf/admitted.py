"""Finding a non-solution that a CNF admits."""

from collections.abc import Hashable

from rangeroots.base.clock import NEVER, until
from rangeroots.checking.cnf.comparison import Comparison
from rangeroots.checking.report import Counterexample
from rangeroots.encoders.cardinality.totalizer import totalizer
from rangeroots.encoders.compactor import Compactor
from rangeroots.encoders.gates import FALSE, TRUE
from rangeroots.expressions.expr import SetVar
from rangeroots.expressions.lower import has_value
from rangeroots.kernel.logic import conjunction


def non_solution(comparison: Comparison) -> Counterexample | None:
    """One SAT call: their clauses hold, and a variable has no single value or the model does not hold."""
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
    found: dict[Hashable, int] = {
        x.key: values[0] for x, values in taken.items() if not isinstance(x, SetVar)
    }
    found |= {(x.key, value): 1 for x, values in taken.items() if isinstance(x, SetVar) for value in values}
    with until(NEVER):
        return comparison.counterexample(
            "non-solution", comparison.lowered.decoded(found).values(), False, True
        )
