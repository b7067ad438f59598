"""A solution as text for a terminal."""

import shutil
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from textwrap import shorten
from typing import Any

from rangeroots.base import Block, Labels, digits, is_name, label_text, printable, text_of
from rangeroots.expressions.statement import Statement, breach_text

_MOST_LISTED = 8
# A table is not shortened for a terminal narrower than this.
_LEAST_WIDTH = 120


def value_text(value: Any) -> str:
    if isinstance(value, frozenset):
        members = sorted(value, key=text_of if any(map(is_name, value)) else None)
        return f"{{{', '.join(map(value_text, members))}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    return printable(text_of(value))


def assignment_text(name: str, value: Any, axes: Sequence[Labels] = ()) -> str:
    """`name = value`, with a matrix as aligned rows, and an array with labels as a table."""
    if axes and (block := Block.of(value)).items:
        return "\n".join([f"{printable(name)} =", *(f"  {line}".rstrip() for line in _table(block, axes))])
    if not (value and isinstance(value, list) and isinstance(value[0], list)):
        return f"{printable(name)} = {value_text(value)}"
    rows = [list(map(value_text, row)) for row in value]
    width = max([len(cell) for row in rows for cell in row], default=0)
    lines = ("  " + " ".join(cell.rjust(width) for cell in row) for row in rows)
    return "\n".join([f"{printable(name)} =", *lines])


def cost_lines(costs: Mapping[str, int], broken: Sequence[Statement]) -> Iterator[str]:
    """What each group costs, and the first few broken constraints, each by its label or group."""
    shown = costs if len(costs) <= _MOST_LISTED else sorted(filter(costs.get, costs), key=lambda x: -costs[x])
    if texts := [f"{printable(key)} {digits(costs[key])}" for key in shown]:
        yield "costs: " + ", ".join(texts[:_MOST_LISTED]) + _others(len(texts), ", and {} more")
    lines = list(dict.fromkeys(map(_breach, broken)))
    yield from lines[:_MOST_LISTED]
    yield from filter(None, [_others(len(lines), "breaks {} more, which are all in `broken`")])


def _breach(statement: Statement) -> str:
    title = statement.label or statement.group
    return f"breaks: {printable(title)}" if title else shorten(breach_text(statement), _LEAST_WIDTH)


def _others(count: int, template: str) -> str:
    return template.format(count - _MOST_LISTED) * (count > _MOST_LISTED)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _table(block: Block, axes: Sequence[Labels]) -> Iterator[str]:
    """The lines of an array as a table. The last axis runs across, unless it is the only one."""
    pairs = zip(axes, block.shape, strict=True)
    labels = [[printable(label_text(x)) for x in axis or range(n)] for axis, n in pairs]
    header = labels.pop() if labels[1:] else [""]
    stubs, cells = list(map(", ".join, product(*labels))), list(map(value_text, block.items))
    indent = max(map(_width, stubs)) + 2
    room = (max(_LEAST_WIDTH, shutil.get_terminal_size().columns) - indent - 2) // len(header) - 1
    short = _abbreviations(cells, room) if is_name(block.items[0]) and header[1:] else {}
    cells = [short.get(cell, cell) for cell in cells]
    widest = max(map(_width, header))
    step = max(*map(_width, cells), widest if widest <= room else 0) + 1
    # Labels that are wider than their columns take turns on several lines.
    levels = widest // step + 1
    for level in range(min(levels, len(header)) if any(header) else 0):
        own_labels = "".join(_padded(x, levels * step) for x in header[level::levels])
        yield " " * (indent + level * step) + own_labels
    for place, stub in enumerate(stubs):
        row = cells[place * len(header) : (place + 1) * len(header)]
        yield _padded(stub, indent) + "".join(_padded(cell, step) for cell in row)
    if short:
        yield f"({', '.join(f'{own}: {name}' for name, own in short.items())})"


def _abbreviations(names: Sequence[str], room: int) -> dict[str, str]:
    """The names that are too long, cut as near to the room as keeps them apart."""
    distinct = list(dict.fromkeys(names))
    length = max(1, room)
    while len({name[:length] for name in distinct}) < len(distinct):
        length += 1
    return {name: name[:length] for name in distinct if name[length:]}
