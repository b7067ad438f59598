"""A model as XCSP3-core, which has no sets, and takes a global constraint only where it is asserted."""

import re
from collections.abc import Callable, Iterator
from xml.sax.saxutils import quoteattr

from rangeroots.base import Domain, ModelError, brief
from rangeroots.expressions import Declaration, Variable
from rangeroots.kernel import Const, Linear, Term, Within
from rangeroots.languages.forms import bound_of
from rangeroots.languages.wholes import Argument, deterministic, unless
from rangeroots.languages.writer import Writer

_NAMES = {"==": "eq", "!=": "ne", "<=": "le", "<": "lt", ">=": "ge", ">": "gt", "+": "add", "-": "sub"}
_NAMES |= {"*": "mul", "//": "div", "%": "mod"} | {x: x for x in ("not", "and", "or", "iff", "abs", "max")}
_KEYWORDS = "neg sqr pow dist min set in notin xor imp if card union inter diff sdiff hull djoint subset"
_MORE_KEYWORDS = "subseq supseq supset convex exp ln log sin cos tan sqrt nroot fdiv fmod others"


def _element(tag: str, **parts: str) -> str:
    return f"<{tag}> {' '.join(f'<{name}> {text} </{name}>' for name, text in parts.items())} </{tag}>"


def _of_a_list(tag: str, needs: str = "", **parts: str) -> str:
    return _element(tag, list=f"{{xs:var pair {needs}}}", **parts)


def _all_different(xs: Argument) -> str:
    # ACE makes a table of a few variables, and then takes their domains to be equal.
    return _element("allDifferent", list=format(xs, "var pair ?uniform" if len(xs.value) <= 4 else "var"))


def _table(xs: Argument, rows: Argument) -> str:
    unless(rows.value)
    supports = "".join(f"({','.join(map(str, row))})" for row in rows.value)
    return _element("extension", list=f"{xs:var pair}", supports=supports)


def _regular(xs: Argument, transitions: Argument, start: Argument, accepting: Argument) -> str:
    possible = [transition for transition in transitions.value if transition[1] in xs.taken]
    moves, ends = deterministic(possible, start.value, accepting.value)
    unless(moves and ends)
    arcs = "".join(f"(q{state},{value},q{following})" for (state, value), following in moves.items())
    final = " ".join(f"q{state}" for state in ends)
    return _element("regular", list=f"{xs:var pair ?uniform}", transitions=arcs, start="q1", final=final)


def _between(xs: Argument, values: Argument, lows: Argument, ups: Argument) -> str:
    ends = [*zip(f"{lows:const}".split(), f"{ups:const}".split(), strict=True)]
    unless(all(0 <= int(low) <= int(up) for low, up in ends))
    occurs = " ".join(map("..".join, ends))
    return _element("cardinality", list=f"{xs:var pair}", values=f"{values:distinct ?taken}", occurs=occurs)


_TASKS = {"origins": "{starts:var pair}", "lengths": "{lengths:natural ?positive}"}
_CHANNEL = "<channel> <list> {xs:%s} </list> <list> {ys:%s} </list> </channel>"
_LEX = "<lex> <list> {xs:var pair} </list> <list> {ys:var alike} </list> <operator> %s </operator> </lex>"
WHOLES: dict[str, str | Callable[..., str]] = {
    "AllDifferent": _all_different,
    "AllDifferentExcept0": _of_a_list("allDifferent", **{"except": "0"}),
    "AllEqual": _of_a_list("allEqual"),
    "Among": _of_a_list("count", values="{T:some}", condition="(eq,{n:?between})"),
    "AtLeast": _of_a_list("count", values="{v:?taken}", condition="(ge,{n:?between})"),
    "AtLeastNValue": _of_a_list("nValues", condition="(ge,{n})"),
    "AtMost": _of_a_list("count", values="{v:?taken}", condition="(le,{n:?between})"),
    "AtMostNValue": _of_a_list("nValues", condition="(le,{n})"),
    "BinPacking": _of_a_list(
        "binPacking", "natural ?inside ?uniform", sizes="{weights:positive}", condition="(le,{c:positive})"
    ),
    "BinPackingLoad": _of_a_list(
        "binPacking", "index ?uniform", sizes="{weights:positive}", loads="{loads:var pair ?uniform}"
    ),
    "Circuit": _of_a_list("circuit", "index tour"),
    "Count": _of_a_list("count", values="{v:?taken}", condition="({op},{n:?between})"),
    "Cumulative": _element("cumulative", **_TASKS, heights="{demands:natural}", condition="(le,{c:natural})"),
    "Element": _of_a_list("element", index="{i:var index}", value="{v}"),
    "GCC": _of_a_list("cardinality", values="{values:some distinct ?taken}", occurs="{counts}"),
    "GCCLowUp": _between,
    "Increasing": _of_a_list("ordered", operator="le"),
    "Inverse": _CHANNEL % (("var pair index ?uniform",) * 2),
    "LexLess": _LEX % "lt",
    "LexLessEq": _LEX % "le",
    "Max": _of_a_list("maximum", condition="(eq,{v})"),
    "Min": _of_a_list("minimum", condition="(eq,{v})"),
    "NoOverlap": _element("noOverlap", **_TASKS),
    "NotAllEqual": _of_a_list("nValues", "?triple", condition="(gt,1)"),
    "NValue": _of_a_list("nValues", condition="(eq,{n})"),
    "Regular": _regular,
    "StrictlyIncreasing": _of_a_list("ordered", operator="lt"),
    "SymmetricAllDifferent": _of_a_list("channel", "index ?uniform"),
    "Table": _table,
    "ValuePrecede": _of_a_list("precedence", values="{values:pair distinct}"),
}


