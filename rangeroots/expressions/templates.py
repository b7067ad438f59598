"""The shape of a small constraint, so that all constraints of one shape are lowered once.

`x + y <= z` and `u + v <= w` have one shape if their domains agree. The inputs of a shape are its integer
variables, and the conditions that stand on their own: a Boolean, a test such as `x == 3`, or one that other
constraints share.
"""

from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import BINARY, ModelError, bottom_up
from rangeroots.expressions import operators as op
from rangeroots.expressions.expr import BoolExpr, BoolVar, IntVar
from rangeroots.expressions.lower import lower
from rangeroots.expressions.parameters import OVER
from rangeroots.expressions.patterns import is_sum
from rangeroots.expressions.tree import Expr, Variable
from rangeroots.kernel import Template, Term, Var, conjuncts, without_globals
from rangeroots.kernel import terms as t

# A template costs about as much as this many constraints do without one.
FEWEST_REPEATS = 12
# A larger constraint seldom comes again, and spends its time on clauses anyway.
_MOST_PARTS = 160
# The encoding of a variable with more values depends on all the constraints around it.
_MOST_VALUES = 64
# In so short a clause, the signs are part of the shape. Longer ones would have too many shapes.
_SIGNED_PARTS = 6

_TESTS = {op.EQUAL, op.UNEQUAL, op.AT_MOST, op.LESS, op.AT_LEAST, op.GREATER}
_CONNECTIVES = {op.AND, op.OR, op.NOT, op.IMPLIES}

Inputs: TypeAlias = tuple[int, ...]
"""A variable's key, its complement for a negated Boolean, or a number that stands for another condition."""
Shaped: TypeAlias = tuple[Hashable, Inputs, Sequence[Expr], bool]
"""The shape; the inputs, also as expressions; and whether others share a number or a list in it."""


class ShapeReader:
    """Takes constraints apart into shape and inputs. This is all that is done for each single one."""

    def __init__(self, lower_shared: Callable[[Expr], Term] = lower) -> None:
        self._lower_shared = lower_shared
        self._tests: dict[Hashable, int] = {}
        self.expressions: dict[int, Expr] = {}
        """One for each input so far."""

    def __call__(self, constraint: Expr) -> Shaped | None:
        parts: list[Any] = [*constraint.args]
        shape: list[Hashable] = [constraint.operator, len(parts)]
        leaves, inputs, tested, is_shared, known = [], [], [], False, self.expressions
        for part in parts:
            if (kind := type(part)) is IntVar or kind is BoolVar:
                shape.append(None if kind is BoolVar else part.domain.edges)
                known[number := part.key] = part
            elif not isinstance(part, Expr):
                shape.append((None, part))
                continue
            elif (operator := part.operator) is op.NUMBER:
                shape.append(part.args)
                continue
            elif operator is op.NOT and type(subject := part.args[0]) is BoolVar:
                if len(parts) <= _SIGNED_PARTS:
                    shape += operator, 1
                    parts.append(subject)
                    continue
                shape.append(None)
                tested.append(subject.key)
                known[number := ~subject.key] = part  # type: ignore[operator]
            elif (
                operator in _TESTS
                and type(subject := part.args[0]) is IntVar
                and part.args[1].operator is op.NUMBER
            ):
                shape.append(None)
                tested.append(subject.key)
                test = operator.name, subject.key, part.args[1].args[0]
                if not (number := self._tests.get(test) or self._tests.setdefault(test, self._number(part))):
                    return None
            elif kind is BoolExpr and part.uses > 1:
                shape.append(None)
                self._lower_shared(part)
                if not (number := self._number(part)):
                    return None
            elif isinstance(part, Variable) or len(parts) + len(part.args) > _MOST_PARTS:
                return None
            else:
                is_shared |= part.uses > 1 and part.owner is not None
                shape += operator, len(part.args)
                parts += part.args
                continue
            leaves.append(part)
            inputs.append(number)
        # Two tests of one variable are better merged.
        if len(distinct := {*inputs, *tested}) < len(inputs) + len(tested):
            if len(distinct) < len(set(inputs)) + len(tested) or len(set(leaves)) > len(set(inputs)):
                return None
            shape.append(("repeats", *map(inputs.index, inputs)))
            leaves, inputs = list(dict.fromkeys(leaves)), list(dict.fromkeys(inputs))
        try:
            hash(key := tuple(shape))
        except TypeError:
            return None
        return (key, tuple(inputs), leaves, is_shared) if 1 < len(inputs) <= _MOST_PARTS else None

    def term(self, number: int) -> Term:
        """The input with this number. A Boolean is its variable, which saves making the test that it is 1."""
        expr = self.expressions[number]
        return Var(expr.key, expr.domain) if isinstance(expr, Variable) else lower(expr)

    def _number(self, condition: Expr) -> int:
        """The number of a condition as an input, or 0 if it is decided already or yet to be decomposed."""
        if isinstance(term := lower(condition), t.Const) or term.has_global:
            return 0
        self.expressions[id(term)] = condition
        return id(term)


class Generalised(NamedTuple):
    """What the constraints of one shape have in common."""

    template: Template
    scopes: list[Callable[[Inputs], Inputs]]
    """A function for each smaller part, such as a sum that others might share, that picks its inputs."""


def fingerprint(inputs: Inputs) -> int:
    """A hash of the inputs that is the same for any order. A collision costs only speed."""
    return hash(frozenset(inputs))


def generalised(constraint: Expr, leaves: Sequence[Expr]) -> Generalised | None:
    """The constraint lowered with placeholders for its inputs. None if its shape does not suit that."""
    copies: dict[Expr, Any] = {}
    below: dict[Expr, frozenset[int]] = {}
    for place, leaf in enumerate(leaves):
        kind, domain = (IntVar, leaf.domain) if isinstance(leaf, IntVar) else (BoolVar, BINARY)
        if not 1 < domain.size <= _MOST_VALUES:
            return None
        copies[leaf] = kind(None, f"input {place:03}", "input", (place,), domain)
        below[leaf] = frozenset([place])
    placeholders = tuple(Var(x.key, x.domain) for x in copies.values())
    scopes = set[frozenset[int]]()
    for part in bottom_up([constraint], lambda x: x.children, set(leaves)):
        # The default of `over` depends on the values that an input can really take.
        if any(parameter.kind is OVER for parameter in part.operator.parameters):
            return None
        copies[part] = copy = Expr.__new__(type(part))
        Expr.__init__(copy, part.operator, *[copies[x] if isinstance(x, Expr) else x for x in part.args])
        below[part] = frozenset[int]().union(*map(below.__getitem__, part.children))
        inner = () if is_sum(part) else (x for x in part.children if x.operator not in _CONNECTIVES)
        scopes.update(below[x] for x in inner if 1 < len(below[x]) < len(leaves))
    try:
        conditions = conjuncts(without_globals([lower(copies[constraint])]))
    except ModelError:
        return None
    for term in t.subterms(conditions):
        # These may get support clauses, of which each formula has a budget.
        if isinstance(term, t.In | t.Select | t.Extreme) or (type(term) is Var and term not in placeholders):
            return None
    return Generalised(Template(tuple(conditions), placeholders), [itemgetter(*scope) for scope in scopes])
