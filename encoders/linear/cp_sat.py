"""The linear encoding for CP-SAT, which takes conditional rows, holes and global constraints as they are.

The model is written as the text of a `cp_model.proto`, in which a Python list is a repeated field.
"""

from collections.abc import Iterable, Mapping, Sequence

from rangeroots.base import BINARY, ZERO, Domain, Overflow, brief
from rangeroots.encoders.encoder import FEW_VALUES
from rangeroots.encoders.linear import graphs
from rangeroots.encoders.linear.encoder import LinearEncoder
from rangeroots.encoders.linear.program import Program, Sum, combined
from rangeroots.kernel import terms as t
from rangeroots.kernel.terms import Term

# CP-SAT keeps every sum within half of the range of its integers.
_LARGEST = 2**62 - 1
_UNBOUNDED = 2**63 - 1
# An element needs an option for every index from the lowest to the highest, so those must not be too sparse.
_KEYS_PER_OPTION = 4
_PLAIN_PER_OTHER = 20


def _checked(number: int) -> int:
    if abs(number) > _LARGEST:
        raise Overflow(f"too large: it reaches {brief(number)}, beyond the 64-bit integers of CP-SAT")
    return number


def references(literals: Iterable[int]) -> list[int]:
    """Literals as CP-SAT writes them: the negation of column c is -c - 1."""
    return [literal if literal > 0 else literal - 1 for literal in literals]


def clause_text(literals: Iterable[int]) -> str:
    return f"constraints {{ bool_or {{ literals: {references(literals)} }} }}"


def hint_text(values: Mapping[int, int]) -> str:
    return f"solution_hint {{ vars: {list(values)} values: {list(values.values())} }}" if values else ""


class CpSatModel(Program):
    """A program for CP-SAT, which hands out its text piece by piece."""

    def __init__(self, *, both_ways: bool = False) -> None:
        super().__init__(both_ways=both_ways)
        self._reach = [0, 1]
        """By column, the largest size of a value."""
        self._constraints: list[str] = []
        self._declared = self._count = self._conditional = 0

    @property
    def is_plain(self) -> bool:
        """Whether the model is nearly all clauses and plain rows, as a MIP with a tight relaxation is."""
        return self._conditional * _PLAIN_PER_OTHER <= self._count

    def drain(self) -> str:
        """The text of what was added since the last time."""
        new = self.domains[self._declared :]
        spans = {domain: [end for span in domain.spans for end in span] for domain in set(new)}
        variables = [f"variables {{ domain: {spans[domain]} }}" for domain in new]
        text = "\n".join([*variables, *self._constraints])
        self._declared, self._constraints = len(self.domains), []
        return text

    def column(self, domain: Domain = BINARY) -> int:
        self._reach.append(_checked(max(-domain.min, domain.max)))
        return super().column(domain)

    def add(self, kind: str, fields: str, when: Sequence[int] = ()) -> int:
        """Adds a constraint, and returns its number."""
        condition = f"enforcement_literal: {references(when)} " if when else ""
        self._constraints.append(f"constraints {{ {condition}{kind} {{ {fields} }} }}")
        self._count += 1
        self._conditional += bool(when) if kind in ("linear", "bool_or") else 1 + fields.count("vars:")
        return self._count - 1

    def _terms(self, total: Sum) -> str:
        reach, weights = self._reach, total.weights
        _checked(abs(total.constant) + sum([abs(w) * reach[column] for column, w in weights.items()]))
        return f"vars: {list(weights)} coeffs: {list(weights.values())}"

    def _clause(self, literals: Sequence[int]) -> None:
        self.add("bool_or", f"literals: {references(literals)}")

    def _row(self, total: Sum, values: Domain, when: Sequence[int]) -> None:
        terms, ends = self._terms(total), [end - total.constant for span in values.spans for end in span]
        ends[0] = -_UNBOUNDED if values.min == total.low else ends[0]
        ends[-1] = _UNBOUNDED if values.max == total.high else ends[-1]
        self.add("linear", f"{terms} domain: {ends}", when)

    def channel(self, total: Sum, literals: Mapping[int, int]) -> None:
        """Ties the literals of values to a sum, in the form in which CP-SAT sees them as its own."""
        hull = Domain.between(total.low, total.high)
        for value, literal in literals.items():
            self.row(total, Domain.single(value), [literal])
            self.row(total, hull - Domain.single(value), [-literal])

    def expression(self, total: Sum) -> str:
        self.use([sign * column for column in total.weights for sign in (1, -1)])
        return f"{{ {self._terms(total)} offset: {total.constant} }}"

    def objective(self, cost: Sum, at_most: int) -> str:
        """The text of the objective: the cost without its constant."""
        ends = [-_UNBOUNDED, min(at_most, cost.high) - cost.constant]
        return f"objective {{ {self._terms(cost)} domain: {ends} }}" if cost.weights else ""


