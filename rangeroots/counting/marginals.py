"""Questions by value: how many solutions have each, and which values occur at all."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from rangeroots.base import BINARY, Domain, check_time, timed
from rangeroots.counting.counter import Counting, counting
from rangeroots.counting.job import Job, Listing, factors_of, total_of_free
from rangeroots.counting.question import Plan, Question
from rangeroots.counting.weights import EVEN, product
from rangeroots.decision_diagrams.pieces import WIDEST_TO_COMPILE
from rangeroots.expressions import BoolExpr, Expr, IntExpr, SetVar, Variable, cells, lower, lower_partial
from rangeroots.kernel import Term, Var, Within, conjuncts, equal, negate, variables_in, within
from rangeroots.solving.supports import Seen, refuse_too_many_values, seen_by_search, supports
from rangeroots.whole_model import LoweredModel, blaming_size, require_bounds

_KEY_OF_THE_TERM = -1


def _by_value(counter: Counting, job: Job, wanted: Hashable | None = None) -> dict[Hashable, dict[int, int]]:
    """For each projected cell, or only the one `wanted`, the total at each value that has a solution."""
    if not (factors := factors_of(job)):
        return {}

    def is_wanted(x: Var) -> bool:
        return wanted in (None, x.key)

    races = counter.begun(factors, lambda part: Listing(part, tallied=any(map(is_wanted, part.projected))))
    for race in races or ():
        race.finish(None)
    totals = [race.total or 0 for race in races or ()]
    if races is None or not (whole := product(totals) * total_of_free(factors.free, job.weights)):
        return {}
    found: dict[Hashable, dict[int, int]] = {x.key: {} for x in job.projected if is_wanted(x)}
    for race, total in zip(races, totals, strict=True):
        check_time()
        others = whole // total
        for (x, value), count in timed(race.solutions.tallies().items()) if race.listing.is_tallied else ():
            if count and is_wanted(x):
                found[x.key][value] = count * others
    for x in filter(is_wanted, factors.free):
        weighing = job.weights.get(x.key, EVEN)
        others = whole // weighing.total(x.domain)
        found[x.key] = {v: weighing(v) * others for v in timed(x.domain.listed()) if weighing(v)}
    return found


def _as_counter(question: Question, counts: Mapping[int, int], of: Expr) -> Counter[Any]:
    as_key = bool if isinstance(of, BoolExpr) else of.named
    return Counter({as_key(value): question.weights.amount(counts[value]) for value in timed(sorted(counts))})


def marginals(question: Question, plan: Plan) -> dict[str, Any]:
    question.refuse_negative_weights()
    with counting(question, plan) as counter:
        lowered, job = counter.question.lowered(every_cell=True)
        with blaming_size(lowered.data):
            refuse_too_many_values(job.projected, job.conditions, job.settings)
            by_cell = _by_value(counter, job)

    def of(x: Variable) -> Counter[Any]:
        if isinstance(x, SetVar):
            by_member = {v: by_cell.get((x.key, v), {}).get(1, 0) for v in x.domain}
            return _as_counter(question, {v: count for v, count in by_member.items() if count}, x)
        return _as_counter(question, by_cell.get(x.key, {}), x)

    found = question.data.by_name({x.key: of(x) for x in question.projected})
    return {name: counts for name, counts in found.items() if question.data.declarations[name].members}


def distribution(question: Question, by: IntExpr, plan: Plan) -> Counter[Any]:
    """The term is given a variable of its own, so that one diagram has all the rows."""
    question.refuse_negative_weights()
    term, is_defined = lower_partial(by)
    projected = {cell.key for x in question.projected for cell in cells(x) if isinstance(cell, Var)}
    is_disjoint = projected.issuperset(x.key for x in variables_in([term, is_defined]))
    result = term if isinstance(term, Var) else Var(_KEY_OF_THE_TERM, term.domain)
    with counting(question, plan, disjoint=is_disjoint) as counter:
        extra = [] if result.key in projected else [result]
        lowered, job = counter.question.lowered([is_defined, equal(result, term)], extra, every_cell=True)
        result = lowered.as_narrowed(result)
        is_narrow = result.domain.size <= WIDEST_TO_COMPILE
        with blaming_size(lowered.data):
            is_compiled = plan.method in ("auto", "circuit", "diagram") and not plan.is_shared
            if is_narrow and is_compiled:
                # A solution may count in every row, if the term has a variable that is not projected.
                counter.progress.orbit_size = 1 if is_disjoint else result.domain.size
                return _as_counter(question, _by_value(counter, job, result.key).get(result.key, {}), by)
            refuse_too_many_values([result], job.conditions, job.settings)
            values = _values_of(result, job)
        rows = {value: counter.count(is_defined, within(term, Domain.single(value))) for value in values}
    as_key = bool if isinstance(by, BoolExpr) else by.named
    return Counter({as_key(value): count for value, count in rows.items() if count})


def _values_of(x: Var, job: Job) -> list[int]:
    if x.domain.size == 1:
        return [x.domain.min]
    with replace(job, projected=[x]).start() as enumeration:
        return sorted(value for (value,) in enumeration)


def _is_clause(condition: Term) -> bool:
    tests = conjuncts([negate(condition)])
    return all(isinstance(x, Within) and x.subject.domain == BINARY and not x.subject.args for x in tests)


def possible_values(question: Question) -> dict[str, Any] | None:
    """The values that occur in some solution: from the model's circuit if it has one, else by search."""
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
