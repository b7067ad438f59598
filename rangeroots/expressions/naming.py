"""The rule for terms with named values: those that meet have the same names, and none is calculated with.

Which operands meet is in the record of each operator. A name such as "night" is a constant without a code
until it meets a term, whose names it then adopts.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from operator import attrgetter
from typing import Any

from rangeroots.base import Domain, ModelError, Names, Origin, brief
from rangeroots.expressions import operators as op
from rangeroots.expressions.tree import Expr, Sort

MIXED = Names((), Origin.CONSTANT)
"""The names of a list whose members differ in theirs."""


def with_names(term: Any, names: Names | None, *as_given: Any) -> Any:
    term.names, term.as_given = names, as_given
    return term


def _named_parts(terms: Iterable[Expr]) -> Iterator[Expr]:
    for term in terms:
        yield from _named_parts(term.args) if term.names is MIXED else [term] if term.names else ()


def common_names(terms: Sequence[Expr], *, may_add: bool = False) -> Names | None:
    """The names that these terms are to share. If `may_add`, a constant need not be among the others'."""
    for term in terms:
        if term.names and term.names.origin is Origin.DECLARATION:
            return term.names
    parts = list(_named_parts(terms))
    found = list(dict.fromkeys(part.names for part in parts if part.names))
    for names in found:
        if names.origin is Origin.DECLARATION:
            return names
    kept = [names for names in found if may_add or names.origin is Origin.RESULTS]
    if found and not kept:
        raise _no_number(parts[0])
    if len(kept) == 1 and kept[0].origin is Origin.RESULTS:
        return kept[0]
    return Names(dict.fromkeys(x for names in kept for x in names.values), Origin.RESULTS) if kept else None


def set_of(kind: type[Expr], names: Names, members: Any) -> Any:
    if (codes := frozenset(names.codes(members))) not in names.constants:
        texts = names.spelled(sorted(codes))
        names.constants[codes] = with_names(kind(op.SET, Domain.of(codes)), names, texts)
    return names.constants[codes]


def adopted(term: Any, names: Names, *, takes_numbers: bool = False) -> Any:
    """`term` in the codes of these names."""
    own, operator = term.names, term.operator
    if own is names or (operator is op.SET and not (term.args[0] or term.as_given)):
        return term
    if operator is op.LIST:
        return type(term)([adopted(x, names, takes_numbers=takes_numbers) for x in term.args])
    if own and own.origin is Origin.DECLARATION:
        raise ModelError(f"{brief(term)} has the values {own}, and meets a term with the values {names}")
    if operator is op.NUMBER and term.as_given:
        code = names.code(given := term.as_given[0])
        if (key := given if type(given) is str else id(names.values[code])) not in names.constants:
            names.constants[key] = with_names(type(term)(operator, code), names, names.texts[code])
        return names.constants[key]
    if operator is op.SET and term.as_given:
        return set_of(type(term), names, term.as_given[0])
    if own:
        table = dict(enumerate(map(names.code, own.values)))
        recoded = type(term)(op.IMAGE if operator.sort is Sort.SET else op.LOOKUP, table, term)
        return with_names(recoded, names, {own.texts[a]: names.texts[b] for a, b in table.items()}, term)
    if takes_numbers:
        return term
    raise ModelError(f"expected one of {names}, not the number {brief(term)}")


def take_names(expr: Expr) -> None:
    """Applies the rule to a new expression that has an operand with names."""
    operator, args = expr.operator, expr.args
    if operator is op.LIST:
        expr.names = args[0].names if len(set(map(attrgetter("names"), args))) == 1 else MIXED
        return
    refuse_names(x for place, x in enumerate(args) if place not in operator.values and isinstance(x, Expr))
    terms = [args[place] for place in operator.values]
    if names := common_names(terms, may_add=operator.gives_values):
        expr.args = tuple(adopted(x, names) if i in operator.values else x for i, x in enumerate(args))
        expr.children = [x for x in expr.args if isinstance(x, Expr)]
        expr.names = names if operator.gives_values else None


def refuse_names(terms: Iterable[Expr]) -> None:
    for term in terms:
        if term.names:
            raise _no_number(next(_named_parts([term])))


def _no_number(term: Expr) -> ModelError:
    if term.names and term.names.origin is Origin.CONSTANT:
        return ModelError(f"expected an integer term, not {brief(term.names.values[0])}")
    return ModelError(
        f"{brief(term)} has the named values {term.names}, which are no numbers: compare or count them, "
        "or give each a number with rr.lookup({name: number}, x)"
    )


def as_codes(args: Sequence[Any]) -> list[Any]:
    """Arguments with plain integer terms in place of those with names, as a decomposition takes them."""
    return [_as_code(x) if isinstance(x, Expr) and x.names else x for x in args]


def _as_code(term: Any) -> Any:
    return type(term)(as_codes(term.args)) if term.operator is op.LIST else with_names(copy(term), None)
