"""Encoding by shape: a template is encoded once over placeholders, and stamped out over any inputs."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

from rangeroots.base import Domain, timed
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.cardinality import Counter
from rangeroots.encoders.cnf.counts import MOST_ALLOWANCE, Policy
from rangeroots.encoders.cnf.encoder import LEAST_ALLOWANCE, CnfEncoder
from rangeroots.encoders.cnf.integers import Integer, width_of
from rangeroots.encoders.cnf.representations import ALL_DIRECT
from rangeroots.encoders.encoder import IntegerEncoding
from rangeroots.encoders.gates import TRUE
from rangeroots.encoders.patterns import Pattern, Questions, RecordingGates, Shape, cache
from rangeroots.encoders.stamps import Copies
from rangeroots.kernel import AnyTerm, Repeated, Term, Var, conjunction

# The clauses that are stamped between two looks at the clock.
_CLAUSES_AT_ONCE = 10_000

Inputs = Sequence[tuple[Var, IntegerEncoding]]
Choices = tuple[Counter | None, str | None, float, bool, bool]
"""The first fields of a `Policy`, and whether to strengthen."""


class _Placeholder(Integer):
    """An input whose literals are left open. Its bounds and tests are asked of each real input."""

    def __init__(self, gates: RecordingGates, place: int, domain: Domain, encoding: IntegerEncoding) -> None:
        super().__init__(gates, domain)
        self._ask, self._place, self._encoding = gates.ask, place, encoding
        self.direct = encoding == "direct" or domain.size == 2

    @property
    def is_binary(self) -> bool:
        return self._encoding == "binary"

    @cached_property
    def bits(self) -> Bits:
        return [self._ask(self._place, ("bit", place)) for place in range(width_of(self.domain))]

    def _at_least(self, value: int) -> int:
        return self._ask(self._place, ("at_least", value))

    def _equals(self, value: int) -> int:
        is_inner = self.low < value < self.high
        return self._ask(self._place, ("equals", value)) if is_inner else super()._equals(value)

    def _within(self, values: Domain) -> int:
        return self._ask(self._place, ("within", values))


class _TemplateCircuit(CnfEncoder):
    """A template as a circuit. An output is some conditions and their signs; with none, they are asserted."""

    def __init__(self, gates: RecordingGates, _: list[int], inputs: Inputs, choices: Choices) -> None:
        super().__init__(gates, Policy(*choices[:-1]), choices[-1], ALL_DIRECT)
        for place, (x, encoding) in enumerate(inputs):
            self._encoded[x] = _Placeholder(gates, place, x.domain, encoding)

    def share_budget(self, inputs: int) -> None:
        """Does nothing: the allowance is that of the formula for which the pattern is made."""

    def __getitem__(self, output: tuple[Sequence[Term], Sequence[int]], /) -> int:
        conditions, signs = output
        if signs:
            self._prepare([condition := conjunction(conditions)])
            return self._literal(condition)
        self.require(conditions)
        return TRUE


class StampingEncoder(CnfEncoder):
    """A `CnfEncoder` that takes an asserted `Repeated` whole."""

    def require(self, conditions: Sequence[Term], new: Iterable[AnyTerm] | None = None) -> None:
        others = [condition for condition in conditions if type(condition) is not Repeated]
        super().require(others, self.new_terms(conditions) if new is None else new)
        for repeated in (condition for condition in conditions if type(condition) is Repeated):
            self._prepare(inputs := list(dict.fromkeys(repeated.terms)))
            encodings = {x: self.layouts[x].encoding if type(x) is Var else "order" for x in inputs}
            alike: dict[tuple[IntegerEncoding, ...], list[tuple[Term, ...]]] = {}
            for row in timed(repeated.rows):
                alike.setdefault(tuple(map(encodings.__getitem__, row)), []).append(row)
            request = (((repeated.template.conditions, ()), 1, True),)
            for own, rows in alike.items():
                self._stamp(cache[self.shape_for(repeated.template.placeholders, own), request], rows)

    def shape_for(self, placeholders: Sequence[Var], encodings: Iterable[IntegerEncoding]) -> Shape:
        """What a template's clauses depend on. The allowance is rounded, so that few patterns serve."""
        steps = (LEAST_ALLOWANCE, 2 * LEAST_ALLOWANCE, 4 * LEAST_ALLOWANCE, MOST_ALLOWANCE)
        allowance = min(steps, key=lambda x: abs(x - self.policy.allowance))
        choices = self.policy.counter, self.policy.pb, allowance, self.policy.is_unary, self.strengthen
        inputs = tuple(zip(placeholders, encodings, strict=True))
        return Shape(_TemplateCircuit, 0, (inputs, choices), self.gates.both_ways)

    def answers(self, term: Term, questions: Questions) -> list[int]:
        """The literals that a pattern asks of one input, each with its meaning in the signs that it needs."""
        if term not in self._encoded:
            self._prepare([term])
        x, literals = self._encoded[term], []
        for (kind, value), signs in questions:
            literal = x if type(x) is int else x.bits[value] if kind == "bit" else getattr(x, kind)(value)
            literals.append(literal)
            for sign in signs:
                self.gates.use(sign * literal)
        return literals

    def _stamp(self, pattern: Pattern, rows: Sequence[Sequence[Term]]) -> None:
        known: dict[Hashable, dict[Term, list[int]]] = {}
        asked: list[list[list[int]]] = []
        for place, questions in pattern.questions:
            column, answers = [row[place] for row in rows], known.setdefault(questions, {})
            new = (x for x in timed(dict.fromkeys(column)) if x not in answers)
            answers |= {x: self.answers(x, questions) for x in new}
            asked.append(list(map(answers.__getitem__, column)))
        at_once = 1 + _CLAUSES_AT_ONCE // (1 + pattern.stamp.length)
        starts = list(range(0, len(rows), at_once))[::-1]

        def write_some() -> None:
            start = starts.pop()
            stop = min(start + at_once, len(rows))
            table: list[Any] = [own for answers in asked for own in zip(*answers[start:stop], strict=True)]
            inner = pattern.size - len(table)
            fresh = self.gates.block(inner * (stop - start))
            table += [fresh[place::inner] for place in range(inner)]
            self.gates.stamp_many(Copies(table, pattern.clauses_over), pattern.stamp.length * (stop - start))

        self.gates.waiting += [write_some] * len(starts) if pattern.size else []
