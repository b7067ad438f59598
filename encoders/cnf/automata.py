"""A path through the layers of an unrolled automaton or a table.

Each state and each edge has a literal that says it is on the path. Each of those, and each value, has a
clause that lists its supports (Quimper and Walsh 2007; Bacchus 2007), so unit propagation is domain
consistent. Rows of a table that share a prefix or a suffix share those literals.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rangeroots.base import Domain, check_time, timed
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.gates import TRUE, Clause, Gates
from rangeroots.kernel.automata import edges_in, values_in
from rangeroots.kernel.terms import Arc

# A relation whose rows share more is smaller with a literal for each state.
_PAIRS_PER_ARC = 8

Edge = tuple[int, int]
"""A state and a state of the next layer."""
Edges = dict[Edge, int]


class _Layer(NamedTuple):
    """One term, and for each edge the values of that term which it stands for."""

    x: Integer
    edges: Mapping[Edge, list[int]]

    def reads(self, edge: Edge) -> int:
        values = self.edges[edge]
        return self.x.equals(values[0]) if len(values) == 1 else self.x.within(Domain.of(values))


def accepts(gates: Gates, xs: Sequence[Integer], arcs: Sequence[Sequence[Arc]]) -> int:
    def layers() -> list[_Layer]:
        return [_Layer(x, edges_in(layer)) for x, layer in zip(xs, arcs, strict=True)]

    def some_path(unless: int, _: None) -> list[Clause]:
        readable = [(unless, x.within(values_in(layer))) for x, layer in zip(xs, arcs, strict=True)]
        if len(arcs) == 2 and _pairs_in(arcs) <= _PAIRS_PER_ARC * sum(map(len, arcs)):
            return [*readable, *_supported_pair(xs, arcs, unless)]
        return [*readable, *_supported_path(gates, layers(), -unless)]

    def no_path(unless: int, _: None) -> list[Clause]:
        return [(unless, -_reached(gates, layers(), side=0)[-1][0])]

    return gates.define(some_path, no_path, None)


def _pairs_in(arcs: Sequence[Sequence[Arc]]) -> int:
    entries = Counter(state for _, _, state in arcs[0])
    return sum([entries[state] for state, _, _ in arcs[1]])


def _supported_pair(xs: Sequence[Integer], arcs: Sequence[Sequence[Arc]], unless: int) -> Iterator[Clause]:
    """The support encoding of a binary relation (Gent 2002), which needs no literal of its own."""
    firsts, seconds = defaultdict(list), defaultdict(list)
    for _, value, state in arcs[0]:
        firsts[state].append(xs[0].equals(value))
    for state, value, _ in timed(arcs[1]):
        seconds[state].append(xs[1].equals(value))
    for own, others in ((firsts, seconds), (seconds, firsts)):
        supports: dict[int, list[int]] = defaultdict(list)
        for state, literals in own.items():
            check_time()
            for literal in literals:
                supports[literal] += others[state]
        yield from [(unless, -literal, *dict.fromkeys(found)) for literal, found in supports.items()]


def _supported_path(gates: Gates, layers: list[_Layer], holds: int) -> Iterator[Clause]:
    states = {0: holds}
    all_edges = []
    for place, layer in enumerate(layers):
        check_time()
        exits = Counter(state for state, _ in layer.edges)
        entries = Counter(following for _, following in layer.edges)
        # A state with one way out, or one way in, shares the literal of that edge.
        edges = {(a, b): states[a] if exits[a] == 1 else gates.fresh() for a, b in timed(layer.edges)}
        reached = {following: literal for (_, following), literal in edges.items() if entries[following] == 1}
        for following in entries.keys() - reached.keys():
            reached[following] = holds if len(entries) == 1 or place == len(layers) - 1 else gates.fresh()
        yield from _linked(states, ((state, literal) for (state, _), literal in edges.items()))
        yield from _linked(reached, ((following, literal) for (_, following), literal in edges.items()))
        supports = defaultdict(list)
        for edge, literal in timed(edges.items()):
            yield -literal, layer.reads(edge)
            for value in layer.edges[edge]:
                supports[value].append(literal)
        yield from [(-holds, -layer.x.equals(value), *found) for value, found in supports.items()]
        states = reached
        all_edges.append(edges)
    if gates.both_ways and not all(map(_is_deterministic, layers)):
        yield from _every_path(gates, layers, all_edges, holds)


def _linked(states: Mapping[int, int], edges: Iterable[tuple[int, int]]) -> Iterator[Clause]:
    """The clauses that a state is on the path exactly if one of its edges is."""
    by_state = defaultdict(list)
    for state, literal in timed(edges):
        by_state[states[state]].append(literal)
    for state, literals in timed(by_state.items()):
        if literals != [state]:
            yield -state, *literals
            yield from [(-literal, state) for literal in literals]


def _is_deterministic(layer: _Layer) -> bool:
    steps = [(state, value) for (state, _), values in layer.edges.items() for value in values]
    return len(set(steps)) == len(steps)


def _every_path(gates: Gates, layers: list[_Layer], edges: list[Edges], holds: int) -> Iterator[Clause]:
    """The clauses that make all paths of a word true, so that a model counter counts the word once."""
    before, after = _reached(gates, layers, side=0), _reached(gates, layers[::-1], side=1)[::-1]
    for place, layer in enumerate(layers):
        for edge, literal in edges[place].items():
            yield -holds, -before[place][edge[0]], -layer.reads(edge), -after[place + 1][edge[1]], literal


def _reached(gates: Gates, layers: Sequence[_Layer], side: int) -> list[dict[int, int]]:
    """By layer, whether the values lead to each state: from the start, or with `side=1` from the end."""
    reached = [{0: TRUE}]
    for layer in layers:
        ways = defaultdict(list)
        for edge in timed(layer.edges):
            ways[edge[1 - side]].append(gates.all((reached[-1][edge[side]], layer.reads(edge))))
        reached.append({state: gates.any(found) for state, found in ways.items()})
    return reached
