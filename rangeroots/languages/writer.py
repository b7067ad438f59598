"""What the writers of all languages share: names, whole constraints, and kernel terms for the rest."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Mapping
from itertools import chain, count
from typing import Any, ClassVar

from rangeroots.base import BINARY, Domain, bottom_up, limits, printable
from rangeroots.expressions import BoolVar, Declaration, Definition, Expr, ModelData, Variable, all_of, lower
from rangeroots.expressions import operators as op
from rangeroots.expressions.statement import rebuilt
from rangeroots.kernel import FALSE, BooleanNode, Const, Term, Var, Within, conjuncts, decompose, linear
from rangeroots.languages.forms import CONNECTIVES, form_of
from rangeroots.languages.idioms import are_defined
from rangeroots.languages.wholes import Argument, NotWhole


class Compound(str):
    """Text that needs brackets as an operand."""


def bracketed(text: str) -> str:
    return f"({text})" if isinstance(text, Compound) else text


def infix(symbol: str) -> Callable[..., str]:
    return lambda *operands: Compound(f" {symbol} ".join(map(bracketed, operands)))


def _identifiers(names: Collection[str], reserved: Container[str]) -> dict[str, str]:
    """A distinct identifier for each name: the name if it is valid, and else the nearest that is free."""
    found = {x: x for x in names if re.fullmatch(r"[A-Za-z]\w*", x, re.ASCII) and x not in reserved}
    taken = set(found)
    for name in (name for name in names if name not in found):
        stem = "_".join(re.findall(r"[A-Za-z0-9]+", unicodedata.normalize("NFKD", name)))
        stem = stem if stem[:1].isalpha() else f"v{stem}"
        options = chain([stem], (f"{stem}_{n}" for n in range(len(taken), 2 * len(names) + 1)))
        taken.add(found.setdefault(name, next(x for x in options if x not in taken and x not in reserved)))
    return found


class Writer(ABC):
    """A model in another language. Each variable that this adds is a function of the model's own."""

    operators: ClassVar[Mapping[str, Callable[..., str]]]
    """The spelling of each `Form`, and of "number" for a condition as 0 or 1."""
    wholes: ClassVar[Mapping[str, str | Callable[..., str]]]
    """For each constraint that the language has, its template, or a function of its `Argument`s."""
    reserved: ClassVar[Container[str]]
    first_index: ClassVar[int] = 0
    longest_term: ClassVar[int] = 400
    """A term with more characters gets a variable, which bounds both the nesting and what is repeated."""

    def __init__(self, data: ModelData, *, avoids_faults: bool = True) -> None:
        """Writes the model. Unless it `avoids_faults`, constraints also stay whole where solvers go wrong."""
        self.data, self.avoids_faults = data, avoids_faults
        self.names = _identifiers(data.declarations, self.reserved)
        self.declarations: list[str] = []
        self.constraints: list[tuple[str, str]] = []
        """The text and the label of each."""
        self.label, taken = "", set(self.names.values())
        self._new_names = (name for n in count(1) if (name := f"aux{n}") not in taken)
        self._variables = {x.key: x for x in data.variables()}
        self._calls: dict[Hashable, str] = {}
        self._texts: dict[Term, str] = {}
        self._named: set[Term] = set()
        for name, declaration in data.declarations.items():
            remarks = [name] * (name != self.names[name]) + [str(declaration.names)] * bool(declaration.names)
            self.declare(self.names[name], declaration, printable(": ".join(remarks)))
        goal = data.goal()
        for statement in (data.requiring(goal.is_defined) if goal else data).statements:
            self.label = printable(statement.label or "")
            self._state(statement)
        terms, self.label = list(map(lower, goal.terms if goal else ())), ""
        factors = goal.factors([x.domain for x in terms]) if goal else []
        self.objective = goal and self.aim(goal.sense, linear(zip(factors, terms, strict=True)))

    @abstractmethod
    def declare(self, name: str, declaration: Declaration, remark: str = "") -> None: ...

    @abstractmethod
    def listed(self, argument: Argument, needs: set[str], terms: list[Term]) -> str:
        """The text of an argument of a whole constraint, which has these terms."""

    @abstractmethod
    def aim(self, sense: str, term: Term) -> str: ...

    @abstractmethod
    def lines(self, remark: str = "") -> Iterator[str]:
        """The file, with a `remark` of one line as a comment."""

    def reifies(self, constraint: str) -> bool:
        return True

    def reference(self, x: Variable) -> str:
        return self.names[x.array] + (str(list(x.index)) if x.index else "")

    def _state(self, statement: Expr) -> None:
        pending, seen = [statement], set[Expr]()
        while pending:
            if (expr := pending.pop()) in seen:
                continue
            seen.add(expr)
            if expr.operator is op.AND:
                pending += reversed(expr.args)
            elif not isinstance(expr.operator, Definition):
                for condition in conjuncts(self.plain([lower(self._with_calls(expr))])):
                    self.require(condition)
            elif call := self._whole(expr):
                self.add(call)
                pending += are_defined(expr.children)
            else:
                pending += [expr.operator.decompose(expr.args), *are_defined(expr.children)]

    def _with_calls(self, root: Expr) -> Expr:
        """The expression with a Boolean in place of each constraint that stays whole within it."""
        new: dict[Expr, Expr] = {}
        for expr in bottom_up([root], lambda x: () if x.operator.decomposes else x.children):
            if expr.operator.decomposes and self.reifies(expr.operator.name) and (call := self._whole(expr)):
                self._calls[key := f"call {len(self._calls)}"] = Compound(call)
                new[expr] = all_of(are_defined(expr.children), BoolVar(None, key, key, (), BINARY))
            elif any(child in new for child in expr.children):
                new[expr] = rebuilt(expr, new)
        return new.get(root, root)

    def _whole(self, constraint: Any) -> str | None:
        definition = constraint.operator
        if not (template := definition.family and self.wholes.get(definition.name)):
            return None
        given = {p.name: arg for p, arg in zip(definition.parameters, constraint.args, strict=True)}
        first, xs = self.first_index, given.get("xs", ())
        indices = Domain.between(first, first + len(given.get("loads", xs)) - 1)
        taken = Domain.union(lower(x).domain for x in xs)
        setting = indices, taken, first - given.get("base", first), self.avoids_faults
        arguments: dict[str, Any] = {name: Argument(x, *setting, self.listed) for name, x in given.items()}
        arguments |= {"op": self.comparison(given["op"])} if "op" in given else {}
        try:
            return template.format(**arguments) if isinstance(template, str) else template(**arguments)
        except NotWhole:
            return None

    def comparison(self, symbol: str) -> str:
        return symbol

    def add(self, constraint: str) -> None:
        self.constraints.append((constraint, self.label))

    def require(self, condition: Term) -> None:
        # Not every language can say "false" without a variable.
        never = self.operators["=="](self.variable(FALSE), "1") if condition is FALSE else ""
        self.add(never or self._spelled(condition))

    def plain(self, terms: Iterable[Term]) -> list[Term]:
        return decompose(list(terms), lambda _: False)

    def number(self, term: Term) -> str:
        """The text of any integer term."""
        (term,) = self.plain([term])
        return self._as_number(term, self._text(term))

    def _as_number(self, term: Term, text: str) -> str:
        return self.operators["number"](text) if isinstance(term, BooleanNode) else text

    def _operands(self, term: Term) -> list[Term]:
        return [] if self._boolean_in(term) else form_of(term, "element" in self.operators).operands

    def _text(self, root: Term) -> str:
        for term in bottom_up([root], self._operands, self._texts):
            limits.check("clauses", len(self._texts), "the number of terms to write")
            self._texts[term] = self._spelled(term)
            if len(self._texts[term]) > self.longest_term and self._operands(term):
                self._texts[term] = self.define(term, self._texts[term])
                self._named.add(term)
        return self._texts[root]

    def _boolean_in(self, term: Term) -> str | None:
        """For a variable that is a truth value in the language, or a test of one, the text of that."""
        if not isinstance(x := term.subject if isinstance(term, Within) else term, Var):
            return None
        if isinstance(x.key, tuple):
            return self.operators["in"](str(x.key[1]), self.reference(self._variables[x.key[0]]))
        declared = self._variables.get(x.key)
        return self.reference(declared) if isinstance(declared, BoolVar) else self._calls.get(x.key)

    def _spelled(self, term: Term) -> str:
        if truth := self._boolean_in(term):
            if isinstance(term, Within):
                return truth if 1 in term.values else self.operators["not"](truth)
            return self.operators["number"](truth)
        if isinstance(term, Const | Var):
            return str(term.value) if isinstance(term, Const) else self.reference(self._variables[term.key])
        operator, operands = form_of(term, "element" in self.operators)
        texts = list(map(self._text, operands))
        texts = texts if operator in CONNECTIVES else list(map(self._as_number, operands, texts))
        return self.operators[operator](*texts) if texts[1:] or operator in ("not", "abs") else texts[0]

    def define(self, term: Term, text: str, allowed: Domain | None = None) -> str:
        """A new variable that equals the term. With `allowed`, the term is also held to those values."""
        name, is_truth = next(self._new_names), isinstance(term, BooleanNode) and allowed is None
        self.declare(name, Declaration("bool" if is_truth else "int", allowed or term.domain, (), []))
        if not isinstance(term, Const) or allowed != term.domain:
            self.tie(name, term, text if is_truth else self._as_number(term, text))
        return name

    def tie(self, name: str, term: Term, text: str) -> None:
        self.add(self.operators["=="](name, text))

    def variable(self, term: Term, allowed: Domain | None = None) -> str:
        """The name of a variable that equals the term: a new one if it is held to `allowed`."""
        (term,) = self.plain([term])
        text = self._text(term)
        if allowed is None and (term in self._named or re.fullmatch(r"[A-Za-z][\w\[\], ]*", text)):
            return text
        # ACE gets a function wrong if its result has values that the function cannot take.
        is_wider = allowed is not None and bool(term.args) and not allowed <= term.domain
        return self.define(term, self.variable(term) if is_wider else text, allowed or term.domain)
