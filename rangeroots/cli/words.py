"""A command that is given as one argument, split into its words."""

import re
import shlex
import sys

from rangeroots.base.errors import ModelError

_QUOTED_OR_ESCAPED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\(?P<letter>\w)|\\.""", re.DOTALL)


def command_words(text: str) -> list[str]:
    """Splits a command as the system's shell would, but keeps the backslashes of a Windows path."""
    on_windows = sys.platform == "win32"
    # Elsewhere a backslash escapes, but nobody escapes a letter.
    lexer = shlex.shlex(text if on_windows else _QUOTED_OR_ESCAPED.sub(_keep_backslash, text), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if on_windows:
        lexer.escape, lexer.quotes = "", '"'
    try:
        words = list(lexer)
    except ValueError as error:
        raise ModelError(str(error)) from None
    if not words:
        raise ModelError("it is empty")
    return words


def _keep_backslash(match: re.Match[str]) -> str:
    return "\\" + match[0] if match["letter"] else match[0]
