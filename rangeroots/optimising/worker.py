"""One search of a portfolio, in a process of its own."""

import pickle
from collections.abc import Collection
from math import inf
from time import monotonic
from typing import Any

from rangeroots.base.errors import TooLarge
from rangeroots.base.limits import limits
from rangeroots.base.tuning import tuning
from rangeroots.optimising.optimiser import Optimiser
from rangeroots.optimising.state import Incumbent, Task, Values

_SECONDS_BETWEEN_REPORTS = 0.1


class Worker:
    """It searches for a moment each time that it is asked."""

    def __init__(
        self, task: bytes, settings: bytes, strategies: Collection[str], records: list[dict[str, Any]]
    ) -> None:
        for record, values in zip((limits, tuning), records, strict=True):
            for name, value in values.items():
                setattr(record, name, value)
        parcel, grids, hints = pickle.loads(task)
        cost, *conditions = parcel.open()
        self._incumbent = Incumbent(cost.domain.min)
        self._steps = Optimiser(
            Task(conditions, cost, grids, hints.open()), pickle.loads(settings), self._incumbent, strategies
        ).steps()

    def search(self, cost: float, values: Values, bound: float) -> tuple[float, Values, float] | str:
        """Takes in the best of all, and gives its own: values only if they are new. Text is a complaint."""
        incumbent = self._incumbent
        if cost < incumbent.cost:
            incumbent.offer(int(cost), values)
        incumbent.raise_bound(bound)
        known, stop = incumbent.cost, monotonic() + _SECONDS_BETWEEN_REPORTS
        try:
            for _ in self._steps:
                if monotonic() > stop or (known == inf and incumbent.cost < inf):
                    break
        except TooLarge as error:
            return str(error)
        return incumbent.cost, incumbent.values if incumbent.cost < known else {}, incumbent.bound
