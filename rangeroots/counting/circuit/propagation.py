"""The state of a search on a network: domains and residuals, kept arc consistent, and undone from a trail."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import compress, filterfalse
from operator import and_, or_
from typing import Any

from rangeroots.counting.circuit.network import Network
from rangeroots.counting.circuit.residuals import Restriction

_Join = Callable[[int, int], int]


class _Supports(dict[int, list[Restriction]]):
    """For each domain of one variable, the values of related ones that go with some of it, or with all."""

    def __init__(self, relations: Mapping[int, Sequence[int]], join: _Join, network: Network) -> None:
        self._relations, self._join, self._network = relations, join, network

    def __missing__(self, mask: int) -> list[Restriction]:
        full, chosen = self._network.full, [bit == "1" for bit in reversed(f"{mask:b}")]
        joined = ((y, reduce(self._join, compress(own, chosen))) for y, own in self._relations.items())
        found = self[mask] = [pair for pair in joined if pair[1] != full[pair[0]]]
        self._network.residuals.work += 1 + len(self._relations)
        return found


class Propagation:
    """Domains and residuals under search. A constraint that is no binary relation has a residual's slot."""

    def __init__(self, network: Network) -> None:
        full, relations = network.full, network.relations()
        self.domains = list(full)
        self._implied = [_Supports(own, or_, network) for own in relations]
        # Two Booleans stay related until one is fixed. Others may come to fit whatever they take.
        self._tied = [{y for y in own if full[x] == full[y] == 0b11} for x, own in enumerate(relations)]
        self._fitting = [
            _Supports({y: own[y] for y in own.keys() - tied}, and_, network) if len(own) > len(tied) else None
            for own, tied in zip(relations, self._tied, strict=True)
        ]
        self._given = [restriction for _, restrictions in network.outcomes for restriction in restrictions]
        self._residuals: list[Any] = [residual for residual, _ in network.outcomes if residual]
        self._active = set(range(len(self._residuals)))
        self._slots: list[set[int]] = [set() for _ in full]
        for slot, residual in enumerate(self._residuals):
            for x in residual.scope:
                self._slots[x].add(slot)
        self._old_domains: list[Restriction] = []
        self._old_residuals: list[tuple[int, Any]] = []

    def starts(self) -> bool:
        """Whether the first propagation leaves a value to every variable."""
        implied = [pair for own, mask in zip(self._implied, self.domains, strict=True) for pair in own[mask]]
        return self.holds([*self._given, *implied])

    def holds(self, pending: list[Restriction]) -> bool:
        """Imposes the restrictions and all that follows. Most of a compilation is spent here."""
        domains, residuals, active, slots = self.domains, self._residuals, self._active, self._slots
        for x, allowed in pending:
            if (new := (old := domains[x]) & allowed) == old:
                continue
            if not new:
                return False
            self._old_domains.append((x, old))
            domains[x] = new
            pending += self._implied[x][new]
            for slot in slots[x] and slots[x] & active:
                if x in (residual := residuals[slot]).scope:
                    if (outcome := residual.outcomes.get((x, new))) is None:
                        outcome = residual.outcomes[x, new] = residual.after(x, new)
                    self._old_residuals.append((slot, residual))
                    residuals[slot] = outcome[0]
                    pending += outcome[1]
                    if not outcome[0]:
                        active.remove(slot)
        return True

    def mark(self) -> tuple[int, int]:
        return len(self._old_domains), len(self._old_residuals)

    def undo(self, mark: tuple[int, int]) -> None:
        domains, residuals = self.domains, self._residuals
        for x, mask in reversed(self._old_domains[mark[0] :]):
            domains[x] = mask
        for slot, residual in reversed(self._old_residuals[mark[1] :]):
            residuals[slot] = residual
            self._active.add(slot)
        del self._old_domains[mark[0] :], self._old_residuals[mark[1] :]

    def components(self, variables: Sequence[int]) -> tuple[list[int], list[tuple[list[int], set[int]]]]:
        """The variables that nothing ties, and groups of the others with the numbers of their residuals."""
        domains, residuals, active = self.domains, self._residuals, self._active
        tied, fitting, slots = self._tied, self._fitting, self._slots
        unseen = {x for x in variables if domains[x] & (domains[x] - 1)}
        loose, groups = list(filterfalse(unseen.__contains__, variables)), []
        while unseen:
            group, numbers = [unseen.pop()], set[int]()
            for x in group:
                near = tied[x] & unseen
                if unseen and (own := fitting[x]) is not None:
                    near.update([y for y, safe in own[domains[x]] if y in unseen and domains[y] & ~safe])
                for slot in slots[x] and slots[x] & active:
                    if (residual := residuals[slot]).number not in numbers and x in residual.scope:
                        numbers.add(residual.number)
                        near |= unseen & residual.scope
                if near:
                    unseen -= near
                    group += near
            if numbers or len(group) > 1:
                groups.append((group, numbers))
            else:
                loose += group
        return loose, groups
