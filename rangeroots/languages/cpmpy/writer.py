"""A model as a Python script for CPMpy, which prints all solutions or a best one."""

import keyword
from collections.abc import Callable, Iterator
from itertools import pairwise

from rangeroots.base import ModelError, brief
from rangeroots.expressions import Declaration
from rangeroots.expressions.operators import COMPARISONS
from rangeroots.kernel import Term
from rangeroots.languages.wholes import Argument, deterministic, unless
from rangeroots.languages.writer import Compound, Writer, bracketed, infix


def _table(xs: Argument, rows: Argument) -> str:
    unless(rows.value and not any("*" in row for row in rows.value))
    return f"cp.Table({xs:var}, {list(map(list, rows.value))})"


def _regular(xs: Argument, transitions: Argument, start: Argument, accepting: Argument) -> str:
    moves, ends = deterministic(transitions.value, start.value, accepting.value)
    return f"cp.Regular({xs:var}, {[(*move, following) for move, following in moves.items()]}, 1, {ends})"


WHOLES: dict[str, str | Callable[..., str]] = {
    "AllDifferent": "cp.AllDifferent({xs})",
    "AllDifferentExcept0": "cp.AllDifferentExcept0({xs})",
    "AllEqual": "cp.AllEqual({xs})",
    "Among": "cp.Among({xs}, {T}) == {n}",
    "AtLeast": "cp.Count({xs}, {v}) >= {n}",
    "AtLeastNValue": "cp.NValue({xs}) >= {n}",
    "AtMost": "cp.Count({xs}, {v}) <= {n}",
    "AtMostNValue": "cp.NValue({xs}) <= {n}",
    "Circuit": "cp.Circuit({xs:index pair})",
    "Count": "cp.Count({xs}, {v}) {op} {n}",
    "Cumulative": "cp.Cumulative({starts}, {lengths}, None, {demands}, {c})",
    "Element": "cp.Element({xs:some}, {i:var index inside}) == {v}",
    "GCC": "cp.GlobalCardinalityCount({xs}, {values}, {counts}, closed=False)",
    "Increasing": "cp.Increasing({xs})",
    "Inverse": "cp.Inverse({xs:some index inside}, {ys:index inside})",
    "LexLess": "cp.LexLess({xs}, {ys:alike})",
    "LexLessEq": "cp.LexLessEq({xs}, {ys:alike})",
    "Max": "cp.Maximum({xs:some}) == {v}",
    "Min": "cp.Minimum({xs:some}) == {v}",
    "NoOverlap": "cp.NoOverlap({starts}, {lengths})",
    "NotAllEqual": "~cp.AllEqual({xs})",
    "NValue": "cp.NValue({xs}) == {n}",
    "Regular": _regular,
    "StrictlyIncreasing": "cp.IncreasingStrict({xs})",
    "SymmetricAllDifferent": "cp.Inverse({xs:some index inside}, {xs:index})",
    "Table": _table,
    "ValuePrecede": "cp.Precedence({xs:var}, {values:distinct})",
}
_SYMBOLS = {"and": "&", "or": "|", "iff": "=="}


class CpmpyWriter(Writer):
    """Writes a script that has the names `model`, and `variables` for the model's own."""

    operators = {name: infix(_SYMBOLS.get(name, name)) for name in (*COMPARISONS, *_SYMBOLS, *"+-*%", "//")}
    operators |= {"not": lambda x: Compound(f"~{bracketed(x)}"), "number": lambda text: text}
    operators |= {"abs": "cp.Abs({})".format, "max": lambda *xs: f"cp.Maximum([{', '.join(xs)}])"}
    operators["element"] = lambda index, *xs: f"cp.Element([{', '.join(xs)}], {bracketed(index)} - 1)"
    wholes = WHOLES
    reserved = frozenset([*keyword.kwlist, "cp", "model", "variables", "print"])

    def declare(self, name: str, declaration: Declaration, remark: str = "") -> None:
        if declaration.type == "set" or declaration.shape:
            raise ModelError(f"a script for CPMpy takes no sets or arrays, such as {brief(name)}")
        values = declaration.domain
        kind = "boolvar(" if declaration.type == "bool" else f"intvar({values.min}, {values.max}, "
        self.declarations.append(f'{name} = cp.{kind}name="{name}"){remark and f"  # {remark}"}')
        holes = [f"({name} <= {low}) | ({name} >= {high})" for (_, low), (high, _) in pairwise(values.spans)]
        # A variable that is in no constraint would get no value.
        for condition in holes or [f"{name} >= {values.min}"] * bool(declaration.members):
            self.add(condition)

    def listed(self, argument: Argument, needs: set[str], terms: list[Term]) -> str:
        texts = list(map(self.variable if "var" in needs else self.number, terms))
        return f"[{', '.join(texts)}]" if argument.is_list else bracketed(texts[0])

    def aim(self, sense: str, term: Term) -> str:
        return f"model.{sense}({self.number(term) if term.args else self.variable(term)})"

    def lines(self, remark: str = "") -> Iterator[str]:
        yield f"{remark and f'# {remark}'}\nimport cpmpy as cp\n\nmodel = cp.Model()\n".lstrip()
        yield from (f"{declaration}\n" for declaration in self.declarations)
        yield from (f"model += {text}\n" for text, _ in self.constraints)
        yield f"variables = [{', '.join(self.names.values())}]\n{self.objective or ''}\n"
        found = "model.solve() and [x.value() for x in variables]" if self.objective else ""
        yield f'if __name__ == "__main__":\n    print({found or "model.solveAll(display=variables)"})\n'
