"""One line on standard error that is redrawn while a long call runs."""

import sys
from collections.abc import Callable
from time import monotonic
from typing import Self

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1


class LiveLine:
    """A line that appears after a second, and is wiped at the end."""

    def __init__(self, show: bool | None) -> None:
        """Starts the clock. With `show=None`, the line is shown if standard error is a terminal."""
        self._show = bool(sys.stderr and sys.stderr.isatty()) if show is None else show
        self._start = monotonic()
        self._next = self._start + _QUIET_SECONDS
        self._is_drawn = False

    def show(self, text: Callable[[], str]) -> None:
        """`text` is only called when the line is due."""
        if self._show and (now := monotonic()) >= self._next:
            self._next, self._is_drawn = now + _REDRAW_SECONDS, True
            sys.stderr.write(f"\r{text()}  {now - self._start:.0f} s\x1b[K")
            sys.stderr.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_drawn:
            self._is_drawn = False
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
