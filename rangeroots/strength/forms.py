"""The conditions whose usual encoding is domain consistent as it is."""

from collections.abc import Sequence

from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term, Var


def _variable_of(x: Term, or_shifted: bool) -> Term:
    match x:
        case t.Within(Var() as variable) if not or_shifted:
            return variable
        case t.Linear((factor,), (variable,)) if abs(factor) == 1:
            return variable
    return x


def are_distinct_variables(terms: Sequence[Term], *, or_shifted: bool = False) -> bool:
    """Whether each is a narrow variable of its own, shifted or, unless `or_shifted`, tested."""
    variables = {_variable_of(x, or_shifted) for x in terms}
    are_narrow = all(isinstance(x, Var) and x.domain.size <= MOST_LISTED for x in variables)
    return are_narrow and len(variables) == len(terms)


def is_domain_consistent(condition: Term) -> bool:
    match condition:
        case t.Const():
            return True
        case t.Within(Var() as x):
            return are_distinct_variables([x])
        case t.Accepts(terms) | t.And(terms) | t.Not(t.And(terms)):
            return are_distinct_variables(terms)
        case t.Within(subject, values) if len(values.edges) == 2 or len(values.runs(subject.domain)) == 1:
            return _is_count(subject) or _is_comparison(subject, values.min, values.max)
    return False


def _is_count(x: Term) -> bool:
    match x:
        case t.Occurrences(items, t.SetConst(), None):
            return are_distinct_variables(items.terms)
        case t.Linear(coefficients, terms) if set(map(abs, coefficients)) == {1}:
            are_flags = all(y.domain.size == 2 == y.domain.max - y.domain.min + 1 for y in terms)
            return are_flags and are_distinct_variables(terms)
    return False


def _is_comparison(x: Term, low: int, high: int) -> bool:
    """One bound on a sum of two variables, which the order encoding propagates in full."""
    is_pair = isinstance(x, t.Linear) and len(x.terms) == 2 and are_distinct_variables(x.terms)
    return is_pair and (low == x.domain.min or high == x.domain.max)
