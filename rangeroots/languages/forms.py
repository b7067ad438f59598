"""Kernel terms as the few operators that every modelling language has.

Kernel terms are defined everywhere, and here division only meets numbers from 0. So it never matters what a
language makes of an undefined term, or which way it rounds.
"""

from typing import NamedTuple, assert_never

from rangeroots.base.domain import Domain
from rangeroots.kernel import FALSE, Const, Term, linear, negate, scaled, within
from rangeroots.kernel import terms as t

CONNECTIVES = ("not", "and", "or", "iff")
# An element needs an option for every index from the lowest to the highest.
_INDICES_PER_OPTION = 2


class Form(NamedTuple):
    """An operator on other terms. An "element" has an index from 1, and then the options."""

    operator: str
    operands: list[Term]


def bound_of(test: t.Within) -> tuple[str, int] | None:
    """The comparison with a number that says the same as a test, if one does."""
    values, possible = test.values, test.subject.domain
    if values.size in (1, possible.size - 1):
        return ("==", values.min) if values.size == 1 else ("!=", (possible - values).min)
    if values == possible.at_most(values.max):
        return "<=", values.max
    return (">=", values.min) if values == possible.at_least(values.min) else None


def _sides(x: Term, number: int) -> list[Term]:
    """Two sums of positive terms, whose difference is x - number."""
    parts, constant = (x.parts, x.constant - number) if isinstance(x, t.Linear) else ([(1, x)], -number)
    return [linear([(s * k, y) for k, y in parts if s * k > 0], max(0, s * constant)) for s in (1, -1)]


def _test(test: t.Within) -> Form:
    x, values = test.subject, test.values
    if bound := bound_of(test):
        sides: list[Term] = _sides(x, bound[1]) if isinstance(x, t.Linear) else [x, Const(bound[1])]
        are_conditions = all(isinstance(side, t.BooleanNode) for side in sides)
        return Form("iff" if are_conditions and bound[0] == "==" else bound[0], sides)
    if len(runs := values.runs(x.domain)) > 1:
        return Form("or", [within(x, Domain.between(*run)) for run in runs])
    return Form("and", [within(x, x.domain.at_least(values.min)), within(x, x.domain.at_most(values.max))])


def _choice(index: Term, options: dict[int, Term], default: Term, has_element: bool) -> Form:
    low, high = index.domain.min, index.domain.max
    if has_element and high - low <= _INDICES_PER_OPTION * len(options):
        listed = [options.get(key, default) for key in range(low, high + 1)]
        return Form("element", [scaled(1, index, 1 - low), *listed])
    cases = [(Domain.single(key), option) for key, option in options.items()]
    cases.append((index.domain - Domain.of(options), default))
    return Form("+", [t.Product(within(index, keys), x) for keys, x in cases if keys])


def form_of(term: Term, has_element: bool) -> Form:
    """The form of a term that `decompose` leaves when no optional term is taken."""
    match term:
        case Const() | t.Var():
            return Form("", [])
        case t.Not(t.And(conditions)):
            return Form("or", list(map(negate, conditions)))
        case t.Not() | t.And():
            return Form("not" if isinstance(term, t.Not) else "and", list(term.args))
        case t.Within():
            return _test(term)
        case t.Linear((factor,), (x,), 0) if factor > 0:
            return Form("*", [Const(factor), x])
        case t.Linear() if _sides(term, 0)[1] is not FALSE:
            return Form("-", _sides(term, 0))
        case t.Linear(_, _, constant):
            return Form("+", [*(scaled(*part) for part in term.parts), *[Const(constant)] * (constant > 0)])
        case t.Quotient(x, divisor) if (laps := x.domain.min // divisor) < 0:
            return Form("-", [t.Quotient(scaled(1, x, -laps * divisor), divisor), Const(-laps)])
        case t.Quotient(x, divisor) | t.Remainder(x, divisor):
            lifted = scaled(1, x, -min(0, x.domain.min // divisor) * divisor)
            return Form("//" if isinstance(term, t.Quotient) else "%", [lifted, Const(divisor)])
        case t.Division(left, right, is_remainder):
            return Form("%" if is_remainder else "//", [left, right])
        case t.Product() | t.Absolute():
            return Form("*" if isinstance(term, t.Product) else "abs", list(term.args))
        case t.Greatest(_, options):
            return Form("max", list(options))
        case t.Lookup(key, pairs, default):
            return _choice(key, {k: Const(entry) for k, entry in pairs}, Const(default), has_element)
        case t.Select(index, keys, options):
            return _choice(index, dict(zip(keys, options, strict=True)), options[0], has_element)
        case t.In() | t.Accepts() | t.Tour() | t.GlobalNode() | t.Card() | t.Occurrences() | t.Extreme():
            raise AssertionError("these are always decomposed")
    assert_never(term)
