"""The lines that a solver prints in the XCSP3 competitions."""

from collections.abc import Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape

from rangeroots.base.errors import digits, printable
from rangeroots.expressions import ModelData, Score, flattened

_STATUSES = {"optimal": "OPTIMUM FOUND", "sat": "SATISFIABLE", "unsat": "UNSATISFIABLE", "unknown": "UNKNOWN"}
UNSUPPORTED = "s UNSUPPORTED"


def _cost(data: ModelData, score: Score) -> str:
    """Each objective's value as the instance wrote it."""
    values = score if isinstance(score, tuple) else [score]
    return " ".join(digits(-v if rank in data.negated_objectives else v) for rank, v in enumerate(values))


def improvement_line(data: ModelData, score: Score) -> str:
    return f"o {_cost(data, score)}"


def final_lines(
    data: ModelData, status: str, solution: Mapping[str, Any], score: Score | None
) -> Iterator[str]:
    """The `s` line and the `v` lines. Variables that do not count are left out, which the format allows."""
    yield f"s {_STATUSES[status]}"
    if status not in ("sat", "optimal"):
        return
    names, values = [], []
    for name, declaration in data.declarations.items():
        counted = {x.key for x in declaration.counted()}
        for x, value in zip(declaration.members, flattened([solution[name]]), strict=True):
            if x.key in counted:
                symbols = declaration.symbols
                names.append(x.name)
                values.append(symbols[declaration.domain.rank(value)] if symbols else digits(int(value)))
    cost = "" if score is None else f' cost="{_cost(data, score)}"'
    yield f'v <instantiation type="{"optimum" if status == "optimal" else "solution"}"{cost}>'
    for tag, words in (("list", names), ("values", values)):
        yield f"v <{tag}> {escape(printable(' '.join(words)))} </{tag}>"
    yield "v </instantiation>"
