"""What `solve` is to make as small or as large as it can."""

from collections.abc import Sequence
from math import prod
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from rangeroots.base import Domain, ModelError, Shaped, bottom_up, is_foreign_array, unboxed
from rangeroots.expressions.expr import BoolExpr, IntExpr, as_int
from rangeroots.expressions.functions import all_of, any_of, compare
from rangeroots.expressions.naming import refuse_names
from rangeroots.expressions.statement import Penalties, Statement, rebuilt
from rangeroots.expressions.tree import Expr

Score: TypeAlias = int | tuple[int, ...]
"""The value of an objective: a tuple if it is ranked."""


class Objective(NamedTuple):
    """One term, or several in order of priority."""

    sense: str
    """"minimize" or "maximize"."""
    terms: tuple[IntExpr, ...]
    is_ranked: bool = False
    """Whether the objective was given as a list, even of one term."""
    counted_penalties: frozenset[int] = frozenset()
    """The positions of the soft constraints whose penalties its terms hold already."""
    penalties: tuple[Penalties, ...] = ()
    """The parts of its terms that grow with the model."""

    @staticmethod
    def of(sense: str, given: Any) -> "Objective":
        if (isinstance(given, Shaped) or is_foreign_array(given)) and len(given) > 1:
            raise ModelError(
                "an array could mean its sum, or its members in order of priority: write xs.sum() or list(xs)"
            )
        is_ranked = isinstance(listed := unboxed(given), list | tuple)
        if is_ranked and not listed:
            raise ModelError("expected a term, or a list of terms in order of priority, not an empty list")
        refuse_names(terms := tuple(map(as_int, listed if is_ranked else [given])))
        return Objective(sense, terms, is_ranked)

    def holding(self, soft: Sequence[Statement]) -> "Objective":
        """This objective, with a note of which of these constraints' costs it holds."""
        parts = set(bottom_up(self.terms, attrgetter("children")))
        return self._replace(
            counted_penalties=self.counted_penalties | {s.position for s in soft if s.cost in parts},
            penalties=tuple(part for part in parts if isinstance(part, Penalties)),
        )

    def updated(self, soft: Sequence[Statement]) -> "Objective":
        """This objective, with the soft constraints that were added since in its `penalties`."""
        fresh: dict[Expr, Expr] = {old: Penalties.of(soft, old.group) for old in self.penalties}
        if all(len(old.args) == len(new.args) for old, new in fresh.items()):
            return self
        for expr in list(bottom_up(self.terms, attrgetter("children"), set(fresh))):
            if any(child in fresh for child in expr.children):
                fresh[expr] = rebuilt(expr, fresh)
        return self._replace(terms=tuple(as_int(fresh.get(term, term)) for term in self.terms)).holding(soft)

    @property
    def sign(self) -> int:
        """The factor that turns a term into a cost, which is always to be low."""
        return -1 if self.sense == "maximize" else 1

    @property
    def written(self) -> IntExpr | list[IntExpr]:
        return list(self.terms) if self.is_ranked else self.terms[0]

    @property
    def is_defined(self) -> BoolExpr:
        """The constraint that every term is defined. A comparison is false where a side is undefined."""
        return all_of(compare(term, "==", term) for term in self.terms)

    def factors(self, domains: Sequence[Domain]) -> list[int]:
        """The weights that make one term of all: a step of each outweighs the range of the later ones."""
        spans = [values.max - values.min + 1 for values in domains]
        return [prod(spans[rank + 1 :]) for rank in range(len(spans))]

    def score(self, values: Sequence[int]) -> Score:
        return tuple(values) if self.is_ranked else values[0]

    def better_than(self, score: Score) -> BoolExpr:
        pairs = list(zip(self.terms, score if isinstance(score, tuple) else [score], strict=True))
        ties = [compare(term, "==", value) for term, value in pairs]
        gains = [compare(term, "<" if self.sign > 0 else ">", value) for term, value in pairs]
        return any_of(all_of([*ties[:rank], gain]) for rank, gain in enumerate(gains))
