"""CPMpy's expressions as ours."""

from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint, GlobalConstraint
from cpmpy.expressions.globalfunctions import GlobalFunction
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl
from cpmpy.transformations.get_variables import get_variables

from rangeroots import catalog, idioms
from rangeroots.base.collector import collector_paused
from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief
from rangeroots.cpmpy.operators import OPERATORS
from rangeroots.language.expr import BoolExpr, as_bool, as_int
from rangeroots.language.functions import all_of, flattened
from rangeroots.model import Model


class Translation:
    """A model that grows as CPMpy's constraints are added."""

    def __init__(self) -> None:
        self.model = Model()
        self.variables: dict[str, tuple[Any, Any]] = {}
        """By name, each variable of the user's, and ours for it."""
        self._auxiliary: dict[str, Any] = {}
        self._is_decomposing = False
        # An expression is kept beside its translation, or its id could go to another.
        self._known: dict[int, tuple[Any, Any]] = {}

    @collector_paused()
    def add(self, constraints: Any) -> None:
        self.model._data.state(list(map(self.condition, flattened([constraints]))), None)
        self._known.clear()

    def aim(self, objective: Any, *, minimize: bool) -> None:
        self.model._data.aim("minimize" if minimize else "maximize", as_int(self.of(objective)))

    def condition(self, constraint: Any) -> BoolExpr:
        if not isinstance(found := self.of(constraint), BoolExpr | bool):
            raise ModelError(f"expected a constraint, not {brief(constraint)}")
        return as_bool(found)

    def of(self, item: Any) -> Any:
        """Constants and lists stay what they are."""
        if isinstance(item, _NumVarImpl):
            return ~self._variable(item._bv) if isinstance(item, NegBoolView) else self._variable(item)
        if isinstance(item, np.ndarray | np.generic):
            return self.of(item.tolist()) if item.dtype == object else item.tolist()
        if isinstance(item, list | tuple | range):
            return list(map(self.of, item))
        if isinstance(item, BoolVal):
            return bool(item)
        if isinstance(item, int | str):
            return item
        if not isinstance(item, Expression) or isinstance(item, DirectConstraint):
            raise NotSupportedError(
                f"rangeroots takes only integers and expressions over them, not {brief(item)}"
            )
        if id(item) not in self._known:
            self._known[id(item)] = item, self._expression(item)
        return self._known[id(item)][1]

    def _variable(self, x: Any) -> Any:
        if x.name in self.variables:
            return self.variables[x.name][1]
        if x.name not in self._auxiliary:
            kind, values = (
                "bool" if isinstance(x, _BoolVarImpl) else "int",
                Domain.between(int(x.lb), int(x.ub)),
            )
            own = self.model._data.declare(x.name, kind, values, None, is_auxiliary=self._is_decomposing)
            if not self._is_decomposing:
                self.variables[x.name] = x, own
                return own
            self._auxiliary[x.name] = own
        return self._auxiliary[x.name]

    def _expression(self, item: Any) -> Any:
        # A user's subclass may mean something else under the same name.
        is_theirs = type(item).__module__.startswith("cpmpy.expressions.")
        if is_theirs and item.name == "mdd":
            arcs = [(node, int(v), then) for node, own in item.mapping.items() for v, then in own.items()]
            return catalog.Regular(self.of(item.args[0]), arcs, item.root_node, [item.sink_node])
        if not (is_theirs and item.name in OPERATORS):
            return self._decomposed(item)
        operands = list(map(self.of, item.args))
        built = OPERATORS[item.name](*operands)
        return idioms.closed(operands[0], operands[1], built) if item.name == "gcc" and item.closed else built

    def _decomposed(self, item: Any) -> Any:
        """By CPMpy's own rule. The variables that it makes up do not tell solutions apart."""
        if not isinstance(item, GlobalConstraint | GlobalFunction):
            raise NotSupportedError(f"rangeroots does not know the operator {item.name!r}")
        for x in get_variables(item):
            self.of(x)
        result, defining = item.decompose()
        was_decomposing, self._is_decomposing = self._is_decomposing, True
        try:
            self.model._data.state(list(map(self.condition, flattened([defining]))), None)
            return all_of(map(self.condition, flattened([result]))) if item.is_bool() else self.of(result)
        finally:
            self._is_decomposing = was_decomposing
