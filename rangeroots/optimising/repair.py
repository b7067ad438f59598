"""A solution that breaks as few constraints as possible."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace

from rangeroots.base.clock import deadline_after, seconds_left, until
from rangeroots.base.errors import TimeLimit
from rangeroots.base.tuning import tuning
from rangeroots.language.functions import all_of
from rangeroots.language.model_data import ModelData
from rangeroots.language.statement import Statement
from rangeroots.optimising.session import Request, Session
from rangeroots.solving.conflicts import Suspects, shrunk
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.unbounded import hedged


def repaired(data: ModelData, kept: Sequence[Statement], request: Request, settings: Settings) -> Result:
    """Each constraint that is not kept gets a penalty of 1, in place of the model's own goal."""
    try:
        suspects = Suspects(data, kept, request.assumed)
    except TimeLimit:
        return Result("unknown")
    soft = [Statement(s.constraint, s.label, s.position, 1) for s in suspects.terms]
    relaxed = replace(data, statements=list(kept), soft=soft, objective=None)
    if not soft:
        relaxed.aim("minimize", 0)
    with suppress(TimeLimit), until(deadline_after(_seconds_to_presolve(settings))):
        for conflict in _plain_conflicts(suspects):
            relaxed.state([~all_of(conflict)], None)
    with closing(Session(relaxed, settings)) as session:
        result = hedged(relaxed, session.solve(request), request.assumed)
    originals = dict(zip(soft, suspects.terms, strict=True))
    return replace(result, broken=[originals[statement] for statement in result.broken])


def _seconds_to_presolve(settings: Settings) -> float:
    return min(tuning.seconds_to_presolve_a_repair, max(0, seconds_left()) / 4) if settings.presolve else 0


def _plain_conflicts(suspects: Suspects) -> Iterator[list[Statement]]:
    """Disjoint ones that presolving sees. Once they are soft it cannot, and the solver may never."""
    left = list(suspects.terms)
    while suspects.presolve_refutes(left):
        yield (conflict := shrunk(left, suspects.presolve_refutes))
        if not (blamed := set(conflict)):
            return
        left = [statement for statement in left if statement not in blamed]
