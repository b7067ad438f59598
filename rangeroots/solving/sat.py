"""A `Solver` on a SAT or SMT backend. Literals and activation literals go no further than this file."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from time import perf_counter

from rangeroots.backends.backend import Backend
from rangeroots.backends.supervised import Supervised
from rangeroots.base import SolverError, TimeLimit, check_time, collector_paused, seconds_left
from rangeroots.encoders import Assignment, CnfFormula, EncodingOptions, EncodingPlan, Layout, last_variable
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.kernel.terms import Term, Var, Within
from rangeroots.solving import stats
from rangeroots.solving.solver import Effort, Solver, Values


class _Delivery:
    """Hands clauses to a backend, and counts them. A method of the solver would make a reference cycle."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self.clauses = backend, 0

    def __call__(self, clauses: Sequence[Sequence[int]]) -> None:
        if clauses:
            self.clauses += len(clauses)
            stats.current().clauses += len(clauses)
            self._backend.add_clauses(clauses)


class SmtFormula:
    """Bit-vectors as SMT-LIB, with what `SatSolver` asks of a `CnfFormula`."""

    def __init__(self, sink: Callable[[str], None]) -> None:
        self._sink, self._script = sink, Script()
        self.encoder = BitVectorEncoder(self._script)

    @property
    def num_vars(self) -> int:
        return self._script.num_vars

    def fresh(self) -> int:
        return self._script.block(1)[0]

    def flush(self) -> None:
        for commands in self._script.drain():
            self._sink(commands)


