"""The symmetries that a user can name, for `count(up_to=)`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from rangeroots.base import Domain, ModelError, as_domain, brief, located, refuse_unordered
from rangeroots.expressions.expr import SetVar
from rangeroots.expressions.functions import flattened
from rangeroots.expressions.naming import adopted, common_names
from rangeroots.expressions.tree import Variable


@dataclass(frozen=True, repr=False, eq=False)
class Symmetry:
    """A symmetry: each source hands its value to its target, or `values` are permuted in the sources."""

    text: str
    sources: Sequence[Variable]
    targets: Sequence[Variable]
    values: Domain | None = None

    def __repr__(self) -> str:
        return self.text


Symmetries: TypeAlias = Symmetry | Iterable[Symmetry]


def _variables(given: Any) -> list[Variable]:
    refuse_unordered(given, "xs")
    found = list(flattened([given]))
    if strays := [x for x in found if not isinstance(x, Variable)]:
        raise ModelError(f"expected variables, not {brief(strays[0])}")
    return found


def _rows(given: Any) -> list[list[Variable]]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ModelError(f"expected a list of variables, not {brief(given)}")
    refuse_unordered(given, "xs")
    rows = list(map(_variables, given))
    if len(set(map(len, rows))) > 1:
        raise ModelError("its rows differ in length")
    return rows


def _moving(name: str, xs: Any, ys: Any) -> Symmetry:
    sources, targets = _variables(xs), _variables(ys)
    if len(sources) != len(targets):
        raise ModelError(f"there are {len(sources)} variables and {len(targets)} places")
    # A variable may stand twice, as in a symmetric matrix, if it goes to the same place both times.
    moves: dict[Any, tuple[Variable, Variable]] = {}
    for x, y in zip(sources, targets, strict=True):
        if moves.setdefault(x.key, (x, y))[1] is not y:
            raise ModelError(f"{brief(x)} is sent to two places")
        is_alike = isinstance(x, SetVar) == isinstance(y, SetVar) and x.names is y.names
        if not is_alike or (isinstance(x, SetVar) and x.domain != y.domain):
            raise ModelError(f"{brief(x)} cannot take the place of {brief(y)}")
    if {y.key for y in targets} != moves.keys():
        raise ModelError("the two lists must hold the same variables")
    moved, images = [x for x, _ in moves.values()], [y for _, y in moves.values()]
    return Symmetry(f"{name}({brief(sources)})", moved, images)


def permutation(xs: Any, ys: Any) -> Symmetry:
    """Returns the symmetry that sends each of `xs` to its place in `ys`, which has the same variables."""
    with located("permutation"):
        return _moving("permutation", xs, ys)


def rotations(xs: Any) -> Symmetry:
    """Returns the symmetry that shifts the list `xs` cyclically, or its rows, for `count(up_to=)`."""
    with located("rotations"):
        rows = _rows(xs)
        return _moving("rotations", rows, rows[1:] + rows[:1])


def reversal(xs: Any) -> Symmetry:
    """Returns the symmetry that reads the list `xs` backwards, or its rows, for `count(up_to=)`."""
    with located("reversal"):
        rows = _rows(xs)
        return _moving("reversal", rows, rows[::-1])


def relabellings(xs: Any, values: Iterable[Any] | None = None) -> Symmetry:
    """Returns the symmetry that permutes the `values`, by default all, in all of `xs` at once."""
    with located("relabellings"):
        sources = list({x.key: x for x in _variables(flattened([xs]))}.values())
        if names := common_names(sources):
            sources = [adopted(x, names) for x in sources]
            values = None if values is None else list(map(names.code, values))
        chosen = Domain.union(x.domain for x in sources) if values is None else as_domain(values)
        return Symmetry(f"relabellings({brief(sources)})", sources, sources, chosen)
