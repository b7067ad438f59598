"""The values that occur in some solution, read off a circuit or found by search."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from rangeroots.base.domain import BINARY
from rangeroots.counting.question import Question
from rangeroots.expressions.lower import lower
from rangeroots.kernel.logic import conjuncts, negate
from rangeroots.kernel.terms import Term, Within
from rangeroots.solving.supports import Seen, seen_by_search, supports
from rangeroots.whole_model.lowered import LoweredModel
from rangeroots.whole_model.unbounded import require_bounds


def _is_clause(condition: Term) -> bool:
    tests = conjuncts([negate(condition)])
    return all(isinstance(x, Within) and x.subject.domain == BINARY and not x.subject.args for x in tests)


def possible_values(question: Question) -> dict[str, Any] | None:
    """From the model's circuit if there is one, and else by search."""
    require_bounds(question.data, question.assumed)
    seen: Seen | None
    if compiled := question.compiled():
        lowered, job = compiled
        by_key = defaultdict[Hashable, list[int]](list)
        for (x, value), count in job.circuit.tallies().items() if job.circuit else ():
            by_key[x.key] += [value] * (count > 0)
        seen = by_key if job.circuit and job.circuit.total else None
    else:
        settings, also = question.settings, list(map(lower, question.assumed))
        lowered = LoweredModel(question.data, replace(settings, presolve=False), also=also)
        # On clauses, presolving finds nothing that the solver's unit propagation does not.
        if settings.presolve and not all(map(_is_clause, lowered.conditions)):
            lowered = LoweredModel(question.data, settings, also=also)
        seen = seen_by_search(lowered, question.projected, settings)
    return None if seen is None else supports(lowered, question.projected, seen)
