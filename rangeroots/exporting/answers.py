"""Another solver's answer to an export, as a `Result`. A solution is held against the definitions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rangeroots.base.errors import ModelError, located
from rangeroots.exporting.choice import Export
from rangeroots.exporting.formulas import BitVectorFormula
from rangeroots.exporting.linear import LinearFormula, LpFormula
from rangeroots.exporting.maxsat import WeightedCnf
from rangeroots.expressions import ModelData, verdict
from rangeroots.formats import solver_output as output
from rangeroots.formats.linear_files import read_mip_solution
from rangeroots.solving.answer import without_unproved_claims
from rangeroots.solving.result import Result

_MISMATCH = "it is no solution of this model's export"
# By default a MIP solver calls a solution optimal that is within this share of its bound.
_MIP_GAP = 1e-4
# Costs are integers, so a smaller gap leaves no room for a better one.
_LESS_THAN_A_UNIT = 0.9999


def decoded(text: str, data: ModelData, formula: Export) -> Result:
    """The answer as a result. The solver's word is taken that there is no solution, or no better one."""
    status, values, claimed, gap = _read(text, formula)
    if status in ("unsat", "unknown"):
        return Result(status)
    with located(_MISMATCH):
        result = _checked(data, values())
        if not (isinstance(formula, WeightedCnf | LinearFormula) and formula.goal.factors):
            return result
        if result.objective is None:
            raise ModelError("the objective is undefined there")
        offset = formula.offset if isinstance(formula, WeightedCnf) else 0
        cost = formula.goal.cost_of(result.objective) - offset
        if status == "optimal" and claimed not in (None, cost):
            raise ModelError(f"it claims the cost {claimed}, and its values cost {cost}")
    is_proved = status == "optimal" and (abs(cost) * _MIP_GAP if gap is None else gap) < _LESS_THAN_A_UNIT
    if not (is_proved or formula.goal.cost.domain.size == 1):
        return result
    return without_unproved_claims(data, replace(result, status="optimal", bound=result.objective), ())


def _read(text: str, formula: Export) -> tuple[str, Callable[[], dict[str, Any]], int | None, float | None]:
    """The status, what decodes the values, any cost that the solver claims, and the gap if it is known."""
    if isinstance(formula, BitVectorFormula):
        status, words = output.read_smt_output(text)
        if status == "sat" and "(" not in text:
            raise ModelError("it has no values: add (get-model) to the formula, or run z3 with -model")
        return status, partial(formula.decode, words), None, 0
    if isinstance(formula, LpFormula):
        status, columns, gap = read_mip_solution(text)
        return status, partial(formula.decode, columns), None, gap
    if isinstance(formula, LinearFormula):
        status, literals, cost = output.read_pb_output(text)
        return status, partial(formula.decode, {abs(x): int(x > 0) for x in literals}), cost, 0
    read = output.read_maxsat_output if isinstance(formula, WeightedCnf) else output.read_sat_output
    status, literals, cost = read(text)
    if (top := max(map(abs, literals), default=0)) > formula.num_vars:
        raise ModelError(f"{_MISMATCH}: it has variable {top}, and the formula has {formula.num_vars}")
    return status, partial(formula.decode, literals), cost, 0


def _checked(data: ModelData, values: dict[str, Any]) -> Result:
    if not (found := verdict(data, values)):
        raise ModelError(f"it {str(found).splitlines()[0]}")
    return Result("sat", values, found.objective, None, data.owner, found.penalised, costs=found.costs)
