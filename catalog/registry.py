"""Defining a constraint, and finding it again by name."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from itertools import chain, combinations
from typing import Any, ParamSpec, get_type_hints

from rangeroots.base import ModelError, as_collection, brief, located, one_of, unknown
from rangeroots.expressions import BoolExpr, Definition, Function, Sort
from rangeroots.expressions.parameters import BASE, KINDS, NUMERIC, OVER, PARTS, Kind, Parameter, Structure

P = ParamSpec("P")

BUILT_IN = "rangeroots."
"""In front of a name, it means ours even where a user's own constraint has that name too."""

_catalog: dict[str, Definition] = {}
_own: dict[str, Definition] = {}
_KEYWORDS = [kind.keyword for kind in KINDS if kind.keyword]
# In a model file these stand beside a constraint's name, or in its place.
_RESERVED = {"label", "set", "use", *_KEYWORDS}
_OTHER_SPELLINGS = {"&": "and", "symetric": "symmetric", "contiguity": "continuity"}


def constraint(
    meaning: Callable[..., object],
    *,
    example: Sequence[Any] | None = None,
    parallel: Sequence[Sequence[str]] = (),
    ordered: Sequence[str] | None = None,
    subjects: Sequence[str] | None = None,
    default_over: Callable[..., object] | None = None,
    validate: Callable[..., object] | None = None,
    apart: Sequence[str] = (),
) -> Callable[[Callable[P, BoolExpr]], Callable[P, BoolExpr]]:
    """Returns a decorator that makes a constraint of a function, whose body is its decomposition.

    An empty body serves the checker alone. Raises ModelError if a parameter has none of `rangeroots.kinds`.

    meaning: the definition, a function of plain values. `example` has arguments for which it holds.
    parallel: groups of lists that must be equally long.
    ordered: the lists for which a Python set is refused; by default, all of them.
    subjects: the arguments whose domains give the keys of a callable table, and the default of `over`.
    default_over: a function of the other arguments that gives the default of `over` instead.
    validate: a function that may raise ModelError on the arguments.
    apart: the arguments whose named values may be of another enum than those of the rest.
    """

    def register(decomposition: Callable[P, BoolExpr]) -> Callable[P, BoolExpr]:
        hints = get_type_hints(decomposition, include_extras=True)
        annotations = {name: getattr(hint, "__metadata__", [None]) for name, hint in hints.items()}
        parameters = _parameters(decomposition, annotations)
        first_term = [p.name for p in parameters if p.kind.holds_terms][:1]
        package, _, module = (decomposition.__module__ or "").rpartition(".")
        family = module if package == __package__ else ""
        lists = [p.name for p in parameters if p.kind.structure is Structure.LIST and p.kind is not PARTS]
        with located(decomposition.__name__):
            side_by_side = (_names("parallel", group, parameters) for group in parallel)
            pairs = tuple(pair for group in side_by_side for pair in combinations(group, 2))
            # In the catalog, order matters only in indexed and parallel lists, and those named `ordered`.
            by_default = lists if not family or any(p.kind is BASE for p in parameters) else []
            in_order = _names("ordered", by_default if ordered is None else ordered, parameters)
            apart_names = _names("apart", apart, parameters)
            subject_names = _names("subjects", first_term if subjects is None else subjects, parameters)
        definition = Definition(
            name=decomposition.__name__,
            sort=Sort.CONDITION,
            style=Function(decomposition.__name__),
            summary=" ".join((decomposition.__doc__ or "").split()),
            family=family,
            parameters=parameters,
            meaning=meaning,
            decomposition=decomposition,
            example=None if example is None else tuple(example),
            parallel=pairs,
            ordered=(*in_order, *chain.from_iterable(pairs)),
            subjects=subject_names,
            numeric=frozenset(name for name, marks in annotations.items() if NUMERIC in marks),
            apart=frozenset(apart_names),
            default_over=default_over,
            validate=validate,
        )
        key = _folded(definition.name)
        if key in _RESERVED:
            raise ModelError(f"the name {brief(definition.name)} is taken by rangeroots")
        (_catalog if family else _own)[key] = definition

        @functools.wraps(decomposition)
        def build(*args: P.args, **keywords: P.kwargs) -> BoolExpr:
            return definition(*args, **keywords)

        vars(build)["definition"] = definition
        return build

    return register


def _names(keyword: str, given: object, parameters: Sequence[Parameter]) -> tuple[str, ...]:
    with located(keyword):
        names = as_collection(given, "a list of the names of parameters")
        return tuple(one_of("parameter", name, [p.name for p in parameters]) for name in names)


def _parameters(function: Callable[..., object], annotations: dict[str, Any]) -> tuple[Parameter, ...]:
    parameters = []
    for name in inspect.signature(function).parameters:
        kind = annotations.get(name, [None])[0]
        if not isinstance(kind, Kind):
            raise ModelError(f"{function.__name__}: annotate {name} with a kind, such as rr.kinds.Ints")
        if (kind.keyword or name in _KEYWORDS) and name != kind.keyword:
            raise ModelError(f"{function.__name__}: {name}: write `base: Base` and `over: Over`")
        parameters.append(Parameter(name, kind))
    return tuple(sorted(parameters, key=lambda p: (bool(p.kind.keyword), p.kind is OVER)))


def _folded(name: str) -> str:
    folded = re.sub(r"[_\s]", "", name.casefold())
    for spelling, ours in _OTHER_SPELLINGS.items():
        folded = folded.replace(spelling, ours)
    return folded


def definitions() -> list[Definition]:
    """The user's own constraints and those of the catalog that they do not hide, by name."""
    return sorted((_catalog | _own).values(), key=lambda definition: definition.name.casefold())


def own_definition(name: str) -> Definition | None:
    """The user's own constraint of this name, if there is one."""
    return _own.get(_folded(name)) if _own else None


def built_in_definition(name: str) -> Definition | None:
    return _catalog.get(_folded(name.removeprefix(BUILT_IN)))


def definition_of(name: object, others: Sequence[str] = ()) -> Definition:
    """A constraint by its name in any letter case, with or without `_`, or by its function.

    A user's own constraint wins over a built-in one. `others` are further names to suggest for a near miss.
    """
    if isinstance(found := getattr(name, "definition", None), Definition):
        return found
    text = getattr(name, "__name__", name)
    if isinstance(text, str) and (found := own_definition(text) or built_in_definition(text)):
        return found
    raise unknown("constraint", text, [*(d.name for d in definitions()), *others])
