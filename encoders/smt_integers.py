"""Kernel terms as SMT-LIB over integers, for a solver that already reasons about the variables as such."""

from collections.abc import Iterable, Sequence, Set
from functools import cache, reduce
from itertools import starmap
from typing import Any, assert_never

from rangeroots.base import EMPTY, Domain, bottom_up, limits
from rangeroots.encoders.bv.script import one_assertion
from rangeroots.kernel import AnyTerm, Decomposition, Term, Var, as_all_different, conjunction, negate, within
from rangeroots.kernel import terms as t
from rangeroots.kernel.pointwise import size, size_by_value

_SPARE_VALUES = 4


def _number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _joined(operator: str, operands: Iterable[str], neutral: str) -> str:
    parts = list(operands) or [neutral]
    return f"({operator} {' '.join(parts)})" if len(parts) > 1 else parts[0]


def _within(x: str, values: Domain, possible: Domain = EMPTY) -> str:
    """The test that `x` lies in `values`. A span that reaches an end of the `possible` is left open."""

    def inside(low: int, high: int) -> str:
        if low == high:
            return f"(= {x} {_number(low)})"
        tests = [f"(<= {_number(low)} {x})"] * (not possible or low > possible.min)
        tests += [f"(<= {x} {_number(high)})"] * (not possible or high < possible.max)
        return _joined("and", tests, "true")

    return _joined("or", starmap(inside, values.runs(possible) if possible else values.spans), "false")


def _first_that_holds(cases: Iterable[tuple[str, str]], otherwise: str) -> str:
    starts = [f"(ite {condition} {value} " for condition, value in cases]
    return "".join(starts) + otherwise + ")" * len(starts)


def _as_distinct(size: t.Within) -> tuple[bool, Sequence[Term], Sequence[Term]] | None:
    """For a test that some terms differ and meet some conditions: True, or False if negated, and those."""
    for holds in (True, False) if isinstance(size.subject, t.Card) else ():
        if (distinct := as_all_different(size if holds else negate(size))) and len(distinct.items) > 1:
            return holds, distinct.items, [within(x, distinct.values) for x in distinct.items]
    return None


