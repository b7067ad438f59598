"""Holding someone's solution against the definitions."""

from dataclasses import dataclass, field
from typing import Any

from rangeroots.base import Domain, ModelError, brief, printable
from rangeroots.expressions.evaluate import Evaluator
from rangeroots.expressions.model_data import ModelData
from rangeroots.expressions.statement import Statement, breach_text, costs_of
from rangeroots.expressions.tree import UNDEFINED, Variable


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true, and `ok`, if the solution holds.

    broken: the hard constraints that do not hold, each with its `position` and `label`.
    outside: the names of the variables whose value lies outside their domain.
    penalised: the soft constraints that do not hold. `objective` and `costs` are as in a `Result`.
    """

    broken: list[Statement]
    outside: list[str]
    objective: Any = None
    penalised: list[Statement] = field(default_factory=list)
    costs: dict[str, int] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return not self.broken and not self.outside

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.ok:
            scored = "" if self.objective is None else f", with objective {self.objective}"
            return "\n".join([f"the solution holds{scored}", *map(breach_text, self.penalised)])
        outside = [f"{printable(name)} lies outside its domain" for name in self.outside]
        return "\n".join([*outside, *map(breach_text, self.broken)])


def assignment_of(data: ModelData, values: Any) -> dict[Variable, Any]:
    """Each variable's value, from a dict like `result.values` that holds nothing else."""
    assignment = data.values_in(values, is_partial=False)
    for x in data.variables():
        if x not in assignment:
            raise ModelError(f"the value of {brief(x.title)}: none was given")
    return assignment


def verdict(data: ModelData, values: Any) -> Verdict:
    assignment = assignment_of(data, values)
    evaluate = Evaluator(assignment.__getitem__)
    bounded = ((x, v) for x, v in assignment.items() if not data.declarations[x.array].is_unbounded)
    outside = [x.title for x, v in bounded if not (v <= x.domain if isinstance(v, Domain) else v in x.domain)]
    goal = data.goal()
    scores: list[Any] = list(map(evaluate, goal.terms)) if goal else []
    is_defined = not any(score is UNDEFINED for score in scores)
    broken, penalised = ([s for s in each if not evaluate(s)] for each in (data.statements, data.soft))
    objective = goal.score(list(map(int, scores))) if goal and is_defined else None
    return Verdict(broken, outside, objective, penalised, costs_of(data.soft, evaluate))
