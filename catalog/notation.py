"""A decomposition in the paper's notation, printed from the real term."""

from rangeroots.base.domain import Domain
from rangeroots.catalog.instances import like_example
from rangeroots.expressions import operators as op
from rangeroots.expressions.definition import Definition
from rangeroots.expressions.patterns import listed_values
from rangeroots.expressions.show import Printer
from rangeroots.expressions.tree import Binding, Expr, Function, Infix, Operator, Prefix, Style, Template

_ON_PAPER: dict[Operator, Style] = {
    op.NOT: Prefix("¬"),
    op.AND: Infix("∧", Binding.CONJUNCTION, True, "True"),
    op.OR: Infix("∨", Binding.DISJUNCTION, True, "False"),
    op.IMPLIES: Infix("→", Binding.IMPLICATION),
    op.IFF: Infix("↔", Binding.IMPLICATION),
    op.CARD: Template("|{}|"),
    op.LARGEST: Function("max", (1,)),
    op.SMALLEST: Function("min", (1,)),
}
# These keep the style that they have in Python, with another symbol.
_SYMBOLS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "in": "∈", "subset": "⊆", "-": "−", "*": "·"}
_SYMBOLS |= {"//": "div", "%": "mod", "union": "∪", "intersection": "∩", "difference": "−"}


class _Paper(Printer):
    """The paper gives each Range and Roots a set variable of its own. So does this."""

    def __init__(self, taken: set[str]) -> None:
        super().__init__(budget=2000, width=40)
        self.primitives: dict[str, str] = {}
        self._taken = taken

    def operation(self, expr: Expr, style: Style, context: int) -> str:
        operator, args, items = expr.operator, expr.args, listed_values(expr)
        if isinstance(operator, Definition):
            return self.text(operator.decompose(args), context)
        if items is not None and (len(items) <= 1 or any(x.operator is op.NUMBER for x in items)):
            return f"{{{self.text(items)[1:-1]}}}"
        if operator is op.ROOTS:
            return self._named("S", f"ROOTS({self.text(args[0])}, \0, {self.text(args[1])})")
        if operator in (op.RANGE, op.IMAGE):
            chosen = args[1] if items is None else Domain.between(1, len(items))
            return self._named("T", f"RANGE({self.text(args[0])}, {self.text(chosen)}, \0)")
        if isinstance(style, Infix):
            style = style._replace(symbol=_SYMBOLS.get(operator.name, style.symbol))
        return super().operation(expr, _ON_PAPER.get(operator, style), context)

    def _named(self, letter: str, template: str) -> str:
        if template not in self.primitives:
            names = (f"{letter}{i}" for i in range(1, len(self._taken) + 2))
            self.primitives[template] = next(name for name in names if name not in self._taken)
            self._taken.add(self.primitives[template])
        return self.primitives[template]

    def conjuncts(self, expr: Expr) -> list[str]:
        if isinstance(expr.operator, Definition):
            return self.conjuncts(expr.operator.decompose(expr.args))
        if expr.operator is op.AND and expr.args:
            return [text for part in expr.args for text in self.conjuncts(part)]
        return [self.text(expr, Binding.CONJUNCTION)]


def decomposition_of(definition: Definition) -> tuple[str, list[str]]:
    """The constraint on a few variables, and the conjuncts that it decomposes into."""
    data = like_example(definition)
    call, paper = data.statements[0].constraint, _Paper(set(data.declarations))
    conjuncts = paper.conjuncts(call)
    defined = [template.replace("\0", name) for template, name in paper.primitives.items()]
    return repr(call), defined + conjuncts
