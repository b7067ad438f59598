"""Expressions as text, close to the Python that builds them."""

from collections.abc import Callable, Sequence
from typing import Any, assert_never

from rangeroots.base import Domain, printable
from rangeroots.expressions import operators as op
from rangeroots.expressions.tree import Binding, Expr, Function, Infix, Prefix, Style, Template, Variable

_FREE_OF_CHARGE = (op.NUMBER, op.TRUTH, op.SET)


class Printer:
    """Python's notation, cut short with "..." past `budget` operators and `width` list items."""

    def __init__(self, budget: int = 120, width: int = 12) -> None:
        self._budget, self._width = budget, width

    def text(self, item: Any, context: int = Binding.NONE) -> str:
        """`item`, in brackets if it binds less tightly than `context`."""
        match item:
            case Domain():
                return f"{{{self._joined(repr(item).split(', '))}}}"
            case dict():
                return f"{{{self._joined([f'{key!r}: {self.text(value)}' for key, value in item.items()])}}}"
            case tuple():
                return f"[{self._joined(item, self.text)}]"
            case Variable():
                return printable(item.title)
            case Expr():
                self._budget -= item.operator not in _FREE_OF_CHARGE
                is_shown = self._budget >= 0 or item.operator in _FREE_OF_CHARGE
                return self.operation(item, item.operator.style, context) if is_shown else "..."
        return repr(item)

    def operation(self, expr: Expr, style: Style, context: int) -> str:
        args = expr.written_args
        if expr.operator is op.SET and expr.names:
            return f"{{{self._joined(args[0], repr)}}}"
        if expr.operator is op.LIST:
            return self.text(args)
        match style:
            case Infix():
                return self._infix(style, args, context)
            case Prefix(symbol):
                return symbol + self.text(args[0], Binding.PREFIX)
            case Template(text):
                return text.format(*map(self.text, args))
            case Function(name, defaults):
                positional, keywords = expr.operator.written(args)
                for default in reversed(defaults):
                    if isinstance(positional[-1], Expr) or positional[-1] != default:
                        break
                    positional = positional[:-1]
                named = [f"{keyword}={self.text(value)}" for keyword, value in keywords.items()]
                return f"{name}({', '.join([*map(self.text, positional), *named])})"
        assert_never(style)

    def _infix(self, style: Infix, args: Sequence[Any], context: int) -> str:
        if len(args) <= 1:
            return self.text(args[0], context) if args else style.of_nothing
        shown = [self.text(arg, style.binding + (not style.is_associative)) for arg in args[: self._width]]
        if style.binding is Binding.POWER and shown[0].startswith(("-", "~")):
            shown[0] = f"({shown[0]})"
        text = f" {style.symbol} ".join(shown + ["..."] * (len(args) > self._width))
        return f"({text})" if style.binding < context else text

    def _joined(self, items: Any, text: Callable[[Any], str] = str) -> str:
        if len(items) <= self._width:
            return ", ".join(map(text, items))
        return ", ".join([*map(text, items[: self._width // 2]), "...", *map(text, items[-2:])])
