"""`Model.cover`: from a model to its choices, and from the rows found back to solutions."""

from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import accumulate, combinations, pairwise, takewhile
from math import inf
from random import Random
from time import monotonic
from typing import Any

from rangeroots.base import NEVER, LiveLine, as_collection, at_least, check_time, limits, seconds_left, until
from rangeroots.base.errors import ModelError, SolverError, TimeLimit, digits, located
from rangeroots.covering.coverage import Coverage, bits_of
from rangeroots.covering.search import Oracle, Search
from rangeroots.exporting.formulas import Cnf
from rangeroots.expressions import ModelData, SetVar, Variable, lower, verdict
from rangeroots.kernel.terms import TRUE, Term
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings

# Without a time limit, shortening ends after so many steps in vain.
_PATIENCE = 3000
# Rows are held against the definitions for as long as that takes no more.
_SECONDS_TO_VERIFY = 0.1
_BYTES_OF_A_PREFIX = 200


class Cover(list[Result]):
    """Solutions that have every possible combination. No such list is shorter than `lower_bound`."""

    lower_bound = 0


def _check_size(sizes: Sequence[int], t: int) -> None:
    counts = [1] + [0] * t
    for size in sizes:
        check_time()
        counts[1:] = [min(10**30, own + fewer * size) for fewer, own in pairwise(counts)]
    advice = "lower t, project on fewer variables or narrow their domains"
    limits.check("combinations", counts[t], f"the number of combinations of {t} values", advice)
    memory = counts[max(1, t - 1)] * (_BYTES_OF_A_PREFIX + sum(sizes) // 2)
    limits.check("megabytes", memory >> 20, "the memory for the combinations", advice)


def _values(x: Variable) -> list[Any]:
    if isinstance(x, SetVar):
        return [own for size in range(x.domain.size + 1) for own in combinations(x.domain, size)]
    return list(map(x.named, x.domain))


def covering_array(
    data: ModelData, t: int, xs: Sequence[Variable], start: Any, settings: Settings, progress: bool | None
) -> Cover:
    with located("t"):
        t = max(1, min(at_least(1, t), len(xs)))
    _check_size([1 << min(x.domain.size, 100) if isinstance(x, SetVar) else x.domain.size for x in xs], t)
    with located("start"):
        given = [data.values_in(x, codes=False) for x in as_collection(start or (), "a list of solutions")]
    formula = Cnf(data, settings)
    assumed = [[formula.literal_of(lower(x == value)) for x, value in row.items()] for row in given]
    # The first variable has one value, which every solution takes.
    tests: list[list[Term]] = [[TRUE], *([lower(x == value) for value in _values(x)] for x in xs)]
    variables = [range(*ends) for ends in pairwise(accumulate(map(len, tests), initial=0))]
    literals, constrained = [formula.literal_of(x) for own in tests for x in own], formula.constrained
    free = sum(bits_of(own) for x, own in zip(xs, variables[1:], strict=True) if x.key not in constrained)
    with closing(Oracle(formula, literals, free)) as oracle, LiveLine(progress) as line:
        models = list(map(oracle.model, assumed))
        if None in models:
            raise ModelError(f"start[{models.index(None)}]: no solution has these values")
        if (first := oracle.model([])) is None:
            return Cover()
        began, kept = monotonic(), [model for model in models if model]
        formula.decode(first)
        seconds_for_a_row, coverage = 2 * (monotonic() - began), Coverage(variables, t)
        for model in kept or [first] * (not xs):
            coverage.add(oracle.row_of(model))
        search = Search(coverage, oracle, oracle.row_of(first), Random(digits(settings.seed or 0)))
        for share in search.completing():
            line.show(partial("covering: {:,} rows, {:.0%}".format, len(coverage.rows), share))
        bound, best, idle = max(len(kept), search.lower_bound()), list(coverage.rows), 0
        anchors, patience = dict(oracle.models), _PATIENCE if seconds_left() == inf else inf
        with suppress(TimeLimit):
            for is_complete in search.shortening(len(kept)) if len(best) > bound else ():
                if is_complete:
                    best, anchors, idle = list(coverage.rows), dict(oracle.models), 0
                line.show(partial("shortening: {:,} rows, at least {:,}".format, len(best), bound))
                is_late = seconds_left() < len(best) * seconds_for_a_row + _SECONDS_TO_VERIFY
                if len(best) == bound or is_late or (idle := idle + 1) > patience:
                    break
        with until(NEVER):
            oracle.models = anchors
            rows = _results(data, formula, [*kept, *map(oracle.model_of, best[len(kept) :])])
    rows.lower_bound = bound
    return rows


def _results(data: ModelData, formula: Cnf, models: Iterable[list[int]]) -> Cover:
    rows = Cover(Result("sat", formula.decode(model), _owner=data.owner) for model in models)
    stop = monotonic() + _SECONDS_TO_VERIFY
    for row in takewhile(lambda _: monotonic() < stop, reversed(rows)):
        if not (found := verdict(data, row)):
            raise SolverError(f"a row of the covering array is no solution: it {found}")
    return rows
