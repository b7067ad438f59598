"""How many terms the compact forms of an instance stand for, worked out before any is built."""

import re
from collections.abc import Sequence
from contextlib import suppress
from math import prod

from rangeroots.base import ModelError, limits
from rangeroots.languages.xcsp3.elements import Element
from rangeroots.languages.xcsp3.fields import RANGE, REPEATED
from rangeroots.languages.xcsp3.variables import axes_of, shape_of

_WORD = re.compile(r"[^\s(),{}]+")
_MAY_BE_COMPACT = re.compile(r"\[\]|\.\.|[0-9*]x[0-9]")
# In these a range stays one, and so costs nothing.
_OF_SETS = ("supports", "conflicts", "transitions", "condition", "conditions", "except", "occurs")
# The constraints of a group share these.
_SHARED = ("supports", "conflicts")
# A template up to this length costs no more than its <args> do.
_WORDS_FOR_FREE = 100


class Expansion:
    """Adds up the terms that a file does not spell out, and refuses it past `limits.expansion`."""

    def __init__(self) -> None:
        self._shapes: dict[str, tuple[int, ...]] = {}
        self._total = 0
        self._template: tuple[int, int] = 0, 0

    def take(self, path: Sequence[Element], element: Element) -> None:
        """Counts the terms of one element. A fault in it is left for the reader to report."""
        parent = path[-1].tag if path else None
        with suppress(ModelError):
            if parent == "variables":
                self._shapes[element.attribute("id")] = shape_of(element)
            elif element.tag == "args":
                fixed, copies = self._template
                self._total += fixed + copies * self._hidden(element)
            elif parent == "group":
                self._template = self._per_use(element)
            elif element.tag == "slide":
                self._total += self._of_slide(element)
            elif element.tag != "annotations":
                self._total += self._hidden(element)
        limits.check("expansion", self._total, "the number of terms that its compact forms stand for")

    def _per_use(self, template: Element) -> tuple[int, int]:
        """What each use of a template adds by itself, and how often it repeats the arguments."""
        texts = [part.text for part in (template, *template.children) if part.tag not in _SHARED]
        words = sum(len(_WORD.findall(text)) for text in texts)
        copies = sum(text.count("%...") for text in texts)
        return self._hidden(template) + max(0, words - _WORDS_FOR_FREE), max(1, copies)

    def _of_slide(self, slide: Element) -> int:
        lists = [part for part in slide.children if part.tag == "list"]
        lengths = [len(own.text.split()) + self._hidden(own) for own in lists]
        strides = [max(1, own.number("offset", 1)) for own in lists]
        windows = max((n // stride for n, stride in zip(lengths, strides, strict=True)), default=0)
        width = sum(own.number("collect", 1) for own in lists)
        uses = (self._per_use(part) for part in slide.children if part.tag != "list")
        return sum(lengths) + windows * sum(fixed + copies * width for fixed, copies in uses)

    def _hidden(self, element: Element) -> int:
        """The terms that an element stands for, beyond one for each word."""
        words = _WORD.findall(element.text) if _MAY_BE_COMPACT.search(element.text) else ()
        lists_ranges = element.tag not in _OF_SETS
        own = sum(max(0, self._size(word, lists_ranges) - 1) for word in words)
        return own + sum(map(self._hidden, element.children))

    def _size(self, word: str, lists_ranges: bool) -> int:
        if word[-1] == "]":
            return prod(map(len, axes_of(word, self._shapes)[1]))
        if repeated := REPEATED.fullmatch(word):
            return self._size(repeated[1], lists_ranges) * int(repeated[2])
        # A longer range is either a set, or refused as a list by itself.
        span = RANGE.fullmatch(word) if lists_ranges else None
        return size if span and (size := int(span[2]) - int(span[1]) + 1) <= limits.values else 1
