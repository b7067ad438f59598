"""Defining a constraint, and finding it again by name."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, get_type_hints

from rangeroots.core.definition import KEYWORD_DEFAULTS, Definition, Parameter
from rangeroots.core.errors import ModelError, brief, unknown
from rangeroots.core.expr import BoolExpr
from rangeroots.core.kinds import TERM_KINDS, Kind
from rangeroots.core.operators import OPERATORS

P = ParamSpec("P")

_definitions: dict[str, Definition] = {}
# The term `roots` and the constraint Roots are told apart by their number of arguments.
_RESERVED = {*OPERATORS, "label", "base", "over", "set", "use"} - {"roots"}
_OTHER_SPELLINGS = {"&": "and", "symetric": "symmetric", "contiguity": "continuity"}


def constraint(
    meaning: Callable[..., object],
    *,
    example: Sequence[Any] | None = None,
    parallel: Sequence[tuple[str, str]] = (),
    subjects: Sequence[str] | None = None,
    default_over: Callable[..., object] | None = None,
    validate: Callable[..., object] | None = None,
) -> Callable[[Callable[P, BoolExpr]], Callable[P, BoolExpr]]:
    """Makes a constraint of the decorated function, whose body is its decomposition.

    `meaning` is the definition, on plain values; `example` is arguments for which it holds. `parallel`
    pairs lists that must be equally long, and `validate` may raise ModelError on the arguments.
    `subjects` names the arguments on whose domains a callable table is tabulated and which `over`
    defaults to: the first term argument, unless `default_over` computes it from the other arguments.
    """

    def register(decomposition: Callable[P, BoolExpr]) -> Callable[P, BoolExpr]:
        parameters = _parameters(decomposition)
        first_term = [p.name for p in parameters if p.kind in TERM_KINDS][:1]
        package, _, module = (decomposition.__module__ or "").rpartition(".")
        definition = Definition(
            name=decomposition.__name__,
            summary=" ".join((decomposition.__doc__ or "").split()),
            family=module if package == __package__ else "",
            parameters=parameters,
            meaning=meaning,
            decomposition=decomposition,
            example=None if example is None else tuple(example),
            parallel=tuple(parallel),
            subjects=tuple(first_term if subjects is None else subjects),
            default_over=default_over,
            validate=validate,
        )
        key = _folded(definition.name)
        if key in map(_folded, _RESERVED) or (key in _definitions and _definitions[key].family):
            raise ModelError(f"the name {brief(definition.name)} is taken by rangeroots")
        _definitions[key] = definition

        @functools.wraps(decomposition)
        def build(*args: P.args, **keywords: P.kwargs) -> BoolExpr:
            return definition(*args, **keywords)

        return build

    return register


def _parameters(function: Callable[..., object]) -> tuple[Parameter, ...]:
    hints = get_type_hints(function, include_extras=True)
    parameters = []
    for name in inspect.signature(function).parameters:
        kind = getattr(hints.get(name), "__metadata__", [None])[0]
        if not isinstance(kind, Kind):
            raise ModelError(
                f"{function.__name__}: annotate {name} with a kind, such as rangeroots.kinds.Ints"
            )
        if (kind in KEYWORD_DEFAULTS or name in ("base", "over")) and name != kind.name.lower():
            raise ModelError(f"{function.__name__}: {name}: write `base: Base` and `over: Over`")
        parameters.append(Parameter(name, kind))
    return tuple(sorted(parameters, key=lambda p: (p.kind in KEYWORD_DEFAULTS, p.kind is Kind.OVER)))


def _folded(name: str) -> str:
    folded = re.sub(r"[_\s]", "", name.casefold())
    for spelling, ours in _OTHER_SPELLINGS.items():
        folded = folded.replace(spelling, ours)
    return folded


def definitions() -> list[Definition]:
    """The catalog and the user's own constraints, by name."""
    return sorted(_definitions.values(), key=lambda definition: definition.name.casefold())


def definition_of(name: object, others: Sequence[str] = ()) -> Definition:
    """By a name in any letter case, with or without `_`, or by the constraint's function.

    `others` are further names to suggest for a near miss.
    """
    text = getattr(name, "__name__", name)
    if isinstance(text, str) and (found := _definitions.get(_folded(text))):
        return found
    raise unknown("constraint", text, [*(d.name for d in _definitions.values()), *others])
