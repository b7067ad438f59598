"""The state of a search on a network: domains and residuals, kept arc consistent, and undone from a trail."""

from collections.abc import Sequence
from typing import Any

from rangeroots.counting.circuit.network import Network, Relation
from rangeroots.counting.circuit.residuals import Restriction


class _Implications(dict[int, list[Restriction]]):
    """For each domain of one variable, what its binary relations say about the others."""

    def __init__(self, relations: Sequence[tuple[int, Relation]], full: Sequence[int]) -> None:
        self._relations, self._full = relations, full

    def __missing__(self, mask: int) -> list[Restriction]:
        full = self._full
        found = [(y, some) for y, relation in self._relations if (some := relation[mask][0]) != full[y]]
        # Larger domains come in too many forms to keep.
        if mask.bit_count() <= 2:
            self[mask] = found
        return found


class Propagation:
    """Each constraint that is no binary relation has a slot, which holds its residual while it is active."""

    def __init__(self, network: Network) -> None:
        full, relations = network.full, network.relations()
        self.domains = list(full)
        self._implied = [_Implications(own, full) for own in relations]
        # Two Booleans stay related until one is fixed. Others may come to fit whatever they take.
        self._tied = [{y for y, _ in own if full[x] == full[y] == 0b11} for x, own in enumerate(relations)]
        self._related = [
            [pair for pair in own if pair[0] not in tied]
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
            for slot in slots[x] & active:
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
        tied, related, slots = self._tied, self._related, self._slots
        unseen = {x for x in variables if domains[x] & (domains[x] - 1)}
        loose, groups = [x for x in variables if x not in unseen], []
        while unseen:
            group, numbers = [unseen.pop()], set[int]()
            for x in group:
                near = tied[x] & unseen
                for y, relation in related[x] if unseen else ():
                    if y in unseen and domains[y] & ~relation[domains[x]][1]:
                        near.add(y)
                for slot in slots[x] & active:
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
