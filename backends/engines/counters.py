"""The model counters and the sampler. None has a time limit or heeds Ctrl-C, so they only run in a child."""

from collections.abc import Sequence


class CounterEngine:
    """Collects clauses, and counts or samples their models once."""

    def __init__(self) -> None:
        self._clauses: list[Sequence[int]] = []

    def add(self, clauses: Sequence[Sequence[int]]) -> None:
        self._clauses += clauses

    def exactly(self, projection: list[int]) -> int:
        import pyganak

        counter = pyganak.Counter()
        counter.add_clauses(self._clauses)
        counter.set_sampling_set(projection)
        return int(counter.count())

    def approximately(self, projection: list[int], epsilon: float, delta: float, seed: int) -> int:
        import pyapproxmc

        counter = pyapproxmc.Counter(seed=seed, epsilon=epsilon, delta=delta)
        counter.add_clauses(self._anchored(projection))
        cells, hashes = counter.count(projection)
        return int(cells) << int(hashes)

    def samples(self, projection: list[int], n: int, seed: int) -> list[list[int]]:
        import pyunigen

        sampler = pyunigen.Sampler(seed=seed)
        for clause in self._anchored(projection):
            sampler.add_clause(list(clause))
        return list(sampler.sample(num=n, sampling_set=projection)[2])

    def _anchored(self, projection: list[int]) -> list[Sequence[int]]:
        """ApproxMC drops a projected variable that simplifying leaves in no clause, and so undercounts.

        A clause with a fresh variable keeps it, and restricts nothing.
        """
        top = max([*projection, *(abs(literal) for clause in self._clauses for literal in clause)])
        return [*self._clauses, *([v, fresh] for fresh, v in enumerate(projection, top + 1))]
