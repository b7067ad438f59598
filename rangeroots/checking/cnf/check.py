"""The steps of `check_cnf`."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from random import Random
from typing import Any

from rangeroots.base import TimeLimit, as_constant, deadline_after, located, one_of, seconds_left, until
from rangeroots.checking.cnf.disagreements import Comparison, LostSolutions, non_solution
from rangeroots.checking.cnf.strength import narrowings_of, weakness
from rangeroots.checking.report import Counterexample, Report
from rangeroots.languages.model_file.reader import read_model
from rangeroots.model import Model

_ONE_BY_ONE = 1000


def check_cnf(
    model: Model | Mapping[str, Any],
    clauses: Iterable[Iterable[int]],
    literals: Mapping[Any, Any],
    *,
    level: str = "sound",
    seed: int = 0,
    time_limit: float = 20,
) -> Report:
    """Checks that `clauses` have exactly the solutions of the `model`, and returns a Report.

    `literals[name][value]` is the literal that says so; for a set, that it holds the value. At the `level`
    "domain", unit propagation must also remove every unsupported value, and at "bounds" every such bound.
    `seed` picks the samples. If `time_limit` seconds pass before all is settled, the report is not `proved`.
    """
    one_of("level", level, ("sound", "correct", "bounds", "domain"))
    with located("seed"):
        seed = as_constant(seed)
    comparison = Comparison(model._data if isinstance(model, Model) else read_model(model), clauses, literals)
    found: list[Counterexample] = []
    proved = False
    with suppress(TimeLimit), until(deadline_after(time_limit)), ExitStack() as cleanup:
        search = LostSolutions(comparison, cleanup, seed)
        settled = search.one_by_one(_ONE_BY_ONE)
        found += filter(None, [search.lost])
        found[:0] = filter(None, [non_solution(comparison)])
        complete = True
        if level in ("bounds", "domain") and not found:
            narrowings, complete = narrowings_of(comparison, Random(seed))
            found += filter(None, [weakness(comparison, narrowings, level == "bounds")])
        if not settled and not found:
            with suppress(TimeLimit), until(deadline_after(max(0, seconds_left()) * 0.7)):
                settled = search.by_strategies()
            settled = settled or search.one_by_one(None)
            found += filter(None, [search.lost])
        proved = settled and complete
    claims = ["that it has exactly the model's solutions", "that unit propagation leaves only their values"]
    if level == "bounds":
        claims[1] = "that unit propagation leaves only supported bounds"
    count = 2 if level in ("bounds", "domain") else 1
    checked, unchecked = ", and ".join(claims[:count]), claims[count:]
    return Report("the CNF", comparison.cases, found, 0, seed, proved or bool(found), checked, unchecked)
