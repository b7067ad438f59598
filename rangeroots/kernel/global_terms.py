"""The constraints that stay whole until a solver that lacks them asks for their decomposition."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple, assert_never

from rangeroots.base import ONE, Domain, limits
from rangeroots.kernel import automata
from rangeroots.kernel.arithmetic import product
from rangeroots.kernel.logic import at_most, conjunction, disjunction, equal, linear
from rangeroots.kernel.numbers import weight
from rangeroots.kernel.sets import items_of, roots
from rangeroots.kernel.terms import FALSE, TRUE, Const, Cumulative, Global, NoOverlap, SetConst, Table, Term


class _Task(NamedTuple):
    """The terms of one task."""

    start: Term
    length: Term
    end: Term
    demand: Term


def _tasks(starts: Sequence[Term], lengths: Sequence[Term], demands: Sequence[Term]) -> list[_Task]:
    limits.check("clauses", len(starts) ** 2, f"pairing {len(starts):,} tasks")
    ends = [linear([(1, start), (1, length)]) for start, length in zip(starts, lengths, strict=True)]
    return list(map(_Task, starts, lengths, ends, demands))


def _apart(a: _Task, b: _Task) -> Term:
    is_empty = [equal(task.length, FALSE) for task in (a, b) if 0 in task.length.domain]
    return disjunction([at_most(a.end, b.start), at_most(b.end, a.start), *is_empty])


def in_pairs(term: NoOverlap) -> Term:
    tasks = _tasks(term.starts, term.lengths, [TRUE] * len(term.starts))
    signs = [at_most(Const(0), length) for length in term.lengths]
    return conjunction([*signs, *(_apart(a, b) for a, b in combinations(tasks, 2))])


def _load(tasks: Sequence[_Task], moment: Term) -> Term:
    """The demands of the tasks that cover a moment."""
    first, last = moment.domain.min, moment.domain.max
    near = [task for task in tasks if task.start.domain.min <= last and first < task.end.domain.max]
    covers = [conjunction([at_most(task.start, moment), at_most(moment, task.end, -1)]) for task in near]
    if all(isinstance(task.demand, Const) for task in near):
        covering = roots(Domain.between(1, len(near)), items_of(covers), SetConst(ONE))
        return weight({i: task.demand.domain.min for i, task in enumerate(near, 1)}, covering)
    return linear((1, product(task.demand, cover)) for task, cover in zip(near, covers, strict=True))


def by_moments(term: Cumulative) -> Term:
    """The time decomposition, or where the moments are many the task decomposition (Schutt et al. 2011).

    The load only rises where a task starts. Two tasks that are too large together must also not overlap.
    """
    tasks, capacity = _tasks(term.starts, term.lengths, term.demands), term.capacity
    times = Domain.union(start.domain for start in term.starts)
    moments = term.starts if times.is_wide(len(tasks)) else list(map(Const, times))
    limits.check("clauses", len(moments) * len(tasks), f"the load of {len(tasks):,} tasks", "split it")
    room = capacity.domain.max
    clashes = ((a, b) for a, b in combinations(tasks, 2) if a.demand.domain.min + b.demand.domain.min > room)
    signs = (at_most(Const(0), x) for x in (*term.lengths, *term.demands, capacity))
    loads = (at_most(_load(tasks, moment), capacity) for moment in moments)
    return conjunction([*signs, *loads, *(_apart(a, b) for a, b in clashes)])


def decomposed(term: Global) -> Term:
    match term:
        case Table(terms, rows):
            return automata.table(terms, rows)
        case NoOverlap():
            return in_pairs(term)
        case Cumulative():
            return by_moments(term)
    assert_never(term)


def whole(term: Global) -> Term:
    """The term, or its truth if all its operands are constants."""
    return decomposed(term) if all(isinstance(x, Const) for x in term.args) else term
