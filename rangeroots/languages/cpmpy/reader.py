"""CPMpy's expressions as ours."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import MDD, DirectConstraint, GlobalConstraint, Regular
from cpmpy.expressions.globalfunctions import Division, Element, GlobalFunction, Modulo, NDElement
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl

from rangeroots import catalog
from rangeroots.base import Domain, ModelError, brief, collector_paused
from rangeroots.expressions import BoolExpr, ModelData, all_of, as_bool, as_int, flattened, implies
from rangeroots.languages import idioms
from rangeroots.languages.cpmpy.operators import OPERATORS

_PARTIAL_FUNCTIONS = {Division: "div", Modulo: "mod", Element: "element", NDElement: "nd_element"}


class Translation:
    """A model that grows as CPMpy's constraints are added."""

    def __init__(self) -> None:
        self.data = ModelData()
        self.variables: dict[str, tuple[Any, Any]] = {}
        """By name, each variable of the user's, and ours for it."""
        self._auxiliary: dict[str, Any] = {}
        self._is_stating = False
        self._is_decomposing = False
        # An expression is kept beside its translation, or its id could go to another.
        self._known: dict[int, tuple[Any, Any]] = {}

    @contextmanager
    def _stating(self) -> Iterator[None]:
        self._known.clear()
        self._is_stating = True
        try:
            yield
        finally:
            self._is_stating = False

    @collector_paused()
    def add(self, constraints: Any) -> None:
        with self._stating():
            self.data.state(list(map(self.condition, flattened([constraints]))), None)

    def aim(self, objective: Any, *, minimize: bool) -> None:
        with self._stating():
            self.data.aim("minimize" if minimize else "maximize", as_int(self.of(objective)))

    def condition(self, constraint: Any) -> BoolExpr:
        if not isinstance(found := self.of(constraint), BoolExpr | bool):
            raise ModelError(f"expected a constraint, not {brief(constraint)}")
        return as_bool(found)

    def of(self, item: Any) -> Any:
        """Our expression for one of CPMpy's. Constants and lists stay what they are."""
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
            raise NotSupportedError(f"rangeroots takes only integer expressions, not {brief(item)}")
        if id(item) not in self._known:
            self._known[id(item)] = item, self._expression(item)
        return self._known[id(item)][1]

    def _variable(self, x: Any) -> Any:
        name, data = x.name, self.data
        if name not in self.variables and name not in self._auxiliary:
            kind = "bool" if isinstance(x, _BoolVarImpl) else "int"
            is_auxiliary = self._is_decomposing or not self._is_stating
            values = Domain.between(int(x.lb), int(x.ub))
            own = data.declare(name, kind, values, None, is_auxiliary=is_auxiliary)
            if self._is_decomposing:
                self._auxiliary[name] = own
            else:
                self.variables[name] = x, own
        if name in self._auxiliary:
            return self._auxiliary[name]
        # A variable that was only assumed or hinted tells no solutions apart, until a constraint holds it.
        if self._is_stating and data.declarations[name].is_auxiliary:
            data.amend(name, is_auxiliary=False)
        return self.variables[name][1]

    def _expression(self, item: Any) -> Any:
        """Applies CPMpy's one rule for undefined terms: they make the nearest constraint false."""
        if not _has_their_meaning(item):
            return self._decomposed(item)
        if isinstance(item, Regular | MDD):
            return _automaton(item, self.of(item.args[0]))
        operands = list(map(self.of, item.args))
        built = OPERATORS[item.name](*operands)
        if item.name == "gcc" and item.closed:
            built = idioms.closed(operands[0], operands[1], built)
        return idioms.strict(built, operands)

    def _decomposed(self, item: Any) -> Any:
        """A constraint by its own `decompose`. The variables that this makes up do not count."""
        if not isinstance(item, GlobalConstraint | GlobalFunction):
            raise NotSupportedError(f"rangeroots does not know the operator {item.name!r}")
        operands = [self.of(x) for x in flattened(item.args) if isinstance(x, Expression)]
        for kind, name in _PARTIAL_FUNCTIONS.items():
            if isinstance(item, kind):
                operands.append(OPERATORS[name](*map(self.of, item.args)))
        result, defining = item.decompose()
        was_decomposing, self._is_decomposing = self._is_decomposing, True
        try:
            definitions = list(map(self.condition, flattened([defining])))
            built = all_of(map(self.condition, flattened([result]))) if item.is_bool() else self.of(result)
        finally:
            self._is_decomposing = was_decomposing
        # A decomposition takes the terms to be defined, and must rule out nothing where they are not.
        if guards := idioms.are_defined(operands):
            definitions = [implies(all_of(guards), all_of(definitions))]
        self.data.state(definitions, None)
        return idioms.strict(built, operands)


def _has_their_meaning(item: Any) -> bool:
    """Whether an expression is CPMpy's own, or of a subclass that keeps its value or its decomposition."""
    bases = (GlobalConstraint, GlobalFunction, Expression)
    methods = [getattr(type(item), name, None) for name in ("value", "decompose")]
    return (item.name in OPERATORS or isinstance(item, Regular | MDD)) and any(
        method.__module__.startswith("cpmpy.expressions.")
        and all(method is not getattr(base, method.__name__, None) for base in bases)
        for method in filter(None, methods)
    )


def _automaton(item: Any, xs: list[Any]) -> BoolExpr:
    """A Regular or an MDD as our Regular. CPMpy's states may be anything hashable, so they are numbered."""
    if isinstance(item, MDD):
        moves = {(node, value): then for node, own in item.mapping.items() for value, then in own.items()}
        start, accepting = item.root_node, moves.values()
    else:
        moves, start, accepting = item.trans_dict, item.args[2], item.args[3]
    numbers = defaultdict[Any, int](count().__next__)
    arcs = [(numbers[state], int(value), numbers[then]) for (state, value), then in moves.items()]
    return catalog.Regular(xs, arcs, numbers[start], [numbers[state] for state in accepting])
