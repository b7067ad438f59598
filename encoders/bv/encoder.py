"""The bit-vector encoder.

An integer is a word that holds its distance from the lowest value of its domain, and is wide enough for
the highest: nothing has a sign and nothing overflows. A set is a mask that starts at its lowest member.
"""

from collections.abc import Container, Sequence
from typing import Protocol, assert_never

from rangeroots.base import Domain, bottom_up, check_time
from rangeroots.encoders.arithmetic import origin_of_factor
from rangeroots.encoders.bv import words as w
from rangeroots.encoders.bv.words import Op, Word
from rangeroots.encoders.encoder import Layout
from rangeroots.kernel import AnyTerm, Decomposition, Items, SetTerm, Term, Var, memberships
from rangeroots.kernel import terms as t

# As a word, a union or a constant set may be as wide as the values of this many terms.
_MASK_USERS = 1024


class Target(Protocol):
    """Where the words go: a bit-blaster, or an SMT-LIB script."""

    def block(self, length: int) -> range:
        """Consecutive fresh propositional variables."""

    def require(self, condition: Word) -> None: ...

    def literal(self, condition: Word) -> int: ...


def _span(domain: Domain) -> int:
    return domain.max - domain.min + 1


def _width(domain: Domain) -> int:
    return w.width_for(domain.max - domain.min)


def _takes(term: AnyTerm) -> bool:
    if isinstance(term, t.SetNode):
        users = len(term.items.terms) if isinstance(term, t.Values | t.Range | t.Roots) else _MASK_USERS
        return not Domain.between(term.domain.min, term.domain.max).is_wide(users)
    if isinstance(term, t.Occurrences):
        return isinstance(term.targets, t.SetConst)
    return isinstance(term, t.Card | t.In | t.Greatest)


def _within(word: Word, low: int, possible: Domain, values: Domain) -> Word:
    """The test that low + word, which lies in `possible`, lies in `values`."""
    inside, outside = (possible & values).runs(possible), (possible - values).runs(possible)
    if len(outside) < len(inside):
        return w.invert(_within(word, low, possible, possible - values))
    tests = []
    for first, last in inside:
        if first == last:
            tests.append(w.equal(word, w.const(first - low)))
            continue
        above = [w.at_most(w.const(first - low), word)] if first > possible.min else []
        below = [w.at_most(word, w.const(last - low))] if last < possible.max else []
        tests.append(w.all_of(above + below))
    return w.any_of(tests)


