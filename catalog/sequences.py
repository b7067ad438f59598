"""Companions that describe the allowed sequences: by a table, an automaton, or the lengths of runs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Annotated, Any

from rangeroots.base import ModelError, brief, limits
from rangeroots.catalog.registry import constraint
from rangeroots.expressions import BoolExpr, all_of, member, parameters
from rangeroots.expressions import operators as op
from rangeroots.expressions.arguments import applied
from rangeroots.kinds import Bool, Ints

Patterns = Annotated[Sequence[Sequence[int | str]], parameters.PATTERNS]
Transitions = Annotated[Sequence[Sequence[int | str]], parameters.NAMED_TRANSITIONS]
State = Annotated[int | str, parameters.STATE]
States = Annotated[Iterable[int | str], parameters.STATES]
RunLengths = Annotated[Mapping[Any, tuple[int, int | None]], parameters.RUN_LENGTHS]


def _has_run(xs: list[int], transitions: Transitions, start: State, accepting: Collection[State]) -> bool:
    """The definition of Regular. It goes backwards, by the states that can accept the rest of `xs`."""
    for x in reversed(xs):
        accepting = {state for state, value, after in transitions if value == x and is_in(after, accepting)}
    return is_in(start, accepting)


def is_in(state: State, states: Any) -> bool:
    """Whether a state is among these. A Domain, which may be vast, holds no names."""
    return (isinstance(state, int) or isinstance(states, list | tuple | set)) and state in states


def _check_values(_: Ints, transitions: Transitions, *__: object) -> None:
    for transition in transitions:
        if isinstance(transition[1], str):
            raise ModelError(f"transitions: the value in {brief(list(transition))} must be an integer")


@constraint(
    _has_run, example=([1, 2, 1], [[0, 1, 1], [1, 2, 0]], 0, {1}), ordered=["xs"], validate=_check_values
)
def Regular(xs: Ints, transitions: Transitions, start: State, accepting: States) -> Bool:
    """Some run from the state `start` that reads `xs` ends in one of `accepting`."""
    numbers = {start: 0}
    arcs = [
        (numbers.setdefault(state, len(numbers)), value, numbers.setdefault(following, len(numbers)))
        for state, value, following in transitions
    ]
    ends = [number for state, number in numbers.items() if is_in(state, accepting)]
    return applied(op.ACCEPTS, xs, arcs, 0, ends)  # type: ignore[no-any-return]


def _matches(xs: list[int], rows: Patterns) -> bool:
    starred = (row for row in rows if "*" in row)
    return xs in rows or any(all(v in ("*", x) for v, x in zip(row, xs, strict=True)) for row in starred)


@constraint(_matches, example=([1, 3], [[1, 2], [1, 3], [2, 2]]), parallel=[("xs", "rows")])
def Table(xs: Ints, rows: Patterns) -> Bool:
    """`xs` equals one of the `rows`, in which "*" stands for any value."""
    return BoolExpr(op.TABLE, xs, rows)


def _has_run_lengths(xs: list[int], lengths: RunLengths) -> bool:
    return all(
        shortest <= len(list(run)) <= (len(xs) if longest is None else longest)
        for values, (shortest, longest) in lengths.items()
        for is_inside, run in groupby(xs, values.__contains__)
        if is_inside
    )


@constraint(_has_run_lengths, example=([1, 2, 0, 0], {(1, 2): (2, 3), 0: (1, 2)}), ordered=["xs"])
def Stretch(xs: Ints, lengths: RunLengths) -> Bool:
    """Every maximal run of a key's values in `xs` has a length from the key's shortest to its longest."""
    return all_of(_runs([member(x, values) for x in xs], *ends) for values, ends in lengths.items())


def _runs(inside: Sequence[Bool], shortest: int, longest: int | None) -> Bool:
    """An automaton whose state is the length of the run so far, counted for as long as it matters."""
    is_capped = longest is not None and longest < len(inside)
    top = longest or 0 if is_capped else max(1, min(shortest, len(inside) + 1))
    limits.check("clauses", top * len(inside), f"runs of up to {top:,} among {len(inside):,} terms")
    ends = [0, *range(max(1, shortest), top + 1)]
    steps = [(n, 1, n + 1) for n in range(top)] + [(n, 0, 0) for n in ends]
    steps += [] if is_capped else [(top, 1, top)]
    return Regular(inside, steps, 0, ends)
