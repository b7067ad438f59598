"""The public `Encoder`: constraints added one by one to someone else's formula."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, compress, pairwise, repeat
from operator import attrgetter, mul
from os import PathLike
from typing import Any, TypeVar, Unpack

from rangeroots.base import BINARY, Domain, bottom_up, collector_paused, is_array
from rangeroots.base.constants import as_constant, as_constants, as_domain, refuse_unordered
from rangeroots.base.errors import ModelError, TooLarge, brief, explain_arguments, located, unknown
from rangeroots.embedding.by_shape import ByShape
from rangeroots.embedding.formula import EmbeddedFormula
from rangeroots.embedding.plain import PlainSums
from rangeroots.embedding.sharing import Numbering, Sink, as_literals
from rangeroots.encoders import EncoderOptions, EncodingOptions, IntegerEncoding
from rangeroots.expressions import Array, Definition, ModelData, cells, each, implies, lower, total
from rangeroots.expressions.expr import BoolExpr, BoolLike, BoolVar, IntVar, ListExpr, SetVar
from rangeroots.expressions.templates import FEWEST_REPEATS
from rangeroots.expressions.tree import Expr, Variable
from rangeroots.formats import as_literal, labelled_lines, true_variables, write_text
from rangeroots.kernel import Term, Var, conjunction, conjuncts, variables_in, without_globals
from rangeroots.presolve.implied import implied
from rangeroots.solving.result import Result

AnyVariable = TypeVar("AnyVariable", bound=Variable)
Value = TypeVar("Value")
Ints = Iterable[int]

_DEFAULTS = EncodingOptions()


class Call(EncoderOptions, total=False):
    """The keywords of a call that writes a constraint."""

    when: int | None
    label: str | None


class Encoder:
    """Writes constraints as clauses over your own literals, and reuses its gates and counters across calls.

    New variables come from the `pool`, PySAT's `IDPool`, or else after `top_id`, and after all that the sink
    holds. Clauses go to the `sink`, a solver or PySAT's `CNF` or `WCNF`, before each call returns. Without a
    sink they gather in `clauses`. The `options` are `cardinality`, `pb`, `strength` and `presolve`, as for a
    `Model`. A mistake raises ModelError, and writes nothing.
    """

    def __init__(
        self, pool: Any = None, *, top_id: int = 0, sink: Any = None, **options: Unpack[EncoderOptions]
    ) -> None:
        self._options, self._settings = options, _checked(options)
        self._sink = None if sink is None else Sink(sink)
        self._numbering = Numbering(pool, top_id, self._sink.highest_variable if self._sink else int)
        # A call that breaks off hands over none of its clauses, so they wait here until it ends.
        self._pending: list[list[int]] = []
        self._formula = EmbeddedFormula(self._pending.extend, self._numbering, both_ways=False, is_open=True)
        self._data = ModelData()
        self._sums = PlainSums(self._numbering)
        self._by_shape = ByShape(self._formula, self._numbering, self._settings, _refuse_constants)
        self._labels, self._start = list[tuple[str, int, int]](), 0
        self._variables: list[Variable] = []
        self._booleans: dict[int, BoolVar] = {}
        self._is_whole = True
        self.clauses: list[list[int]] = []

    @property
    def top_id(self) -> int:
        """The highest variable so far. Set it to leave the variables up to that one to yourself."""
        return self._numbering.top

    @top_id.setter
    def top_id(self, variable: int) -> None:
        self._numbering.reserve(variable)

    def int_var(self, domain: Iterable[int] | str) -> IntVar:
        """Returns a new integer from `domain`. Its first constraints decide how it is encoded."""
        with located("domain"):
            if not (values := as_domain(domain)):
                raise ModelError("it is empty")
        return self._variable(IntVar, values)

    def bool_var(self) -> BoolVar:
        """Returns a new Boolean."""
        return self._variable(BoolVar, BINARY)

    def set_var(self, domain: Iterable[int] | str) -> SetVar:
        """Returns a new set of some of the values of `domain`."""
        with located("domain"):
            values = as_domain(domain)
        self._data.check_size(values.size)
        return self._variable(SetVar, values)

    def boolean(self, literal: int) -> BoolVar:
        """Returns a Boolean that is true when your `literal` is."""
        if (literal := as_literal(literal)) not in self._booleans:
            self._numbering.admit([literal])
            x = self._booleans[literal] = self._variable(BoolVar, BINARY)
            self._formula.booleans[x.key] = literal
        return self._booleans[literal]

    def booleans(self, literals: Iterable[Any]) -> Array:
        """Returns an array of Booleans over your `literals`, which may stand in nested lists."""
        refuse_unordered(literals, "booleans")
        checked = each(as_literal, literals if is_array(literals) else as_literals(literals))
        self._numbering.admit(checked.flat)
        return each(self.boolean, checked).reshape(checked.shape)  # type: ignore[no-any-return]

    def members(self, literals: Mapping[int, int]) -> SetVar:
        """Returns a set that holds each value v for which `literals[v]` is true."""
        table = _table(literals)
        self._numbering.admit(table.values())
        members = self._variable(SetVar, Domain.of(table))
        for value in members.domain:
            self._formula.adopt(Var((members.key, value), BINARY), "order", [table[value]], True)
        return members

    def direct(self, literals: Mapping[int, int], constrained: bool = False) -> IntVar:
        """Returns the integer that is v when `literals[v]` is true."""
        if not (table := _table(literals)):
            raise ModelError("expected a literal for at least one value")
        self._numbering.admit(table.values())
        x = self._variable(IntVar, Domain.of(table))
        self._write(lambda: self._formula.adopt_direct(Var(x.key, x.domain), table, constrained))
        return x

    def order(self, lowest: int, literals: Mapping[int, int], constrained: bool = False) -> IntVar:
        """Returns an integer from `lowest` up that is at least v when `literals[v]` is true. The v rise."""
        table = _table(literals)
        values = [as_constant(lowest, "an integer as the lowest value"), *table]
        for below, above in pairwise(values):
            if below >= above:
                raise ModelError(f"the ladder is out of order: it must rise, but {above} follows {below}")
        return self._adopted(Domain.of(values), "order", list(table.values()), constrained)

    def binary(self, bits: Sequence[int], offset: int = 0) -> IntVar:
        """Returns the integer `offset + bits[0] + 2 * bits[1] + ...`, where the bits are your literals."""
        literals = as_literals(_in_order(bits, "bits"))
        lowest = as_constant(offset, "an integer as the offset")
        values = Domain.between(lowest, lowest + 2 ** len(literals) - 1)
        return self._adopted(values, "binary", literals, True)

    def _variable(self, kind: type[AnyVariable], domain: Domain) -> AnyVariable:
        number = len(self._variables)
        self._variables.append(x := kind(self._data.owner, number, f"v{number}", (), domain))
        return x

    def _adopted(self, domain: Domain, how: IntegerEncoding, own: list[int], constrained: bool) -> IntVar:
        self._numbering.admit(own)
        x = self._variable(IntVar, domain)
        if own:
            self._formula.adopt(Var(x.key, domain), how, own, constrained)
        if not constrained:
            self._write(lambda: None)
        return x

    def add(self, *constraints: Any, **options: Unpack[Call]) -> None:
        """Asserts the `constraints`, which may stand in iterables."""
        when = options.pop("when", None)
        settings, given = self._begin(options), self._data.constraints_from(constraints)
        if when is not None:
            with located("when"):
                given = [implies(self.boolean(when), constraint) for constraint in given]
        if len(given) != 1 or self._stamped(given[0], (), settings) is None:
            self._require(given, settings)
        self._end()

    @collector_paused()
    def _require(self, constraints: Sequence[BoolExpr], settings: EncodingOptions) -> None:
        _refuse_constants(constraints)
        alike: dict[Expr, Term] = {}
        if len(constraints) >= FEWEST_REPEATS and not settings.strength:
            from rangeroots.whole_model.repeats import gathered

            alike = gathered(constraints)
        others = self._lowered([x for x in constraints if x not in alike], settings.strength, as_one=False)
        conditions = conjuncts([*others, *alike.values()])
        if settings.presolve and (more := implied(conditions)):
            conditions = conjuncts([*conditions, *more])
        new = self._formula.plan(conditions, settings)
        self._write(lambda: self._formula.require(conditions, new))

    def literal(self, constraint: BoolLike, both: bool = True, **options: Unpack[Call]) -> int:
        """Returns a literal that is equivalent to the `constraint`. Unless `both`, it only implies it."""
        settings, given = self._begin(options), self._data.constraints_from([constraint])
        found = self._stamped(given[0], (1, -1) if both else (1,), settings) if len(given) == 1 else None
        if found is None:
            with collector_paused():
                _refuse_constants(given)
                condition = conjunction(self._lowered(given, settings.strength, as_one=True))
                self._formula.plan([condition], settings)
                found = self._write(lambda: self._formula.literal(condition, both))
        self._end()
        return self._numbering.publish(found)

    def _stamped(self, constraint: BoolExpr, signs: tuple[int, ...], settings: EncodingOptions) -> int | None:
        """The constraint's literal for these signs, 0 if it has none and is asserted, or None if not done."""
        if settings is not self._settings or settings.strength:
            return None
        if not (prepared := self._by_shape.prepared(constraint, signs)):
            return None
        self._is_whole = False
        literal = self._by_shape.write(*prepared)
        self._deliver()
        return literal

    def _lowered(self, given: Sequence[BoolExpr], strength: str | None, as_one: bool) -> Sequence[Term]:
        conditions = list(map(lower, given))
        if not strength:
            return without_globals(conditions)
        if any(map(self._formula.is_binary, variables_in(conditions))):
            raise TooLarge(f"too large for strength={strength!r}: a variable is kept in binary")
        from rangeroots.strength.strengthening import strengthened

        whole = [conjunction(conditions)] if as_one else conditions
        return [part for condition in whole for part in strengthened(condition, strength)]

    def at_most(self, literals: Ints, k: int, weights: Ints | None = None, **options: Unpack[Call]) -> None:
        """Asserts that at most `k` of the `literals` are true."""
        self._bound(literals, weights, None, as_constant(k, "an integer as k"), options)

    def at_least(self, literals: Ints, k: int, weights: Ints | None = None, **options: Unpack[Call]) -> None:
        """Asserts that at least `k` of the `literals` are true."""
        self._bound(literals, weights, as_constant(k, "an integer as k"), None, options)

    def exactly(self, literals: Ints, k: int, weights: Ints | None = None, **options: Unpack[Call]) -> None:
        """Asserts that exactly `k` of the `literals` are true."""
        self._bound(literals, weights, k := as_constant(k, "an integer as k"), k, options)

    def _bound(self, given: Any, weights: Any, low: int | None, high: int | None, options: Call) -> None:
        when = options.pop("when", None)
        settings, factors = self._begin(options), tuple[int, ...]()
        literals = as_literals(given if weights is None else _in_order(given, "literals"))
        if weights is not None:
            with located("weights"):
                if len(factors := as_constants(_in_order(weights, "weights"))) != len(literals):
                    raise ModelError(f"there are {len(factors)} of them, for {len(literals)} literals")
        with located("when"):
            guard = [] if when is None else [as_literal(when)]
        self._numbering.admit(literals + guard)
        if settings.strength and (guard or factors or len(set(map(abs, literals))) < len(literals)):
            truths = [self.boolean(x) if x > 0 else ~self.boolean(-x) for x in literals]
            whole = total(map(mul, factors or repeat(1), truths))
            bound = whole >= (low or 0) if high is None else whole <= high if low is None else whole == low
            self.add(bound, **options | {"when": when, "label": self._label})
            return
        with collector_paused():
            self._is_whole, choices = False, (settings.cardinality, settings.pb)
            self._formula.write(self._sums.bounded(literals, factors, (low, high), guard, choices))
            self._deliver()
        self._end()

    def _begin(self, options: Call) -> EncodingOptions:
        self._label, self._start = options.pop("label", None), len(self.clauses)
        if self._label is not None and not isinstance(self._label, str):
            raise ModelError(f"label: expected text, not {brief(self._label)}")
        return self._settings_with(options)

    def _end(self) -> None:
        if self._label is not None and self._sink is None:
            self._labels.append((self._label, self._start, len(self.clauses)))

    def _settings_with(self, options: EncoderOptions) -> EncodingOptions:
        if not self._is_whole:
            raise ModelError("an earlier call broke off and left its clauses unfinished: start a new Encoder")
        return _checked(self._options | options) if options else self._settings

    def _write(self, encode: Callable[[], Value]) -> Value:
        """Runs `encode` and delivers its clauses. If it breaks off, the encoder refuses later calls."""
        self._settings_with({})
        self._is_whole = False
        result = encode()
        self._formula.flush()
        self._deliver()
        return result

    def _deliver(self) -> None:
        if self._sink is None:
            self.clauses += self._pending
        else:
            self._sink.add(self._pending)
        self._pending.clear()
        self._is_whole = True

    def export(self, path: str | PathLike[str]) -> None:
        """Writes `clauses` to `path` as DIMACS, with labels as comments. Raises ModelError with a sink."""
        if self._sink is not None:
            raise ModelError("this encoder has handed its clauses to its sink: export them from there")
        self._settings_with({})
        top = max([self.top_id, *map(abs, chain.from_iterable(self.clauses))])
        header = f"p cnf {top} {len(self.clauses)}\n"
        write_text(path, chain([header], labelled_lines(self.clauses, self._labels)))

    def decode(self, model: Iterable[int] | Mapping[int, bool]) -> Result:
        """Returns the values in a solver's `model`, as a `Result` that is read as `values[term]`."""
        with located("model"):
            true = true_variables(model)
        values: dict[str, Any] = {}
        for x in self._variables:
            self._formula.adopt_booleans(cells(x))
            found = [self._formula.value(c, true) if isinstance(c, Var) else c.domain.min for c in cells(x)]
            if isinstance(x, SetVar):
                values[x.name] = frozenset(compress(x.domain, found))
            elif found[0] is not None:
                values[x.name] = bool(found[0]) if isinstance(x, BoolVar) else found[0]
        return Result("sat", values, _owner=self._data.owner)

    def __repr__(self) -> str:
        return f"<Encoder: {len(self._variables):,} variables, top_id {self.top_id:,}>"


