"""The answer to `solve`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from rangeroots.base import Block, Domain, ModelError, brief, refuse_unordered, require, unboxed, unknown
from rangeroots.expressions import UNDEFINED, BoolExpr, Expr, Owner, Statement, StatementCopy, evaluate
from rangeroots.solving.display import assignment_text, cost_lines
from rangeroots.solving.stats import Stats


@dataclass(frozen=True)
class Result:
    """The answer of `solve`. `result[x]` is the value of a variable, a term, a name, or a list of those.

    status: "sat", "optimal", "unsat", or "unknown", which is out of time with no solution in hand.
    values: the solution by declared name. It is empty without a solution.
    objective: an integer, with the penalties; a tuple for objectives in order of priority; or None.
    bound: a value that no solution's objective is better than.
    broken: the soft constraints that do not hold, or the constraints that `repair` gave up.
    core: after "unsat", some of the assumptions that cannot hold together.
    stats: the seconds, variables and clauses that the call took.
    costs: what the soft constraints cost, by group, or by label where there is no group.
    """

    status: str
    values: dict[str, Any] = field(default_factory=dict)
    objective: Any = None
    bound: Any = None
    _owner: Owner | None = field(default=None, repr=False, compare=False)
    broken: list[Statement] = field(default_factory=list, repr=False, compare=False)
    core: list[BoolExpr] = field(default_factory=list, repr=False, compare=False)
    stats: Stats = field(default_factory=Stats, repr=False, compare=False)
    costs: dict[str, int] = field(default_factory=dict, repr=False, compare=False)

    def __bool__(self) -> bool:
        """Whether there is a solution. Raises on "unknown", which must not pass for "unsat"."""
        if self.status == "unknown":
            raise ModelError("the status is 'unknown', which is neither true nor false: test result.status")
        return self.status != "unsat"

    def __getitem__(self, item: Any) -> Any:
        """The value of a variable, a term, a declared name, or nested lists or a pandas frame of those."""
        if self.status in ("unsat", "unknown"):
            raise ModelError(f"there are no values: the status is {self.status!r}")
        if isinstance(item, str):
            if item not in self.values:
                raise unknown("variable", item, self.values)
            return self.values[item]
        if isinstance(item, Expr):
            return self._value(item)
        if hasattr(item, "columns"):
            return type(item)(self[unboxed(item)], *item.axes)
        refuse_unordered(item, "result[...]")
        item = unboxed(item)
        if isinstance(item, dict):
            return {key: self[entry] for key, entry in item.items()}
        if not isinstance(item, Iterable | int):
            raise ModelError(f"expected a variable, a term or a name, not {brief(item)}")
        return item if isinstance(item, int) else [self[entry] for entry in item]

    # Without this, Python would iterate through `__getitem__`, for ever.
    __iter__ = None

    def _value(self, expr: Expr) -> Any:
        if None not in (expr.owner, self._owner) and expr.owner is not self._owner:
            raise ModelError(f"{brief(expr)} has a variable of another model or encoder")
        value = evaluate(expr, self.values)
        if value is UNDEFINED:
            return None
        if isinstance(value, Domain):
            return frozenset(map(expr.named, value))
        return bool(value) if isinstance(expr, BoolExpr) else expr.named(value)

    def to_pandas(self, array: Any) -> Any:
        """Returns the values of an `array`, or of the one with this name, as a Series or a DataFrame.

        The last axis gives the columns, and with more than two axes the rows have a MultiIndex.
        """
        require("pandas", "to_pandas")
        import pandas

        values = Block.of(self[array])
        if not values.shape:
            raise ModelError(f"expected an array, not {brief(array)}")
        labels = Block.of(array).labels
        if isinstance(array, str) and self._owner:
            labels = self._owner.axes.get(array, ())
        axes = [list(own or range(n)) for n, own in zip_longest(values.shape, labels)]
        if len(axes) == 1:
            return pandas.Series(values.items, axes[0])
        rows = pandas.MultiIndex.from_product(axes[:-1]) if axes[2:] else axes[0]
        return pandas.DataFrame(values.reshaped([len(rows), len(axes[-1])]).nested(), rows, axes[-1])

    def __getstate__(self) -> dict[str, Any]:
        copies = [StatementCopy(s.position, s.label, s.penalty, repr(s)) for s in self.broken]
        return vars(self) | {"broken": copies, "core": list(map(repr, self.core))}

    def __str__(self) -> str:
        headline = self.status
        if self.objective is not None:
            headline += f", objective {self.objective}"
            if self.status == "sat" and self.bound is not None:
                headline += f", bound {self.bound}"
        axes = self._owner.axes if self._owner else {}
        values = (assignment_text(name, value, axes.get(name, ())) for name, value in self.values.items())
        return "\n".join([headline, *cost_lines(self.costs, self.broken), *values])
