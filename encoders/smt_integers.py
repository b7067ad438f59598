"""Kernel terms as SMT-LIB over integers, for a solver that already reasons about the variables as such."""

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from typing import assert_never

from rangeroots.base.domain import Domain
from rangeroots.base.limits import limits
from rangeroots.base.walk import bottom_up
from rangeroots.encoders.pointwise import contains, size
from rangeroots.encoders.restating import Restatements
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import conjunction, linear, within
from rangeroots.kernel.sets import memberships
from rangeroots.kernel.terms import AnyTerm, Term, Var

_SPARE_VALUES = 4


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _joined(operator: str, operands: Iterable[str], neutral: str) -> str:
    return f"({operator} {neutral} {neutral} {' '.join(operands)})"


def _within(x: str, values: Domain) -> str:
    spans = [
        f"(= {x} {_number(low)})"
        if low == high
        else f"(and (<= {_number(low)} {x}) (<= {x} {_number(high)}))"
        for low, high in values.spans
    ]
    return _joined("or", spans, "false")


def _first_that_holds(cases: Iterable[tuple[str, str]], otherwise: str) -> str:
    starts = [f"(ite {condition} {value} " for condition, value in cases]
    return "".join(starts) + otherwise + ")" * len(starts)


class IntegerScript:
    """Commands that assert some conditions. It has no sets: each is put in terms of its possible members."""

    def __init__(self, conditions: Sequence[Term], variables: Sequence[Var]) -> None:
        self._restatements = Restatements(lambda _: False, by_value=False)
        self._names: dict[AnyTerm, str] = {}
        self._restated = cache(self._restate)
        self.commands: list[str] = []
        self.variables: dict[Var, str] = {}
        roots: list[AnyTerm] = [*variables, *conditions]
        for term in bottom_up(roots, self._needs):
            assert not isinstance(term, t.SetNode | t.Items)
            self._define(term)
        self.commands += [f"(assert {self._truth(condition)})" for condition in conditions]

    def _restate(self, term: AnyTerm) -> Term | None:
        match term:
            case t.Occurrences(items, targets):
                return linear(zip(term.each_weight, memberships(items, targets), strict=True))
            case t.Within(t.Card(members) as count, values) if (
                members.domain.size <= count.domain.max + _SPARE_VALUES
            ):
                # Comparing in pairs finds solutions, and counting by value shows when values are too few.
                by_value = linear((1, contains(members, t.Const(value))) for value in members.domain)
                return conjunction([within(size(members), values), within(by_value, values)])
        return self._restatements.of(term)

    def _needs(self, term: AnyTerm) -> Iterable[AnyTerm]:
        return [restated] if (restated := self._restated(term)) else term.args

    def _define(self, term: Term) -> None:
        limits.check("clauses", len(self._names), "the formula", "split the model")
        name = self._names[term] = f"t{len(self._names)}"
        restated = self._restated(term)
        if isinstance(term, Var):
            self.variables[term] = name
            self.commands += [f"(declare-const {name} Int)", f"(assert {_within(name, term.domain)})"]
        elif isinstance(term, t.BooleanNode):
            body = self._truth(restated) if restated else self._condition(term)
            self.commands.append(f"(define-fun {name} () Bool {body})")
        else:
            body = self._value(restated) if restated else self._integer(term)
            self.commands.append(f"(define-fun {name} () Int {body})")

    def _truth(self, term: Term) -> str:
        return self._names[term] if isinstance(term, t.BooleanNode) else f"(= {self._names[term]} 1)"

    def _value(self, term: Term) -> str:
        return f"(ite {self._names[term]} 1 0)" if isinstance(term, t.BooleanNode) else self._names[term]

    def _condition(self, term: t.Condition) -> str:
        match term:
            case t.Within(subject, values):
                x, outside = self._value(subject), subject.domain - values
                # One comparison where one will do.
                if outside.size == 1:
                    return f"(not {_within(x, outside)})"
                if outside and values.size > 1 and values.max < outside.min:
                    return f"(<= {x} {_number(values.max)})"
                if outside and values.size > 1 and values.min > outside.max:
                    return f"(>= {x} {_number(values.min)})"
                return _within(x, values)
            case t.Not(condition):
                return f"(not {self._truth(condition)})"
            case t.And(conditions):
                return _joined("and", map(self._truth, conditions), "true")
            case t.In() | t.Accepts() | t.Tour():
                raise AssertionError("these are always restated")
        assert_never(term)

    def _integer(self, term: t.Number) -> str:
        value = self._value
        match term:
            case t.Const():
                return _number(term.value)
            case t.Linear():
                return _joined(
                    "+",
                    [_number(term.constant), *(f"(* {_number(k)} {value(x)})" for k, x in term.parts)],
                    "0",
                )
            case t.Lookup(key, pairs, absent):
                entries = ((f"(= {value(key)} {_number(k)})", _number(entry)) for k, entry in pairs)
                return _first_that_holds(entries, _number(absent))
            case t.Quotient(dividend, divisor):
                return f"(div {value(dividend)} {divisor})"
            case t.Remainder(dividend, divisor):
                return f"(mod {value(dividend)} {divisor})"
            case t.Absolute(subject):
                return f"(abs {value(subject)})"
            case t.Product():
                return f"(* {value(term.left)} {value(term.right)})"
            case t.Division(left, right, is_remainder):
                # Restating leaves only operands of 0 and more, on which SMT-LIB agrees with Python.
                a, b = value(left), value(right)
                return f"(ite (= {b} 0) 0 ({'mod' if is_remainder else 'div'} {a} {b}))"
            case t.Select(index):
                (_, default), *others = term.cases
                return _first_that_holds(
                    ((_within(value(index), keys), value(x)) for keys, x in others), value(default)
                )
            case t.Greatest(guards, options, values):
                lowest = _number(values.min)
                guarded = (
                    f"(ite {self._truth(g)} {value(x)} {lowest})"
                    for g, x in zip(guards, options, strict=True)
                )
                return reduce(lambda a, b: f"(let ((a {a}) (b {b})) (ite (< a b) b a))", guarded)
            case t.Var() | t.Card() | t.Occurrences() | t.Extreme() | t.Derived():
                raise AssertionError("these are declared, or always restated")
        assert_never(term)
