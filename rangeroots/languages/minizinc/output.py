"""Solutions in the form that MiniZinc reads from a solver."""

from collections.abc import Mapping, Sequence
from typing import Any

from rangeroots.base import Block, Domain, digits
from rangeroots.languages.minizinc.flat import Named

SOLUTION_END = "----------"
COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNKNOWN = "=====UNKNOWN====="


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{{{', '.join(map(digits, sorted(value)))}}}" if isinstance(value, frozenset) else digits(value)


def _indices(indices: Domain) -> str:
    return f"{indices.min}..{indices.max}" if indices else "1..0"


def solution_text(outputs: Sequence[Named], values: Mapping[str, Any]) -> str:
    lines = []
    for named in outputs:
        value = values[named.name.strip("'")]
        if named.index_sets is None:
            lines.append(f"{named.name} = {_value(value)};")
        else:
            members = ", ".join(map(_value, Block.of(value).items))
            index_sets = ", ".join(map(_indices, named.index_sets))
            lines.append(f"{named.name} = array{len(named.index_sets)}d({index_sets}, [{members}]);")
    return "\n".join([*lines, SOLUTION_END, ""])


def statistics_text(figures: Mapping[str, float]) -> str:
    return "".join(f"%%%mzn-stat: {name}={value}\n" for name, value in figures.items()) + "%%%mzn-stat-end\n"
