"""Holding someone's solution against the definitions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rangeroots.base.constants import unboxed
from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief, printable
from rangeroots.expressions.evaluate import Evaluator, given_value, named_values
from rangeroots.expressions.model_data import ModelData
from rangeroots.expressions.statement import Statement, breach_text
from rangeroots.expressions.tree import UNDEFINED, Variable


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if the solution holds."""

    broken: list[Statement]
    """The hard constraints that do not hold, each with its `position` and `label`."""
    outside: list[str]
    """The names of the variables whose value lies outside their domain."""
    objective: Any = None
    """As in a `Result`."""
    penalised: list[Statement] = field(default_factory=list)
    """The soft constraints that do not hold."""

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


def _check_shape(name: str, value: Any, shape: tuple[int, ...]) -> None:
    rows = [value]
    for length in shape:
        rows = list(map(unboxed, rows))
        for row in rows:
            if not isinstance(row, list | tuple) or len(row) != length:
                raise ModelError(f"the value of {brief(name)}: expected a list of {length}, not {brief(row)}")
        rows = [item for row in rows for item in row]


def assignment_of(data: ModelData, values: Mapping[Any, Any]) -> dict[Variable, Any]:
    """Each variable's value, from a dict like `result.values` that holds nothing else."""
    values = {key: unboxed(value) for key, value in values.items()}
    for key, value in values.items():
        if isinstance(key, str) and key in data.declarations:
            _check_shape(key, value, data.declarations[key].shape)
        elif not isinstance(data.find(key) if isinstance(key, str) else key, Variable):
            raise ModelError(f"expected a variable or its name, not {brief(key)}")
    return {variable: given_value(variable, values) for variable in data.variables()}


def verdict(data: ModelData, values: Any) -> Verdict:
    assignment = assignment_of(data, named_values(values))
    evaluate = Evaluator(assignment.__getitem__)
    outside = [
        x.name
        for x, v in assignment.items()
        if not (v <= x.domain if isinstance(v, Domain) else v in x.domain)
        and not data.declarations[x.array].is_unbounded
    ]
    goal = data.goal()
    scores: list[Any] = list(map(evaluate, goal.terms)) if goal else []
    is_defined = not any(score is UNDEFINED for score in scores)
    broken, penalised = ([s for s in each if not evaluate(s)] for each in (data.statements, data.soft))
    return Verdict(
        broken, outside, goal.score(list(map(int, scores))) if goal and is_defined else None, penalised
    )