_SHARED_ARGUMENTS = {
    "constrained": "whether your own clauses keep the literals consistent. If not, the encoder writes that.",
    "weights": "what each literal counts for, by default 1. They may be negative, and literals may repeat.",
    "options": "the encoder's own; a `label` for `export`; and for an assertion, a literal `when` it holds.",
}
explain_arguments(vars(Encoder).values(), _SHARED_ARGUMENTS)


def _checked(options: EncoderOptions) -> EncodingOptions:
    for name in options:
        if name not in EncoderOptions.__annotations__:
            raise unknown("option", name, EncoderOptions.__annotations__)
    return EncodingOptions.of(options) if options else _DEFAULTS


def _refuse_constants(constraints: Sequence[Any]) -> None:
    for expr in bottom_up(constraints, attrgetter("children")):
        if expr.owner is None and isinstance(expr.operator, Definition):
            lists = [arg for arg in expr.args if isinstance(arg, ListExpr)]
            if any(lists) or not lists:
                raise ModelError(
                    f"{brief(expr)} has only constants: if its integers are literals, write "
                    "e.booleans(literals), and if not, rr.constant(constraint.holds())"
                )


def _in_order(items: Any, name: str) -> Any:
    refuse_unordered(items, name)
    return items


def _table(literals: object) -> dict[int, int]:
    if not isinstance(literals, Mapping):
        raise ModelError(f"expected a dict from values to literals, not {brief(literals)}")
    return {as_constant(value, "an integer as a value"): as_literal(x) for value, x in literals.items()}
