"""A constraint as a part of a model."""

from collections.abc import Sequence
from dataclasses import dataclass

from rangeroots.base.errors import brief, digits, printable
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr, IntExpr

STRENGTHS = ("bounds", "domain")


class Statement(BoolExpr):
    """A constraint as it was added: at `position`, counted from 0, perhaps with a `label` and a `penalty`."""

    __slots__ = ("_cost", "constraint", "label", "optional_strengths", "penalty", "position", "strength")

    def __init__(
        self,
        constraint: BoolExpr,
        label: str | None,
        position: int,
        penalty: int | None = None,
        strength: str | None = None,
    ) -> None:
        super().__init__(op.AND, constraint)
        self.constraint, self.label, self.position, self.penalty = constraint, label, position, penalty
        self.strength = strength
        self._cost: IntExpr | None = None
        self.optional_strengths: Sequence[tuple[BoolExpr, str]] = ()
        """Some of its conjuncts, each with a strength that it gets only if that is cheap."""

    @property
    def cost(self) -> IntExpr:
        """The penalty if it is broken, else 0. Always the same term, so that it is found in an objective."""
        if self._cost is None:
            self._cost = (self.penalty or 0) * ~self.constraint
        return self._cost

    @property
    def title(self) -> str:
        """How a message names it."""
        return f"constraints[{self.position}]" + (f" ({brief(self.label)})" if self.label else "")

    def __repr__(self) -> str:
        text = f"{printable(self.label)}: {self.constraint!r}" if self.label else repr(self.constraint)
        return text if self.penalty is None else f"{text}, or a penalty of {digits(self.penalty)}"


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
