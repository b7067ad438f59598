"""Guessing how a CNF's auxiliary variables follow from its inputs.

A strategy sets them one by one: each takes its default, unless a clause whose other variables are set
forces the opposite. As a circuit, it shows for many solutions at once that the CNF keeps them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from rangeroots.encoders.circuit import TRUE, Circuit

Clauses = Sequence[Sequence[int]]
Strategy = Sequence[int]
"""The default literal of each auxiliary variable, in the order in which they are set."""


def first_guesses(clauses: Clauses, auxiliary: Sequence[int]) -> Iterator[Strategy]:
    """Encodings with one direction only are Horn, and others mostly number their gates in order."""
    if not auxiliary:
        yield []
        return
    hidden = set(auxiliary)
    for sign in (1, -1):
        needs: dict[int, list[int]] = {variable: [] for variable in auxiliary}
        for clause in clauses:
            heads = [abs(x) for x in clause if sign * x > 0 and abs(x) in hidden]
            if len(heads) > 1:
                break
            for head in heads:
                needs[head] += [abs(x) for x in clause if abs(x) in hidden and abs(x) != head]
        else:
            try:
                yield [-sign * variable for variable in TopologicalSorter(needs).static_order()]
            except CycleError:
                continue
    for order in (auxiliary, auxiliary[::-1]):
        yield [-variable for variable in order]


def fails(circuit: Circuit, clauses: Clauses, inputs: Mapping[int, int], strategy: Strategy) -> int:
    """The literal that says the strategy breaks a clause. `inputs` has a literal for each other variable."""
    places = {abs(default): place for place, default in enumerate(strategy)}
    forcing: dict[int, list[Sequence[int]]] = defaultdict(list)
    checked: list[Sequence[int]] = []
    for clause in clauses:
        last = max(clause, key=lambda x: places.get(abs(x), -1), default=0)
        # A clause that can overrule its last variable's default holds by construction.
        (forcing[last] if abs(last) in places and strategy[places[abs(last)]] == -last else checked).append(
            clause
        )
    known = {**inputs, **{-variable: -literal for variable, literal in inputs.items()}}

    def all_false(literals: Iterable[int]) -> int:
        return circuit.all([-known[literal] for literal in literals])

    for default in strategy:
        known[-default] = circuit.any(
            [all_false(x for x in clause if x != -default) for clause in forcing[-default]]
        )
        known[default] = -known[-default]
    return circuit.any([all_false(clause) if clause else TRUE for clause in checked])
