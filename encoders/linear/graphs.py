"""Paths and cycles as flows."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeAlias

from rangeroots.base import Domain, check_time
from rangeroots.encoders.linear.program import TRUE, Program, combined, count, truth
from rangeroots.kernel.terms import Accepts, Term, Tour
from rangeroots.kernel.tours import allowed_successors

Taking: TypeAlias = Callable[[Term, int], int]
"""Gives the literal that says that a term has a value."""
Arcs: TypeAlias = Mapping[tuple[int, int], int]
"""The literal of each arc between nodes that count from 0. An arc leaves every node."""


def flow(program: Program, term: Accepts, taking: Taking) -> None:
    """One unit flows through the layers. The relaxation is the convex hull (Côté, Gendron and Rousseau)."""
    arriving: dict[int, list[int]] = {0: [TRUE]}
    for x, layer in zip(term.terms, term.layers, strict=True):
        check_time()
        leaving, reading, entering = defaultdict(list), defaultdict(list), defaultdict(list)
        for state, value, following in layer:
            arc = program.column()
            leaving[state].append(arc)
            reading[value].append(arc)
            entering[following].append(arc)
        for state, arcs in leaving.items():
            program.equate(count(arcs), count(arriving[state]))
        for value, arcs in reading.items():
            program.equate(count(arcs), truth(taking(x, value)))
        arriving = entering


def arcs_of(tour: Tour, taking: Taking) -> Arcs:
    choices = zip(tour.successors, allowed_successors(tour.successors, tour.base), strict=True)
    arcs = ((tail, head, x) for tail, (x, allowed) in enumerate(choices) for head in x.domain & allowed)
    return {(tail, head - tour.base): taking(x, head) for tail, head, x in arcs}


def circuit(program: Program, arcs: Arcs) -> None:
    """The positions of Miller, Tucker and Zemlin, as lifted by Desrochers and Laporte."""
    n = 1 + max(tail for tail, _ in arcs)
    for end in (0, 1):
        meeting: list[list[int]] = [[] for _ in range(n)]
        for arc, literal in arcs.items():
            meeting[arc[end]].append(literal)
        for literals in meeting:
            program.exactly_one(literals)
    positions = {node: program.integer(Domain.between(1, n - 1)) for node in range(1, n)}
    for (tail, head), literal in arcs.items():
        if tail and head:
            back = truth(arcs.get((head, tail), -TRUE))
            difference = [(1, positions[tail]), (-1, positions[head])]
            gap = combined([*difference, (n - 1, truth(literal)), (n - 3, back)])
            program.row(gap, Domain.between(gap.low, n - 2))
