"""From the conditions of one component to its circuit, as sharpSAT and d4 do it for clauses."""

from array import array
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import chain
from math import inf, prod
from operator import getitem
from typing import Any

from rangeroots.base import Domain, Recursive, check_time, collector_paused, limits
from rangeroots.counting.circuit.circuit import Branches, Graph, Leaf
from rangeroots.counting.circuit.elimination import order_of
from rangeroots.counting.circuit.implications import simplified
from rangeroots.counting.circuit.network import Network
from rangeroots.counting.circuit.propagation import Propagation
from rangeroots.counting.circuit.residuals import Residuals, values_of
from rangeroots.decision_diagrams.outline import places_in
from rangeroots.decision_diagrams.pieces import WIDEST_TO_COMPILE, Pieces, Unsuited
from rangeroots.kernel.terms import Term, Var, variables_in

_WORK_OF_A_TURN, _CONDITIONS_IN_A_TURN, _WORK_OF_A_BRANCH = 2000, 200, 10
# Rough sizes in CPython: a cached component, a branch, one of its factors, and a unit of the residuals' work.
_COMPONENT_BYTES, _BRANCH_BYTES, _FACTOR_BYTES, _RESIDUAL_BYTES = 300, 60, 8, 100

# The nodes for no solution, and for a component that has one and no projected variable.
_NONE, _SOME = 0, 1


class _Leaves(dict[int, int]):
    """The node for each domain of one variable, and of the Booleans that were merged into it."""

    def __init__(self, x: Var, followers: Sequence[tuple[Var, bool]], add: Callable[..., int]) -> None:
        self._x, self._followers, self._add = x, followers, add

    def __missing__(self, mask: int) -> int:
        values = values_of(mask, self._x.domain)
        node: Leaf | Branches = Leaf(self._x, values)
        if self._followers:
            members = [(self._x, False), *self._followers]
            node = [
                tuple(self._add(Leaf(y, Domain.single(value ^ is_negated)), 1) for y, is_negated in members)
                for value in values
            ]
        self[mask] = self._add(node, values.size)
        return self[mask]


class CircuitCompiler:
    """Compiles the conditions of one component to a circuit, in short turns."""

    def __init__(self, conditions: Sequence[Term], projected: Sequence[Var]) -> None:
        self._nodes: list[Leaf | Branches] = [[], [()]]
        self._counts = [0, 1]
        self._cache: dict[bytes, int] = {}
        self._bytes = self._work = 0
        self.branches = 0
        self.largest_count = 0
        """The largest count of any component so far."""
        self.estimate = inf
        """The branches to expect at worst, once the conditions are read."""
        self.is_tabular, self.is_chain = True, False
        self._steps = self._compiled(conditions, set(projected))

    @collector_paused()
    def advance(self) -> Graph | None:
        """Compiles for some milliseconds. Raises `Unsuited` if there can be no circuit."""
        try:
            next(self._steps)
        except StopIteration as finished:
            return Graph([*self._nodes, finished.value])
        return None

    def close(self) -> None:
        self._steps.close()

    def _compiled(self, conditions: Sequence[Term], projected: set[Var]) -> Generator[None, None, Branches]:
        variables, pieces = variables_in(conditions), Pieces()
        if (widest := max(x.domain.size for x in variables)) > WIDEST_TO_COMPILE:
            raise Unsuited(f"a variable has {widest:,} values, too many for a circuit")
        conditions, followers = simplified(conditions, projected)
        merged = {y for own in followers.values() for y, _ in own}
        variables = [x for x in variables if x not in merged]
        network = Network(variables, pieces)
        residuals = network.residuals
        try:
            in_pairs = chain.from_iterable(map(pieces.in_pairs, pieces.of(conditions)))
            for count, piece in enumerate(in_pairs, 1):
                check_time()
                residuals.last_pause = residuals.work
                network.add(piece)
                has_worked = residuals.work - residuals.last_pause > _WORK_OF_A_TURN
                if has_worked or not count % _CONDITIONS_IN_A_TURN:
                    self.is_tabular = network.is_tabular
                    yield
            self.is_tabular = network.is_tabular
            self._shown = {number for number, x in enumerate(variables) if x in projected}
            sizes = [x.domain.size for x in variables]
            order, self.estimate, self.is_chain = order_of(sizes, network.scopes())
            # Branching on a variable that is not projected first would count a solution twice.
            order.sort(key=self._shown.__contains__, reverse=True)
            self._places = places_in(order)
            self._leaves = [
                _Leaves(x, [pair for pair in followers.get(x, ()) if pair[0] in projected], self._added)
                for x in variables
            ]
            self._state, residuals.last_pause = Propagation(network), residuals.work
            yield
            if not self._state.starts():
                return []
            return (yield from self._searched(self._conjunction(range(len(variables))), residuals))
        finally:
            residuals.close()
            self._leaves = []

    def _searched(self, root: Recursive[Any], residuals: Residuals) -> Generator[None, None, Branches]:
        """Runs the recursion on a stack of its own, and pauses now and then."""
        stack, result, due = [root], None, 0
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as finished:
                stack.pop()
                result = finished.value
            if self._work + residuals.work > due:
                due, residuals.last_pause = self._work + residuals.work + _WORK_OF_A_TURN, residuals.work
                check_time()
                if self._bytes + _RESIDUAL_BYTES * residuals.work > limits.megabytes * 2**20:
                    raise Unsuited("the circuit outgrew rangeroots.limits.megabytes (--limit megabytes=N)")
                yield
        return [] if result is None else [result]

    def _conjunction(self, variables: Sequence[int]) -> Generator[Any, int, tuple[int, ...] | None]:
        """The nodes of the components into which the variables fall, or None if one has no solution."""
        domains, leaves, shown = self._state.domains, self._leaves, self._shown
        loose, components = self._state.components(variables)
        self._work += len(variables)
        factors = [leaves[x][domains[x]] for x in loose if x in shown]
        for own, residuals in components:
            # The key is exact, with no hash in its place. Leaves count from 2, so the 0 parts its two lists.
            own_leaves = map(getitem, map(leaves.__getitem__, own), map(domains.__getitem__, own))
            numbers = [*sorted(own_leaves), 0, *sorted(residuals)]
            if (node := self._cache.get(key := array("I", numbers).tobytes())) is None:
                node = self._cache[key] = yield self._disjunction(own)
                self._bytes += _COMPONENT_BYTES + len(key)
            if node == _NONE:
                return None
            factors.append(node)
        return tuple(factors)

    def _disjunction(self, variables: list[int]) -> Generator[Any, tuple[int, ...] | None, int]:
        """The node of a component: a branch for each value of its first variable."""
        state, x = self._state, min(variables, key=self._places.__getitem__)
        branches, count = Branches(), 0
        for bit in _bits(state.domains[x]):
            mark = state.mark()
            factors = (yield self._conjunction(variables)) if state.holds([(x, bit)]) else None
            state.undo(mark)
            self.branches += 1
            self._work += _WORK_OF_A_BRANCH
            if factors is not None:
                if x not in self._shown:
                    return _SOME
                branches.append(factors)
                count += prod(map(self._counts.__getitem__, factors))
                self.largest_count = max(self.largest_count, count)
                self._bytes += _BRANCH_BYTES + _FACTOR_BYTES * len(factors)
        if not branches:
            return _NONE
        return self._added(branches, count)

    def _added(self, node: Leaf | Branches, count: int) -> int:
        self._nodes.append(node)
        self._counts.append(count)
        return len(self._nodes) - 1


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (bit := mask & -mask)
        mask ^= bit
