"""rangeroots as a solver of CPMpy, and CPMpy's models as ours."""

from typing import Any

from rangeroots.base import ModelError, brief, require
from rangeroots.model import Model

__all__ = ["load", "register"]


def register() -> None:
    """Makes "rangeroots" a solver of CPMpy. That has no registry, so its list of solvers is wrapped."""
    require("cpmpy", "rangeroots.cpmpy")
    from cpmpy import SolverLookup

    from rangeroots.cpmpy.solver import NAME, CPM_rangeroots

    others = SolverLookup.base_solvers
    if NAME not in dict(others()):
        SolverLookup.base_solvers = classmethod(lambda _: [*others(), (NAME, CPM_rangeroots)])


def load(model: Any) -> Model:
    """A CPMpy model, to count, sample or export. Its variables keep their names."""
    require("cpmpy", "rangeroots.cpmpy")
    import cpmpy

    from rangeroots.languages.cpmpy.reader import Translation

    if not isinstance(model, cpmpy.Model):
        raise ModelError(f"expected a model of CPMpy, not {brief(model)}")
    translation = Translation()
    translation.add(model.constraints)
    if model.objective_ is not None:
        translation.aim(model.objective_, minimize=model.objective_is_min)
    return Model._of(translation.data)
