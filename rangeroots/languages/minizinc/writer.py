"""A model as MiniZinc."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from rangeroots.base.domain import Domain
from rangeroots.expressions import Declaration, SetVar
from rangeroots.expressions.operators import COMPARISONS
from rangeroots.kernel import Term
from rangeroots.languages.wholes import Argument, deterministic, unless
from rangeroots.languages.writer import Compound, Writer, bracketed, infix

_LARGEST_ALPHABET = 1000


def _table(xs: Argument, rows: Argument) -> str:
    unless(not any("*" in row for row in rows.value))
    entries = replace(rows, value=[entry for row in rows.value for entry in row])
    return f"table({xs}, array2d(1..{len(rows.value)}, 1..{len(xs.value)}, {entries}))"


def _regular(xs: Argument, transitions: Argument, start: Argument, accepting: Argument) -> str:
    moves, ends = deterministic(transitions.value, start.value, accepting.value)
    read = Domain.of(value for _, value in moves) or Domain.single(1)
    unless(read.max - read.min < _LARGEST_ALPHABET)
    alphabet, states = range(read.min, read.max + 1), max(moves.values(), default=1)
    matrix = [moves.get((state, value), 0) for state in range(1, states + 1) for value in alphabet]
    # Its symbols count from 1, and it must see no other.
    symbols = replace(xs, shift=1 - read.min, indices=Domain.between(1, len(alphabet)))
    automaton = f"{states}, {len(alphabet)}, array2d(1..{states}, 1..{len(alphabet)}, {matrix}), 1"
    return f"regular({symbols:index}, {automaton}, {replace(accepting, value=ends):set})"


WHOLES: dict[str, str | Callable[..., str]] = {
    "AllDifferent": "all_different({xs})",
    "AllDifferentExcept0": "alldifferent_except_0({xs})",
    "AllEqual": "all_equal({xs})",
    "Among": "among({n}, {xs}, {T:set})",
    "AmongSeq": "sliding_sum({low:const}, {up:const}, {seq}, [bool2int(item in {T:set}) | item in {xs}])",
    "AtLeast": "count({xs}, {v}) >= {n}",
    "AtLeastNValue": "let {{var int: item}} in nvalue(item, {xs}) /\\ item >= {n}",
    "AtMost": "count({xs}, {v}) <= {n}",
    "AtMostNValue": "let {{var int: item}} in nvalue(item, {xs}) /\\ item <= {n}",
    "BinPacking": "bin_packing({c:const natural}, {xs:some ?positive}, {weights})",
    "BinPackingLoad": "bin_packing_load({loads}, {xs:index}, {weights:natural})",
    "Circuit": "circuit({xs:index pair})",
    "Count": "count({xs}, {v}) {op} {n}",
    "Cumulative": "cumulative({starts}, {lengths:natural ?positive}, {demands:natural}, {c:natural})",
    "Element": "element({i:index}, {xs:some}, {v})",
    "GCC": "global_cardinality({xs}, {values:?distinct}, {counts})",
    "GCCLowUp": "global_cardinality_low_up({xs}, {values:?distinct}, {lows:const}, {ups:const})",
    "Increasing": "increasing({xs})",
    "Inverse": "inverse({xs:index}, {ys:index})",
    "LexLess": "lex_less({xs}, {ys})",
    "LexLessEq": "lex_lesseq({xs}, {ys})",
    "Max": "maximum({v}, {xs:some})",
    "Min": "minimum({v}, {xs:some})",
    "NoOverlap": "disjunctive({starts}, {lengths:natural})",
    "NotAllEqual": "not all_equal({xs})",
    "NValue": "nvalue({n}, {xs})",
    "Range": "range({xs}, {S:setvar inside}, {T:setvar})",
    "Regular": _regular,
    "Roots": "roots({xs:?positive}, {S:setvar inside}, {T:setvar ?positive})",
    "StrictlyIncreasing": "strictly_increasing({xs})",
    "SymmetricAllDifferent": "symmetric_all_different({xs:index})",
    "Table": _table,
    "ValuePrecede": "value_precede_chain({values:distinct}, {xs})",
}
# MiniZinc 2.6 or its Gecode has no reified form of the others, or a wrong one.
_REIFIED = {"AllDifferent", "AllEqual", "AtLeast", "AtMost", "Count", "Element", "Increasing", "NotAllEqual"}
_REIFIED |= {"LexLess", "LexLessEq", "NoOverlap", "StrictlyIncreasing", "Table"}
_SYMBOLS = {"and": "/\\", "or": "\\/", "iff": "<->", "//": "div", "%": "mod", "==": "="}
_GLOBAL = re.compile(r"\b(?!(?:bool2int|array2d|abs|max)\()([a-z_0-9]+)\(")


def _set(values: Domain) -> str:
    spans = [f"{low}..{high}" for low, high in values.spans]
    return " union ".join(spans) if values.size > 2 * len(spans) else f"{{{', '.join(map(str, values))}}}"


class MiniZincWriter(Writer):
    """Writes MiniZinc. Its arrays count from 0, as ours do."""

    operators = {x: infix(_SYMBOLS.get(x, x)) for x in (*COMPARISONS, *_SYMBOLS, "+", "-", "*", "in")}
    operators |= {"not": lambda x: Compound(f"not {bracketed(x)}"), "number": "bool2int({})".format}
    operators |= {"abs": "abs({})".format, "max": lambda *xs: f"max([{', '.join(xs)}])"}
    operators["element"] = lambda index, *xs: f"[{', '.join(xs)}][{index}]"
    wholes = WHOLES
    reserved = frozenset(Path(__file__).with_name("reserved.txt").read_text().split())
    first_index = 1

    def reifies(self, constraint: str) -> bool:
        return constraint in _REIFIED or not (self.avoids_faults or "let " in str(WHOLES.get(constraint)))

    def declare(self, name: str, declaration: Declaration, remark: str = "") -> None:
        values = _set(declaration.domain)
        kind = {"bool": "bool", "set": f"set of {values}"}.get(declaration.type, values)
        axes = ", ".join(f"0..{length - 1}" for length in declaration.shape)
        array, comment = axes and f"array[{axes}] of ", remark and f"  % {remark}"
        self.declarations.append(f"{array}var {kind}: {name};{comment}")

    def listed(self, argument: Argument, needs: set[str], terms: list[Term]) -> str:
        if isinstance(argument.value, SetVar):
            return self.reference(argument.value)
        items = ", ".join(map(self.number, terms))
        if "set" in needs or "setvar" in needs:
            return f"{{{items}}}"
        # An empty list needs a type.
        return items if not argument.is_list else f"[{items}]" if terms else "[0 | item in 1..0]"

    def aim(self, sense: str, term: Term) -> str:
        return f"{sense} {self.number(term)}"

    def lines(self, remark: str = "") -> Iterator[str]:
        yield from [f"% {remark}\n"] if remark else ()
        # Not globals.mzn, which does not compile if a solver's library is out of date for any one constraint.
        used = {name for text, _ in self.constraints for name in _GLOBAL.findall(text)}
        yield from (f'include "{name}.mzn";\n' for name in sorted(used))
        yield from (f"{declaration}\n" for declaration in self.declarations)
        for text, label in self.constraints:
            quoted = re.sub(r'["\\]', r"\\\g<0>", label)
            yield f'constraint :: "{quoted}" {text};\n' if label else f"constraint {text};\n"
        yield f"solve {self.objective or 'satisfy'};\n"
