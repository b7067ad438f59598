"""Guessing how a CNF's auxiliary variables follow from its inputs.

A strategy sets them one by one: each takes its default, unless a clause whose other variables are set
forces the opposite. As a circuit, it shows for many solutions at once that the CNF keeps them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from rangeroots.encoders.gates import TRUE, Gates

Clauses = Sequence[Sequence[int]]
Strategy = Sequence[int]
"""The default literal of each auxiliary variable, in the order in which they are set."""


def first_guesses(clauses: Clauses, auxiliary: Sequence[int]) -> Iterator[Strategy]:
    """Encodings with one direction only are Horn, or nearly. Others mostly number their gates in order."""
    for sign in (1, -1):
        with suppress(CycleError):
            yield [-sign * variable for variable in _implication_order(clauses, auxiliary, sign)]
    for order in (auxiliary, auxiliary[::-1]):
        yield [-variable for variable in order]


def _implication_order(clauses: Clauses, auxiliary: Sequence[int], sign: int) -> Iterator[int]:
    """Reads each clause as implying its rarest literal of this sign. In an adder, that sets carries first."""
    needs: dict[int, list[int]] = {variable: [] for variable in auxiliary}
    uses = Counter(chain.from_iterable(clauses))
    for clause in clauses:
        if heads := [x for x in clause if sign * x > 0 and abs(x) in needs]:
            head = min(heads, key=uses.__getitem__)
            needs[abs(head)] += [abs(x) for x in clause if abs(x) in needs and x != head]
    return iter(TopologicalSorter(needs).static_order())


def fails(gates: Gates, clauses: Clauses, inputs: Mapping[int, int], strategy: Strategy) -> int:
    """The literal that says the strategy breaks a clause. `inputs` has a literal for each other variable."""
    places = {abs(default): place for place, default in enumerate(strategy)}
    forcing: dict[int, list[Sequence[int]]] = defaultdict(list)
    checked: list[Sequence[int]] = []
    for clause in clauses:
        last = max(clause, key=lambda x: places.get(abs(x), -1), default=0)
        # A clause that can overrule its last variable's default holds by construction.
        overrules = abs(last) in places and strategy[places[abs(last)]] == -last
        (forcing[last] if overrules else checked).append(clause)
    known = {**inputs, **{-variable: -literal for variable, literal in inputs.items()}}

    def all_false(literals: Iterable[int]) -> int:
        return gates.all([-known[literal] for literal in literals])

    for default in strategy:
        known[-default] = gates.any([all_false(x for x in own if x != -default) for own in forcing[-default]])
        known[default] = -known[-default]
    return gates.any([all_false(clause) if clause else TRUE for clause in checked])
