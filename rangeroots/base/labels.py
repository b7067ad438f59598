"""The labels along an axis of an array, as pandas has them, and matching two axes by label."""

from collections.abc import Hashable
from typing import Any, TypeAlias

from rangeroots.base.errors import ModelError, brief

Labels: TypeAlias = tuple[Hashable, ...] | None
"""None for an axis that has only positions."""


def is_pandas(value: object) -> bool:
    return hasattr(value, "axes") and hasattr(value, "to_numpy")


def foreign_labels(array: Any) -> tuple[Labels, ...]:
    """For each axis of a series, a frame, or an ndarray that was calculated from one. Otherwise empty."""
    return tuple(map(tuple, array.axes)) if is_pandas(array) else getattr(array, "axis_labels", ())


def places_of(wanted: Labels, own: Labels) -> list[int] | None:
    """Where each wanted label stands among the `own`, or None if the two axes match by position."""
    if wanted is None or own is None or wanted == own:
        return None
    places = {label: place for place, label in enumerate(own)}
    others = set(wanted)
    if strays := [x for x in wanted if x not in places] + [x for x in own if x not in others]:
        cause = f"{brief(strays[0])} is among the labels of only one operand"
    elif len(places) < len(own) or len(others) < len(wanted):
        cause = "a label stands twice, and the operands have theirs in different orders"
    else:
        return [places[label] for label in wanted]
    raise ModelError(
        f"operands are matched by label, and {cause}: {brief(list(wanted))} and {brief(list(own))}. "
        "To match by position, write .to_numpy() on one of them"
    )
