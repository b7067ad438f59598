"""A constraint as a part of a model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rangeroots.base import ModelError, at_least, brief, digits, located, one_of, printable
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr, IntExpr, IntOperation, ListExpr
from rangeroots.expressions.functions import all_of, if_else, largest
from rangeroots.expressions.naming import with_names
from rangeroots.expressions.tree import Bag, Expr

STRENGTHS = ("bounds", "domain")


class Handling(NamedTuple):
    """The keywords of `Model.add` that say how strictly a constraint must hold."""

    penalty: int | None = None
    strength: str | None = None
    group: str | None = None
    per_unit: bool = False

    @staticmethod
    def of(penalty: Any = None, strength: Any = None, group: Any = None, per_unit: Any = False) -> "Handling":
        if isinstance(penalty, bool):
            raise ModelError(f"penalty: expected an integer, not {penalty}")
        if penalty is not None:
            with located("penalty"):
                penalty = at_least(0, penalty)
        if strength is not None and one_of("strength", strength, STRENGTHS) and penalty is not None:
            raise ModelError("strength: it is a promise about a hard constraint, and this has a penalty")
        if group is not None and not isinstance(group, str):
            raise ModelError(f"group: expected text, not {brief(group)}")
        if not isinstance(per_unit, bool):
            raise ModelError(f"per_unit: expected True or False, not {brief(per_unit)}")
        if penalty is None and (group is not None or per_unit):
            raise ModelError(f"{'per_unit' if per_unit else 'group'}: it goes with a penalty, and has none")
        return HARD if penalty is strength is None else Handling(penalty, strength, group, per_unit)


HARD = Handling()


class Statement(BoolExpr):
    """A `constraint` as it was added: at `position`, from 0, with the `label` and other keywords of `add`."""

    __slots__ = ("_cost", "constraint", "label", "optional_strengths", "position", *Handling._fields)

    def __init__(self, constraint: BoolExpr, label: str | None, position: int, how: Handling = HARD) -> None:
        super().__init__(op.AND, constraint)
        self.constraint, self.label, self.position = constraint, label, position
        self.penalty, self.strength, self.group, self.per_unit = how
        self._cost = (how.penalty or 0) * _shortfall(constraint) if how.per_unit else None
        self.optional_strengths: Sequence[tuple[BoolExpr, str]] = ()
        """Some of the conjuncts, each with a strength that it gets only if that is cheap."""

    @property
    def cost(self) -> IntExpr:
        """The penalty if the statement is broken, else 0. It is one object, to be found in objectives."""
        if self._cost is None:
            self._cost = (self.penalty or 0) * ~self.constraint
        return self._cost

    @property
    def account(self) -> str:
        """The statement's key in `result.costs`: its group, or else its label, or else its position."""
        return self.group or self.label or self.title

    @property
    def title(self) -> str:
        """The statement's name in messages."""
        return f"constraints[{self.position}]" + (f" ({brief(self.label)})" if self.label else "")

    def __repr__(self) -> str:
        text = f"{printable(self.label)}: {self.constraint!r}" if self.label else repr(self.constraint)
        if self.penalty is None:
            return text
        return f"{text}, or a penalty of {digits(self.penalty)}{' per unit' * self.per_unit}"


def _shortfall(comparison: BoolExpr) -> IntExpr:
    """By how many units a comparison is missed. With an undefined side, that is one."""
    operator = comparison.operator
    if operator not in op.COMPARISONS.values() or comparison.args[0].names:
        raise ModelError(
            f"per_unit: expected a comparison of two integer terms, such as (xs == v).sum() <= 3, "
            f"not {brief(comparison)}"
        )
    a, b = comparison.args[:: -1 if operator in (op.AT_LEAST, op.GREATER) else 1]
    if operator is op.UNEQUAL:
        return ~comparison
    excess = largest([0, a - b + (operator in (op.LESS, op.GREATER))])
    if operator is op.EQUAL:
        excess += largest([0, b - a])
    partial = [side == side for side in (a, b) if side.can_be_undefined]
    return if_else(all_of(partial), excess, 1) if partial else excess


class Penalties(IntOperation):
    """What the soft constraints of one `group` cost, or all of them. In an objective, later ones join it."""

    __slots__ = ("group",)

    @staticmethod
    def of(soft: Iterable[Statement], group: str | None) -> "Penalties":
        term = Penalties(op.SUM, *(s.cost for s in soft if group is None or group == s.account))
        term.group = group
        return term

    group: str | None


def costs_of(soft: Iterable[Statement], evaluate: Callable[[IntExpr], Any]) -> dict[str, int]:
    costs: dict[str, int] = {}
    for statement in soft:
        cost = 0 if evaluate(statement) else evaluate(statement.cost)
        costs[statement.account] = costs.get(statement.account, 0) + cost
    return costs


@dataclass(frozen=True)
class StatementCopy:
    """What is left of a statement in a pickle, which cannot hold an expression without its model."""

    position: int
    label: str | None
    penalty: int | None
    text: str

    def __repr__(self) -> str:
        return self.text


def breach_text(statement: Statement) -> str:
    return f"breaks constraints[{statement.position}]: {statement!r}"


def rebuilt(expr: Expr, replacements: Mapping[Expr, Expr]) -> Any:
    """A copy of `expr` in which these replace its operands."""

    def replaced(arg: Any) -> Any:
        if isinstance(arg, Bag):
            return Bag({key: replaced(count) for key, count in arg.items()})
        return replacements.get(arg, arg) if isinstance(arg, Expr) else arg

    args = list(map(replaced, expr.args))
    if isinstance(expr, ListExpr | Statement):
        return type(expr)(args) if isinstance(expr, ListExpr) else args[0]
    copy = (IntOperation if isinstance(expr, Penalties) else type(expr))(expr.operator, *args)
    return with_names(copy, expr.names, *map(replaced, expr.as_given or ()))
