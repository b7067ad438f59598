"""Reading a solver's answer back as values of the model's variables, and checking it."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from rangeroots.base import Domain, SolverError, brief, timed
from rangeroots.expressions import BoolExpr, BoolVar, Evaluator, ModelData, SetVar, Variable


class Decoded:
    """One solution. A cell that the solver never saw takes the lowest value that presolving left it."""

    def __init__(self, found: Mapping[Any, int], narrowed: Mapping[Any, Domain], data: ModelData) -> None:
        self._found, self._narrowed = found, narrowed
        self._declarations, self._constraints = data.declarations, data.statements
        self._members: dict[Hashable, list[int]] = {}
        fixed = [(key, d.min) for key, d in narrowed.items() if isinstance(key, tuple) and key not in found]
        for key, value in [*fixed, *found.items()]:
            if value and isinstance(key, tuple):
                self._members.setdefault(key[0], []).append(key[1])

    def __call__(self, variable: Variable) -> Any:
        if isinstance(variable, SetVar):
            return frozenset(self._members.get(variable.key, ()))
        value = self._found.get(variable.key)
        value = self._narrowed.get(variable.key, variable.domain).min if value is None else value
        return bool(value) if isinstance(variable, BoolVar) else value

    def named(self, variable: Variable) -> Any:
        return variable.named(self(variable)) if variable.names else self(variable)

    def values(self) -> dict[str, Any]:
        """The solution by declared name, like `result.values`."""
        return {
            name: d.arranged(list(map(self.named, timed(d.members)))) if d.shape else self.named(d.members[0])
            for name, d in timed(self._declarations.items())
        }

    def verified(self, assumed: Iterable[BoolExpr] = ()) -> Evaluator:
        """Holds the solution against the definitions, and returns the evaluator that did."""
        evaluate = Evaluator(lambda v: Domain.of(self(v)) if isinstance(v, SetVar) else self(v))
        for constraint in [*self._constraints, *assumed]:
            if not evaluate(constraint):
                raise SolverError(
                    f"the solver's answer breaks {brief(constraint)}: a fault in the backend, in rangeroots, "
                    "or in a constraint of your own whose decomposition differs from its definition"
                )
        return evaluate
