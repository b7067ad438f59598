"""Which encoder a formula gets, and how that represents each integer."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rangeroots.encoders.cnf.representations import ALL_DIRECT, Representations, representations_for
from rangeroots.encoders.encoder import MOST_LISTED
from rangeroots.encoders.sizes import check_size, suits_words
from rangeroots.kernel.terms import Term, Var, subterms


class EncodingPlan(NamedTuple):
    """How one formula is to be encoded."""

    uses_words: bool
    representations: Representations

    @staticmethod
    def of(
        encoding: str | None,
        terms: Sequence[Term],
        variables: Sequence[Var],
        order_budget: int | None = None,
        direct: Collection[Var] = (),
    ) -> "EncodingPlan":
        """Without an `order_budget` every narrow variable is direct. Raises TooLarge for a vast formula."""
        is_mixed = order_budget is not None and encoding != "bv"
        every = list(subterms([*terms, *variables]))
        chosen = representations_for(every, order_budget or 0, direct) if is_mixed else ALL_DIRECT
        ordered = {x for x in chosen.order if x.domain.size <= MOST_LISTED}
        uses_words = encoding == "bv" if encoding else suits_words(every, variables, ordered)
        check_size(every, per_value=not uses_words and not chosen.binary)
        return EncodingPlan(uses_words, chosen)
