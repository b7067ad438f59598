"""Writing a model as the dict of its file, and that as text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from enum import Enum
from operator import attrgetter, is_
from typing import Any

from rangeroots.base import Domain, Name, bottom_up, digits, is_name, text_of
from rangeroots.catalog.registry import BUILT_IN, own_definition
from rangeroots.expressions import Declaration, Definition, Expr, ListExpr, ModelData, Penalties, Variable
from rangeroots.expressions import operators as op
from rangeroots.formats.json_text import dumps
from rangeroots.formats.weights_file import written_weights
from rangeroots.languages.model_file.reader import VERSION

# A term goes into the file's `terms` if it is nested deeper than JSON libraries like,
# or is used twice and so large that writing it out each time could blow up.
_DEEPEST = 40
_LARGEST_REPEATED = 200
_LONGEST_LISTED = 1000


def _domain(values: Domain) -> Any:
    if len(values.edges) == 2 and values.size > 1:
        return f"{values.min}..{values.max}"
    return list(values) if values.size <= _LONGEST_LISTED else repr(values)


def _label(label: object) -> Any:
    if isinstance(label, date):
        return {"date": label.isoformat()}
    return text_of(label) if is_name(label) else label


def _declaration(declaration: Declaration) -> dict[str, Any]:
    entries: dict[str, Any] = {"type": declaration.type}
    if declaration.names:
        entries["values"] = list(map(str, declaration.names.texts))
    elif declaration.type != "bool":
        entries["domain"] = _domain(declaration.domain)
    if declaration.axes:
        pairs = zip(declaration.axes, declaration.shape, strict=True)
        entries["axes"] = [length if axis is None else list(map(_label, axis)) for axis, length in pairs]
    elif shape := declaration.shape:
        entries["size"] = shape[0] if len(shape) == 1 else list(shape)
    flags = {"auxiliary": declaration.is_auxiliary, "unbounded": declaration.is_unbounded}
    lists = {"uncounted": sorted(declaration.uncounted), "symbols": list(declaration.symbols)}
    entries |= {key: items for key, items in lists.items() if items}
    return entries | {key: True for key, is_set in flags.items() if is_set}


class _Writer:
    """Writes each expression once, and collects those that go into the file's `terms`."""

    def __init__(self, data: ModelData, constraints: Sequence[Expr], aims: Sequence[Expr]) -> None:
        self.terms: list[Any] = []
        self._declarations = data.declarations
        self._written: dict[Expr, Any] = {}
        order = list(bottom_up(constraints, attrgetter("children")))
        # The penalties in an objective go on growing. They are read last, and so never stand in `terms`.
        inner = set(order)
        order += bottom_up(aims, lambda x: () if isinstance(x, Penalties) else x.children, inner)
        late: set[Expr] = {x for x in order[len(inner) :] if isinstance(x, Penalties)}
        costs = {cost for term in late for cost in term.args}
        self.referred_to = {s.position for s in data.soft if costs and s.cost in costs}
        uses = Counter([*constraints, *aims, *(child for expr in order for child in expr.children)])
        depths: dict[Expr, int] = {}
        sizes: dict[Expr, int] = {}
        for expr in order:
            if expr in late and isinstance(expr, Penalties):
                self._written[expr], depths[expr], sizes[expr] = {"penalties": expr.group}, 1, 1
                continue
            written = self._expression(expr)
            depth = 1 + max([depths[child] for child in expr.children], default=0)
            size = 1 + sum([sizes[child] for child in expr.children])
            is_repeated = uses[expr] > 1 and size > _LARGEST_REPEATED
            if late and not late.isdisjoint(expr.children):
                late.add(expr)
            elif isinstance(written, dict) and (depth > _DEEPEST or is_repeated):
                self.terms.append(written)
                written, depth, size = {"use": len(self.terms) - 1}, 1, 1
            self._written[expr], depths[expr], sizes[expr] = written, depth, size

    def written(self, item: Any) -> Any:
        match item:
            case Expr():
                return self._written[item]
            case Name():
                return {"value": str(item)}
            case Domain():
                return list(item) if item.size <= _LONGEST_LISTED else repr(item)
            case dict():
                return [[self.written(key), self.written(value)] for key, value in item.items()]
            case tuple():
                return list(map(self.written, item))
        return text_of(item) if isinstance(item, Enum) else item

    def _expression(self, expr: Expr) -> Any:
        if isinstance(expr, Variable):
            return expr.name
        if isinstance(expr, ListExpr):
            return self._array_name(expr) or self.written(expr.args)
        operator = expr.operator
        positional, keywords = operator.written(expr.written_args)
        operands = self.written(tuple(positional))
        if operator in (op.NUMBER, op.TRUTH) or (operator is op.SET and isinstance(operands[0], list)):
            return operands[0]
        if operator is op.SET_AT and isinstance(operands[0], list):
            # Plain lists would be read as the rows of a matrix.
            operands[0] = [{"set": x} if isinstance(x, list) else x for x in operands[0]]
        is_own = isinstance(operator, Definition) and not operator.family
        name = BUILT_IN + operator.name if own_definition(operator.name) and not is_own else operator.name
        is_bare = len(operands) == 1 and not operator.repeats and not isinstance(operator, Definition)
        beside = {keyword: self.written(value) for keyword, value in keywords.items()}
        return {name: operands[0] if is_bare else operands} | beside

    def _array_name(self, items: ListExpr) -> str | None:
        if not items or not isinstance(items[0], Variable):
            return None
        name: str = items[0].array
        declaration = self._declarations[name]
        whole = len(declaration.shape) == 1 and len(declaration.members) == len(items)
        return name if whole and all(map(is_, items, declaration.members)) else None


