"""The one way in which another program is run: without a shell, on the clock, and never outliving us."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from math import inf
from queue import Empty, SimpleQueue
from time import monotonic
from typing import IO, Any, NamedTuple, TypeAlias

from rangeroots.base.errors import ModelError, brief, printable

Reader: TypeAlias = Callable[[IO[bytes]], Any]
"""Reads one reply from a program's output."""

_ENDED = object()
_TAIL = 300
_POLL_SECONDS = 0.05
_LONGEST_WAIT = 3600.0
_QUOTED_OR_ESCAPED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\(?P<letter>\w)|\\.""", re.DOTALL)


class Process:
    """A running program. A thread does the blocking I/O, so that the caller can always mind the clock."""

    def __init__(self, command: Sequence[str], *, with_lifeline: bool = False) -> None:
        """Starts a program. A lifeline is a pipe that closes when we end, passed as the last argument."""
        self.is_inherited = False
        """Whether this is a fork's copy. The program then belongs to our parent, and is out of reach."""
        self._requests: SimpleQueue[tuple[bytes | None, Reader | None] | None] = SimpleQueue()
        self._replies: SimpleQueue[Any] = SimpleQueue()
        try:
            with ExitStack() as cleanup:
                self._start(command, with_lifeline and os.name == "posix", cleanup)
                self.close = weakref.finalize(self, cleanup.pop_all().close)
                """Ends the program and all that it has started."""
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", error)
            raise ModelError(f"cannot run {brief(command[0])}: {reason}") from error
        _running.add(self)

    def _start(self, command: Sequence[str], with_lifeline: bool, cleanup: ExitStack) -> None:
        self._errors = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._files: list[Any] = [self._errors]
        with ExitStack() as handed_over:
            passed = []
            if with_lifeline:
                theirs, ours = os.pipe()
                handed_over.callback(os.close, theirs)
                self._files.append(cleanup.enter_context(open(ours, "wb", buffering=0)))
                passed.append(theirs)
            self._popen = popen = subprocess.Popen(
                [*command, *map(str, passed)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                pass_fds=passed,
                # Unlike a new session, a group is woken and hung up on if we end while it is paused.
                process_group=0,
            )
        self._files += [popen.stdin, popen.stdout]
        cleanup.callback(_end, popen, self._requests, os.getpid())
        threading.Thread(target=_relay, args=(popen, self._requests, self._replies), daemon=True).start()

    def send(self, data: bytes | None, read: Reader | None = None) -> None:
        """Writes to the program's input, or with None closes that. Then `read` gets the next reply."""
        self._requests.put((data, read))

    def receive(self, seconds: float = inf) -> Any:
        """The next reply. Raises TimeoutError if there is none in time, EOFError if there will be none."""
        while True:
            with suppress(Empty):
                if (reply := self._replies.get(timeout=max(0, min(seconds, _LONGEST_WAIT)))) is _ENDED:
                    self._replies.put(_ENDED)
                    raise EOFError
                return reply
            if (seconds := seconds - _LONGEST_WAIT) <= 0:
                raise TimeoutError

    def set_paused(self, is_paused: bool) -> None:
        """Stops or continues the program. Windows has no such signals, and there it runs on."""
        if os.name == "posix":
            self._popen.send_signal(signal.SIGSTOP if is_paused else signal.SIGCONT)

    def status(self, seconds: float = 0) -> int | None:
        """The exit status, or None if the program has not ended within that time."""
        with suppress(subprocess.TimeoutExpired):
            return self._popen.wait(seconds)
        return None

    def errors(self, most_bytes: int) -> str:
        """The end of what the program wrote to standard error."""
        self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - most_bytes))
        return self._errors.read(most_bytes).decode(errors="replace")

    def last_words(self) -> str:
        return printable(self.errors(_TAIL).strip().rpartition("\n")[2])

    def _let_go(self) -> None:
        """Closes a fork's copies of the pipes, which would keep the program alive after its parent."""
        self.is_inherited = True
        # The file objects still own their numbers, so those are pointed elsewhere instead of closed.
        with open(os.devnull, "r+b") as nowhere:
            for file in self._files:
                if not file.closed:
                    os.dup2(nowhere.fileno(), file.fileno(), inheritable=False)


def _relay(popen: Any, requests: "SimpleQueue[Any]", replies: "SimpleQueue[Any]") -> None:
    with suppress(OSError, EOFError), popen.stdout, popen.stdin:
        for data, read in iter(requests.get, None):
            # A program that has stopped reading may still have left an answer.
            with suppress(OSError):
                if data is None:
                    popen.stdin.close()
                else:
                    popen.stdin.write(data)
                    popen.stdin.flush()
            if read:
                replies.put(read(popen.stdout))
    replies.put(_ENDED)


def _kill(popen: Any) -> None:
    with suppress(OSError):
        os.killpg(popen.pid, signal.SIGKILL) if os.name == "posix" else popen.kill()
    popen.wait()


def _end(popen: Any, requests: "SimpleQueue[Any]", owner: int) -> None:
    if os.getpid() == owner:
        _kill(popen)
        requests.put(None)
    else:
        # Or Popen would warn that a process is still running which was never ours to wait for.
        popen.returncode = 0


class Ending(NamedTuple):
    """How a program ended."""

    status: int
    output: bytes
    errors: str


def run(words: Sequence[str], seconds: float = inf, given: bytes = b"", read: Reader | None = None) -> Ending:
    """Runs a program on the `given` input to its end. Raises TimeoutError, or EOFError if `read` does."""
    deadline = monotonic() + seconds
    with closing(Process(words)) as process:
        process.send(given)
        process.send(None, read or (lambda output: output.read()))
        output = None
        while (status := process.status(0 if output is None else _POLL_SECONDS)) is None:
            if monotonic() >= deadline:
                raise TimeoutError
            with suppress(TimeoutError):
                output = process.receive(_POLL_SECONDS) if output is None else output
        # What the program has started may hold its output open.
        _kill(process._popen)
        output = process.receive(deadline - monotonic() + 1) if output is None else output
        return Ending(status, output, process.errors(1 << 16))


def _after_fork() -> None:
    for process in list(_running):
        process._let_go()


_running: "weakref.WeakSet[Process]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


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
