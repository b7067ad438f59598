"""Solutions one after another."""

from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import closing

from rangeroots.base import Deadline, TimeLimit, until
from rangeroots.expressions import BoolExpr, ModelData, Variable, total
from rangeroots.solving.enumeration import Enumeration
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings
from rangeroots.solving.starting import new_solver
from rangeroots.whole_model import LoweredModel, blaming_size, require_bounds

Projected = Sequence[Variable]
Assignments = Generator[dict[Hashable, int], None, None]


def assignments(lowered: LoweredModel, projected: Projected, settings: Settings) -> Assignments:
    """A solution for each assignment of `projected` that has one."""
    cells = lowered.open_cells(projected)
    with blaming_size(lowered.data), Enumeration(settings, lowered.conditions, cells) as enumeration:
        for _ in enumeration:
            found = enumeration.solver.values()
            enumeration.solver.idle()
            yield found


def _far_apart(lowered: LoweredModel, projected: Projected, settings: Settings, apart: int) -> Assignments:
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
    data: ModelData, projected: Projected, settings: Settings, limit: int | None, apart: int, end: Deadline
) -> Iterator[Result]:
    number = 0
    try:
        # The deadline is set around each step, or it would hold for the caller's code between them.
        with until(end):
            lowered = LoweredModel(data, settings, projected=projected)
        asked = lowered, projected, settings
        with closing(assignments(*asked) if apart == 1 else _far_apart(*asked, apart)) as steps:
            while number != limit:
                with until(end):
                    found = next(steps, None)
                    if found is None:
                        require_bounds(data)
                        return
                    # Checking them all would take longer than finding them.
                    if number & (number - 1) == 0:
                        lowered.decoded(found).verified()
                    values = lowered.decoded(found).values()
                number += 1
                yield Result("sat", values, _owner=data.owner)
    except TimeLimit:
        raise TimeLimit(number) from None
