"""A model as a formula for other tools. No solver is involved."""

import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from rangeroots.base import ONE, Domain, ModelError, as_constant, brief, collector_paused, located
from rangeroots.counting.weights import EVEN, Weights
from rangeroots.encoders import TRUE, CnfFormula, Encoder, Layout, check_size
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.expressions import ModelData, Objective, Score, SetVar, Variable, has_value
from rangeroots.formats import Span, dimacs_lines, true_variables
from rangeroots.kernel import Term, Var, conjuncts, linear, negate, subterms, variable, variables_in, within
from rangeroots.kernel.decompose import all_but_globals
from rangeroots.optimising.costs import regrouped
from rangeroots.solving.settings import Settings
from rangeroots.whole_model import LoweredModel, blaming_size, lowered_constraints, require_bounds


class Scalarised(NamedTuple):
    """The goal as one `cost`: the sum of its terms times their `factors`. Without a goal there are none."""

    factors: list[int]
    cost: Term

    @staticmethod
    def of(goal: Objective | None, lowered: LoweredModel) -> "Scalarised":
        terms = list(map(lowered.term, goal.terms if goal else ()))
        factors = [goal.sign * k for k in goal.factors([x.domain for x in terms])] if goal else []
        return Scalarised(factors, regrouped(linear(zip(factors, terms, strict=True))))

    def cost_of(self, score: Score) -> int:
        values = score if isinstance(score, tuple) else (score,)
        return sum(factor * value for factor, value in zip(self.factors, values, strict=True))


def described(x: Variable) -> dict[str, Any]:
    """How a variable map begins an entry: the name, any labels, and what each code from 0 is called."""
    label, names = x.title, x.names and x.names.texts
    entry = {"name": x.name, "label": label if label != x.name else None, "names": names}
    return {key: value for key, value in entry.items() if value}


class _Formula(ABC):
    """A model encoded whole, with a map from its variables to those of the formula."""

    _encoder: Encoder

    def __init__(self, data: ModelData, settings: Settings) -> None:
        require_bounds(data)
        self._data = data
        self._lowered = LoweredModel(data, replace(settings, takes=all_but_globals), by_shape=True)
        self._cells = self._lowered.open_cells(data.variables())

    def _variable_map(self) -> Iterator[str]:
        """A line of JSON for each declared variable. It is ASCII, so no name can break out of a comment."""
        for declared in self._data.variables():
            found = self._lowered.cells([declared])
            entry: dict[str, Any] = described(declared)
            if isinstance(declared, SetVar):
                pairs = list(zip(declared.domain, found, strict=True))
                entry["certain"] = [value for value, cell in pairs if cell.domain == ONE]
                layouts = {v: self._layout(cell) for v, cell in pairs if isinstance(cell, Var)}
                entry["members"] = {v: self._name(layout.variables[0]) for v, layout in layouts.items()}
            elif isinstance(found[0], Var):
                entry |= self._spelling(self._layout(found[0]))
                if declared.names and "values" in entry:
                    entry["values"] = {declared.names.texts[code]: x for code, x in entry["values"].items()}
            else:
                entry["fixed"] = found[0].domain.min
            yield f"var {json.dumps(entry)}"

    @abstractmethod
    def _name(self, variable: int) -> int | str:
        """What the file calls one of the encoder's propositional variables."""

    @abstractmethod
    def _spelling(self, layout: Layout) -> dict[str, Any]:
        """How to read an integer from the file's variables."""

    def _layout(self, cell: Var) -> Layout:
        return self._encoder.layouts[cell]


