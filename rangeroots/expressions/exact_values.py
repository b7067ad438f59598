"""Exactly the values that a term takes over the declared domains of its variables.

The default `over` of a constraint means these, so a bound on them will not do. Like the evaluator, this
does not touch the kernel.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from operator import attrgetter
from random import Random
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import BINARY, EMPTY, ONE, ZERO, Domain, TooLarge, brief, check_time, limits
from rangeroots.base.walk import Recursive, bottom_up, unwind
from rangeroots.expressions import operators as op
from rangeroots.expressions.evaluate import Evaluator
from rangeroots.expressions.expr import SetExpr, SetVar
from rangeroots.expressions.patterns import is_sum, listed_values, summands
from rangeroots.expressions.tree import UNDEFINED, Expr, Sort, Variable

Fixed: TypeAlias = Mapping[Hashable, int]
"""The values of some unknowns. An unknown is a variable, or whether a set variable holds one value."""

Step: TypeAlias = Callable[[Domain, int, Domain], Domain]
"""(the results so far, the place of the next operand, its values) -> the results with that operand."""

# A term may take this many steps for each value that `limits.values` allows.
_STEPS_PER_VALUE = 5


class ExactValues(NamedTuple):
    """What a term can come to."""

    values: Domain
    """The values; for a set, the members that it can have."""
    is_partial: bool = False
    """Whether the term is undefined somewhere."""


Search: TypeAlias = Recursive[ExactValues]
Attempt: TypeAlias = Recursive[ExactValues | None]


def exact_values(term: Expr) -> Domain:
    """Exactly the values of a term. Raises TooLarge if they cannot be had at a fair cost."""
    if isinstance(term, Variable):
        return term.domain
    if term.reach is None:
        term.reach = unwind(_ValueSearch(term).reach(term, {})).values
    return term.reach


class _ValueSearch:
    """Works out the reach of one term, within a budget of steps."""

    def __init__(self, root: Expr) -> None:
        self._root = root
        self._steps_left = _STEPS_PER_VALUE * limits.values
        self._unknowns: dict[Expr, dict[Hashable, Domain]] = {}
        self._found: dict[tuple[int, tuple[int | None, ...]], ExactValues] = {}

    def reach(self, term: Expr, fixed: Fixed) -> Search:
        key = id(term), tuple(map(fixed.get, self._unknowns_of(term)))
        if key not in self._found:
            self._spend(1 + len(key[1]) // 16)
            self._found[key] = (yield from self._by_rule(term, fixed)) or self._by_trying(term, fixed)
        return self._found[key]

    def _by_rule(self, term: Expr, fixed: Fixed) -> Attempt:
        """A term's values from those of its operands, for the operators where that is possible."""
        operator, args = term.operator, term.args
        if isinstance(term, Variable) and not isinstance(term, SetVar):
            return ExactValues(Domain.single(fixed[term.key]) if term.key in fixed else term.domain)
        if operator is op.SET:
            return ExactValues(args[0])
        if is_sum(term):
            return (yield from self._sum(summands(term), fixed))
        if operator in (op.QUOTIENT, op.REMAINDER) and args[1].operator is op.NUMBER and args[1].args[0] > 0:
            divide = Domain.quotients if operator is op.QUOTIENT else Domain.remainders
            values, is_partial = yield self.reach(args[0], fixed)
            return ExactValues(divide(values, args[1].args[0]), is_partial)
        if operator in (op.TIMES, op.QUOTIENT, op.REMAINDER):
            return (yield from self._pairwise(term, fixed))
        if operator in (op.ABS, op.POWER):
            values, is_partial = yield self.reach(args[0], fixed)
            if operator is op.ABS:
                return ExactValues((values | values.negated()).at_least(0), is_partial)
            self._spend(values.size)
            return ExactValues(Domain.of(operator.meaning(value, args[1]) for value in values), is_partial)
        if operator in (op.AT, op.IF):
            selector, options = (args[1], args[0].args) if operator is op.AT else (args[0], args[:0:-1])
            return (yield from self._choice(selector, options, fixed))
        if operator is op.LOOKUP:
            values, is_partial = yield self.reach(args[1], fixed)
            self._spend(len(args[0]) // 16)
            entries = [entry for key, entry in args[0].items() if key in values]
            return ExactValues(Domain.of(entries), is_partial or len(entries) < values.size)
        if operator in (op.CARD, op.WEIGHT):
            return (yield from self._size(args[-1], args[0] if operator is op.WEIGHT else None, fixed))
        is_extreme = operator in (op.LARGEST, op.SMALLEST) and args[1] == 1
        if is_extreme and (items := listed_values(args[0])) is not None:
            return (yield from self._fold(items, fixed, EMPTY, _EXTREMES[operator]))
        return (yield from self._truths(term, fixed)) if operator.sort is Sort.CONDITION else None

    def _pairwise(self, term: Expr, fixed: Fixed) -> Search:
        results: set[Any] = set()

        def combine(lefts: Domain, place: int, values: Domain) -> Domain:
            if not place:
                return values
            self._spend(lefts.size * values.size // 4)
            found = {term.operator.meaning(a, b) for a in lefts for b in values}
            results.update(found)
            return Domain.of(found - {UNDEFINED})

        values, is_partial = yield from self._fold(term.args, fixed, EMPTY, combine)
        return ExactValues(values, is_partial or UNDEFINED in results)

    def _choice(self, selector: Expr, options: Sequence[Expr], fixed: Fixed) -> Search:
        """The values of a choice. Unknowns that the selector shares with options are tried one by one."""
        in_options = {key for option in options for key in self._unknowns_of(option)}
        in_selector = self._unknowns_of(selector).items()
        shared = {key: values for key, values in in_selector if key in in_options and key not in fixed}
        found, is_partial = [], False
        for chosen in self._assignments(shared, 2):
            known = {**fixed, **chosen}
            places, is_undefined = yield self.reach(selector, known)
            inside = places & Domain.between(0, len(options) - 1)
            is_partial |= is_undefined or inside != places
            for place in inside:
                own = yield self.reach(options[place], known)
                found.append(own.values)
                is_partial |= own.is_partial
        return ExactValues(Domain.union(found), is_partial)

    def _truths(self, term: Expr, fixed: Fixed) -> Attempt:
        operator, args = term.operator, term.args
        if operator in op.COMPARISONS.values():
            factors = {args[0]: 1}
            factors[args[1]] = factors.get(args[1], 0) - 1
            values, is_partial = yield from self._sum(factors, fixed)
            nearest = (values.min, values.max, *[0] * (0 in values)) if values else ()
            return ExactValues(Domain.of([int(operator.meaning(d, 0)) for d in nearest] + [0] * is_partial))
        if operator is op.IN and args[1].operator is op.SET:
            values, is_partial = yield self.reach(args[0], fixed)
            return ExactValues(_shares(values, args[1].args[0], 1) | (ZERO if is_partial else EMPTY))
        if operator in (op.AND, op.OR) and args:
            return (yield from self._fold(args, fixed, EMPTY, _EXTREMES[operator]))
        if operator is op.NOT:
            return ExactValues((yield self.reach(args[0], fixed)).values.negated().shifted(1))
        return None

    def _sum(self, factors: Mapping[Expr, int], fixed: Fixed) -> Search:
        listed = list(factors.values())

        def add(sums: Domain, place: int, values: Domain) -> Domain:
            factor = listed[place]
            self._spend(values.size if abs(factor) > 1 else 0)
            return self._plus(sums, values.scaled(factor, values.size)) if factor else sums

        return (yield from self._fold(list(factors), fixed, ZERO, add))

    def _size(self, members: Expr, weights: dict[int, int] | None, fixed: Fixed) -> Attempt:
        """The size of a set, or with `weights` its weight."""

        def weight_of(member: int) -> int | None:
            return 1 if weights is None else weights.get(member)

        if isinstance(members, SetVar):
            sums, is_partial = ZERO, False
            for value in members.domain:
                held = fixed.get((members.key, value))
                flags = BINARY if held is None else Domain.single(held)
                is_partial |= weight_of(value) is None and 1 in flags
                sums = self._plus(sums, _shares(flags, ONE, weight_of(value)))
            return ExactValues(sums, is_partial)
        if members.operator is op.ROOTS and members.args[1].operator is op.SET:
            items, targets, base = members.args[0], members.args[1].args[0], members.args[2]
            if all(weight_of(index) is not None for index in range(base, base + len(items))):

                def add(sums: Domain, place: int, values: Domain) -> Domain:
                    return self._plus(sums, _shares(values, targets, weight_of(base + place)))

                return (yield from self._fold(items, fixed, ZERO, add))
        if weights is None and _are_alike_and_free(items := listed_values(members) or (), fixed):
            return ExactValues(Domain.between(1, min(len(set(items)), items[0].domain.size)))
        return None

    def _fold(self, operands: Sequence[Expr], fixed: Fixed, start: Domain, step: Step) -> Search:
        """Combines the operands from left to right.

        An unknown that a later operand shares is fixed to each of its values in turn, and the results are
        kept apart by those values until its last use. So x - x // 2 * 2 takes 0 and 1 alone.
        """
        last_use = {key: i for i, operand in enumerate(operands) for key in self._unknowns_of(operand)}
        states: dict[tuple[tuple[Hashable, int], ...], Domain] = {(): start}
        is_partial = False
        for place, operand in enumerate(operands):
            following = defaultdict(list)
            for held, so_far in states.items():
                known = {**fixed, **dict(held)}
                unknowns = self._unknowns_of(operand).items()
                shared = {key: d for key, d in unknowns if key not in known and last_use[key] > place}
                for chosen in self._assignments(shared, 2 + len(known) // 16):
                    own = yield self.reach(operand, known | chosen)
                    is_partial |= own.is_partial
                    if own.values:
                        kept = tuple(pair for pair in (*held, *chosen.items()) if last_use[pair[0]] > place)
                        following[kept].append(step(so_far, place, own.values))
            states = {held: Domain.union(results) for held, results in following.items()}
        values = states.get((), EMPTY)
        return ExactValues(values, is_partial or not values)

    def _by_trying(self, term: Expr, fixed: Fixed) -> ExactValues:
        """Evaluates the term under every assignment. A constraint is done once it was both true and false."""
        unknowns = {key: values for key, values in self._unknowns_of(term).items() if key not in fixed}
        cost = sum(1 for _ in bottom_up([term], attrgetter("children")))
        is_sampled = term.operator.sort is Sort.CONDITION and _space(unknowns) * cost > self._steps_left
        seen: set[Any] = set()
        for chosen in self._samples(unknowns, cost) if is_sampled else self._assignments(unknowns, cost):
            seen.add(_evaluated(term, {**fixed, **chosen}))
            if term.operator.sort is Sort.CONDITION and len(seen) == 2:
                break
        defined = seen - {UNDEFINED}
        values = Domain.union(defined) if isinstance(term, SetExpr) else Domain.of(map(int, defined))
        return ExactValues(values, UNDEFINED in seen)

    def _assignments(self, unknowns: Mapping[Hashable, Domain], cost: int) -> Iterator[dict[Hashable, int]]:
        self._spend(_space(unknowns) * cost)
        for chosen in product(*unknowns.values()):
            check_time()
            yield dict(zip(unknowns, chosen, strict=True))

    def _samples(self, unknowns: Mapping[Hashable, Domain], cost: int) -> Iterator[dict[Hashable, int]]:
        """Random assignments, until the steps run out. Some keep to the lowest values, so that those meet."""
        random = Random(0)
        while True:
            self._spend(cost)
            most = random.choice([1, 2, 3, None, None, None])
            yield {key: d.at(random.randrange(min(d.size, most or d.size))) for key, d in unknowns.items()}

    def _unknowns_of(self, root: Expr) -> dict[Hashable, Domain]:
        found = self._unknowns
        for term in bottom_up([root], _operands, found):
            if isinstance(term, SetVar):
                self._spend(term.domain.size)
                found[term] = {(term.key, value): BINARY for value in term.domain}
            elif isinstance(term, Variable):
                found[term] = {term.key: term.domain}
            elif _is_one_membership(term):
                found[term] = {(term.args[1].key, term.args[0].args[0]): BINARY}
            else:
                found[term] = {key: d for operand in _operands(term) for key, d in found[operand].items()}
                self._spend(len(found[term]) // 16)
        return found[root]

    def _plus(self, a: Domain, b: Domain) -> Domain:
        pairs = len(a.edges) * len(b.edges) // 4
        self._spend(pairs // 4)
        return a.plus(b, pairs)

    def _spend(self, steps: int) -> None:
        check_time()
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooLarge(f"the values of {brief(self._root)} are too hard to work out")


def _space(unknowns: Mapping[Hashable, Domain]) -> int:
    return prod(values.size for values in unknowns.values())


def _is_one_membership(term: Expr) -> bool:
    return term.operator is op.IN and term.args[0].operator is op.NUMBER and isinstance(term.args[1], SetVar)


def _operands(term: Expr) -> Sequence[Expr]:
    return list(summands(term)) if is_sum(term) else () if _is_one_membership(term) else term.children


def _are_alike_and_free(items: Sequence[Expr], fixed: Fixed) -> bool:
    domains = {x.domain if isinstance(x, Variable) and x.key not in fixed else None for x in items}
    return len(domains) == 1 and None not in domains


def _shares(values: Domain, targets: Domain, weight: int | None) -> Domain:
    """What a term adds to a count: `weight` where it lies in `targets`, and 0 elsewhere."""
    inside = Domain.single(weight) if weight is not None and values & targets else EMPTY
    return inside | (ZERO if values - targets else EMPTY)


def _largest(so_far: Domain, place: int, values: Domain) -> Domain:
    return (so_far | values).at_least(max(so_far.min, values.min)) if place else values


def _smallest(so_far: Domain, place: int, values: Domain) -> Domain:
    return _largest(so_far.negated(), place, values.negated()).negated()


_EXTREMES = {op.LARGEST: _largest, op.OR: _largest, op.SMALLEST: _smallest, op.AND: _smallest}


def _evaluated(term: Expr, assignment: Fixed) -> Any:
    def value_of(variable: Variable) -> Any:
        if isinstance(variable, SetVar):
            return Domain.of(value for value in variable.domain if assignment.get((variable.key, value)))
        return assignment[variable.key]

    return Evaluator(value_of)(term)
