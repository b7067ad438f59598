"""What one asserted condition says about the domains of its variables."""

from collections import Counter
from collections.abc import Hashable
from itertools import chain

from rangeroots.base import ONE, ZERO, Domain, check_time
from rangeroots.kernel import terms as t
from rangeroots.kernel.automata import values_in
from rangeroots.kernel.terms import SetTerm, Term
from rangeroots.kernel.tours import allowed_successors

# What takes more rounds is propagation along a chain, at which the solver is faster.
PRESOLVE_ROUNDS = 12
# The different domains among which Hall sets are looked for, which takes their number squared.
_HALL_CANDIDATES = 200


class Infeasible(Exception):
    """The conditions have no solution."""


class Narrowing:
    """Pushes "this term takes one of these values" down to the variables."""

    def __init__(self) -> None:
        self.domains: dict[Hashable, Domain] = {}
        self._asked: dict[Term, Domain] = {}
        self._pending: list[tuple[Term, Domain]] = []

    def require(self, condition: Term) -> None:
        self._pending.append((condition, ONE))
        self._push_down()

    def settle(self) -> None:
        """Goes to and fro through the sums met so far, which follows a chain of tasks to its end."""
        sums = [term for term in self._asked if isinstance(term, t.Linear)]
        for _ in range(PRESOLVE_ROUNDS if self.domains else 0):
            before = dict(self.domains)
            sums.reverse()
            for term in sums:
                self._bound_parts(term, self._asked[term])
                self._push_down()
            if self.domains == before:
                break

    def _push_down(self) -> None:
        while self._pending:
            check_time()
            term, values = self._pending.pop()
            earlier = self._now(term)
            values = earlier & values
            if not values.size:
                raise Infeasible
            if isinstance(term, t.Var):
                if values is not earlier:
                    self.domains[term.key] = values
            elif values is not earlier:
                first = term not in self._asked
                self._asked[term] = values
                # A shared term could be entered exponentially often, so only a shallow one is entered again.
                if first or not term.args[0].args:
                    self._descend(term, values)

    def _now(self, term: Term) -> Domain:
        if isinstance(term, t.Var):
            return self.domains.get(term.key, term.domain)
        return self._asked.get(term, term.domain)

    def _descend(self, term: Term, values: Domain) -> None:
        match term:
            case t.Not(condition):
                self._pending.append((condition, ZERO if 1 in values else ONE))
            case t.And(conditions) if 1 in values:
                self._pending += [(condition, ONE) for condition in conditions]
            case t.Within(subject, tested):
                self._pending.append((subject, tested if 1 in values else subject.domain - tested))
            case t.In(subject, members) if 1 in values:
                self._pending.append((subject, members.domain))
            case t.Linear():
                self._bound_parts(term, values)
            case t.Extreme(members, sign):
                possible = members.domain
                allowed_members = possible.at_most(values.max) if sign > 0 else possible.at_least(values.min)
                self._bound_members(members, allowed_members)
            case t.Occurrences(_, t.SetConst(targets)):
                self._decide_items(term, targets, values)
            case t.Card(members):
                self._keep_distinct(members, values)
            case t.Absolute(subject):
                self._pending.append((subject, values | values.negated()))
            case t.Select():
                self._bound_choice(term, values)
            case t.Product() | t.Division():
                self._bound_operands(term, values)
            case t.Accepts(terms, layers) if 1 in values:
                self._pending += zip(terms, map(values_in, layers), strict=True)
            case t.Table(terms, rows) if 1 in values:
                columns = ((x, {row[place] for row in rows}) for place, x in enumerate(terms))
                self._pending += [(x, Domain.of(map(int, own))) for x, own in columns if "*" not in own]
            case t.Tour(successors, base) if 1 in values:
                self._pending += zip(successors, allowed_successors(successors, base), strict=True)

    def _bound_choice(self, term: t.Select, values: Domain) -> None:
        """The index cannot choose an option that takes none of the values."""
        fitting = [keys for keys, option in term.cases if self._now(option) & values]
        self._pending.append((term.index, Domain.union(fitting)))

    def _bound_operands(self, term: t.Product | t.Division, values: Domain) -> None:
        """Narrows two operands: by their pairs if few, else by size, as x·y = 12 and y >= 2 give x <= 6."""
        a, b = self._now(term.left), self._now(term.right)
        if term.is_small:
            pairs = [(u, v) for u in a for v in b if term.apply(u, v) in values]
            self._pending.append((term.left, Domain.of(u for u, _ in pairs)))
            self._pending.append((term.right, Domain.of(v for _, v in pairs)))
        elif isinstance(term, t.Product):
            sizes = (values | values.negated()).at_least(0)
            if term.left is term.right:
                self._pending.append((term.left, Domain.between(-sizes.max, sizes.max)))
            for x, other in ((term.left, b), (term.right, a)):
                divisors = (other | other.negated()).at_least(0 if 0 in sizes else 1)
                if divisors and divisors.min > 0:
                    allowed = Domain.between(-(-sizes.min // divisors.max), sizes.max // divisors.min)
                    self._pending.append((x, allowed | allowed.negated()))

    def _bound_parts(self, term: t.Linear, values: Domain) -> None:
        """Narrows each part to the room that the others leave: x + y <= 5 and y >= 2 give x <= 3."""
        values = values.shifted(-term.constant)
        if len(term.terms) == 1:
            self._pending.append((term.terms[0], values.multiples_over(term.coefficients[0])))
            return
        ends = [sorted((factor * self._now(x).min, factor * self._now(x).max)) for factor, x in term.parts]
        rise, fall = values.max - sum(low for low, _ in ends), sum(high for _, high in ends) - values.min
        for (factor, x), (low, high) in zip(term.parts, ends, strict=True):
            if high - low > min(rise, fall):
                self._pending.append((x, Domain.between(high - fall, low + rise).multiples_over(factor)))

    def _bound_members(self, members: SetTerm, allowed: Domain) -> None:
        rest = t.certain_part(members)[1]
        if isinstance(rest, t.Values):
            self._pending += [(x, allowed) for x in rest.items.terms]

    def _decide_items(self, term: t.Occurrences, targets: Domain, values: Domain) -> None:
        """An item that weighs more than the room left must stay out; one that is needed must come in."""
        rise, fall = values.max - term.domain.min, term.domain.max - values.min
        if max(map(abs, term.each_weight)) <= min(rise, fall):
            return
        for weight, x in zip(term.each_weight, term.items.terms, strict=True):
            inside, outside = x.domain & targets, x.domain - targets
            if inside and outside:
                light, heavy = (outside, inside) if weight > 0 else (inside, outside)
                sides = (light, rise), (heavy, fall)
                self._pending += [(x, side) for side, room in sides if abs(weight) > room]

    def _keep_distinct(self, members: SetTerm, sizes: Domain) -> None:
        """What the number of distinct values says about the items, when it is at one of its bounds."""
        values = t.unrestricted(members)
        if not isinstance(values, t.Values):
            return
        items = values.items.terms
        if sizes.max == 0:
            self._pending += [(x, x.domain - members.domain) for x in items]
        elif sizes.max == 1 and values is members:
            common = Domain.intersection([self._now(x) for x in items])
            self._pending += [(x, common) for x in items]
        elif sizes.min == len(items):
            self._pending += [(x, members.domain) for x in items if values is not members]
            self._clear_hall_sets(items)
        if sizes.min == members.domain.size:
            self._place_lone_values(items, members.domain)

    def _clear_hall_sets(self, items: tuple[Term, ...]) -> None:
        """The items all differ, so if k of them fill a domain of k values, the others stay out of it."""
        domains = Counter(x.domain for x in items)
        small = [domain for domain in domains if domain.size < len(items)]
        if len(small) > _HALL_CANDIDATES:
            return
        bits = {value: 1 << i for i, value in enumerate(Domain.union(small))}
        masks = {domain: sum(map(bits.__getitem__, domain)) for domain in small}
        for domain, mask in masks.items():
            inside = [other for other, own in masks.items() if own | mask == mask]
            spare = domain.size - sum(map(domains.__getitem__, inside))
            if spare < 0:
                raise Infeasible
            if spare == 0:
                self._pending += [(x, x.domain - domain) for x in items if not x.domain <= domain]

    def _place_lone_values(self, items: tuple[Term, ...], needed: Domain) -> None:
        """Gives each of the `needed` values that only one item can take to that item."""
        if any(x.domain == items[0].domain and needed <= x.domain for x in items[1:2]):
            return
        check_time()
        takers = Counter(chain.from_iterable(self._now(x) & needed for x in items))
        if len(takers) < needed.size:
            raise Infeasible
        if lone := Domain.of([value for value, count in takers.items() if count == 1]):
            self._pending += [(x, Domain.single(value)) for x in items for value in self._now(x) & lone]