class Cnf(_Formula):
    """A model as `clauses` over `num_vars` variables, with one model for each solution over all its own."""

    @collector_paused()
    def __init__(
        self, data: ModelData, settings: Settings, *, lean: bool = False, annotate: bool = False
    ) -> None:
        """Gates are Tseitin's, or if `lean` have only the direction needed (Plaisted and Greenbaum).

        To `annotate` the clauses, the constraints are encoded one by one, and none narrows a domain.
        """
        super().__init__(data, replace(settings, presolve=False) if annotate else settings)
        self._spans: list[Span] = []
        self.clauses: list[list[int]] = []
        projected = self._lowered.open_cells(data.selection(None))
        cells = list(dict.fromkeys([*projected, *self._cells]))
        with blaming_size(self._lowered.data):
            conditions, parts = self._lowered.conditions, self._one_by_one(settings) if annotate else None
            self._formula = CnfFormula.exact(
                self.clauses.extend, settings, conditions, cells, both_ways=not lean, in_parts=parts
            )
        self._encoder = self._formula.encoder
        self.projection = self._formula.numbered(projected)
        """The propositional variables that spell out the declared ones."""
        self._weights = {} if lean else self._literal_weights()

    def _one_by_one(self, settings: Settings) -> Iterator[list[Term]]:
        for statement in self._data.statements:
            start = len(self.clauses)
            yield conjuncts(lowered_constraints([statement], replace(settings, takes=all_but_globals)))
            self._spans.append((statement.label or statement.title, start, len(self.clauses)))

    def _literal_weights(self) -> dict[int, Fraction]:
        """The default weights. The literals that carry them follow from the projection, and join it."""
        projected = self._data.selection(None)
        given = Weights(self._data, projected, None)
        pairs = [(self._formula.number(TRUE), Fraction(given.multiplier))]
        for cell in self._lowered.kept_cells(projected) if given.of else ():
            weighing = given.of.get(cell.key, EVEN)
            for value, weight in weighing.entries.items():
                test = within(variable(cell.key, cell.domain), Domain.single(value))
                pairs.append((self._literals([test, negate(test)])[0], Fraction(weight, weighing.unit)))
        weights: dict[int, Fraction] = {}
        for literal, factor in pairs:
            if factor != 1:
                weights[literal] = weights.get(literal, 1) * factor
                weights.setdefault(-literal, Fraction(1))
        self.projection += sorted(set(map(abs, weights)) - set(self.projection))
        return weights

    @property
    def constrained(self) -> set[Hashable]:
        """The keys of the variables that presolving has left in some condition."""
        keys = (x.key for x in variables_in(self._lowered.conditions))
        return {key[0] if isinstance(key, tuple) else key for key in keys}

    @property
    def num_vars(self) -> int:
        return self._formula.num_vars

    def literal(self, x: Variable | str, value: int | str | Enum = True) -> int:
        """Returns the literal of `x == value`, for a variable or its name; for a set, of membership.

        For a variable that is kept in binary, this adds the clauses that define it.
        """
        declared = self._data.find(x) if isinstance(x, str) else x
        if not isinstance(declared, Variable):
            raise ModelError(f"expected one variable, not {brief(declared)}")
        self._data.check_own(declared)
        if declared.array not in self._data.declarations:
            raise ModelError(f"{brief(declared)} was declared after the formula was made")
        with located("value"):
            code = declared.names.code(value) if declared.names else as_constant(value)
        return self.literal_of(has_value(declared, code))

    def literal_of(self, condition: Term) -> int:
        condition = self._lowered.narrowed(condition)
        return self._literals([condition, negate(condition)])[0]

    def _literals(self, conditions: Iterable[Term]) -> list[int]:
        with blaming_size(self._lowered.data):
            literals = list(map(self._formula.literal, conditions))
            self._formula.flush()
        return literals

    def decode(self, assignment: Iterable[int] | Mapping[int, bool]) -> dict[str, Any]:
        """Returns the values in a solver's `assignment`, like `result.values`. A missing literal is false."""
        with located("assignment"):
            true, found = true_variables(assignment), dict[Hashable, int]()
            for cell in self._cells:
                if (value := self._formula.value(cell, true)) is None:
                    raise ModelError("it is no model of these clauses: a variable has no value, or two")
                found[cell.key] = value
        return self._lowered.decoded(found).values()

    def _name(self, variable: int) -> int:
        return self._formula.number(variable)

    def _spelling(self, layout: Layout) -> dict[str, Any]:
        domain, numbers = layout.domain, list(map(self._name, layout.variables))
        if layout.encoding == "binary":
            return {"offset": domain.min, "bits": numbers}
        literals = numbers if layout.encoding == "direct" else [-numbers[0], numbers[0]]
        return {"values": dict(zip(domain, literals, strict=True))}

    def lines(self) -> Iterator[str]:
        """Returns the lines of the DIMACS file."""
        return dimacs_lines(
            self.num_vars, self.clauses, self.projection, self._variable_map(), self._weights, self._spans
        )

    def __repr__(self) -> str:
        return f"<Cnf: {self.num_vars:,} variables, {len(self.clauses):,} clauses>"


class BitVectorFormula(_Formula):
    """A formula in QF_BV. `str()` gives it as SMT-LIB 2."""

    def __init__(self, data: ModelData, settings: Settings) -> None:
        self._settings = replace(settings, encoding="bv")
        super().__init__(data, self._settings)
        self._encoder = BitVectorEncoder(script := Script(whole_words=True))
        with blaming_size(self._lowered.data):
            check_size(subterms([*self._lowered.conditions, *self._cells]), per_value=False)
            for cell in self._cells:
                self._encoder.declare(cell)
            self._encoder.require(self._lowered.conditions)
        self._commands = list(script.drain())

    @cached_property
    def blasted(self) -> Cnf:
        """The same formula as clauses."""
        return Cnf(self._data, self._settings)

    def decode(self, words: Mapping[str, int]) -> dict[str, Any]:
        """Returns the values in a solver's `words` by name, like `result.values`. A missing word is 0."""
        found: dict[Hashable, int] = {}
        for cell in self._cells:
            name = self._name(self._layout(cell).variables[0])
            found[cell.key] = cell.domain.min + words.get(name, 0)
            if found[cell.key] not in cell.domain:
                raise ModelError(f"it is no model of this formula: {name} cannot be {brief(words[name])}")
        return self._lowered.decoded(found).values()

    def _name(self, variable: int) -> str:
        return f"v{variable}"

    def _spelling(self, layout: Layout) -> dict[str, Any]:
        return {"offset": layout.domain.min, "word": self._name(layout.variables[0])}

    def lines(self) -> Iterator[str]:
        """Returns the lines of the SMT-LIB file."""
        # Some solvers answer `get-value` only after this.
        yield "(set-option :produce-models true)\n"
        yield "(set-logic QF_BV)\n"
        for comment in self._variable_map():
            yield f"; {comment}\n"
        for commands in self._commands:
            yield f"{commands}\n"
        yield "(check-sat)\n"

    def __str__(self) -> str:
        return "".join(self.lines())
