"""The labels along an axis of an array, as pandas has them, and matching two axes by label."""

from collections.abc import Hashable
from datetime import date, datetime
from functools import cached_property
from typing import Any, TypeAlias

from rangeroots.base.constants import as_collection, unboxed
from rangeroots.base.errors import ModelError, brief, unknown
from rangeroots.base.names import is_name, text_of

Labels: TypeAlias = tuple[Hashable, ...] | None
"""None for an axis that has only positions."""


def is_pandas(value: object) -> bool:
    return hasattr(value, "axes") and hasattr(value, "to_numpy")


def foreign_labels(array: Any) -> tuple[Labels, ...]:
    """The labels of each axis of a series, a frame, or an ndarray calculated from one. Otherwise empty."""
    return tuple(map(tuple, array.axes)) if is_pandas(array) else getattr(array, "axis_labels", ())


def label_text(label: object) -> str:
    """How a label is printed. Labels with one text match, so a date matches its column in a CSV file."""
    if isinstance(label, datetime):
        return str(label).removesuffix(" 00:00:00")
    return text_of(int(label) if isinstance(label, float) and label.is_integer() else label)


class Axis(tuple[Hashable, ...]):
    """The labels of an axis, with an index of them."""

    @staticmethod
    def of(given: Any) -> "Axis":
        if isinstance(given, set | frozenset):
            raise ModelError("labels have an order, and a Python set has none: write a list")
        axis = Axis(map(_plain, given if hasattr(given, "dtype") else as_collection(given, "labels")))
        for place, label in enumerate(axis):
            if not (is_name(label) or type(label) is int or (isinstance(label, date) and label == label)):
                raise ModelError(f"expected text, integers or dates as labels, not {brief(label)}")
            if axis.places[label_text(label)] != place:
                raise ModelError(f"the label {brief(label_text(label))} stands twice")
        return axis

    @cached_property
    def places(self) -> dict[str, int]:
        return {label_text(label): place for place, label in enumerate(self)}

    def place(self, label: object) -> int:
        text = label if type(label) is str else label_text(_plain(label))
        if (place := self.places.get(text)) is None:
            raise unknown("label", text, self.places)
        if len(self.places) < len(self):
            raise ModelError(f"a label stands twice among {brief(list(self))}, so select by position")
        return place


def _plain(label: Any) -> Any:
    """A label as plain Python. numpy would give a time in nanoseconds as an integer."""
    return unboxed(label.astype("M8[us]") if str(getattr(label, "dtype", "")) == "datetime64[ns]" else label)


def places_of(wanted: Labels, own: Labels) -> list[int] | None:
    """Where each wanted label stands among the `own`, or None if the two axes match by position."""
    if wanted is None or own is None or wanted == own:
        return None
    places, others = Axis(own).places, Axis(wanted).places
    if strays := [x for x in others if x not in places] + [x for x in places if x not in others]:
        cause = f"{brief(strays[0])} is among the labels of only one operand"
    elif len(places) < len(own) or len(others) < len(wanted):
        cause = "a label stands twice, and the operands have theirs in different orders"
    else:
        return [places[text] for text in others]
    raise ModelError(
        f"operands are matched by label, and {cause}: {brief(list(wanted))} and {brief(list(own))}. "
        "To match by position, write .to_numpy() on one of them"
    )
