"""A whole model over someone else's literals."""

from typing import Any

from rangeroots.base import ModelError, collector_paused
from rangeroots.embedding.formula import EmbeddedFormula
from rangeroots.embedding.sharing import Numbering
from rangeroots.expressions import ModelData, SetVar
from rangeroots.formats.literal_map import read_literals
from rangeroots.solving.settings import Settings
from rangeroots.whole_model import LoweredModel, blaming_size, require_bounds


@collector_paused()
def to_clauses(data: ModelData, literals: Any, pool: Any, settings: Settings, lean: bool) -> list[list[int]]:
    tables = read_literals(data, literals)
    if pool is None:
        raise ModelError("pool: expected PySAT's IDPool, not None")
    clauses: list[list[int]] = []
    formula = EmbeddedFormula(clauses.extend, numbering := Numbering(pool), both_ways=not lean)
    require_bounds(data)
    lowered = LoweredModel(data, settings, by_shape=True)
    with blaming_size(lowered.data):
        new = formula.plan(lowered.conditions, settings)
        numbering.admit(literal for table in tables.values() for literal in table.values())
        for x, table in tables.items():
            cells = lowered.kept_cells([x])
            owns = [{0: -table[v], 1: table[v]} for v in x.domain] if isinstance(x, SetVar) else [table]
            for cell, own in zip(cells, owns, strict=True):
                formula.adopt_direct(cell, own, is_constrained=False)
        formula.numbered(lowered.open_cells(x for x in data.variables() if x not in tables))
        formula.require(lowered.conditions, new)
        formula.flush()
    return clauses