class CpSatEncoder(LinearEncoder):
    """Keeps whole the asserted global constraints, and all elements, maxima and products."""

    program: CpSatModel
    compared_by_value = FEW_VALUES

    def __init__(self, program: CpSatModel) -> None:
        super().__init__(program)
        self._columns: dict[tuple[object, ...], Sum] = {}

    def _affine(self, total: Sum, *, is_size: bool = False) -> Sum:
        """A sum as one column, as global constraints take it. That of a size has no negative values."""
        if len(total.weights) <= (not is_size) and not (is_size and total.low < 0):
            return total
        if (key := (*total.weights.items(), total.constant, is_size)) not in self._columns:
            values = Domain.between(total.low, total.high)
            self._columns[key] = self.program.integer((values.at_least(0) or ZERO) if is_size else values)
            self.program.equate(self._columns[key], total)
        return self._columns[key]

    def _expressions(self, totals: Iterable[Sum]) -> str:
        return f"[{', '.join(self.program.expression(self._affine(total)) for total in totals)}]"

    def _terms(self, terms: Iterable[Term]) -> str:
        return self._expressions(map(self._operand, terms))

    def _operand(self, term: Term) -> Sum:
        """A term as an operand. A lookup gets a column that each key fixes, which propagates far better."""
        if not (isinstance(term, t.Lookup) and 2 < term.key.domain.size <= 2 * len(term.pairs) + 2):
            return self.sum(term)
        if (term,) not in self._columns:
            self._columns[term,] = column = self.column_for(term)
            entries = dict(term.pairs)
            for key in term.key.domain:
                entry = Domain.single(entries.get(key, term.default))
                self.program.row(column, entry, [self.taking(term.key, key)])
        return self._columns[term,]

    def column_for(self, term: Term) -> Sum:
        return self.program.integer(term.domain)

    def _asserts_whole(self, condition: Term) -> bool:
        match condition:
            case t.NoOverlap(starts, lengths) if all(length.domain.min > 0 for length in lengths):
                self.program.add("no_overlap", f"intervals: {self._intervals(starts, lengths)}")
            case t.NoOverlap(starts, lengths):
                # CP-SAT's own would not let a task of no length lie inside another.
                self._cumulative(starts, lengths, [t.TRUE] * len(starts), t.TRUE)
            case t.Cumulative(starts, lengths, demands, capacity):
                self._cumulative(starts, lengths, demands, capacity)
            case t.Table(terms, rows) if not any("*" in row for row in rows):
                self._table(terms, rows)
            case t.Accepts(terms, layers) if all(len({arc[:2] for arc in x}) == len(x) for x in layers):
                self._automaton(terms, layers)
            case _:
                return super()._asserts_whole(condition)
        return True

    def _all_different(self, items: Sequence[Term], values: Domain) -> None:
        self.program.add("all_diff", f"exprs: {self._terms(items)}")

    def _circuit(self, arcs: graphs.Arcs) -> None:
        tails, heads = map(list, zip(*arcs, strict=True))
        self.program.use([sign * literal for literal in arcs.values() for sign in (1, -1)])
        self.program.add("circuit", f"tails: {tails} heads: {heads} literals: {references(arcs.values())}")

    def _size(self, term: Term) -> Sum:
        return self._affine(self.sum(term), is_size=True)

    def _intervals(self, starts: Sequence[Term], lengths: Sequence[Term]) -> list[int]:
        program, numbers = self.program, []
        for x, length in zip(starts, lengths, strict=True):
            start, size = self._affine(self.sum(x)), self._size(length)
            parts = map(program.expression, (start, size, self._affine(combined([(1, start), (1, size)]))))
            numbers.append(program.add("interval", "start {} size {} end {}".format(*parts)))
        return numbers

    def _cumulative(
        self, starts: Sequence[Term], lengths: Sequence[Term], demands: Sequence[Term], capacity: Term
    ) -> None:
        room = self.program.expression(self._size(capacity))
        needs = self._expressions(map(self._size, demands))
        intervals = self._intervals(starts, lengths)
        self.program.add("cumulative", f"capacity {room} intervals: {intervals} demands: {needs}")

    def _table(self, terms: Sequence[Term], rows: Sequence[Sequence[int | str]]) -> None:
        domains = [x.domain for x in terms]
        if fitting := [row for row in rows if all(map(Domain.__contains__, domains, map(int, row)))]:
            values = [int(value) for row in fitting for value in row]
            self.program.add("table", f"exprs: {self._terms(terms)} values: {values}")
        else:
            self.program.clause([])

    def _automaton(self, terms: Sequence[Term], layers: Sequence[Sequence[t.Arc]]) -> None:
        n = len(layers) + 1
        arcs = [(a * n + i, value, b * n + i + 1) for i, layer in enumerate(layers) for a, value, b in layer]
        tails, labels, heads = map(list, zip(*arcs, strict=True))
        ends = f"starting_state: 0 final_states: {n - 1}"
        transitions = f"transition_tail: {tails} transition_label: {labels} transition_head: {heads}"
        self.program.add("automaton", f"exprs: {self._terms(terms)} {ends} {transitions}")

    def _select(self, term: t.Select) -> Sum:
        keys = range(term.index.domain.min, term.index.domain.max + 1)
        if len(term.options) == 2 or keys.stop - keys.start > _KEYS_PER_OPTION * len(term.options):
            return super()._select(term)
        program, result = self.program, self.column_for(term)
        options = dict(zip(term.keys, term.options, strict=True))

        def write() -> None:
            index = program.expression(self._affine(combined([(1, self.sum(term.index))], -keys.start)))
            every = self._terms(options.get(key, term.options[0]) for key in keys)
            target = program.expression(result)
            program.add("element", f"linear_index {index} linear_target {target} exprs: {every}")

        program.later(write)
        return result

    def _at_most_one_of(self, result: Sum, options: Sequence[Sum]) -> None:
        self._function("lin_max", result, f"[{', '.join(map(self.program.expression, options))}]")

    def _multiply(self, result: Sum, a: Sum, b: Sum) -> None:
        self._function("int_prod", result, self._expressions([a, b]))

    def _function(self, kind: str, result: Sum, operands: str) -> None:
        self.program.add(kind, f"target {self.program.expression(result)} exprs: {operands}")
