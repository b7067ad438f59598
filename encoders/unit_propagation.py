"""Unit propagation, to see what a CNF derives without search."""

from collections import defaultdict
from collections.abc import Iterable, Sequence


class UnitPropagation:
    """Clauses, indexed so that many sets of assumptions can be propagated in turn."""

    def __init__(self, clauses: Sequence[Sequence[int]]) -> None:
        self._units = [clause[0] for clause in clauses if len(clause) == 1]
        self._is_refuted = not all(clauses)
        self._holding: dict[int, list[Sequence[int]]] = defaultdict(list)
        for clause in clauses:
            for literal in clause:
                self._holding[literal].append(clause)

    def derive(self, given: Iterable[int]) -> dict[int, int] | None:
        """Each literal derived, with the round in which it was. None on a conflict."""
        rounds = dict.fromkeys([*given, *self._units], 0)
        queue = list(rounds)
        if self._is_refuted or any(-literal in rounds for literal in queue):
            return None
        for literal in queue:
            for clause in self._holding.get(-literal, ()):
                unrefuted = [other for other in clause if -other not in rounds]
                if not unrefuted:
                    return None
                if len(unrefuted) == 1 and unrefuted[0] not in rounds:
                    rounds[unrefuted[0]] = rounds[literal] + 1
                    queue.append(unrefuted[0])
        return rounds
