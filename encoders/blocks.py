"""Circuits as parts of a formula: their outputs are gates, and their insides are stamped out in bulk."""

from collections.abc import Callable, Hashable, Sequence

from rangeroots.base.clock import check_time
from rangeroots.encoders.gates import FALSE, Clause, Gates
from rangeroots.encoders.patterns import Circuit, Copy, Outputs, Shape
from rangeroots.encoders.stamps import Stamp

# With fewer inputs, building the gates is as quick as stamping them.
_FEWEST_INPUTS = 4
# With more, one stamp would take long to make and could not be interrupted. Its parts are still stamped.
MOST_INPUTS = 2048


class Block:
    """A copy of a circuit. It gathers which outputs get used, in which polarity, and serves all at once."""

    __slots__ = ("_copy", "_gates", "_outputs", "_wanted")

    def __init__(self, gates: Gates, circuit: Circuit, inputs: Sequence[int], *arguments: Hashable) -> None:
        self._gates = gates
        self._copy = Copy(Shape(circuit, len(inputs), arguments, gates.both_ways), inputs)
        self._outputs: dict[int, int] = {}
        self._wanted: list[tuple[int, int, int]] = []

    def __getitem__(self, number: int, /) -> int:
        if number not in self._outputs:
            self._outputs[number] = self._gates.define(self._want_true, self._want_false, number)
        return self._outputs[number]

    def first(self, count: int) -> list[int]:
        return self._gates.define_each(self._want_true, self._want_false, range(count))

    def _want_true(self, unless: int, number: int, sign: int = 1) -> list[Clause]:
        if not self._wanted:
            self._gates.waiting.append(self.write)
        self._wanted.append((number, sign, 0 if unless == FALSE else -sign * unless))
        return []

    def _want_false(self, unless: int, number: int) -> list[Clause]:
        return self._want_true(unless, number, -1)

    def write(self) -> None:
        check_time()
        wanted, self._wanted = sorted(self._wanted), []
        request = tuple([(number, sign, not gate) for number, sign, gate in wanted])
        pattern = self._copy.extend(request, [gate for _, _, gate in wanted if gate], self._gates.block)
        self._gates.stamp(Stamp(self._copy.table, *pattern.stamp[1:]))


def block(gates: Gates, circuit: Circuit, inputs: Sequence[int], *arguments: Hashable) -> Outputs:
    """The outputs of `circuit(gates, inputs, *arguments)`, stamped out where that is quicker."""
    if _FEWEST_INPUTS <= len(inputs) <= MOST_INPUTS:
        return Block(gates, circuit, inputs, *arguments)
    return circuit(gates, inputs, *arguments)


def listed_block(
    gates: Gates, circuit: Callable[..., list[int]], inputs: list[int], *arguments: Hashable, length: int = 0
) -> list[int]:
    """`block` for a circuit with a list of outputs: as many as inputs, or `length`."""
    if _FEWEST_INPUTS <= len(inputs) <= MOST_INPUTS:
        return Block(gates, circuit, inputs, *arguments).first(length or len(inputs))
    return circuit(gates, inputs, *arguments)
