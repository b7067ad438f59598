"""What a model keeps from its counts, so that a question under assumptions is one pass over a circuit."""

from collections.abc import Hashable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property

from rangeroots.base.domain import Domain
from rangeroots.counting.circuit.circuit import Circuit, Cube, Graph
from rangeroots.counting.circuit.compiler import CircuitCompiler
from rangeroots.counting.job import Factors, Job, factors_of
from rangeroots.decision_diagrams.pieces import WIDEST_TO_COMPILE, Unsuited
from rangeroots.kernel import Substitution, conjunction, conjuncts
from rangeroots.kernel.terms import FALSE, TRUE, Accepts, Term, Var, Within, subterms, variables_in
from rangeroots.whole_model.lowered import LoweredModel

# Assumptions that tie several variables together are split into cubes, at a pass for each.
_MOST_CUBES = 64
# The first try at compiling gets a turn for so many terms and arcs: a few times what lowering them took.
_SIZE_PER_TURN = 40


class CompiledModel:
    """A model without assumptions, lowered, with the circuits of its components as they become known."""

    def __init__(self, lowered: LoweredModel, job: Job, whole: Graph | None = None) -> None:
        self.lowered, self.job, self.whole = lowered, job, whole
        self._asked = 0

    def under(self, assumed: Sequence[Term]) -> Job | None:
        """The job under these assumptions, with its circuit, or None if that cannot be had quickly."""
        if FALSE in (conditions := [*self.job.conditions, *assumed]):
            return replace(self.job, conditions=[FALSE])
        if (cubes := _cubes(assumed, set(self.job.projected))) is None:
            return None
        self._asked += 1
        # Each try is twice as long as the last, and as long in coming, so a hard model loses little.
        whole = self._circuit(self._asked if self._asked.bit_count() == 1 else 0)
        keys = (key for cube in cubes for key in cube)
        if not whole or (whole.has_diagrams and any(key not in whole.leaves for key in keys)):
            return None
        return replace(self.job, conditions=conditions, circuit=Circuit(whole, cubes))

    @cached_property
    def _factors(self) -> Factors | None:
        is_narrow = all(x.domain.size <= WIDEST_TO_COMPILE for x in self.job.projected)
        return factors_of(self.job) if is_narrow else None

    def _circuit(self, effort: int) -> Graph | None:
        """The circuit of the whole, if those of the components are known or take no more than the effort."""
        if self.whole or not (factors := self._factors):
            return self.whole
        circuits = self.job.circuits
        for part in factors.components:
            if part.identity not in circuits:
                if not effort or not (circuit := tried_circuit(part, effort)):
                    return None
                circuits[part.identity] = circuit
        self.whole = Graph.product((circuits[part.identity] for part in factors.components), factors.free)
        return self.whole


class SavedModel(CompiledModel):
    """A model whose circuit was compiled for a file, or read from one."""


def tried_circuit(job: Job, effort: int) -> Graph | None:
    size = sum(sum(map(len, x.layers)) if isinstance(x, Accepts) else 1 for x in subterms(job.conditions))
    with suppress(Unsuited), closing(CircuitCompiler(job.conditions, job.projected)) as compiler:
        for _ in range(effort * (3 + size // _SIZE_PER_TURN)):
            if circuit := compiler.advance():
                return circuit
    return None


def _cubes(assumed: Sequence[Term], projected: set[Var]) -> list[Cube] | None:
    """Disjoint cubes that hold just the solutions of the assumptions, if those are few and all projected."""
    if not projected.issuperset(variables_in(assumed)):
        return None
    cubes: list[Cube] = []
    pending: list[tuple[dict[Hashable, Domain], Term]] = [({}, conjunction(assumed))]
    for _ in range(4 * _MOST_CUBES):
        if not pending:
            return cubes if len(cubes) <= _MOST_CUBES else None
        cube, condition = pending.pop()
        tests = [x for x in conjuncts([condition]) if isinstance(x, Within)]
        if condition is TRUE:
            cubes.append(cube)
        elif fixed := {x.subject.key: x.values for x in tests if isinstance(x.subject, Var)}:
            pending.append((cube | fixed, Substitution(fixed)(condition)))
        elif condition is not FALSE:
            x = min(variables_in([condition]), key=lambda x: x.domain.size)
            if x.domain.size > _MOST_CUBES:
                break
            parts = ({x.key: Domain.single(value)} for value in x.domain)
            pending += [(cube | part, Substitution(part)(condition)) for part in parts]
    return None
