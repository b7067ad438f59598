"""Another solver's answer to an export, as a `Result`. A solution is held against the definitions."""

from typing import Any

from rangeroots.base.errors import ModelError, located
from rangeroots.exporting.formulas import BitVectorFormula, Cnf
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.formats.solver_output import read_maxsat_output, read_sat_output, read_smt_output
from rangeroots.language.model_data import ModelData
from rangeroots.language.verdict import verdict
from rangeroots.solving.answer import hedged
from rangeroots.solving.result import Result

_MISMATCH = "it is no solution of this model's export"


def decoded(text: str, data: ModelData, formula: Cnf | BitVectorFormula) -> Result:
    """The answer as a result. The solver's word is taken that there is no solution, or no better one."""
    if isinstance(formula, BitVectorFormula):
        status, words = read_smt_output(text)
        if status == "sat" and "(" not in text:
            raise ModelError("it has no values: add (get-model) to the formula, or run z3 with -model")
        with located(_MISMATCH):
            return _checked(data, formula.decode(words)) if status == "sat" else Result(status)
    status, literals, cost = (read_maxsat_output if isinstance(formula, WeightedCnf) else read_sat_output)(
        text
    )
    if status in ("unsat", "unknown"):
        return Result(status)
    with located(_MISMATCH):
        if (top := max(map(abs, literals), default=0)) > formula.num_vars:
            raise ModelError(f"it has variable {top}, and the formula has {formula.num_vars}")
        result = _checked(data, formula.decode(literals))
        if not isinstance(formula, WeightedCnf) or not formula.factors:
            return result
        if result.objective is None:
            raise ModelError("the objective is undefined there")
        if status == "optimal" and cost not in (None, own := formula.cost_of(result.objective)):
            raise ModelError(f"it claims the cost {cost}, and its values cost {own}")
    if status != "optimal":
        return result
    return hedged(
        data, Result(status, result.values, result.objective, result.objective, broken=result.broken), ()
    )


def _checked(data: ModelData, values: dict[str, Any]) -> Result:
    if not (found := verdict(data, values)):
        raise ModelError(f"it {str(found).splitlines()[0]}")
    return Result("sat", values, found.objective, broken=found.penalised)
