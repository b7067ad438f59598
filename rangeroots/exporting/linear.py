"""A model for a MIP solver or a pseudo-Boolean solver, with its objective and penalties."""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

from rangeroots.base import ModelError, Overflow, brief, collector_paused
from rangeroots.encoders.linear.encoder import LinearEncoder
from rangeroots.encoders.linear.mip import Mip, Row
from rangeroots.encoders.linear.program import TRUE, Sum, combined, constant, truth
from rangeroots.exporting.formulas import Scalarised, described
from rangeroots.expressions import ModelData, SetVar
from rangeroots.formats.linear_files import lp_lines, opb_lines
from rangeroots.kernel.terms import Term, Var
from rangeroots.solving.settings import Settings
from rangeroots.whole_model import LoweredModel, blaming_size, require_bounds

# MIP solvers compute in floats. HiGHS refuses a coefficient from here on.
_LARGEST_IN_A_MIP = 10**15
# Times a solver's tolerance for integers, a greater coefficient can hide a whole unit.
_LARGEST_SAFE = 10**6


class LinearFormula(ABC):
    """Rows over numbered columns. Each variable of the model is a weighted sum of some."""

    @collector_paused()
    def __init__(self, data: ModelData, settings: Settings) -> None:
        require_bounds(data)
        goal = data.goal()
        self._data = data.requiring(goal.is_defined) if goal else data
        self._lowered = lowered = LoweredModel(self._data, settings)
        self.goal = Scalarised.of(goal, lowered)
        self._sense = goal.sense if goal else "minimize"
        self._program = program = Mip()
        encoder = LinearEncoder(program)
        with blaming_size(lowered.data):
            encoder.require(lowered.conditions)
            self._cost = encoder.sum(self.goal.cost)
            program.minimise(self._cost)
            encoder.finish()
            self._readings = {x: self._reading(encoder, x) for x in lowered.open_cells(data.variables())}
            encoder.finish()
            self._complete()

    @abstractmethod
    def _reading(self, encoder: LinearEncoder, x: Var) -> Sum:
        """The columns from which a variable's value is read."""

    @abstractmethod
    def _complete(self) -> None:
        """Puts the program in the form that the file needs."""

    @abstractmethod
    def lines(self) -> Iterator[str]:
        """The lines of the file."""

    def _objective(self, sign: int) -> dict[int, int]:
        """The objective's weights. Not every reader takes a constant, so it goes on the column that is 1."""
        weights = {**self._cost.weights, TRUE: self._cost.constant}
        return {column: sign * weight for column, weight in weights.items() if weight}

    def _comments(self, sign: int) -> Iterator[str]:
        """The variable map, as ASCII JSON so that no name can break out of its line."""

        def spelled(cell: Term) -> dict[str, Any]:
            total = self._readings[cell] if isinstance(cell, Var) else constant(cell.domain.min)
            return {"offset": total.constant, "weights": {f"x{c}": w for c, w in total.weights.items()}}

        yield f"objective {json.dumps({'factors': [sign * factor for factor in self.goal.factors]})}"
        for declared in self._data.variables():
            cells = self._lowered.cells([declared])
            if isinstance(declared, SetVar):
                for value, cell in zip(declared.domain, cells, strict=True):
                    yield f"var {json.dumps(described(declared) | {'member': value} | spelled(cell))}"
            else:
                yield f"var {json.dumps(described(declared) | spelled(cells[0]))}"

    def decode(self, columns: Mapping[int, int]) -> dict[str, Any]:
        """The values, like `result.values`, from a solver's columns. One that is left out is 0."""
        count = len(self._program.domains)
        if (top := max(columns, default=0)) >= count:
            raise ModelError(f"it has the column x{top}, and the file has {count - 1}")
        given = [columns.get(column, 0) for column in range(count)]
        found = {x: reading.value(given) for x, reading in self._readings.items()}
        if any(value not in x.domain for x, value in found.items()):
            raise ModelError("a variable has a value outside its domain")
        return self._lowered.decoded({x.key: value for x, value in found.items()}).values()


class LpFormula(LinearFormula):
    """A program in the CPLEX LP format. A solver shows the model's own objective."""

    def _reading(self, encoder: LinearEncoder, x: Var) -> Sum:
        return encoder.sum(x)

    def _complete(self) -> None:
        program = self._program
        rows = [self._objective(1), *(row.weights for row in program.rows)]
        weight = max(abs(weight) for weights in rows for weight in [1, *weights.values()])
        bounds = [*(row.bound for row in program.rows), *(end for d in program.domains for end in d.edges)]
        if (largest := max(weight, *map(abs, bounds))) >= _LARGEST_IN_A_MIP:
            raise Overflow(f"too large: it reaches {brief(largest)}, beyond the floats of a MIP solver")
        if (weight := max(abs(w) for weights in rows[1:] for w in weights.values())) > _LARGEST_SAFE:
            raise Overflow(
                f"too large: a row has the coefficient {weight:,}, and above {_LARGEST_SAFE:,} a MIP solver "
                "may round its way to a wrong answer: scale the numbers, narrow the domains, or write 'opb'"
            )

    def lines(self) -> Iterator[str]:
        program, sign = self._program, -1 if self._sense == "maximize" else 1
        domains = dict(enumerate(program.domains[1:], 1))
        objective = self._objective(sign) or {TRUE: 0}
        return lp_lines(self._sense, objective, program.rows, domains, self._comments(sign))


class OpbFormula(LinearFormula):
    """A program in the OPB format, which has only 0/1 columns and only minimises."""

    def _reading(self, encoder: LinearEncoder, x: Var) -> Sum:
        return encoder.reading(x)

    def _complete(self) -> None:
        """Spells each integer column in binary. Its own number goes to the lowest bit."""
        program, in_bits, limits = self._program, {}, []
        for column, domain in enumerate(program.domains[2:], 2):
            low, span = domain.min, domain.max - domain.min
            if (low, span) != (0, 1):
                bits = [column, *(program.column() for _ in range(1, span.bit_length()))]
                in_bits[column] = combined(((1 << place, truth(bit)) for place, bit in enumerate(bits)), low)
                if in_bits[column].high > domain.max:
                    limits.append(Row({c: -w for c, w in in_bits[column].weights.items()}, ">=", -span))

        def spelled(weights: Mapping[int, int], offset: int) -> Sum:
            return combined(((w, in_bits.get(c) or Sum({c: 1}, 0, 0, 1)) for c, w in weights.items()), offset)

        totals = ((spelled(weights, -bound), relation) for weights, relation, bound in program.rows)
        program.rows = [*(Row(x.weights, relation, -x.constant) for x, relation in totals), *limits]
        self._cost = spelled(*self._cost[:2])
        self._readings = {x: spelled(*reading[:2]) for x, reading in self._readings.items()}
        # Some readers refuse a file that declares more columns than it uses.
        used = {column for row in program.rows for column in row.weights}
        program.rows += [Row({c: 1}, ">=", 0) for c in range(1, len(program.domains)) if c not in used]

    def lines(self) -> Iterator[str]:
        program = self._program
        return opb_lines(self._objective(1), program.rows, len(program.domains) - 1, self._comments(1))
