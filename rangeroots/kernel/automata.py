"""Automata unrolled along a list of terms, with no state that leads nowhere and no two that lead on alike."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from itertools import compress
from operator import itemgetter, not_
from typing import NamedTuple, TypeAlias

from rangeroots.base import Domain, check_time, limits, timed
from rangeroots.kernel.logic import conjunction, disjunction, within
from rangeroots.kernel.numbers import lookup
from rangeroots.kernel.terms import FALSE, TRUE, Accepts, Arc, Term

Rows: TypeAlias = tuple[tuple[int | str, ...], ...]
Layers: TypeAlias = tuple[tuple[Arc, ...], ...]
Arcs: TypeAlias = Sequence[Sequence[Arc]]
Exits = frozenset[tuple[int, int]]
"""The arcs that leave one state, each as a value and the next state."""

# Each "*" takes an arc for every value. With more arcs than this, a table is just a choice of a row.
_ARCS_PER_ROW = 64
_SHAPES_KEPT = 32


class _Graph(NamedTuple):
    """The layers of those terms of a list that are not constant."""

    places: Sequence[int]
    layers: Layers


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


def table(terms: Sequence[Term], rows: Rows) -> Term:
    """The terms equal one of the rows, in which "*" is any value."""
    if (trie := _trie(tuple([x.domain for x in terms]), rows)) is None:
        own = ([(x, v) for x, v in zip(terms, row, strict=True) if isinstance(v, int)] for row in timed(rows))
        return disjunction(conjunction(within(x, Domain.single(v)) for x, v in row) for row in own)
    read = [
        x if own == x.domain else lookup(zip(listed, listed, strict=True), x, (own - listed).min)
        for x, (own, listed) in zip(terms, trie[0], strict=True)
    ]
    return _over(read, trie[1])


# The constraints of a model often share a table, over variables with the same domains.
@lru_cache(_SHAPES_KEPT)
def _trie(domains: Sequence[Domain], rows: Rows) -> tuple[list[tuple[Domain, Domain]], _Graph | None] | None:
    """The prefix tree of the rows, and for each column the values that it reads and that it lists."""
    for place in sorted(range(len(domains)), key=lambda place: domains[place].size):
        column = list(map(itemgetter(place), rows))
        if strays := {v for v in timed(set(column)) if isinstance(v, int) and v not in domains[place]}:
            rows = tuple(compress(rows, map(not_, map(strays.__contains__, column))))
    read, layers, states = [], [], [0] * len(rows)
    for place, values in enumerate(domains):
        following: dict[tuple[int, int | str], int] = {}
        steps = zip(states, map(itemgetter(place), rows), strict=True)
        states = [following.setdefault(step, len(following)) for step in timed(steps)]
        listed = Domain.of(entry for _, entry in following if isinstance(entry, int))
        if (stars := sum(entry == "*" for _, entry in following)) and (unlisted := values - listed).size > 1:
            # Only "*" matches these values, so one of them stands for all.
            values = listed | Domain.single(unlisted.min)
        if (arcs := len(following) + stars * (values.size - 1)) > _ARCS_PER_ROW * len(rows):
            return None
        limits.check("clauses", arcs, "the table")
        read.append((values, listed))
        reads = ((a, values if isinstance(v, str) else (v,), b) for (a, v), b in timed(following.items()))
        layers.append([(state, value, successor) for state, own, successor in reads for value in own])
    return read, _minimal([values for values, _ in read], layers, 0, set(states))


def accepts(terms: Sequence[Term], layers: Layers) -> Term:
    """The automaton of an `Accepts` with these layers, over other terms."""
    return _over(terms, _restricted(tuple([x.domain for x in terms]), layers))


@lru_cache(_SHAPES_KEPT)
def _restricted(domains: tuple[Domain, ...], layers: Layers) -> _Graph | None:
    kept, reached = [], {0}
    for values, layer in zip(domains, layers, strict=True):
        check_time()
        kept.append([arc for arc in layer if arc[0] in reached and arc[1] in values])
        reached = {following for _, _, following in kept[-1]}
    return _minimal(domains, kept, 0, reached)


def reduced(terms: Sequence[Term], layers: Sequence[Sequence[Arc]], start: int, ends: Iterable[int]) -> Term:
    return _over(terms, _minimal([x.domain for x in terms], layers, start, ends))


def _minimal(domains: Sequence[Domain], layers: Arcs, start: int, ends: Iterable[int]) -> _Graph | None:
    """The reduced automaton: states with the same exits merge, and a constant's layer is skipped."""
    exits: dict[int, Exits] = dict.fromkeys(ends, frozenset())
    places: list[int] = []
    kept: list[tuple[Arc, ...]] = []
    for place in reversed(range(len(layers))):
        check_time()
        found: dict[int, set[tuple[int, int]]] = defaultdict(set)
        numbers, is_constant = dict[Exits, int](), domains[place].size == 1
        for state, value, following in timed(sorted(layers[place])):
            if following not in exits:
                continue
            if is_constant:
                found[state] |= exits[following]
            else:
                found[state].add((value, numbers.setdefault(exits[following], len(numbers))))
        if not is_constant:
            kept += [_arcs(numbers)] if places else []
            places.append(place)
        exits = {state: frozenset(own) for state, own in timed(found.items())}
    return _Graph(places[::-1], (_arcs([exits[start]]), *kept[::-1])) if start in exits else None


def _over(terms: Sequence[Term], graph: _Graph | None) -> Term:
    if graph is None:
        return FALSE
    varying = tuple([terms[place] for place in graph.places])
    if all(following == 0 for layer in graph.layers for _, _, following in layer):
        return conjunction(map(within, varying, map(values_in, graph.layers)))
    return Accepts(varying, graph.layers)


def _arcs(exits_by_state: Iterable[Exits]) -> tuple[Arc, ...]:
    return tuple((i, *pair) for i, exits in enumerate(timed(exits_by_state)) for pair in sorted(exits))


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
