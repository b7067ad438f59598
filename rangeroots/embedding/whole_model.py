"""A whole model over someone else's literals."""

from typing import Any

from rangeroots.base.collector import collector_paused
from rangeroots.base.errors import ModelError
from rangeroots.embedding.formula import EmbeddedFormula
from rangeroots.embedding.numbering import Numbering
from rangeroots.formats.literal_map import read_literals
from rangeroots.language.expr import SetVar
from rangeroots.language.model_data import ModelData
from rangeroots.lowering.lowered_model import LoweredModel
from rangeroots.lowering.unbounded import require_bounds
from rangeroots.solving.settings import Settings


@collector_paused()
def to_clauses(
    data: ModelData, literals: object, pool: Any, settings: Settings, lean: bool
) -> list[list[int]]:
    tables = read_literals(data, literals)
    if pool is None:
        raise ModelError("pool: expected PySAT's IDPool, not None")
    formula = EmbeddedFormula(numbering := Numbering(pool), both_ways=not lean)
    require_bounds(data)
    lowered = LoweredModel(data, presolved=True, strength=settings.strength)
    with lowered.blaming_size():
        new = formula.plan(lowered.conditions, settings)
        numbering.admit(literal for table in tables.values() for literal in table.values())
        for x, table in tables.items():
            cells = lowered.kept_cells([x])
            owns = [{0: -table[v], 1: table[v]} for v in x.domain] if isinstance(x, SetVar) else [table]
            for cell, own in zip(cells, owns, strict=True):
                formula.adopt_direct(cell, own, is_constrained=False)
        for cell in lowered.open_cells(x for x in data.variables() if x not in tables):
            formula.declare(cell)
        formula.require(lowered.conditions, new)
        return formula.clauses()
