"""The constraints of a user's loop, stamped out one by one straight in their owner's numbering."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TypeAlias, cast

from rangeroots.base.cache import Memo
from rangeroots.embedding.formula import EmbeddedFormula
from rangeroots.embedding.sharing import Numbering
from rangeroots.encoders import EncodingOptions, Pattern, Questions, Request, cache
from rangeroots.encoders.cnf.encoder import inputs_added
from rangeroots.encoders.encoder import FEW_VALUES, IntegerEncoding
from rangeroots.expressions import Expr, IntVar, lower, templates
from rangeroots.expressions.templates import Generalised, Inputs, fingerprint, generalised
from rangeroots.kernel import Template, Term, Var, conjuncts, subterms
from rangeroots.presolve.implied import implied

# After so many copies, a shape takes its share of the formula's budget for sums, and gets a new allowance.
_COPIES_IN_A_SHARE = 256

Signs: TypeAlias = tuple[int, ...]
"""The signs in which a constraint's literal has its meaning. With none, the constraint is asserted."""
Answers: TypeAlias = dict[int, Sequence[int]]
"""For each input, the owner's literals for the same questions."""
Check: TypeAlias = Callable[[Sequence[Expr]], None]


class _Loop:
    """What is known of the constraints of one shape."""

    __slots__ = ("general", "is_examined", "patterns", "uses")

    def __init__(self, _: Hashable) -> None:
        self.uses, self.is_examined = 0, False
        self.general: Generalised | None = None
        self.patterns: dict[tuple[object, ...], Pattern] = {}
        """The first pattern of a copy, by the signs and the encodings of the inputs."""


class ByShape:
    """Keeps the copy over each list of inputs, so that another constraint on them extends the same one."""

    def __init__(
        self, formula: EmbeddedFormula, numbering: Numbering, options: EncodingOptions, check: Check
    ) -> None:
        """`check` may refuse an expression before it is lowered."""
        self._formula, self._fresh, self._options, self._check = formula, numbering.fresh, options, check
        self._read = templates.ShapeReader(self._checked)
        self._loops = Memo[Hashable, _Loop](_Loop)
        # A copy is its last pattern and its table. Tuples of integers cost the cycle collector nothing.
        self._patterns: dict[Inputs, Pattern] = {}
        self._tables: dict[Inputs, tuple[int, ...]] = {}
        self._fingerprints: set[int] = set()
        self._encodings = Memo[int, IntegerEncoding](self._encoding_of)
        answers = Memo[Questions, Answers](lambda questions: Memo(partial(self._answers, questions)))
        self._asked = Memo[Pattern, list[tuple[int, Answers]]](
            lambda pattern: [(place, answers[questions]) for place, questions in pattern.questions]
        )
        self._is_flushed = True

    def _checked(self, expr: Expr) -> Term:
        if not expr.lowered:
            self._check([expr])
        return lower(expr)

    def prepared(self, constraint: Expr, signs: Signs) -> tuple[Pattern | int, Inputs, Signs] | None:
        """What `write` takes, or None if the constraint is better encoded as terms. This writes nothing."""
        if not (shaped := self._read(constraint)):
            return None
        shape, inputs, leaves, is_shared = shaped
        loop, earlier, seen = self._loops[shape], self._patterns.get(inputs), self._fingerprints
        loop.uses += 1
        if not loop.is_examined and (earlier or loop.uses >= templates.FEWEST_REPEATS):
            self._check([constraint])
            loop.general, loop.is_examined = generalised(constraint, leaves), True
        if (general := loop.general) and earlier:
            request = self._request(general.template, signs)
            return earlier.place_of(request) or cache[earlier, request], inputs, signs
        count, scopes = len(seen), general.scopes if general else ()
        seen.add(fingerprint(inputs))
        for scope in scopes:
            seen.add(fingerprint(scope(inputs)))
        if not general or is_shared or len(seen) <= count + len(scopes):
            return None
        if not loop.uses % _COPIES_IN_A_SHARE:
            added = sum(map(inputs_added, subterms(general.template.conditions)))
            self._formula.encoder.share_budget(_COPIES_IN_A_SHARE * added)
            loop.patterns.clear()
        try:
            kind = signs, tuple(map(self._encodings.__getitem__, inputs))
        except KeyError:
            return None
        if kind not in loop.patterns:
            self._formula.plan([], self._options)
            circuit = self._formula.encoder.shape_for(general.template.placeholders, kind[1])
            loop.patterns[kind] = cache[circuit, self._request(general.template, signs)]
        return loop.patterns[kind], inputs, signs

    def _request(self, template: Template, signs: Signs) -> Request:
        conditions = template.conditions
        if self._options.presolve and not signs:
            conditions = tuple(conjuncts([*conditions, *implied(conditions)]))
        return tuple(((conditions, signs), sign, not signs) for sign in signs or [1])

    def _encoding_of(self, number: int) -> IntegerEncoding:
        """An input's encoding. Raises KeyError for a variable whose first constraint has yet to decide it."""
        if not isinstance(declared := self._read.expressions[number], IntVar) or declared.domain.size == 2:
            return "order"
        x, layouts = cast(Var, self._read.term(number)), self._formula.encoder.layouts
        return "direct" if x not in layouts and x.domain.size <= FEW_VALUES else layouts[x].encoding

    def write(self, pattern: Pattern | int, inputs: Inputs, signs: Signs) -> int:
        """Hands over the new clauses, and gives the literal. If it was done before, `pattern` is a place."""
        table = [*self._tables.get(inputs, (0,))]
        if isinstance(pattern, int):
            return table[pattern] if signs else 0
        literal = self._fresh(1)[0] if signs else 0
        table += [literal] * len(signs)
        for place, answers in self._asked[pattern]:
            table += answers[inputs[place]]
        if not self._is_flushed:
            self._formula.flush()
            self._is_flushed = True
        if pattern.size >= len(table):
            table += self._fresh(pattern.size + 1 - len(table))
        self._patterns[inputs], self._tables[inputs] = pattern, tuple(table)
        self._formula.write(pattern.clauses_over(table))
        return literal

    def _answers(self, questions: Questions, number: int) -> Sequence[int]:
        formula = self._formula
        if literal := formula.booleans.get(number) or -formula.booleans.get(~number, 0):
            return (literal,) * len(questions)
        term, self._is_flushed = self._read.term(number), False
        if term.args and not all(map(formula.encoder.layouts.__contains__, term.args)):
            formula.plan([term], self._options)
        return tuple(formula.numbers_of(formula.encoder.answers(term, questions)))
