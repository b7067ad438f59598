"""Passing a search's solutions on to the answer, without spending all the time on checking them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic

from rangeroots.base import NEVER, SolverError, Stop, TimeLimit, seconds_left, until
from rangeroots.optimising.state import Incumbent
from rangeroots.solving.answer import Answer, ModelChanged
from rangeroots.whole_model.lowered import LoweredModel

# Checking a solution of a large model takes long, and the next comes soon. So checks get a share of the time.
_QUICK_SECONDS = 0.02
_SEARCH_PER_CHECK = 8


@contextmanager
def following(
    answer: Answer, lowered: LoweredModel, incumbent: Incumbent, rank: int, floors: list[int] | None
) -> Iterator[Callable[[], None]]:
    """Keeps up with a search on one term of the goal. Call the function that it gives between steps.

    `floors` has a bound on each term, unless an earlier term is not proved the best.
    """
    taken, due = inf, 0.0

    def raise_floors() -> None:
        if floors and incumbent.bound < inf:
            answer.raise_floors((*floors[:rank], int(incumbent.bound), *floors[rank + 1 :]))

    def take_if_better() -> None:
        nonlocal taken, due
        raise_floors()
        # A search that starts again may not yet have caught up with the best solution.
        stands = bool(answer.costs) and answer.costs[rank] <= incumbent.cost
        if incumbent.cost < taken and not stands:
            taken = incumbent.cost
            answer.take(lowered, incumbent.values)
            # With a slack that is larger than it need be, the true cost is lower.
            if answer.costs and not incumbent.bound <= answer.costs[rank] <= taken:
                raise SolverError("the objective of the solver's answer is not what the definitions give")
            is_slow = answer.seconds_to_check > _QUICK_SECONDS
            due = monotonic() + is_slow * _SEARCH_PER_CHECK * answer.seconds_to_check

    def take_if_due() -> None:
        is_wanted = answer.is_watched or taken == inf
        if (is_wanted and monotonic() >= due) or seconds_left() < 2 * answer.seconds_to_check:
            take_if_better()

    def improved() -> None:
        # Of several priorities, only the answer knows the other costs, and notes them when it takes them.
        if answer.has_one_cost:
            raise_floors()
            answer.note_improvement([int(incumbent.cost)])
        take_if_due()

    incumbent.on_improvement = improved
    try:
        yield take_if_due
    except (TimeLimit, KeyboardInterrupt):
        with until(NEVER), suppress(ModelChanged, Stop):
            take_if_better()
        raise
    take_if_better()
