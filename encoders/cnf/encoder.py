"""The CNF encoder: a literal for each condition, an `Integer` for each number, a mask for each set."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import methodcaller
from typing import Any, assert_never

from rangeroots.base import BINARY, ONE, ZERO, Domain, bottom_up, check_time
from rangeroots.encoders.cnf import automata, masks, nonlinear, selection, tours
from rangeroots.encoders.cnf.counts import MOST_ALLOWANCE, Policy
from rangeroots.encoders.cnf.integers import Integer, Order, Restricted, constant
from rangeroots.encoders.cnf.masks import Mask
from rangeroots.encoders.cnf.representations import Representations
from rangeroots.encoders.cnf.sums import WEIGHTED_BONUS, add_up, inputs_of
from rangeroots.encoders.cnf.supports import Supports
from rangeroots.encoders.cnf.variables import declare
from rangeroots.encoders.cnf.windows import Window, link_windows
from rangeroots.encoders.encoder import MOST_LISTED, IntegerEncoding, Layout
from rangeroots.encoders.gates import FALSE, TRUE, Gates
from rangeroots.kernel import AnyTerm, Decomposition, Items, SetTerm, Term, Var, memberships
from rangeroots.kernel import terms as t

# The clauses, per direction, that all unary sums of a formula may take. Python writes them slowly.
_UNARY_BUDGET = 300_000
# The clauses per input that a unary sum may always take: adders take about as many.
LEAST_ALLOWANCE = 28
# Views call one another, so a deeper pile of them is cut into parts that Python's stack can hold.
_DEEPEST_VIEW = 24


def _takes(term: AnyTerm) -> bool:
    match term:
        case t.Values(items) | t.Range(_, items):
            return all(domain.size <= MOST_LISTED for domain in items.domains)
        case t.SetConst(values):
            return values.size <= MOST_LISTED
        case t.Occurrences(_, targets):
            return isinstance(targets, t.SetConst)
        case t.Division():
            return term.is_small
    return not isinstance(term, t.Extreme | t.GlobalNode)


def inputs_added(term: AnyTerm) -> int:
    """How many things a term adds up."""
    match term:
        case t.Occurrences(items):
            return len(items.terms)
        case t.Repeated():
            return term.total(inputs_added)
        case t.Card(members):
            return min(members.domain.size, MOST_LISTED)
        case t.Linear(_, terms) if len(terms) > 2:
            return sum([1 if (n := x.domain.size) <= 2 else WEIGHTED_BONUS * inputs_of(n) for x in terms])
    return 0


class CnfEncoder:
    """Turns kernel terms into gates, each term once."""

    def __init__(self, gates: Gates, policy: Policy, strengthen: bool, chosen: Representations) -> None:
        """With `strengthen`, implied clauses are added where they are known to help."""
        self.gates, self.representations = gates, chosen
        self.layouts: dict[Var, Layout] = {}
        self.policy, self.strengthen = policy, strengthen
        self._decomposition = Decomposition(_takes)
        self._encoded: dict[AnyTerm, Any] = {}
        self._depths: dict[AnyTerm, int] = {}
        self._memberships: dict[SetTerm, dict[Integer, int]] = defaultdict(dict)
        self._inputs = 1
        self._supports = Supports(gates, self._prepared)

    def declare(self, variable: Var) -> Layout:
        if variable not in self.layouts:
            self.declare_as(variable, self.representations.of(variable))
        return self.layouts[variable]

    def declare_as(self, variable: Var, encoding: IntegerEncoding, is_constrained: bool = False) -> Layout:
        check_time()
        self._encoded[variable], layout = declare(self.gates, variable.domain, encoding, is_constrained)
        self.layouts[variable] = layout
        return layout

    def new_terms(self, roots: Sequence[Term]) -> list[AnyTerm]:
        """The terms under `roots` that are not encoded yet, each after its arguments."""
        return list(bottom_up(roots, t.arguments_of, self._encoded))

    def require(self, conditions: Sequence[Term], new: Iterable[AnyTerm] | None = None) -> None:
        """Asserts the conditions. A caller that has their `new_terms` saves a walk by passing them."""
        self.share_budget(sum(map(inputs_added, self.new_terms(conditions) if new is None else new)))
        if self.strengthen and len(conditions) > 1:
            conditions = self._link_windows(conditions)
        self._prepare(conditions)
        for condition in conditions:
            self.gates.require(self._literal(condition))
        if self.strengthen:
            self._supports.add(conditions)

    def _prepared(self, terms: Sequence[Term]) -> list[Integer]:
        self._prepare(terms)
        return list(map(self._integer, terms))

    def share_budget(self, inputs: int) -> None:
        """Lowers the clauses that each unary sum may take, as there are more `inputs` to add up."""
        self._inputs += inputs
        share = _UNARY_BUDGET / self._inputs
        self.policy.allowance = min(max(LEAST_ALLOWANCE, share), MOST_ALLOWANCE)

    def literal(self, condition: Term) -> int:
        self.share_budget(sum(map(inputs_added, self.new_terms([condition]))))
        self._prepare([condition])
        return self.gates.use(self._literal(condition))

    def _link_windows(self, conditions: Sequence[Term]) -> list[Term]:
        """Encodes overlapping counts together, and returns the conditions that still need encoding."""
        windows: dict[Term, Window] = {}
        for condition in conditions:
            if isinstance(condition, t.Within) and len(condition.values.edges) == 2:
                literals = self._counted_by(condition.subject)
                if literals:
                    windows[condition] = Window(literals, condition.values.min, condition.values.max)
        covered = link_windows(self.gates, list(windows.values()))
        return [c for c in conditions if self.policy.is_unary or windows.get(c) not in covered]

    def _counted_by(self, x: Term) -> tuple[int, ...]:
        """The literals of which `x` is the plain count, if it is one."""
        match x:
            case t.Occurrences(items, t.SetConst() as targets, None):
                self._prepare([items])
                return tuple(self._tests(items, targets))
            case t.Linear(factors, terms, 0) if set(factors) == {1} and {y.domain for y in terms} == {BINARY}:
                self._prepare(terms)
                return tuple(map(self._literal, terms))
        return ()

    def _prepare(self, roots: Sequence[AnyTerm]) -> None:
        """Encodes these terms, after whatever they need."""
        needs = self._decomposition.needs
        for term in bottom_up(roots, needs, self._encoded):
            check_time()
            simpler = self._decomposition.of(term)
            encoded = self._encoded[simpler] if simpler else self._encode(term)
            if isinstance(encoded, Integer) and not encoded.domain <= term.domain:
                encoded = Restricted(encoded, term.domain)
            if isinstance(term, Items) or (term.args and isinstance(encoded, Integer)):
                depth = 1 + max(map(self._depths.get, [simpler] if simpler else term.args, repeat(0)))
                if depth > _DEEPEST_VIEW and isinstance(encoded, Integer):
                    encoded, depth = encoded.settled(), 0
                self._depths[term] = depth
            self._encoded[term] = encoded

    def _encode(self, term: AnyTerm) -> int | Integer | Mask | list[Integer]:
        if isinstance(term, t.BooleanNode):
            return self._condition(term)
        if isinstance(term, t.SetNode):
            return self._members(term)
        if isinstance(term, Items):
            return list(map(self._integer, term.terms))
        return self._number(term)

    def _condition(self, term: t.Condition) -> int:
        match term:
            case t.Within(subject, values):
                return self._within(subject, values)
            case t.Not(condition):
                return -self._literal(condition)
            case t.And(conditions):
                return self.gates.all(map(self._literal, conditions))
            case t.In(subject, members):
                return masks.contains(self._mask(members), self._integer(subject))
            case t.Accepts(terms, layers):
                return automata.accepts(self.gates, list(map(self._integer, terms)), layers)
            case t.Tour(successors, base):
                return tours.tour(self.gates, list(map(self._integer, successors)), base)
            case t.GlobalNode():
                raise AssertionError("these are always decomposed")
        assert_never(term)

    def _within(self, subject: Term, values: Domain) -> int:
        x = self._integer(subject)
        if edges := [edge for edge in values.edges if x.low < edge <= x.high]:
            x.expect(edges[0], edges[-1])
        if self.strengthen and isinstance(subject, t.Card):
            return self._size_within(subject, values) or x.within(values)
        return x.within(values)

    def _size_within(self, size: t.Card, values: Domain) -> int | None:
        """The tests of how many values a list takes that propagate better without a counter."""
        taken = t.unrestricted(size.members)
        if not isinstance(taken, t.Values):
            return None
        mask, items = self._mask(size.members), self._list(taken.items)
        if values == Domain.single(len(items)):
            return masks.all_different(mask, items, self._integer(size))
        for sign, tested in ((1, values), (-1, size.domain - values)):
            if tested == ONE and taken is size.members:
                return sign * masks.all_equal(self.gates, mask, items)
            if tested == ZERO:
                return -sign * self.gates.any(x.within(size.members.domain) for x in items)
        return None

    def _number(self, term: t.Number) -> Integer:
        gates = self.gates
        match term:
            case t.Const(value):
                return constant(gates, value)
            case t.Var():
                self.declare(term)
                return self._integer(term)
            case t.Linear():
                return self._linear(term)
            case t.Card(members):
                if self.strengthen and isinstance(members, t.Values):
                    gates.add(masks.covers(self._mask(members), self._list(members.items)))
                return add_up(gates, self.policy, [(1, literal) for literal in self._mask(members).values()])
            case t.Occurrences(items, targets):
                flags = list(zip(term.each_weight, self._tests(items, targets), strict=True))
                return add_up(gates, self.policy, flags)
            case t.Lookup(key, pairs, default):
                return nonlinear.looked_up(self._integer(key), pairs, default)
            case t.Quotient(dividend, divisor):
                return nonlinear.divided(self._integer(dividend), divisor, remainder=False)
            case t.Remainder(dividend, divisor):
                return nonlinear.divided(self._integer(dividend), divisor, remainder=True)
            case t.Absolute(subject):
                return selection.Magnitude(self._integer(subject))
            case t.Product() | t.Division():
                return self._of_two(term)
            case t.Select(index):
                chooser = self._integer(index)
                cases = [(chooser.within(keys), self._integer(option)) for keys, option in term.cases]
                return selection.selected(gates, term.domain, cases)
            case t.Greatest(guards, options, values):
                guarded = zip(map(self._literal, guards), map(self._integer, options), strict=True)
                operands = (x for option in options for x in (option, *option.args))
                in_binary = values.is_wide() and any(x in self.representations.binary for x in operands)
                return nonlinear.maximum(gates, values, list(guarded), in_binary=in_binary)
            case t.Extreme():
                raise AssertionError("these are always decomposed")
        assert_never(term)

    def _of_two(self, term: t.Product | t.Division) -> Integer:
        a, b = self._integer(term.left), self._integer(term.right)
        if term.is_small or (a is b and a.domain.size <= MOST_LISTED):
            return nonlinear.by_pairs(a, b, term.apply)
        if isinstance(term, t.Product):
            return nonlinear.multiplied(a, b, term.domain)
        return nonlinear.long_division(a, b, term.domain, remainder=term.is_remainder)

    def _linear(self, term: t.Linear) -> Integer:
        offset, flags, parts = term.constant, [], []
        for factor, arg in term.parts:
            if type(literal := self._encoded[arg]) is int:
                flags.append((factor, literal))
            elif (x := self._integer(arg)).domain.size <= 2:
                offset += factor * x.low
                flags.append((factor * (x.high - x.low), x.at_least(x.high)))
            else:
                parts.append((factor, x))
        return add_up(self.gates, self.policy, flags, parts, offset)

    def _members(self, term: SetTerm) -> Mask:
        gates, mask = self.gates, self._mask
        match term:
            case t.SetConst():
                return mask(term)
            case t.Roots(indices, items, targets):
                return dict(zip(indices, self._tests(items, targets), strict=True))
            case t.Values(items):
                return {v: gates.any(column) for v, column in masks.columns(self._list(items)).items()}
            case t.Range(indices, items, chosen):
                listed, picked = self._list(items), mask(chosen)
                picks = [picked.get(i, FALSE) for i in indices]
                taken = masks.range_of(gates, listed, picks)
                if self.strengthen:
                    gates.add(masks.picks_are_covered(gates, listed, picks))
                return taken
            case t.Intersection(left, t.SetConst(kept)):
                return {value: literal for value, literal in mask(left).items() if value in kept}
            case t.Intersection(left, right):
                return masks.intersection(gates, mask(left), mask(right))
            case t.Union(left, right):
                return masks.union(gates, mask(left), mask(right))
            case t.Difference(left, right):
                return masks.difference(gates, mask(left), mask(right))
        assert_never(term)

    def _tests(self, items: Items, targets: SetTerm) -> list[int]:
        """For each item, whether it lies in `targets`."""
        if not isinstance(targets, t.SetConst):
            return [self._literal(condition) for condition in memberships(items, targets)]
        values, known = targets.values, self._memberships[targets]
        test = methodcaller("equals", values.min) if values.size == 1 else methodcaller("within", values)
        return [known.get(x) or known.setdefault(x, test(x)) for x in self._list(items)]

    def _literal(self, term: Term) -> int:
        encoded = self._encoded[term]
        return encoded if isinstance(encoded, int) else self._integer(term).at_least(1)

    def _integer(self, term: Term) -> Integer:
        encoded = self._encoded[term]
        return encoded if isinstance(encoded, Integer) else Order(self.gates, BINARY, [encoded])

    def _list(self, items: Items) -> list[Integer]:
        integers: list[Integer] = self._encoded[items]
        return integers

    def _mask(self, term: SetTerm) -> Mask:
        return dict.fromkeys(term.values, TRUE) if isinstance(term, t.SetConst) else self._encoded[term]
