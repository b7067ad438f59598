"""Kernel terms as linear constraints, with as tight a relaxation as each term allows.

An integer that is asked about by value gets the direct encoding. ROOTS is then a sum of those literals, RANGE
has a column for each value that lies above them all, and a size or a weight is one row.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import assert_never

from rangeroots.base.domain import Domain
from rangeroots.encoders.encoder import FEW_VALUES
from rangeroots.encoders.linear import graphs
from rangeroots.encoders.linear.program import TRUE, Program, Sum, combined, constant, count, truth
from rangeroots.kernel import Decomposition, Term, Var, as_all_different, conjuncts, equal, negate, within
from rangeroots.kernel import terms as t

# An integer gets a literal for every value once one value in so many has been asked about.
_VALUES_PER_TEST = 4


class LinearEncoder:
    """Writes only what is asked for, and leaves each definition to the program until it is needed."""

    compared_by_value = 64
    """With up to so many values, x = y is compared value by value, which needs no big M."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._decomposition = Decomposition(lambda _: False, by_value=True)
        self._literals: dict[Term, int] = {t.TRUE: TRUE, t.FALSE: -TRUE}
        self._sums: dict[Term, Sum] = {}
        self._quotients: dict[tuple[Term, Term], tuple[Sum, Sum]] = {}
        self._direct: dict[Term, dict[int, int]] = {}
        self._unlinked: dict[Term, list[int]] = {}
        self.variables: dict[Var, None] = {}
        """The variables that the program holds."""

    def require(self, conditions: Sequence[Term]) -> None:
        pending = conjuncts(conditions)[::-1]
        while pending:
            if not self._asserts_whole(condition := pending.pop()):
                if simpler := self._decomposition.of(condition):
                    pending += conjuncts([simpler])[::-1]
                else:
                    self._imply((), condition)
        self.finish()

    def finish(self) -> None:
        """Writes all that the literals and sums in use depend on."""
        self.program.finish()
        while self._unlinked:
            unlinked, self._unlinked = self._unlinked, {}
            for x, values in unlinked.items():
                self._link(x, values)
            self.program.finish()

    def _asserts_whole(self, condition: Term) -> bool:
        """Asserts a condition in a better form that cannot be negated, and says whether it had one."""
        if distinct := as_all_different(condition):
            for x in distinct.items:
                self._imply((), within(x, distinct.values))
            self._all_different(distinct.items, distinct.values)
        elif isinstance(condition, t.Accepts):
            graphs.flow(self.program, condition, self.taking)
        elif isinstance(condition, t.Tour):
            self._circuit(graphs.arcs_of(condition, self.taking))
        else:
            return False
        return True

    def _all_different(self, items: Sequence[Term], values: Domain) -> None:
        if values.is_wide(len(items)):
            for x, y in combinations(items, 2):
                self._imply((), negate(equal(x, y)))
            return
        for value in values:
            takers = count(self.taking(x, value) for x in items if value in x.domain)
            self.program.row(takers, Domain.between(int(values.size == len(items)), 1))

    def _circuit(self, arcs: graphs.Arcs) -> None:
        graphs.circuit(self.program, arcs)

    def literal(self, condition: Term) -> int:
        sign = 1
        while condition not in self._literals:
            if isinstance(condition, t.Not):
                condition, sign = condition.condition, -sign
            elif simpler := self._decomposition.of(condition):
                condition = simpler
            else:
                literal = self._new_literal(condition)
                self._literals |= {condition: literal, negate(condition): -literal}
        return sign * self._literals[condition]

    def _new_literal(self, condition: Term) -> int:
        program = self.program
        if isinstance(condition, t.Within) and (listed := self._by_value(condition)):
            sign, literals = listed
            if len(literals) == 1:
                return sign * literals[0]
            program.exactly_one([-(either := program.column()), *literals])
            return sign * either
        gate = program.column()
        holds = partial(self._imply, [gate], condition)
        program.define(gate, holds, lambda: self._imply([-gate], negate(condition)))
        return gate

    def _by_value(self, test: t.Within) -> tuple[int, list[int]] | None:
        """1 and the literals of the values that pass, or -1 and those that fail, if that suits the test."""
        x, values = test.subject, test.values
        sign, fewer = (1, values) if 2 * values.size <= x.domain.size else (-1, x.domain - values)
        if fewer.size == 1:
            suits = x in self._direct or not isinstance(x, t.Linear)
        else:
            is_bound = len(values.runs(x.domain)) == len(fewer.runs(x.domain)) == 1
            is_short = x.domain.size <= FEW_VALUES and (x in self._direct or not is_bound)
            is_scattered = not x.domain.is_wide() and len(fewer.runs(x.domain)) > 2
            suits = isinstance(x, Var) and (is_short or is_scattered)
        return (sign, [self._value(x, value) for value in fewer]) if suits else None

    def _imply(self, when: Sequence[int], condition: Term) -> None:
        unless = [-literal for literal in when]
        match condition:
            case t.And(conditions):
                for part in conditions:
                    self.program.clause([*unless, self.literal(part)])
            case t.Not(t.And()):
                self.program.clause([*unless, *self.clause_for(condition)])
            case t.Within(subject, values):
                if not self._implies_by_value(unless, condition):
                    self.program.row(self.sum(subject), Domain.of_spans(values.runs(subject.domain)), when)
            case _:
                self.program.clause([*unless, self.literal(condition)])

    def clause_for(self, condition: Term) -> list[int]:
        """Literals of which one is true just if the condition holds."""
        match condition:
            case t.Not(t.And(conditions)):
                return [-self.literal(part) for part in conditions]
        return [self.literal(condition)]

    def _implies_by_value(self, unless: list[int], test: t.Within) -> bool:
        """Writes a (dis)equation of two short terms as a clause for each value, and says if it did."""
        total = test.subject
        if not (isinstance(total, t.Linear) and len(total.terms) == 2):
            return False
        is_equation = test.values.size == 1
        only = test.values if is_equation else total.domain - test.values
        if only.size > 1 or not all(2 < x.domain.size <= self.compared_by_value for x in total.terms):
            return False
        for (a, x), (b, y) in (total.parts, total.parts[::-1])[: 1 + is_equation]:
            for value in x.domain:
                partner, rest = divmod(only.min - total.constant - a * value, b)
                met = -TRUE if rest or partner not in y.domain else self.taking(y, partner)
                self.program.clause([*unless, -self.taking(x, value), met if is_equation else -met])
        return True

    def taking(self, x: Term, value: int) -> int:
        """The literal of `x = value`."""
        if isinstance(x, Var) and value in x.domain:
            return self._value(x, value)
        test = within(x, Domain.single(value))
        if isinstance(test, t.Within) and test.values.size == 1:
            return self._value(test.subject, test.values.min)
        return self.literal(test)

    def _value(self, x: Term, value: int) -> int:
        if isinstance(x, Var) and x.domain.size <= 2:
            column = next(iter(self.sum(x).weights), TRUE)
            return column if value == x.domain.max else -column
        literals = self._direct.setdefault(x, {})
        if value not in literals:
            literals[value] = self.program.column()
            self._unlinked.setdefault(x, []).append(value)
        return literals[value]

    def _link(self, x: Term, values: list[int]) -> None:
        """Gives the literals of some values their meaning, once it is known how many have been asked for."""
        program, literals, size = self.program, self._direct[x], x.domain.size
        if isinstance(x, Var):
            self.variables[x] = None
        if size > max(_VALUES_PER_TEST * len(literals), FEW_VALUES * isinstance(x, Var)):
            for value in values:
                program.row(self.sum(x), Domain.single(value), [literals[value]])
                others = (x.domain - Domain.single(value)).runs(x.domain)
                program.row(self.sum(x), Domain.of_spans(others), [-literals[value]])
            return
        literals |= {value: program.column() for value in x.domain if value not in literals}
        program.exactly_one(list(literals.values()))
        # A variable that is only ever asked about by value needs no integer column.
        if (x in self._sums or not isinstance(x, Var)) and not self._links_cells(x, literals):
            program.channel(self.sum(x), literals)

    def _links_cells(self, x: Term, literals: Mapping[int, int]) -> bool:
        """Links an index n·i + j to i and j: the cells of a row add up to `i = row`, and so for columns."""
        if not (isinstance(x, t.Linear) and len(x.terms) == 2):
            return False
        (a, i), (b, j) = x.parts
        if i.domain.size * j.domain.size > x.domain.size:
            return False
        cells = {a * u + b * v + x.constant: (u, v) for u in i.domain for v in j.domain}
        if len(cells) < i.domain.size * j.domain.size:
            return False
        for side, index in enumerate((i, j)):
            lines = defaultdict(list)
            for value, cell in cells.items():
                lines[cell[side]].append(literals[value])
            for value, line in lines.items():
                self.program.equate(count(line), truth(self.taking(index, value)))
        return True

    def reading(self, x: Var) -> Sum:
        """The variable's value, from whichever columns it has."""
        if x in self._sums or x not in self._direct:
            return self.sum(x)
        return combined((value, truth(literal)) for value, literal in self._direct[x].items())

    def columns_at(self, x: Var, value: int) -> dict[int, int]:
        """What the columns of a variable hold when it has this value."""
        found = {literal: int(own == value) for own, literal in self._direct.get(x, {}).items()}
        if total := self._sums.get(x):
            found |= {column: (value - total.constant) // weight for column, weight in total.weights.items()}
        return found

    def sum(self, term: Term) -> Sum:
        if term not in self._sums:
            simpler = self._decomposition.of(term)
            found = self.sum(simpler) if simpler else self._new_sum(term)
            low, high = term.domain.min, term.domain.max
            self._sums[term] = found._replace(low=max(low, found.low), high=min(high, found.high))
        return self._sums[term]

    def _new_sum(self, term: Term) -> Sum:
        if isinstance(term, t.Within) and term not in self._literals and (listed := self._by_value(term)):
            return combined([(listed[0], count(listed[1]))], int(listed[0] < 0))
        if isinstance(term, t.BooleanNode):
            return truth(self.literal(term))
        match term:
            case t.Const(value):
                return constant(value)
            case Var():
                return self._variable(term)
            case t.Linear(_, _, offset):
                of = self._operand if len(term.terms) == 2 else self.sum
                return combined([(factor, of(x)) for factor, x in term.parts], offset)
            case t.Lookup():
                return self._lookup(term)
            case t.Select():
                return self._select(term)
            case t.Greatest(_, options):
                return self._maximum(term, lambda: list(map(self._operand, options)))
            case t.Absolute(x):
                return self._maximum(term, lambda: [self.sum(x), combined([(-1, self.sum(x))])])
            case t.Product(left, right):
                result = self.column_for(term)
                self.program.later(lambda: self._multiply(result, self._operand(left), self._operand(right)))
                return result
            case t.Quotient(x, divisor) | t.Remainder(x, divisor):
                return self._divided(x, t.Const(divisor))[isinstance(term, t.Remainder)]
            case t.Division(left, right, is_remainder):
                return self._divided(left, right)[is_remainder]
            case t.Card() | t.Occurrences() | t.Extreme():
                raise AssertionError("it was decomposed")
        assert_never(term)

    def _operand(self, term: Term) -> Sum:
        """The term as an operand of a comparison, or of a function that is not linear."""
        return self.sum(term)

    def column_for(self, term: Term) -> Sum:
        return self.program.integer(Domain.between(term.domain.min, term.domain.max))

    def _variable(self, x: Var) -> Sum:
        self.variables[x] = None
        low, high, program = x.domain.min, x.domain.max, self.program
        if x.domain.size <= 2:
            return combined([(high - low, truth(program.column()))], low)
        total = program.integer(x.domain)
        if len(self._direct.get(x, ())) == x.domain.size and x not in self._unlinked:
            program.later(partial(program.channel, total, self._direct[x]))
        return total

    def _lookup(self, term: t.Lookup) -> Sum:
        steps = [(entry - term.default, truth(self.taking(term.key, key))) for key, entry in term.pairs]
        return combined(steps, term.default)

    def _defined(self, term: Term, at_most: Callable[[Sum], None], at_least: Callable[[Sum], None]) -> Sum:
        result = self.column_for(term)
        (column,) = result.weights
        self.program.define(column, partial(at_most, result), partial(at_least, result))
        return result

    def _select(self, term: t.Select) -> Sum:
        def bound(result: Sum, order: int) -> None:
            for keys, option in term.cases:
                index = term.index
                chosen = self.taking(index, keys.min) if keys.size == 1 else self.literal(within(index, keys))
                low, high = (result, self.sum(option))[::order]
                self.program.at_most(low, high, [chosen])

        return self._defined(term, partial(bound, order=1), partial(bound, order=-1))

    def _maximum(self, term: Term, options: Callable[[], list[Sum]]) -> Sum:
        def at_least(result: Sum) -> None:
            for option in options():
                self.program.at_most(option, result)

        return self._defined(term, lambda result: self._at_most_one_of(result, options()), at_least)

    def _at_most_one_of(self, result: Sum, options: Sequence[Sum]) -> None:
        choices = [self.program.column() for _ in options]
        self.program.exactly_one(choices)
        for choice, option in zip(choices, options, strict=True):
            self.program.at_most(result, option, [choice])

    def _multiply(self, result: Sum, a: Sum, b: Sum) -> None:
        """Long multiplication: the narrower factor in binary, and a column for each bit times the other."""
        program = self.program
        a, b = sorted((a, b), key=lambda x: x.high - x.low)
        bits = {1 << place: program.column() for place in range((a.high - a.low).bit_length())}
        program.equate(a, combined(((weight, truth(bit)) for weight, bit in bits.items()), a.low))
        parts = [(a.low, b)]
        for weight, bit in bits.items():
            parts.append((weight, part := program.integer(Domain.between(min(0, b.low), max(0, b.high)))))
            program.equate(part, b, [bit])
            program.equate(part, constant(0), [-bit])
        program.equate(result, combined(parts))

    def _divided(self, x: Term, divisor: Term) -> tuple[Sum, Sum]:
        """The quotient and the remainder, for a divisor above 0."""
        if (x, divisor) not in self._quotients:
            program, top, bottom = self.program, x.domain, divisor.domain
            corners = [a // b for a in (top.min, top.max) for b in (bottom.min, bottom.max)]
            quotient = program.integer(Domain.between(min(corners), max(corners)))
            rest = program.integer(Domain.between(0, bottom.max - 1))

            def tie() -> None:
                if isinstance(divisor, t.Const):
                    multiple = combined([(divisor.value, quotient)])
                else:
                    multiple = program.integer(Domain.between(0, top.max))
                    self._multiply(multiple, quotient, self.sum(divisor))
                    program.at_most(combined([(1, rest)], 1), self.sum(divisor))
                program.equate(self.sum(x), combined([(1, multiple), (1, rest)]))

            program.later(tie)
            self._quotients[x, divisor] = quotient, rest
        return self._quotients[x, divisor]
