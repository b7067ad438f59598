"""Automata unrolled along a list of terms, with no state that leads nowhere and no two that lead on alike."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from operator import itemgetter

from rangeroots.base.clock import check_time, timed
from rangeroots.base.domain import Domain
from rangeroots.base.limits import limits
from rangeroots.kernel.logic import conjunction, disjunction, within
from rangeroots.kernel.numbers import lookup
from rangeroots.kernel.terms import FALSE, TRUE, Accepts, Arc, Const, Term

Exits = frozenset[tuple[int, int]]
"""The arcs that leave one state, each as a value and the next state."""


def unrolled(
    terms: Sequence[Term], transitions: Iterable[Sequence[int]], start: int, accepting: Container[int]
) -> Term:
    """Some run from `start` that reads the terms ends in one of `accepting`."""
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for state, value, following in transitions:
        leaving[state].append((state, value, following))
    layers, reached, size = [], {start}, 0
    for x in terms:
        check_time()
        layers.append([arc for state in reached for arc in leaving[state] if arc[1] in x.domain])
        reached = {following for _, _, following in layers[-1]}
        size += len(layers[-1])
        limits.check("clauses", size, "the unrolled automaton")
    return reduced(terms, layers, start, [state for state in reached if state in accepting])


def table(terms: Sequence[Term], rows: Sequence[Sequence[int | str]]) -> Term:
    """The terms equal one of the rows, in which "*" is any value. Rows share the states of their prefixes."""
    read, layers, states = [], [], [0] * len(rows)
    for place, x in enumerate(terms):
        following: dict[tuple[int, int | str], int] = {}
        steps = zip(states, map(itemgetter(place), rows), strict=True)
        states = [following.setdefault(step, len(following)) for step in timed(steps)]
        entries = {entry for _, entry in following}
        listed = Domain.of(entry for entry in entries if isinstance(entry, int))
        if "*" in entries and (unlisted := x.domain - listed).size > 1:
            # Only "*" matches these values, so one of them stands for all.
            x = lookup(zip(listed, listed, strict=True), x, unlisted.min)
        limits.check("clauses", len(following) * (x.domain.size if "*" in entries else 1), "the table")
        read.append(x)
        layers.append(
            [
                (state, value, successor)
                for (state, entry), successor in timed(following.items())
                for value in (x.domain if isinstance(entry, str) else (entry,))
            ]
        )
    return accepts(read, layers) if rows else FALSE


def accepts(terms: Sequence[Term], layers: Sequence[Sequence[Arc]]) -> Term:
    """The layers of an `Accepts`, over other terms."""
    kept, reached = [], {0}
    for x, layer in zip(terms, layers, strict=True):
        check_time()
        kept.append([arc for arc in layer if arc[0] in reached and arc[1] in x.domain])
        reached = {following for _, _, following in kept[-1]}
    return reduced(terms, kept, 0, reached)


def reduced(terms: Sequence[Term], layers: Sequence[Sequence[Arc]], start: int, ends: Iterable[int]) -> Term:
    """Goes backwards. States with the same exits become one, and the layer of a constant is skipped."""
    exits: dict[int, Exits] = dict.fromkeys(ends, frozenset())
    varying: list[Term] = []
    kept: list[tuple[Arc, ...]] = []
    for x, layer in zip(reversed(terms), reversed(layers), strict=True):
        check_time()
        found: dict[int, set[tuple[int, int]]] = defaultdict(set)
        numbers: dict[Exits, int] = {}
        for state, value, following in timed(sorted(layer)):
            if following not in exits:
                continue
            if isinstance(x, Const):
                found[state] |= exits[following]
            else:
                found[state].add((value, numbers.setdefault(exits[following], len(numbers))))
        if not isinstance(x, Const):
            kept += [_arcs(numbers)] if varying else []
            varying.append(x)
        exits = {state: frozenset(own) for state, own in timed(found.items())}
    if start not in exits or not varying:
        return TRUE if start in exits else FALSE
    varying, kept = varying[::-1], [_arcs([exits[start]]), *kept[::-1]]
    if all(following == 0 for layer in kept for _, _, following in layer):
        return conjunction(map(within, varying, map(values_in, kept)))
    return Accepts(tuple(varying), tuple(kept))


def _arcs(exits_by_state: Iterable[Exits]) -> tuple[Arc, ...]:
    return tuple(
        (state, *pair) for state, exits in enumerate(timed(exits_by_state)) for pair in sorted(exits)
    )


def values_in(layer: Iterable[Arc]) -> Domain:
    return Domain.of([value for _, value, _ in layer])


def edges_in(layer: Iterable[Arc]) -> dict[tuple[int, int], list[int]]:
    """For each state and next state, the values that lead from one to the other."""
    edges = defaultdict(list)
    for state, value, following in timed(layer):
        edges[state, following].append(value)
    return edges


def as_runs(term: Accepts) -> Term:
    """An automaton in connectives: a state is reached if a value leads there from one that is."""
    reached: dict[int, Term] = {0: TRUE}
    for x, layer in zip(term.terms, term.layers, strict=True):
        ways = defaultdict(list)
        for (state, following), values in edges_in(layer).items():
            ways[following].append(conjunction([reached[state], within(x, Domain.of(values))]))
        reached = {state: disjunction(found) for state, found in ways.items()}
    return reached[0]
