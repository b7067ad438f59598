"""Someone else's program in a process of its own."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import IO

from rangeroots.base.errors import ModelError, brief, printable

_TAIL = 300


def started(command: Sequence[str], errors: IO[bytes], cleanup: ExitStack) -> "subprocess.Popen[bytes]":
    """Without a shell, and with pipes for input and output. `cleanup` ends it and all that it has started."""
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, start_new_session=True
        )
    except (OSError, ValueError) as error:
        raise ModelError(f"cannot run {brief(command[0])}: {getattr(error, 'strerror', error)}") from error
    cleanup.callback(_end, process)
    return process


def _end(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
    process.wait()
    with suppress(OSError):
        if process.stdin:
            process.stdin.close()


def last_words(errors: IO[bytes]) -> str:
    """The last line of a file that took a process's standard error."""
    errors.seek(max(0, errors.seek(0, os.SEEK_END) - _TAIL))
    return printable(errors.read(_TAIL).decode(errors="replace").strip().rpartition("\n")[2])
