"""A formula over someone else's literals, which grows piece by piece."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from rangeroots.embedding.sharing import Numbering
from rangeroots.encoders import Clause, CnfFormula, Compactor, EncodingOptions, EncodingPlan, Sink, check_size
from rangeroots.encoders.cnf.representations import ALL_DIRECT, ORDER_BUDGET, representations_for
from rangeroots.encoders.cnf.templates import StampingEncoder
from rangeroots.encoders.encoder import FEW_VALUES, IntegerEncoding
from rangeroots.kernel.terms import AnyTerm, Term, Var, subterms


class EmbeddedFormula(CnfFormula):
    """A formula in its owner's numbering. Later conditions reuse the gates and counters of earlier ones."""

    encoder: StampingEncoder
    _numbers: Compactor

    def __init__(self, sink: Sink, numbering: Numbering, *, both_ways: bool, is_open: bool = False) -> None:
        """Starts empty. If it `is_open` to later conditions, which may want a strength, counts stay unary."""
        plan, numbers = EncodingPlan(False, ALL_DIRECT), Compactor(numbering.fresh)
        super().__init__(sink, EncodingOptions(), plan, numbers=numbers, both_ways=both_ways)
        self._is_open = is_open
        self._options: EncodingOptions | None = None
        self._required: set[Term] = set()
        self.booleans: dict[Hashable, int] = {}
        """The owner's literal for the key of each Boolean. It is adopted only once a term needs it."""

    def adopt_booleans(self, terms: Iterable[AnyTerm]) -> None:
        for x in terms if self.booleans else ():
            if type(x) is Var and x.key in self.booleans and x not in self.encoder.layouts:
                self.adopt(x, "order", [self.booleans[x.key]], True)

    def adopt(self, x: Var, encoding: IntegerEncoding, literals: Sequence[int], is_constrained: bool) -> None:
        """Spells a variable with the owner's literals."""
        self._numbers.bind(self.encoder.declare_as(x, encoding, is_constrained).variables, literals)

    def adopt_direct(self, x: Var, table: Mapping[int, int], is_constrained: bool) -> None:
        """Adopts the literal of each value in `table`. Values that the variable lacks are ruled out."""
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
            self._numbers.bind(ours := self.gates.block(len(clause)), clause)
            self.gates.write([tuple(ours)])

    def is_binary(self, x: Var) -> bool:
        return x in self.encoder.layouts and self.encoder.layouts[x].encoding == "binary"

    def plan(self, conditions: Sequence[Term], options: EncodingOptions) -> list[AnyTerm]:
        """Returns the terms that are new, and chooses their encodings, or refuses them as too large."""
        encoder, new = self.encoder, self.encoder.new_terms(conditions)
        self.adopt_booleans(new)
        has_choice = not options.is_strong and any(type(x) is Var and x.domain.size > FEW_VALUES for x in new)
        chosen = representations_for(list(subterms(conditions)), ORDER_BUDGET) if has_choice else ALL_DIRECT
        check_size(new, per_value=not chosen.binary)
        encoder.representations, encoder.strengthen = chosen, options.presolve
        if options is not self._options:
            self._options = options
            counter, is_unary = options.policy().counter, self._is_open or options.is_strong
            encoder.policy = replace(encoder.policy, counter=counter, pb=options.pb, is_unary=is_unary)
        return new

    def require(self, conditions: Sequence[Term], new: Sequence[AnyTerm]) -> None:
        self.encoder.require([condition for condition in conditions if condition not in self._required], new)
        self._required.update(conditions)
