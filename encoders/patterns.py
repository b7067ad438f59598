"""The clauses of a circuit, worked out once for each shape and then stamped out over any literals.

A circuit is a plain function that builds gates over a list of inputs. It is run on placeholders, and what a
request for some of its outputs makes it write is kept as a `Pattern`: flat lists of places in a table of
literals. A copy of the circuit is such a table. Each further request gives a pattern with only the clauses
that are new, so a copy grows as its bound tightens.

The inputs of a counter are literals. Those of a template are integers, whose literals it asks for as it goes.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain, groupby
from typing import Any, NamedTuple, Protocol, TypeAlias

from rangeroots.base import Memo, check_time
from rangeroots.encoders.gates import FALSE, Clause, Gates, all_true, some_false
from rangeroots.encoders.stamps import Batch, Compactor, Stamp

# The cache is emptied when it holds this many literals, at about 10 bytes each.
_MOST_CACHED = 2_000_000
# What each input counts for in that, with the gates that its recorder holds.
_LITERALS_PER_INPUT, _LITERALS_PER_INTEGER = 60, 500
# Compiling a pattern costs about as much as spelling it out this often.
_USES_BEFORE_COMPILING, _MOST_COMPILED = 24, 2000

# With fewer inputs, building the gates is as quick as stamping them.
_FEWEST_INPUTS = 4
# With more, one stamp would take long to make and could not be interrupted. Its parts are still stamped.
MOST_INPUTS = 2048


class Outputs(Protocol):
    """The output literals of a circuit, by number."""

    def __getitem__(self, number: Any, /) -> int: ...


class OnDemand:
    """Outputs that a function makes when they are asked for."""

    def __init__(self, output: Callable[[Any], int]) -> None:
        self._output = output

    def __getitem__(self, number: Any, /) -> int:
        return self._output(number)


Circuit: TypeAlias = Callable[..., Outputs]
"""(gates, inputs, *arguments) -> outputs. It may not look at the values of the literals."""

Request: TypeAlias = tuple[tuple[Hashable, int, bool], ...]
"""Outputs, each as its number, its sign, and whether it is asserted. One that is not gets the next place."""

Question: TypeAlias = tuple[str, Any]
"""A literal of an integer, such as ("at_least", 3)."""
Questions: TypeAlias = tuple[tuple[Question, tuple[int, ...]], ...]
"""The questions that a pattern has for one input, each with the signs in which it is used."""


class Shape(NamedTuple):
    """All that the clauses of a circuit depend on."""

    circuit: Circuit
    inputs: int
    arguments: tuple[Hashable, ...]
    both_ways: bool


class RecordingGates(Gates):
    """Gates with a placeholder for each literal that a circuit asks of an input."""

    def __init__(self, both_ways: bool) -> None:
        super().__init__(both_ways)
        self.asked = Memo[tuple[int, Question], int](lambda _: self.fresh())

    def ask(self, place: int, question: Question) -> int:
        return self.asked[place, question]


class _Recorder:
    """A circuit over placeholders, which has served some requests."""

    def __init__(self, shape: Shape) -> None:
        self.gates = RecordingGates(shape.both_ways)
        self.size, self._inputs = 0, shape.inputs
        self._places = Compactor(self._new_places)
        self._places.bind(inputs := list(self.gates.block(shape.inputs)), self._new_places(shape.inputs))
        self._outputs = shape.circuit(self.gates, inputs, *shape.arguments)
        self._placed: dict[Hashable, int] = {}

    def _new_places(self, count: int) -> list[int]:
        self.size += count
        return list(range(self.size - count + 1, self.size + 1))

    def serve(self, request: Request) -> tuple[Stamp, list[tuple[int, Questions]]]:
        """The new clauses, with no table yet, and the questions whose answers follow the outputs there."""
        gates, places, placed = self.gates, self._places, self._placed
        for number, sign, is_asserted in request:
            place = [] if is_asserted else self._new_places(1)
            if number in placed:
                gates.use(sign * placed[number])
            elif is_asserted:
                gates.require(sign * self._outputs[number])
            else:
                literal = self._outputs[number]
                if literal in places.known or abs(literal) in gates.asked.values():
                    literal = gates.define(all_true, some_false, (literal,))
                places.bind([literal], place)
                placed[number] = literal
                gates.use(sign * literal)
        batches = list(gates.batches())
        clauses = sorted(chain.from_iterable(batch.clauses for batch in batches), key=len)
        questions = self._questions(batches) if gates.asked else []
        places.number(chain.from_iterable(clauses))
        by_width = {
            width: list(map(places.known.__getitem__, chain.from_iterable(own)))
            for width, own in groupby(clauses, key=len)
        }
        held = set(chain.from_iterable(by_width.values()))
        occurring = set(map(abs, held))
        for stamp in [places.restamped(stamp) for batch in batches for stamp in batch.stamps]:
            place_of = stamp.lookup()
            occurring.update(map(abs, map(place_of, stamp.occurring)))
            held.update(map(place_of, stamp.inputs_used))
            for width, own in stamp.places:
                by_width.setdefault(width, []).extend(map(place_of, own))
        length = sum(len(own) // width for width, own in by_width.items())
        inputs_used = [x for x in held if abs(x) <= self._inputs]
        return Stamp([], list(by_width.items()), list(occurring), inputs_used, length), questions

    def _questions(self, batches: list[Batch]) -> list[tuple[int, Questions]]:
        """Gives the next places to the asked literals that these clauses hold."""
        held = {x for batch in batches for clause in batch.spelled_out() for x in clause}
        by_input: dict[int, list[tuple[Question, tuple[int, ...]]]] = {}
        for (place, question), x in sorted(self.gates.asked.items(), key=lambda pair: pair[0][0]):
            if signs := tuple(sign for sign in (1, -1) if sign * x in held):
                by_input.setdefault(place, []).append((question, signs))
                self._places.bind([x], self._new_places(1))
        return [(place, tuple(own)) for place, own in by_input.items()]


class Pattern:
    """What a circuit writes for one request, after the requests of the `earlier` patterns."""

    def __init__(self, earlier: Pattern | Shape, request: Request) -> None:
        self._earlier, self._request = earlier, request
        self.shape: Shape = earlier.shape if isinstance(earlier, Pattern) else earlier
        recorder = earlier._take_recorder() if isinstance(earlier, Pattern) else _Recorder(earlier)
        self.stamp, self.questions = recorder.serve(request)
        self.size = recorder.size
        """The length of the table after this request."""
        self.weight = 3 * self.stamp.length + 20 * self.size + _LITERALS_PER_INPUT * self.shape.inputs
        self.weight += _LITERALS_PER_INTEGER * len(self.questions)
        # A circuit with no outputs to ask for will not be extended.
        self._recorder = [recorder] if request else []
        self._uses = 0
        self._display: Callable[..., list[list[int]]] | None = None

    def clauses_over(self, table: Sequence[int]) -> list[list[int]]:
        """The clauses over a table. A small pattern in demand is compiled to a list display, for speed."""
        if self._display:
            return self._display(*table)
        self._uses += 1
        if self._uses >= _USES_BEFORE_COMPILING and self.stamp.length <= _MOST_COMPILED:
            places = [0, *range(1, self.size + 1)]
            clauses = [list(clause) for clause in self.stamp._replace(table=places).clauses()]
            text = re.sub(r"[0-9]+", r"x\g<0>", f"lambda {str(places)[1:-1]}: {clauses}")
            self._display = eval(text)
        return list(map(list, Stamp(table, *self.stamp[1:]).clauses()))

    def place_of(self, request: Request) -> int | None:
        """Where the outputs of a request start in the table, if this or an earlier pattern served it."""
        step: Pattern | Shape = self
        while isinstance(step, Pattern):
            served, step = step._request, step._earlier
            if served == request:
                return 1 + (step.size if isinstance(step, Pattern) else step.inputs)
        return None

    def _take_recorder(self) -> _Recorder:
        """A recorder in this pattern's state: its own for the first that asks, and then a new one."""
        try:
            return self._recorder.pop()
        except IndexError:
            history: list[Request] = []
            step: Pattern | Shape = self
            while isinstance(step, Pattern):
                history.append(step._request)
                step = step._earlier
        recorder = _Recorder(self.shape)
        for request in reversed(history):
            recorder.serve(request)
        return recorder


class _Cache(dict[tuple[Pattern | Shape, Request], Pattern]):
    weight = 0

    def __missing__(self, key: tuple[Pattern | Shape, Request]) -> Pattern:
        pattern = Pattern(*key)
        self.weight += pattern.weight
        if self.weight > _MOST_CACHED:
            self.clear()
            self.weight = pattern.weight
        self[key] = pattern
        return pattern


cache = _Cache()


class Copy:
    """One circuit over some literals. It takes new variables only for the clauses that it writes."""

    __slots__ = ("_state", "table")

    def __init__(self, shape: Shape, inputs: Iterable[int]) -> None:
        self._state: Pattern | Shape = shape
        self.table = [0, *inputs]

    def extend(self, request: Request, outputs: Iterable[int], fresh: Callable[..., Any]) -> Pattern:
        """The pattern of the new clauses. `outputs` are the literals of the outputs that are not asserted."""
        pattern = self._state = cache[self._state, request]
        self.table += outputs
        self.table += fresh(pattern.size + 1 - len(self.table))
        return pattern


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
