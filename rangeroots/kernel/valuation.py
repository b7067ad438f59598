"""The values of terms under one assignment after another. Only what a change reaches is worked out again."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from operator import mul
from typing import Any, assert_never

from rangeroots.base.domain import Domain
from rangeroots.kernel import terms as t
from rangeroots.kernel.global_terms import decomposed
from rangeroots.kernel.rewrite import instances
from rangeroots.kernel.terms import AnyTerm, Term, Var

_WORK_OF_A_TERM = 20


class Valuation:
    """Some terms and all below them. Every variable starts at its lowest value."""

    def __init__(self, roots: Sequence[Term]) -> None:
        self._terms = list(t.subterms(roots))
        self._places = {term: place for place, term in enumerate(self._terms)}
        self._users: list[list[int]] = [[] for _ in self._terms]
        self.values: dict[AnyTerm, Any] = {}
        self.work = 0
        """The effort of all assignments so far, in operands read."""
        for place, term in enumerate(self._terms):
            self.values[term] = value_of(term, self.values.__getitem__)
            for arg in set(term.args):
                self._users[self._places[arg]].append(place)

    def assign(self, assignment: Mapping[Var, int]) -> dict[AnyTerm, Any]:
        """Changes some variables, and returns the earlier value of each term that has changed."""
        values, users = self.values, self._users
        earlier: dict[AnyTerm, Any] = {x: values[x] for x, v in assignment.items() if values.get(x, v) != v}
        stale = {user for x in earlier for user in users[self._places[x]]}
        values.update((x, new) for x, new in assignment.items() if x in earlier)
        waiting = sorted(stale)
        self.work += _WORK_OF_A_TERM
        while waiting:
            term = self._terms[place := heappop(waiting)]
            self.work += _WORK_OF_A_TERM + len(term.args)
            if (value := value_of(term, values.__getitem__)) != values[term]:
                earlier[term], values[term] = values[term], value
                for user in users[place]:
                    if user not in stale:
                        stale.add(user)
                        heappush(waiting, user)
        return earlier


def table_of(term: Term, x: Var) -> list[int]:
    """The values of a term over one variable, for each value of that in turn."""
    match term:
        case Var():
            return list(x.domain)
        case t.Within(Var(), values):
            return [int(value in values) for value in x.domain]
    valuation, entries = Valuation([term]), []
    for value in x.domain:
        valuation.assign({x: value})
        entries.append(valuation.values[term])
    return entries


def value_of(term: AnyTerm, of: Callable[[AnyTerm], Any]) -> Any:
    """A term's value (an int, a Domain for a set, or a list), given the value `of` each operand."""
    if isinstance(term, t.BooleanNode):
        return int(_holds(term, of))
    if isinstance(term, t.SetNode):
        return _members(term, of)
    return list(map(of, term.terms)) if isinstance(term, t.Items) else _number(term, of)


def _holds(term: t.Condition, of: Callable[[AnyTerm], Any]) -> bool:
    match term:
        case t.Within(subject, values):
            return of(subject) in values
        case t.And(conditions):
            return all(map(of, conditions))
        case t.Not(condition):
            return not of(condition)
        case t.In(subject, members):
            return of(subject) in of(members)
        case t.Accepts(terms, layers):
            states = {0}
            for read, layer in zip(map(of, terms), layers, strict=True):
                states = {following for state, value, following in layer if value == read and state in states}
            return bool(states)
        case t.Tour(successors, base):
            unvisited, place = dict(enumerate(map(of, successors), base)), base
            while place in unvisited:
                place = unvisited.pop(place)
            return place == base and not unvisited
        case t.Repeated(template):
            rows = ([t.Const(of(x)) for x in row] for row in term.rows)
            return t.FALSE not in instances(template, rows)
        case t.GlobalNode():
            return decomposed(type(term)(*term.fields_with(lambda x: t.Const(of(x))))) is t.TRUE
    assert_never(term)


def _number(term: t.Number, of: Callable[[AnyTerm], Any]) -> Any:
    match term:
        case t.Linear(coefficients, terms, constant):
            return sum(map(mul, coefficients, map(of, terms)), constant)
        case t.Lookup(key, pairs, default):
            place = bisect_left(pairs, (of(key),))
            return pairs[place][1] if place < len(pairs) and pairs[place][0] == of(key) else default
        case t.Occurrences(items, targets):
            return sum([w for w, x in zip(term.each_weight, of(items), strict=True) if x in of(targets)])
        case t.Extreme(members, sign):
            return of(members).max if sign > 0 else of(members).min
        case t.Card(members):
            return of(members).size
        case t.Select(index, keys, options):
            return of(options[keys.rank(of(index)) if of(index) in keys else 0])
        case t.Const() | t.Var():
            return term.domain.min
        case t.Quotient(dividend, divisor):
            return of(dividend) // divisor
        case t.Remainder(dividend, divisor):
            return of(dividend) % divisor
        case t.Absolute(subject):
            return abs(of(subject))
        case t.Product() | t.Division():
            return term.apply(of(term.left), of(term.right))
        case t.Greatest(guards, options):
            return max(of(x) for guard, x in zip(guards, options, strict=True) if of(guard))
    assert_never(term)


def _members(term: t.SetTerm, of: Callable[[AnyTerm], Any]) -> Any:
    match term:
        case t.SetConst(values):
            return values
        case t.Values(items):
            return Domain.of(of(items))
        case t.Roots(indices, items, targets):
            return Domain.of([i for i, x in zip(indices, of(items), strict=True) if x in of(targets)])
        case t.Range(indices, items, chosen):
            return Domain.of([x for i, x in zip(indices, of(items), strict=True) if i in of(chosen)])
        case t.Union(left, right):
            return of(left) | of(right)
        case t.Intersection(left, right):
            return of(left) & of(right)
        case t.Difference(left, right):
            return of(left) - of(right)
    assert_never(term)
