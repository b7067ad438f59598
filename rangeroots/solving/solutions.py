"""Solutions one after another."""

from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import closing

from rangeroots.base import Deadline, TimeLimit, until
from rangeroots.expressions import BoolExpr, ModelData, Variable, total
from rangeroots.solving.enumeration import Enumeration
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model.lowered import LoweredModel, blaming_size
from rangeroots.whole_model.unbounded import require_bounds


def assignments(
    lowered: LoweredModel, projected: Sequence[Variable], settings: Settings
) -> Generator[dict[Hashable, int], None, None]:
    """A solution for each assignment of `projected` that has one."""
    cells = lowered.open_cells(projected)
    with blaming_size(lowered.data), Enumeration(settings, lowered.conditions, cells) as enumeration:
        for _ in enumeration:
            found = enumeration.solver.values()
            enumeration.solver.idle()
            yield found


def _assignments_apart(
    lowered: LoweredModel, projected: Sequence[Variable], settings: Settings, apart: int
) -> Generator[dict[Hashable, int], None, None]:
    """Solutions that differ from every earlier one in so many of the projected variables."""
    distances: list[BoolExpr] = []
    cells = lowered.open_cells(projected)
    with blaming_size(lowered.data), new_solver(settings, lowered.conditions, cells) as solver:
        while solver.solve():
            found = solver.values()
            solver.idle()
            lowered.decoded(found).verified(distances)
            yield found
            value_of = lowered.decoded(found).named
            distances.append(total(x != value_of(x) for x in projected) >= apart)
            solver.add([lowered.term(distances[-1])])


def results(
    snapshot: ModelData,
    projected: Sequence[Variable],
    settings: Settings,
    limit: int | None,
    apart: int,
    deadline: Deadline,
) -> Iterator[Result]:
    number = 0
    try:
        # The deadline is set around each step, or it would hold for the caller's code between them.
        with until(deadline):
            lowered = LoweredModel(snapshot, settings, projected=projected)
        asked = lowered, projected, settings
        with closing(assignments(*asked) if apart == 1 else _assignments_apart(*asked, apart)) as steps:
            while number != limit:
                with until(deadline):
                    found = next(steps, None)
                    if found is None:
                        require_bounds(snapshot)
                        return
                    # Checking them all would take longer than finding them.
                    if number & (number - 1) == 0:
                        lowered.decoded(found).verified()
                    values = lowered.decoded(found).values()
                number += 1
                yield Result("sat", values, _owner=snapshot.owner)
    except TimeLimit:
        raise TimeLimit(number) from None