class IntegerScript:
    """Commands that assert some conditions. It has no sets: each is put in terms of its possible members."""

    def __init__(
        self, conditions: Sequence[Term], variables: Sequence[Var], unbounded: Set[Any], booleans: Set[Var]
    ) -> None:
        """Variables with keys in `unbounded` are not held to their domains. `booleans` get that sort."""
        self._booleans = booleans
        self._decomposition = Decomposition(lambda term: isinstance(term, t.Greatest))
        self._names: dict[AnyTerm, str] = {}
        self._simpler = cache(self._decomposed)
        self._bindings: dict[str, str] = {}
        self.variables: dict[Var, str] = {}
        roots: list[AnyTerm] = [*variables, *conditions]
        for term in bottom_up(roots, self._needs):
            assert not isinstance(term, t.SetNode | t.Items)
            self._define(term)
        bounded = (x for x in self.variables if x.key not in unbounded and x not in booleans)
        self._facts = [_within(self.variables[x], x.domain) for x in bounded]
        self._facts += map(self._truth, conditions)

    def as_one_assertion(self) -> str:
        sorts = {name: "Bool" if x in self._booleans else "Int" for x, name in self.variables.items()}
        declarations = [f"(declare-const {name} {sort})" for name, sort in sorts.items()]
        return one_assertion(declarations, self._bindings, self._facts)

    def _decomposed(self, term: AnyTerm) -> Term | None:
        match term:
            case t.Within() if _as_distinct(term):
                return None
            case t.Within(t.Card(own) as n, values) if own.domain.size <= n.domain.max + _SPARE_VALUES:
                # Comparing in pairs finds solutions, and counting by value shows when values are too few.
                return conjunction([within(size(own), values), within(size_by_value(own), values)])
        return self._decomposition.of(term)

    def _needs(self, term: AnyTerm) -> Iterable[AnyTerm]:
        if simpler := self._simpler(term):
            return [simpler]
        if isinstance(term, t.Within):
            if distinct := _as_distinct(term):
                return [*distinct[1], *distinct[2]]
            if counted := self._counted(term.subject):
                return counted.terms
        return term.args

    def _counted(self, x: Term) -> t.Linear | None:
        """`x` as a weighted sum of conditions, if it is one whose numbers fit Z3's pseudo-Boolean terms."""
        total = self._simpler(x) or x
        if isinstance(total, t.Linear) and sum(map(abs, total.coefficients)) < 2**31:
            return total if all(isinstance(y, t.BooleanNode) for y in total.terms) else None
        return None

    def _pseudo_boolean(self, total: t.Linear, values: Domain) -> str:
        least, most = (bound + total.constant for bound in t.sum_bounds(total.parts))
        weights = " ".join(str(abs(k)) for k in total.coefficients)
        operands = " ".join(self._truth(x) if k > 0 else f"(not {self._truth(x)})" for k, x in total.parts)
        is_count = most - least == len(total.terms)

        def bounded(count: str, weighted: str, bound: int) -> str:
            head = f"{count} {bound - least}" if is_count else f"{weighted} {bound - least} {weights}"
            return f"((_ {head}) {operands})"

        def between(low: int, high: int) -> str:
            tests = [bounded("at-least", "pbge", low)] * (low > least)
            return _joined("and", tests + [bounded("at-most", "pble", high)] * (high < most), "true")

        return _joined("or", starmap(between, values.runs(total.domain)), "false")

    def _define(self, term: Term) -> None:
        limits.check("clauses", len(self._names), "the formula", "split the model")
        name = self._names[term] = f"t{len(self._names)}"
        simpler = self._simpler(term)
        if isinstance(term, Var):
            self.variables[term] = name
        elif isinstance(term, t.BooleanNode):
            self._bindings[name] = self._truth(simpler) if simpler else self._condition(term)
        else:
            self._bindings[name] = self._value(simpler) if simpler else self._integer(term)

    def _is_boolean(self, term: Term) -> bool:
        return isinstance(term, t.BooleanNode) or term in self._booleans

    def _truth(self, term: Term) -> str:
        return self._names[term] if self._is_boolean(term) else f"(= {self._names[term]} 1)"

    def _value(self, term: Term) -> str:
        return f"(ite {self._names[term]} 1 0)" if self._is_boolean(term) else self._names[term]

    def _condition(self, term: t.Condition) -> str:
        match term:
            case t.Within() if distinct := _as_distinct(term):
                holds, items, tests = distinct
                apart = f"(distinct {' '.join(map(self._value, items))})"
                whole = _joined("and", [apart, *(self._truth(x) for x in tests if x is not t.TRUE)], "true")
                return whole if holds else f"(not {whole})"
            case t.Within(subject, values) if total := self._counted(subject):
                return self._pseudo_boolean(total, values)
            case t.Within(subject, values) if subject in self._booleans:
                return self._truth(subject) if 1 in values else f"(not {self._truth(subject)})"
            case t.Within(subject, values):
                x, outside = self._value(subject), subject.domain - values
                if outside.size == 1:
                    return f"(not {_within(x, outside)})"
                return _within(x, values, subject.domain)
            case t.Not(condition):
                return f"(not {self._truth(condition)})"
            case t.And(conditions):
                return _joined("and", map(self._truth, conditions), "true")
            case t.In() | t.Accepts() | t.Tour() | t.GlobalNode():
                raise AssertionError("these are always decomposed")
        assert_never(term)

    def _integer(self, term: t.Number) -> str:
        value = self._value
        match term:
            case t.Const():
                return _number(term.value)
            case t.Linear():
                products = (f"(* {_number(k)} {value(x)})" for k, x in term.parts)
                return _joined("+", [_number(term.constant), *products], "0")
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
                # Decomposing leaves only operands of 0 and more, on which SMT-LIB agrees with Python.
                a, b = value(left), value(right)
                return f"(ite (= {b} 0) 0 ({'mod' if is_remainder else 'div'} {a} {b}))"
            case t.Select(index):
                (_, default), *others = term.cases
                cases = ((_within(value(index), keys), value(x)) for keys, x in others)
                return _first_that_holds(cases, value(default))
            case t.Greatest(guards, options, values):
                lowest = _number(values.min)
                both = zip(map(self._truth, guards), map(value, options), strict=True)
                guarded = (f"(ite {guard} {x} {lowest})" for guard, x in both)
                return reduce(lambda a, b: f"(let ((a {a}) (b {b})) (ite (< a b) b a))", guarded)
            case t.Var() | t.Card() | t.Occurrences() | t.Extreme():
                raise AssertionError("these are declared, or always decomposed")
        assert_never(term)