class SatSolver(Solver):
    """A formula joined to a backend, with the abilities ConflictLimit, Phases and Fixes."""

    def __init__(self, backend: Backend, options: EncodingOptions, plan: EncodingPlan) -> None:
        self._backend = backend
        self._add_clauses = _Delivery(backend)
        self.formula = (
            SmtFormula(backend.add_smtlib)
            if plan.uses_words and backend.takes_smtlib
            else CnfFormula(self._add_clauses, options, plan, numbers=None, both_ways=False)
        )
        self._encoder, self._layouts = self.formula.encoder, self.formula.encoder.layouts
        self._literals: dict[Term, list[int]] = {}
        self._activations: list[int] = []
        self._assumed: Sequence[Term] = ()
        self._variables = 0
        self._counters = Counter[str]()
        self._read: tuple[Sequence[Var], list[Layout], int] = (), [], 0

    @contextmanager
    def _encoding(self) -> Iterator[None]:
        with stats.encoding(), collector_paused():
            yield
            self.deliver()

    def deliver(self) -> None:
        """Hands the backend what has been written to the formula since the last time."""
        self.formula.flush()
        stats.current().variables += self.formula.num_vars - self._variables
        self._variables = self.formula.num_vars

    def declare(self, variables: Sequence[Var]) -> None:
        """Numbers the variables in this order, which is where a solver's search starts."""
        with stats.encoding(), collector_paused():
            for variable in variables:
                self._encoder.declare(variable)

    def add(self, conditions: Sequence[Term]) -> None:
        if self._activations:
            self._add_clauses([(-self._activations[-1], x) for x in self._implying(conditions)])
        else:
            with self._encoding():
                self._encoder.require(conditions)

    def _implying(self, conditions: Sequence[Term]) -> list[int]:
        """Literals that together imply the conditions. A variable's value needs no gate for that."""
        known = self._literals
        if new := [condition for condition in conditions if condition not in known]:
            with self._encoding():
                for x in new:
                    if isinstance(x, Within) and isinstance(x.subject, Var) and x.values.size == 1:
                        known[x] = self._encoder.declare(x.subject).literals(x.values.min)
                    else:
                        known[x] = [self._encoder.literal(x)]
        return [literal for condition in conditions for literal in known[condition]]

    @contextmanager
    def scope(self) -> Iterator[None]:
        activation = self.formula.fresh()
        self.deliver()
        self._activations.append(activation)
        try:
            yield
        finally:
            self._activations.remove(activation)
        # After an exception the backend may be closed. The activation is never assumed again in any case.
        self._add_clauses([(-activation,)])

    @contextmanager
    def fixing(self, facts: Sequence[Term]) -> Iterator[None]:
        literals = self._implying(facts)
        with self.scope():
            if not (literals and self._backend.focus(literals)):
                self.add(facts)
            yield
            self._backend.unfocus()

    def refuted(self, conditions: Sequence[Term]) -> Sequence[Term]:
        false = set(self._backend.refuted(self._implying(conditions)))
        return [condition for condition in conditions if not false.isdisjoint(self._literals[condition])]

    def _search(self, assumed: Sequence[Term], search: Callable[[list[int]], bool | None]) -> bool | None:
        check_time()
        self._assumed = assumed
        literals, start = list(dict.fromkeys([*self._activations, *self._implying(assumed)])), perf_counter()
        try:
            return search(literals)
        finally:
            stats.current().solving_seconds += perf_counter() - start

    def solve(self, assumed: Sequence[Term] = ()) -> bool:
        answer = self._search(assumed, lambda literals: self._backend.solve(literals, seconds_left()))
        if answer is None:
            raise TimeLimit if seconds_left() < inf else SolverError("the solver gave up")
        return answer

    def solve_within(self, assumed: Sequence[Term], conflicts: int) -> bool | None:
        answer = self._search(assumed, lambda own: self._backend.solve_within(own, conflicts, seconds_left()))
        if answer is None:
            check_time()
        return answer

    def core(self) -> Sequence[Term]:
        if (literals := self._backend.core()) is None:
            return self._assumed
        blamed = set(literals)
        return [condition for condition in self._assumed if not blamed.isdisjoint(self._literals[condition])]

    def assignment(self, count: int) -> Assignment:
        model = self._backend.model(count)
        if isinstance(self._backend, Supervised):
            return model
        true = set(model)
        return [v if v in true else -v for v in range(1, count + 1)]

    def values(self) -> Values:
        model = self.assignment(last_variable(self._layouts.values()))
        return {variable.key: layout.value(model) for variable, layout in self._layouts.items()}

    def _layouts_of(self, variables: Sequence[Var]) -> tuple[list[Layout], int]:
        """The variables' layouts, kept for enumeration, which asks about the same ones each time."""
        if self._read[0] is not variables:
            layouts = [self._layouts[x] for x in variables]
            self._read = variables, layouts, last_variable(layouts)
        return self._read[1:]

    def values_of(self, variables: Sequence[Var]) -> tuple[int, ...]:
        layouts, count = self._layouts_of(variables)
        model = self.assignment(count)
        return tuple([layout.value(model) for layout in layouts])

    def block(self, variables: Sequence[Var], values: Sequence[int]) -> None:
        """Adds a blocking clause. A direct variable has one literal in it: that of the value it took."""
        pairs = zip(self._layouts_of(variables)[0], values, strict=True)
        clause = [-literal for layout, value in pairs for literal in layout.literals(value)]
        if clause := clause + [-activation for activation in self._activations[-1:]]:
            self._add_clauses([clause])
        else:
            super().block(variables, values)

    def set_phases(self, values: Mapping[Var, int]) -> None:
        known = [(self._layouts[x], v) for x, v in values.items() if x in self._layouts and v in x.domain]
        self._backend.prefer([literal for layout, value in known for literal in layout.phases(value)])

    def effort(self) -> Effort:
        return Effort(self._add_clauses.clauses, self._backend.work())

    def idle(self) -> None:
        if isinstance(self._backend, Supervised):
            self._report_counters(self._backend)
            self._backend.rest()

    def _report_counters(self, backend: Supervised) -> None:
        if stats.is_recording():
            counters = backend.counters()
            stats.current().counters += counters - self._counters
            self._counters = counters

    def close(self) -> None:
        try:
            if isinstance(self._backend, Supervised):
                self._report_counters(self._backend)
        finally:
            self._backend.close()