def _function(name: str) -> Callable[..., str]:
    return lambda *operands: f"{name}({','.join(operands)})"


class Xcsp3Writer(Writer):
    """Writes XCSP3. Its lists hold only variables, each once in a constraint, so others get a new one."""

    operators = {symbol: _function(name) for symbol, name in _NAMES.items()} | {"number": lambda text: text}
    wholes = WHOLES
    reserved = frozenset([*_NAMES.values(), *_KEYWORDS.split(), *_MORE_KEYWORDS.split()])
    # A solver may go through all assignments of an expression.
    longest_term = 80
    _in_this_constraint: frozenset[str] = frozenset()

    def reifies(self, constraint: str) -> bool:
        return False

    def comparison(self, symbol: str) -> str:
        return _NAMES[symbol]

    def reference(self, x: Variable) -> str:
        return self.names[x.array] + "".join(f"[{i}]" for i in x.index)

    def declare(self, name: str, declaration: Declaration, remark: str = "") -> None:
        if declaration.type == "set":
            raise ModelError(f"XCSP3-core has no set variables, such as {brief(name)}: write MiniZinc")
        size = "".join(f"[{length}]" for length in declaration.shape)
        attributes = f'id="{name}"' + (size and f' size="{size}"') + (remark and f" note={quoteattr(remark)}")
        tag, values = "array" if size else "var", repr(declaration.domain).replace(",", "")
        self.declarations += [] if 0 in declaration.shape else [f"<{tag} {attributes}> {values} </{tag}>"]

    def listed(self, argument: Argument, needs: set[str], terms: list[Term]) -> str:
        if "var" not in needs and all(isinstance(x, Const) for x in terms):
            return " ".join(map(self.number, terms))
        names, common = [], argument.indices if "index" in needs else Domain.union(x.domain for x in terms)
        for place, x in enumerate(terms):
            allowed = common if "uniform" in needs else x.domain & common
            unless(allowed := allowed - Domain.single(place) if "tour" in needs else allowed)
            name = self.variable(x, None if allowed == x.domain else allowed)
            names.append(self.variable(x, allowed) if name in self._in_this_constraint else name)
            self._in_this_constraint |= {name}
        return " ".join(names)

    def _whole(self, constraint: object) -> str | None:
        self._in_this_constraint = frozenset()
        return super()._whole(constraint)

    def add(self, constraint: str) -> None:
        is_bare = "(" not in constraint and constraint[0] != "<"
        expression = f"eq({constraint},1)" if is_bare else constraint
        super().add(constraint if constraint[0] == "<" else f"<intension> {expression} </intension>")

    def _add_sum(self, parts: list[tuple[int, str]], comparison: str, bound: int) -> None:
        names, factors = " ".join(name for _, name in parts), " ".join(str(factor) for factor, _ in parts)
        self.add(_element("sum", list=names, coeffs=factors, condition=f"({_NAMES[comparison]},{bound})"))

    def require(self, condition: Term) -> None:
        match condition:
            case Within(Linear(_, (_, _, _, *_)) as total) if bound := bound_of(condition):
                parts = [(factor, self.variable(x)) for factor, x in total.parts]
                self._add_sum(parts, bound[0], bound[1] - total.constant)
            case _:
                super().require(condition)

    def tie(self, name: str, term: Term, text: str) -> None:
        if isinstance(term, Linear) and len(term.terms) > 2:
            self._add_sum([*((k, self.variable(x)) for k, x in term.parts), (-1, name)], "==", -term.constant)
        else:
            super().tie(name, term, text)

    def aim(self, sense: str, term: Term) -> str:
        return f"<{sense}> {self.variable(term)} </{sense}>"

    def lines(self, remark: str = "") -> Iterator[str]:
        # A variable that stands in no constraint would not count, and an instance needs one.
        used = {word for text, _ in self.constraints for word in re.findall(r"(?<![</\w])[\w\[\]]+", text)}
        ends = {self.reference(x): x.domain.min for x in self.data.selection(None)}
        for name, low in (ends or {self.variable(Const(0)): 0}).items():
            if name not in used:
                self.add(f"ge({name},{low})")
        note = remark and f" note={quoteattr(remark)}"
        yield f'<instance format="XCSP3" type="{"COP" if self.objective else "CSP"}"{note}>\n  <variables>\n'
        yield from (f"    {declaration}\n" for declaration in self.declarations)
        yield "  </variables>\n  <constraints>\n"
        for text, label in self.constraints:
            tag, _, rest = text.partition(">")
            yield f"    {tag}{label and f' note={quoteattr(label)}'}>{rest}\n"
        yield "  </constraints>\n"
        yield from [f"  <objectives> {self.objective} </objectives>\n"] if self.objective else ()
        yield "</instance>\n"
