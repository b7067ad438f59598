"""Kernel terms as clauses in someone else's numbering, piece by piece."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import replace

from rangeroots.embedding.numbering import Numbering
from rangeroots.encoders.cnf.encoder import CnfEncoder
from rangeroots.encoders.cnf.representations import ALL_DIRECT, ORDER_BUDGET, representations_for
from rangeroots.encoders.compactor import Compactor
from rangeroots.encoders.encoder import FEW_VALUES, IntegerEncoding
from rangeroots.encoders.gates import Clause, Gates
from rangeroots.encoders.sizes import check_size
from rangeroots.kernel.terms import AnyTerm, Term, Var, subterms
from rangeroots.solving.settings import Settings


class EmbeddedFormula:
    """Later conditions reuse the gates and counters of earlier ones."""

    def __init__(self, numbering: Numbering, both_ways: bool = False, *, is_open: bool = False) -> None:
        """If it `is_open` to later conditions, which may ask for a strength, its counts stay unary."""
        self._is_open = is_open
        self._gates = Gates(both_ways)
        self._encoder = CnfEncoder(self._gates)
        self._numbers = Compactor(numbering.fresh)
        self._settings: Settings | None = None
        self._required: set[Term] = set()

    def adopt(self, x: Var, encoding: IntegerEncoding, literals: Sequence[int], is_constrained: bool) -> None:
        """Spells a variable with their literals."""
        self._numbers.bind(self._encoder.declare_as(x, encoding, is_constrained).variables, literals)

    def adopt_direct(self, x: Var, table: Mapping[int, int], is_constrained: bool) -> None:
        """`table` has the literal of each value. Values that the variable lacks are ruled out."""
        literals = [table[value] for value in x.domain]
        if len(literals) > 2:
            self.adopt(x, "direct", literals, is_constrained)
        elif len(literals) == 2:
            self.adopt(x, "order", literals[1:], is_constrained)
        if not is_constrained:
            clauses: list[Clause] = [(-literal,) for value, literal in table.items() if value not in x.domain]
            if len(literals) == 1:
                clauses.append((literals[0],))
            elif len(literals) == 2 and literals[0] != -literals[1]:
                clauses += [(literals[0], literals[1]), (-literals[0], -literals[1])]
            self._add_theirs(clauses)

    def _add_theirs(self, clauses: Sequence[Sequence[int]]) -> None:
        for clause in clauses:
            self._numbers.bind(ours := self._gates.block(len(clause)), clause)
            self._gates.write([tuple(ours)])

    def declare(self, x: Var) -> None:
        """Gives a variable literals now, although no clause may hold them."""
        self._numbers.number(self._encoder.declare(x).variables)

    def is_binary(self, x: Var) -> bool:
        return x in self._encoder.layouts and self._encoder.layouts[x].encoding == "binary"

    def plan(self, conditions: Sequence[Term], settings: Settings) -> list[AnyTerm]:
        """Returns the terms that are new, and chooses their encodings, or refuses them as too large."""
        encoder, new = self._encoder, self._encoder.new_terms(conditions)
        has_choice = not settings.is_strong and any(
            type(x) is Var and x.domain.size > FEW_VALUES for x in new
        )
        chosen = representations_for(list(subterms(conditions)), ORDER_BUDGET) if has_choice else ALL_DIRECT
        check_size(new, per_value=not chosen.binary)
        encoder.representations, encoder.strengthen = chosen, settings.presolve
        if settings is not self._settings:
            self._settings = settings
            encoder.policy = replace(
                encoder.policy,
                counter=settings.policy().counter,
                pb=settings.pb,
                is_unary=self._is_open or settings.is_strong,
            )
        return new

    def require(self, conditions: Sequence[Term], new: Sequence[AnyTerm]) -> None:
        self._encoder.require([condition for condition in conditions if condition not in self._required], new)
        self._required.update(conditions)

    def literal(self, condition: Term, both: bool) -> int:
        literal = self._encoder.literal(condition)
        return self._numbers[-self._gates.use(-literal) if both else literal]

    def clauses(self, count: Callable[[int], object] = int) -> list[list[int]]:
        """The clauses since the last time. `count` is told how many are about to be spelled out."""
        clauses: list[list[int]] = []
        for batch in self._gates.batches():
            count(len(batch.clauses) + sum(stamp.length for stamp in batch.stamps))
            clauses += self._numbers.spelled_out(batch)
        return clauses

    def value(self, x: Term, true: Set[int]) -> int | None:
        """Its value if just these variables are `true`, or None if they spell none."""
        if not isinstance(x, Var) or not (layout := self._encoder.layouts.get(x)):
            return x.domain.min
        theirs = [self._numbers.known.get(v, 0) for v in layout.variables]
        own = [
            v if (abs(y) in true) == (y >= 0) else -v for v, y in zip(layout.variables, theirs, strict=True)
        ]
        return layout.read(own) if layout.is_spelled_by(own) else None
