"""The one way from kernel terms to clauses, for solving, exporting, counting, checking and `Encoder`."""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import Any, TypeAlias

from rangeroots.base.limits import limits
from rangeroots.encoders.cnf.templates import StampingEncoder
from rangeroots.encoders.encoder import Encoder
from rangeroots.encoders.gates import TRUE, Gates
from rangeroots.encoders.options import EncodingOptions
from rangeroots.encoders.sizes import EncodingPlan
from rangeroots.encoders.stamps import Compactor
from rangeroots.kernel.terms import Term, Var

Sink: TypeAlias = Callable[[Any], object]
"""Takes a list of clauses."""
Numbers: TypeAlias = Compactor | None


class CnfFormula:
    """An encoder, its gates, and the sink that gets their clauses at each `flush`.

    Literals are those of the gates, which leave gaps. With `numbers`, the sink gets them renumbered.
    """

    def __init__(
        self, sink: Sink, options: EncodingOptions, plan: EncodingPlan, numbers: Numbers, both_ways: bool
    ) -> None:
        """With `both_ways`, every variable that the encoding adds is determined by the declared ones."""
        self._sink, self._numbers = sink, numbers
        self.gates = gates = Gates(both_ways)
        self.encoder: Encoder
        if plan.uses_words:
            from rangeroots.encoders.bv import blast, encoder

            self.encoder = encoder.BitVectorEncoder(blast.Blaster(gates, options.policy().counter))
        else:
            self.encoder = StampingEncoder(gates, options.policy(), options.presolve, plan.representations)
        self.num_clauses = 0

    @classmethod
    def exact(
        cls,
        sink: Sink,
        options: EncodingOptions,
        conditions: Sequence[Term],
        variables: Sequence[Var],
        *,
        both_ways: bool = True,
        in_parts: Iterable[Sequence[Term]] | None = None,
    ) -> "CnfFormula":
        """The conditions for another tool, numbered without gaps, with the `variables` first and in turn.

        If they also come `in_parts`, the sink has all clauses of one part before the next is taken.
        """
        plan = EncodingPlan.of(options.encoding, conditions, variables)
        formula = cls(sink, options, plan, numbers=Compactor(), both_ways=both_ways)
        formula.numbered(variables)
        formula.encoder.require([] if in_parts else conditions)
        # Some solvers and counters take no formula without a clause.
        formula.gates.use(TRUE)
        formula.flush()
        for part in in_parts or ():
            formula.encoder.require(part)
            formula.flush()
        return formula

    @property
    def num_vars(self) -> int:
        return len(self._numbers.known) // 2 if self._numbers else self.gates.num_vars

    def fresh(self) -> int:
        return self.gates.fresh()

    def number(self, literal: int) -> int:
        """The sink's number for a literal of the gates."""
        return self._numbers[literal] if self._numbers else literal

    def numbers_of(self, literals: Sequence[int]) -> list[int]:
        if not self._numbers:
            return list(literals)
        self._numbers.number(literals)
        return list(map(self._numbers.known.__getitem__, literals))

    def numbered(self, variables: Iterable[Var]) -> list[int]:
        """Declares the variables, and gives the sink's numbers of the literals that spell them."""
        return self.numbers_of([v for x in variables for v in self.encoder.declare(x).variables])

    def literal(self, condition: Term, both: bool = False) -> int:
        """The sink's literal that implies the condition, and with `both` is equivalent to it."""
        literal = self.encoder.literal(condition)
        return self.number(-self.gates.use(-literal) if both else literal)

    def value(self, x: Var, true: Set[int]) -> int | None:
        """A variable's value if just these of the sink's variables are true, or None if they spell none."""
        if not (layout := self.encoder.layouts.get(x)):
            return x.domain.min
        known = self._numbers.known if self._numbers else {v: v for v in layout.variables}
        theirs = [known.get(v, 0) for v in layout.variables]
        pairs = zip(layout.variables, theirs, strict=True)
        own = [v if (abs(y) in true) == (y >= 0) else -v for v, y in pairs]
        return layout.read(own) if layout.is_spelled_by(own) else None

    def flush(self) -> None:
        """Hands the sink the clauses since the last time, in batches."""
        for batch in self.gates.batches():
            self.write(self._numbers.spelled_out(batch) if self._numbers else batch.spelled_out())

    def write(self, clauses: Sequence[Sequence[int]]) -> None:
        """Hands the sink clauses that are in its own numbering already."""
        self.num_clauses += len(clauses)
        if self.num_clauses > limits.clauses:
            limits.check("clauses", self.num_clauses, "the formula", "narrow the domains")
        self._sink(clauses)
