"""The text of a constraint's parts: lists, matrices, tuples and conditions."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from rangeroots.base import Domain, ModelError, brief, timed
from rangeroots.expressions.expr import BoolExpr, IntExpr
from rangeroots.languages.xcsp3.elements import Element
from rangeroots.languages.xcsp3.expressions import applied, expression
from rangeroots.languages.xcsp3.variables import Variables

PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
ORDERS = ("lt", "le", "gt", "ge")
RANGE = re.compile(r"([-+]?[0-9]{1,100})\.\.([-+]?[0-9]{1,100})")
REPEATED = re.compile(r"([-+]?[0-9]+(?:\.\.[-+]?[0-9]+)?|\*)x([0-9]{1,18})")
_CONDITION = re.compile(r"\(\s*(lt|le|gt|ge|eq|ne|in|notin)\s*,(.*)\)", re.DOTALL)
_SPACE_IN_A_TERM = re.compile(r"(?<=[({,])\s+|\s+(?=[)},])")
_NESTED = re.compile(r"[{]|[^)][(]")


class Condition(NamedTuple):
    """What a sum, a count or the like is compared with."""

    operator: str
    operand: Any

    def __call__(self, x: IntExpr) -> BoolExpr:
        return applied(self.operator, [x, self.operand])  # type: ignore[no-any-return]


def _split_at_commas(text: str) -> list[str]:
    """The entries of a tuple, which may be sets or expressions with commas of their own."""
    entries, depth = list[str](), 0
    for piece in text.split(","):
        entries.append(f"{entries.pop()},{piece}" if depth else piece)
        depth += sum(map(piece.count, "({")) - sum(map(piece.count, ")}"))
    return entries


class Fields:
    """Reads the parts of constraints. In a template, %0 and so on stand for the `arguments`."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.arguments: Sequence[str] | None = None
        self.named = 0
        """How many of the arguments the template names by number. %... is the rest."""
        self.expressions: list[IntExpr] = []
        """The expressions that the current constraint holds."""
        self.last_table: tuple[str, Any] = "", None
        """The text and the rows of the last table, which the constraints of a group share."""

    def text(self, element: Element) -> str:
        text, arguments = element.content(), self.arguments
        if arguments is None or not element.has_parameters:
            return text

        def argument(found: re.Match[str]) -> str:
            if found[1] != "...":
                return arguments[int(found[1])]
            is_operand = text[: found.start()].rstrip().endswith(("(", ",", "{"))
            return ("," if is_operand else " ").join(arguments[self.named :])

        return PARAMETER.sub(argument, text)

    def words(self, element: Element, *, keeps_ranges: bool = False) -> list[str]:
        """The words of an element, with compact forms written out. A range gives its values, unless kept."""
        text = self.text(element)
        words = (_SPACE_IN_A_TERM.sub("", text) if "(" in text or "{" in text else text).split()
        return self._written_out(words, keeps_ranges)

    def _written_out(self, words: Sequence[str], keeps_ranges: bool = False) -> list[str]:
        found: list[str] = []
        for word in words:
            if word[-1:] == "]" and ("[]" in word or ".." in word):
                found += self.variables.expanded(word)
            elif "x" in word and (repeated := REPEATED.fullmatch(word)):
                found += self._written_out([repeated[1]], keeps_ranges) * int(repeated[2])
            elif ".." in word and not keeps_ranges and RANGE.fullmatch(word):
                found += map(str, self.variables.domain(word).listed())
            else:
                found.append(word)
        return found

    def _leaves(self, word: str, is_set_due: bool) -> list[Any]:
        if (known := self.variables.known.get(word)) is not None:
            return [known]
        if is_set_due and (word[0] == "{" or RANGE.fullmatch(word)):
            return [self.set_of(word)]
        return list(map(self.variables.term, self._written_out([word])))

    def term(self, word: str) -> IntExpr:
        if "(" not in word:
            return self.variables.term(word)
        self.expressions.append(found := expression(word, self._leaves))
        return found

    def terms(self, element: Element) -> list[IntExpr]:
        return list(map(self.term, timed(self.words(element))))

    def one_term(self, element: Element) -> IntExpr:
        if len(words := self.words(element)) != 1:
            raise ModelError(f"<{element.tag}> takes one variable or value, and has {len(words)}")
        return self.term(words[0])

    def whole_expression(self, element: Element) -> IntExpr:
        return expression(self.text(element), self._leaves)

    def numbers(self, element: Element) -> list[Any]:
        """The members of a list: integers where they are constant, and else terms."""
        is_term = self.variables.is_variable
        words = timed(self.words(element))
        return [self.term(x) if is_term(x) or "(" in x else self.variables.constant(x) for x in words]

    def constants(self, element: Element) -> list[int]:
        return list(map(self.variables.constant, timed(self.words(element))))

    def values(self, element: Element) -> Domain:
        return self.set_of(" ".join(self.words(element, keeps_ranges=True)))

    def set_of(self, text: str) -> Domain:
        """The set written as a value, a range, {0,3..5} or set(0,3)."""
        listed = text.removeprefix("set(").strip("{})").replace(",", " ")
        return self.variables.domain(" ".join(self._written_out(listed.split(), keeps_ranges=True)))

    def tuples(self, element: Element, *, keeps_ranges: bool = True) -> list[list[str]]:
        text = "".join(self.text(element).split())
        if text and (text[0], text[-1]) != ("(", ")"):
            raise ModelError(f"expected tuples such as (0,1)(2,3), not {brief(text)}")
        split = _split_at_commas if _NESTED.search(text) else lambda row: row.split(",")
        rows = [self._written_out(split(row), keeps_ranges) for row in timed(text[1:-1].split(")("))]
        if len(set(map(len, rows))) > 1:
            raise ModelError(f"the tuples of <{element.tag}> differ in length")
        return rows if text else []

    def matrix(self, element: Element) -> list[list[IntExpr]]:
        text = self.text(element)
        rows = self.tuples(element, keeps_ranges=False) if text.startswith("(") else self.variables.rows(text)
        return [list(map(self.term, row)) for row in timed(rows)]

    def condition(self, element: Element) -> Condition:
        return self._condition(self.text(element))

    def conditions(self, element: Element) -> list[Condition]:
        return list(map(self._condition, re.split(r"(?<=\))\s*(?=\()", self.text(element))))

    def _condition(self, text: str) -> Condition:
        if not (found := _CONDITION.fullmatch(text)):
            raise ModelError(f"expected a condition such as (le,10), not {brief(text)}")
        operand = found[2].strip()
        read = self.set_of if found[1] in ("in", "notin") else self.term
        return Condition(found[1], read(operand))
