"""The constraints of a user's loop, stamped out one by one straight in their owner's numbering."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from rangeroots.base.cache import Memo
from rangeroots.embedding.formula import EmbeddedFormula
from rangeroots.embedding.numbering import Numbering
from rangeroots.encoders.cnf.encoder import inputs_added
from rangeroots.encoders.encoder import FEW_VALUES, IntegerEncoding
from rangeroots.encoders.options import EncodingOptions
from rangeroots.encoders.patterns import Copy, Pattern, Questions, Request, Shape
from rangeroots.expressions.lower import lower
from rangeroots.expressions.templates import FEWEST_REPEATS, Generalised, ShapeReader, generalised
from rangeroots.expressions.tree import Expr
from rangeroots.kernel.logic import conjuncts
from rangeroots.kernel.terms import Term, Var, subterms
from rangeroots.presolve.implied import implied

# After so many copies, a shape takes its share of the formula's budget for sums, and gets a new allowance.
_COPIES_IN_A_SHARE = 64


class _Loop:
    """What is known of the constraints of one shape."""

    __slots__ = ("circuits", "general", "is_examined", "requests", "uses")

    def __init__(self) -> None:
        self.uses, self.is_examined = 0, False
        self.general: Generalised | None = None
        self.circuits: dict[tuple[IntegerEncoding, ...], Shape] = {}
        self.requests: dict[tuple[int, ...], Request] = {}


class ByShape:
    """Keeps the copy over each list of inputs, so that another constraint on them extends the same one."""

    def __init__(
        self,
        formula: EmbeddedFormula,
        numbering: Numbering,
        options: EncodingOptions,
        check: Callable[[Sequence[Expr]], None],
    ) -> None:
        """`check` may refuse an expression before it is lowered."""
        self._formula, self._fresh, self._options, self._check = formula, numbering.fresh, options, check
        self._read = ShapeReader(self._checked)
        self._loops: dict[Hashable, _Loop] = {}
        self._copies: dict[tuple[Term, ...], Copy] = {}
        self._served: dict[tuple[Request, tuple[Term, ...]], int] = {}
        self._fingerprints: set[int] = set()
        self._encodings = Memo[Term, IntegerEncoding](self._encoding_of)
        answers = Memo[Questions, dict[Term, list[int]]](lambda asked: Memo(partial(self._answers, asked)))
        self._asked = Memo[Pattern, list[Any]](
            lambda x: [(place, answers[own]) for place, own in x.questions]
        )
        self._is_flushed = True

    def _checked(self, expr: Expr) -> Term:
        if not expr.lowered:
            self._check([expr])
        return lower(expr)

    def prepared(
        self, constraint: Expr, signs: tuple[int, ...]
    ) -> tuple[Copy, Request, tuple[Term, ...]] | None:
        """What `write` takes, or None if the constraint is better encoded as terms. It writes nothing."""
        if not (shaped := self._read(constraint)):
            return None
        shape, inputs, leaves, is_shared = shaped
        loop = self._loops.get(shape) or self._loops.setdefault(shape, _Loop())
        loop.uses += 1
        copy = self._copies.get(inputs)
        if not loop.is_examined and (copy or loop.uses >= FEWEST_REPEATS):
            self._check([constraint])
            loop.general, loop.is_examined = generalised(constraint, leaves), True
        if not (general := loop.general):
            self._fingerprints.add(hash(frozenset(inputs)))
            return None
        if not copy:
            is_new = self._fingerprints.isdisjoint(fingerprints := general.fingerprints(inputs))
            self._fingerprints.update(fingerprints)
            if is_shared or not is_new or not (circuit := self._circuit(loop, general, inputs)):
                return None
            copy = self._copies[inputs] = Copy(circuit, ())
        if signs not in loop.requests:
            conditions = general.template.conditions
            if self._options.presolve and not signs:
                conditions = tuple(conjuncts([*conditions, *implied(conditions)]))
            loop.requests[signs] = tuple(((conditions, signs), sign, not signs) for sign in signs or [1])
        return copy, loop.requests[signs], inputs

    def _circuit(self, loop: _Loop, general: Generalised, inputs: Sequence[Term]) -> Shape | None:
        encoder, template = self._formula.encoder, general.template
        if not loop.uses % _COPIES_IN_A_SHARE:
            encoder.share_budget(_COPIES_IN_A_SHARE * sum(map(inputs_added, subterms(template.conditions))))
            loop.circuits.clear()
        try:
            encodings = tuple(map(self._encodings.__getitem__, inputs))
        except KeyError:
            return None
        if encodings not in loop.circuits:
            self._formula.plan([], self._options)
            loop.circuits[encodings] = encoder.shape_for(template.placeholders, encodings)
        return loop.circuits[encodings]

    def _encoding_of(self, x: Term) -> IntegerEncoding:
        """Raises KeyError for a variable whose encoding its first constraint has yet to decide."""
        if not isinstance(x, Var) or x.domain.size == 2:
            return "order"
        layouts = self._formula.encoder.layouts
        return "direct" if x not in layouts and x.domain.size <= FEW_VALUES else layouts[x].encoding

    def write(self, copy: Copy, request: Request, inputs: tuple[Term, ...]) -> int:
        """Hands over the new clauses. Returns the constraint's literal, or 0 if it is asserted."""
        if (literal := self._served.get((request, inputs))) is not None:
            return literal
        pattern = copy.pattern_for(request)
        given = [] if request[0][2] else self._fresh(1) * len(request)
        literal = self._served[request, inputs] = given[0] if given else 0
        for place, answers in self._asked[pattern]:
            given += answers[inputs[place]]
        if not self._is_flushed:
            self._formula.flush()
            self._is_flushed = True
        self._formula.write(copy.extend(pattern, given, self._fresh))
        return literal

    def _answers(self, questions: Questions, x: Term) -> list[int]:
        formula, self._is_flushed = self._formula, False
        if x.args and not all(map(formula.encoder.layouts.__contains__, x.args)):
            formula.plan([x], self._options)
        return formula.numbers_of(formula.encoder.answers(x, questions))