def write_model(data: ModelData) -> dict[str, Any]:
    statements, objective = data.as_added(), data.objective and data.objective.updated(data.soft)
    aims = objective.terms if objective else ()
    writer = _Writer(data, [statement.constraint for statement in statements], aims)
    constraints = []
    for statement in statements:
        written = writer.written(statement.constraint)
        beside = {"label": statement.label, "penalty": statement.penalty, "strength": statement.strength}
        beside |= {"group": statement.group, "per_unit": statement.per_unit or None}
        if given := {key: value for key, value in beside.items() if value is not None}:
            written = (written if isinstance(written, dict) else {"and": [written]}) | given
        constraints.append(written)
    variables = {name: _declaration(declaration) for name, declaration in data.declarations.items()}
    document: dict[str, Any] = {"version": VERSION, "variables": variables}
    document |= {"terms": writer.terms} if writer.terms else {}
    document["constraints"] = constraints
    if objective:
        document[objective.sense] = writer.written(aims if objective.is_ranked else aims[0])
        if counted := objective.counted_penalties - writer.referred_to:
            document["counted_penalties"] = sorted(counted)
    if data.hints:
        hints = data.hints.items()
        document["hints"] = {x.name: text_of(x.named(v)) if x.names else writer.written(v) for x, v in hints}
    if data.weights:
        document["weights"] = written_weights(data.weights)
    if (multiplier := data.multiplier) != 1:
        document["multiplier"] = digits(multiplier) if isinstance(multiplier, int) else str(multiplier)
    return document


def model_text(document: dict[str, Any]) -> Iterator[str]:
    """The text of a model file, with a line for each variable and each constraint."""
    for i, (key, value) in enumerate(document.items()):
        yield f"{',' if i else '{'}\n  {dumps(key)}: "
        if key == "variables" and value:
            lines = (f"    {dumps(name)}: {dumps(entry)}" for name, entry in value.items())
            yield "{\n" + ",\n".join(lines) + "\n  }"
        elif key in ("terms", "constraints") and value:
            yield "[\n" + ",\n".join(f"    {dumps(item)}" for item in value) + "\n  ]"
        else:
            yield dumps(value)
    yield "\n}\n"