class BitVectorEncoder:
    """Turns kernel terms into words, each term once."""

    def __init__(self, target: Target, unconstrained: Container[AnyTerm] = ()) -> None:
        """Writes to the `target`. Someone else keeps the `unconstrained` variables within their domains."""
        self._unconstrained = unconstrained
        self.layouts: dict[Var, Layout] = {}
        self._target = target
        self._decomposition = Decomposition(_takes)
        self._words: dict[AnyTerm, Word] = {}

    def declare(self, variable: Var) -> Layout:
        self._word(variable)
        return self.layouts[variable]

    def require(self, conditions: Sequence[Term]) -> None:
        for condition in conditions:
            self._target.require(self._condition(condition))

    def literal(self, condition: Term) -> int:
        return self._target.literal(self._condition(condition))

    def _word(self, root: Term | SetTerm) -> Word:
        if root not in self._words:
            for term in bottom_up([root], self._decomposition.needs, self._words):
                check_time()
                self._words[term] = self._encode(term)
        return self._words[root]

    def _condition(self, term: Term) -> Word:
        return self._rebased(term, 0, 1)

    def _rebased(self, x: Term, low: int, width: int) -> Word:
        """x - low, modulo 2^width."""
        if isinstance(x, t.Const):
            return w.const(x.value - low, width)
        return w.total([(1, self._word(x))], x.domain.min - low, width)

    def _encode(self, term: AnyTerm) -> Word:
        if simpler := self._decomposition.of(term):
            return self._rebased(simpler, term.domain.min, _width(term.domain))
        if isinstance(term, t.BooleanNode):
            return self._truth(term)
        if isinstance(term, t.SetNode):
            return self._mask(term)
        # A list has no word of its own: its users read those of its terms.
        return w.NO if isinstance(term, Items) else self._number(term)

    def _truth(self, term: t.Condition) -> Word:
        match term:
            case t.Within(subject, values):
                return self._test(subject, values)
            case t.Not(condition):
                return w.invert(self._condition(condition))
            case t.And(conditions):
                return w.all_of(list(map(self._condition, conditions)))
            case t.In(subject, members):
                return self._contains(members, subject)
            case t.Accepts() | t.Tour() | t.GlobalNode():
                raise AssertionError("these are always decomposed")
        assert_never(term)

    def _test(self, x: Term, values: Domain) -> Word:
        if isinstance(x, t.Linear) and x.is_difference:
            a, b = x.terms
            for sense, chosen in ((True, values), (False, x.domain - values)):
                if chosen.size == 1 or chosen == x.domain.at_most(chosen.max):
                    test = self._compared(a, b, chosen.max, exactly=chosen.size == 1)
                    return test if sense else w.invert(test)
        return _within(self._word(x), x.domain.min, x.domain, values)

    def _compared(self, a: Term, b: Term, slack: int, *, exactly: bool) -> Word:
        """The test a = b + slack if `exactly`, and else a <= b + slack, with no subtraction."""
        low = min(a.domain.min, b.domain.min + slack)
        width = w.width_for(max(a.domain.max, b.domain.max + slack) - low)
        compare = w.equal if exactly else w.at_most
        return compare(self._rebased(a, low, width), self._rebased(b, low - slack, width))

    def _number(self, term: t.Number) -> Word:
        low, width = term.domain.min, _width(term.domain)
        match term:
            case t.Const():
                return w.NO
            case t.Var():
                return self._variable(term)
            case t.Linear():
                start = term.constant + sum(factor * x.domain.min for factor, x in term.parts)
                return w.total([(factor, self._word(x)) for factor, x in term.parts], start - low, width)
            case t.Card(members):
                return w.total([(1, w.count(self._word(members)))], -low, width)
            case t.Occurrences(items, targets, weights):
                tests = self._tests(items, targets)
                parts = list(zip(weights, tests, strict=True)) if weights else [(1, w.count(w.concat(tests)))]
                return w.total(parts, -low, width)
            case t.Lookup():
                return self._looked_up(term)
            case t.Quotient() | t.Remainder():
                return self._divided(term)
            case t.Division(left, right, is_remainder):
                operands = [self._rebased(x, 0, w.width_for(x.domain.max)) for x in (left, right)]
                result = w.apply(Op.REMAINDER if is_remainder else Op.DIVIDE, *operands)
                return w.total([(1, result)], -low, width)
            case t.Product():
                return self._product(term)
            case t.Absolute(subject):
                negated = w.total([(-1, self._word(subject))], -subject.domain.min - low, width)
                is_natural = self._test(subject, subject.domain.at_least(0))
                return w.choose(is_natural, self._rebased(subject, low, width), negated)
            case t.Select():
                return self._selected(term)
            case t.Greatest():
                return self._greatest(term)
            case t.Extreme():
                raise AssertionError("these are always decomposed")
        assert_never(term)

    def _divided(self, term: t.Quotient | t.Remainder) -> Word:
        """A quotient or remainder. Words have no sign, so multiples of the divisor are first taken off."""
        x, divisor = term.dividend, term.divisor
        laps = x.domain.min // divisor
        lifted = self._rebased(x, laps * divisor, w.width_for(x.domain.max - laps * divisor))
        op, start = (Op.DIVIDE, laps) if isinstance(term, t.Quotient) else (Op.REMAINDER, 0)
        result = w.apply(op, lifted, w.const(divisor))
        return w.total([(1, result)], start - term.domain.min, _width(term.domain))

    def _product(self, term: t.Product) -> Word:
        """A product. With x = p + a and y = q + b, and a, b unsigned: x·y = a·b + q·a + p·b + p·q."""
        p, q = (origin_of_factor(x.domain) for x in (term.left, term.right))
        a = self._rebased(term.left, p, w.width_for(term.left.domain.max - p))
        b = self._rebased(term.right, q, w.width_for(term.right.domain.max - q))
        product = w.apply(Op.MULTIPLY, w.resized(a, a.width + b.width), b)
        parts = [(factor, word) for factor, word in ((1, product), (q, a), (p, b)) if factor]
        return w.total(parts, p * q - term.domain.min, _width(term.domain))

    def _selected(self, term: t.Select) -> Word:
        low, width = term.domain.min, _width(term.domain)
        (_, default), *cases = term.cases
        word = self._rebased(default, low, width)
        for key, option in cases:
            word = w.choose(self._test(term.index, key), self._rebased(option, low, width), word)
        return word

    def _greatest(self, term: t.Greatest) -> Word:
        low, width = term.domain.min, _width(term.domain)
        best = w.const(0, width)
        for guard, x in zip(term.guards, term.options, strict=True):
            word = self._rebased(x, low, width)
            wins = [self._condition(guard), self._test(x, x.domain.at_least(low)), w.at_most(best, word)]
            best = w.choose(w.all_of(wins), word, best)
        return best

    def _variable(self, term: Var) -> Word:
        domain = term.domain
        bits = self._target.block(_width(domain))
        self.layouts[term] = Layout(domain, bits, "binary")
        word = w.variable(bits)
        if domain.size < 1 << len(bits) and term not in self._unconstrained:
            spelled = Domain.between(domain.min, domain.min + (1 << len(bits)) - 1)
            self._target.require(_within(word, domain.min, spelled, domain))
        return word

    def _looked_up(self, term: t.Lookup) -> Word:
        low, width = term.domain.min, _width(term.domain)
        word = w.const(term.default - low, width)
        for key, value in term.pairs:
            word = w.choose(self._test(term.key, Domain.single(key)), w.const(value - low, width), word)
        return word

    def _tests(self, items: Items, targets: SetTerm) -> list[Word]:
        """For each item, whether it lies in `targets`."""
        if isinstance(targets, t.SetConst):
            return [self._test(x, targets.domain) for x in items.terms]
        return [self._condition(condition) for condition in memberships(items, targets)]

    def _contains(self, members: SetTerm, x: Term) -> Word:
        mask = self._word(members)
        if isinstance(x, t.Const):
            return w.sliced(mask, x.value - members.domain.min, 1)
        hit = w.apply(Op.AND, mask, self._singleton(x, members.domain))
        return w.invert(w.equal(hit, w.NO))

    def _singleton(self, x: Term, universe: Domain) -> Word:
        """The mask of {x}: a 1, shifted."""
        span = _span(universe)
        if isinstance(x, t.Const):
            return w.sliced(w.YES, universe.min - x.value, span)
        shifted = w.apply(Op.SHIFT_UP, w.const(1, span), self._rebased(x, universe.min, _width(universe)))
        hull = Domain.between(universe.min, universe.max)
        return shifted if x.domain <= hull else w.choose(self._test(x, hull), shifted, w.NO)

    def _mask(self, term: SetTerm) -> Word:
        universe = term.domain

        def aligned(operand: SetTerm) -> Word:
            return w.sliced(self._word(operand), universe.min - operand.domain.min, _span(universe))

        match term:
            case t.SetConst(values):
                runs = (((2 << (high - low)) - 1) << (low - values.min) for low, high in values.spans)
                return w.const(sum(runs), _span(values))
            case t.Roots(indices, items, targets):
                tests = dict(zip(indices, self._tests(items, targets), strict=True))
                return w.concat([tests.get(i, w.NO) for i in range(universe.min, universe.max + 1)])
            case t.Values(items):
                return w.any_of([self._singleton(x, universe) for x in items.terms])
            case t.Range(indices, items, chosen):
                picks = [self._contains(chosen, t.Const(i)) for i in indices]
                masks = [self._singleton(x, universe) for x in items.terms]
                return w.any_of([w.choose(pick, mask, w.NO) for pick, mask in zip(picks, masks, strict=True)])
            case t.Union(left, right):
                return w.apply(Op.OR, aligned(left), aligned(right))
            case t.Intersection(left, right):
                return w.apply(Op.AND, aligned(left), aligned(right))
            case t.Difference(left, right):
                return w.apply(Op.AND, aligned(left), w.invert(aligned(right)))
        assert_never(term)
