"""The text of a constraint's parts: lists, matrices, tuples and conditions."""

import json
import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from rangeroots.base.domain import Domain
from rangeroots.base.errors import ModelError, brief
from rangeroots.base.limits import limits
from rangeroots.language.arguments import CheckedRows
from rangeroots.language.expr import BoolExpr, IntExpr
from rangeroots.language.functions import member
from rangeroots.xcsp3.elements import Element
from rangeroots.xcsp3.expressions import expression
from rangeroots.xcsp3.variables import Variables

PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
ORDERS = ("lt", "le", "gt", "ge")
_REPEATED = re.compile(r"([-+]?[0-9]+|\*)x([0-9]{1,18})")
_CONDITION = re.compile(r"\(\s*(lt|le|gt|ge|eq|ne|in|notin)\s*,(.*)\)", re.DOTALL)
_SPACE_IN_A_TERM = re.compile(r"(?<=[(,])\s+|\s+(?=[),])")
_PLAIN_TUPLES = re.compile(r"[-0-9(),*\s]*")


class Condition(NamedTuple):
    """What a sum, a count or the like is compared with."""

    operator: str
    operand: Any

    def __call__(self, x: IntExpr) -> BoolExpr:
        if self.operator in ("in", "notin"):
            return member(x, self.operand) if self.operator == "in" else ~member(x, self.operand)
        return getattr(operator, self.operator)(x, self.operand)  # type: ignore[no-any-return]


class Fields:
    """Reads the parts of constraints. In a template, %0 and so on stand for the `arguments`."""

    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.arguments: Sequence[str] | None = None
        self.named = 0
        """How many of the arguments the template names by number. %... is the rest."""
        self._last_table: tuple[str, CheckedRows] = "", CheckedRows()

    def text(self, element: Element) -> str:
        text, arguments = element.content(), self.arguments
        if arguments is None or not element.has_parameters:
            return text

        def argument(found: re.Match[str]) -> str:
            if found[1] != "...":
                return arguments[int(found[1])]
            is_operand = text[: found.start()].rstrip().endswith(("(", ","))
            return ("," if is_operand else " ").join(arguments[self.named :])

        return PARAMETER.sub(argument, text)

    def words(self, element: Element) -> list[str]:
        """With the compact forms written out."""
        text, found = self.text(element), []
        for word in (_SPACE_IN_A_TERM.sub("", text) if "(" in text else text).split():
            if word[-1] == "]" and ("[]" in word or ".." in word):
                found += self.variables.expanded(word)
            elif "x" in word and (repeated := _REPEATED.fullmatch(word)):
                limits.check("variables", len(found) + int(repeated[2]), "the length of a list")
                found += [repeated[1]] * int(repeated[2])
            else:
                found.append(word)
                continue
            limits.check("clauses", len(found), "the length of a list")
        return found

    def term(self, word: str) -> IntExpr:
        return expression(word, self.variables.term) if "(" in word else self.variables.term(word)

    def terms(self, element: Element) -> list[IntExpr]:
        return list(map(self.term, self.words(element)))

    def numbers(self, element: Element) -> list[Any]:
        """Integers where they are constant, and else terms."""
        is_term = self.variables.is_variable
        return [
            self.term(x) if is_term(x) or "(" in x else self.variables.constant(x)
            for x in self.words(element)
        ]

    def constants(self, element: Element) -> list[int]:
        """A range stands for its values."""
        domain, constant = self.variables.domain, self.variables.constant
        return [
            v
            for word in self.words(element)
            for v in (domain(word).listed() if ".." in word else [constant(word)])
        ]

    def values(self, element: Element) -> Domain:
        return self.variables.domain(" ".join(self.words(element)))

    def tuples(self, element: Element) -> list[list[str]]:
        text = "".join(self.text(element).split())
        if text and (text[0], text[-1]) != ("(", ")"):
            raise ModelError(f"expected tuples such as (0,1)(2,3), not {brief(text)}")
        rows = [row.split(",") for row in text[1:-1].split(")(")] if text else []
        if len(set(map(len, rows))) > 1:
            raise ModelError(f"the tuples of <{element.tag}> differ in length")
        return rows

    def matrix(self, element: Element) -> list[list[IntExpr]]:
        text = self.text(element)
        rows = self.tuples(element) if text.startswith("(") else self.variables.rows(text)
        return [list(map(self.term, row)) for row in rows]

    def table(self, element: Element) -> CheckedRows:
        """A group's constraints share one."""
        if (text := self.text(element)) is not self._last_table[0]:
            self._last_table = text, CheckedRows(_plain_rows(text) or self._any_rows(element))
        return self._last_table[1]

    def _any_rows(self, element: Element) -> list[tuple[Any, ...]]:
        constant = self.variables.constant
        return [tuple(x if x == "*" else constant(x) for x in row) for row in self.tuples(element)]

    def condition(self, element: Element) -> Condition:
        if not (found := _CONDITION.fullmatch(text := self.text(element))):
            raise ModelError(f"expected a condition such as (le,10), not {brief(text)}")
        operand = found[2].strip()
        if found[1] not in ("in", "notin"):
            return Condition(found[1], self.term(operand))
        listed = operand.removeprefix("set").strip("{}()").replace(",", " ")
        return Condition(found[1], self.variables.domain(listed))


def _plain_rows(text: str) -> list[tuple[Any, ...]] | None:
    """Tables run to many megabytes, and the parser of JSON reads them many times faster than Python can."""
    if (
        not _PLAIN_TUPLES.fullmatch(text)
        or text.count("(") != (joined := "".join(text.split())).count(")(") + 1
    ):
        return None
    with suppress(ValueError, TypeError):
        listed = joined.replace(")(", "],[").replace("*", '"*"')
        rows = list(map(tuple, json.loads(f"[[{listed[1:-1]}]]")))
        return rows if (joined[0], joined[-1]) == ("(", ")") and len(set(map(len, rows))) == 1 else None
    return None
