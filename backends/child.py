"""An engine in a process of its own, which can be ended at any moment and cannot take ours down."""

import os
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from rangeroots.backends.engines import serve
from rangeroots.backends.engines.serve import framed, read_frame
from rangeroots.core.errors import SolverError, printable

_DIED = object()
_LONGEST_WAIT = 3600.0


def addition(batch: Any) -> bytes:
    """The request that adds `batch`, and has no reply."""
    return framed(("add", (batch,)))


class Child:
    def __init__(self, module: str, name: str, *arguments: Any) -> None:
        """Starts the class `name` of the file `module` in `engines`."""
        script = Path(serve.__file__)
        theirs, ours = os.pipe() if os.name == "posix" else (None, None)
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(script)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            pass_fds=() if theirs is None else (theirs,),
            start_new_session=True,
        )
        if theirs is not None:
            os.close(theirs)
        self._requests: SimpleQueue[tuple[bytes, bool] | None] = SimpleQueue()
        self._replies: SimpleQueue[Any] = SimpleQueue()
        self.close = weakref.finalize(self, _end, self._process, self._requests, self._output, ours)
        threading.Thread(
            target=_relay, args=(self._process, self._requests, self._replies), daemon=True
        ).start()
        paths = [str(path) for path in sys.path]
        self.send(framed((paths, theirs, str(script.with_name(f"{module}.py")), name, arguments)))

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: bytes) -> None:
        self._requests.put((request, False))

    def ask(self, method: str, *arguments: Any) -> None:
        self._requests.put((framed((method, arguments)), True))

    def reply(self, seconds: float = _LONGEST_WAIT) -> Any:
        """Raises TimeoutError if there is none in time."""
        while True:
            try:
                reply = self._replies.get(timeout=max(0, min(seconds, _LONGEST_WAIT)))
                break
            except Empty:
                if (seconds := seconds - _LONGEST_WAIT) <= 0:
                    raise TimeoutError from None
        if reply is _DIED:
            raise SolverError(
                f"the solver's process ended with status {self._process.wait()}: {self.last_words()}"
            )
        return reply

    def last_words(self) -> str:
        self._output.seek(0)
        return printable(self._output.read().decode(errors="replace").strip().rpartition("\n")[2])


def _relay(
    process: Any, requests: "SimpleQueue[tuple[bytes, bool] | None]", replies: "SimpleQueue[Any]"
) -> None:
    """Does the blocking I/O, so that the caller can always mind the clock."""
    with suppress(OSError, EOFError), process.stdin, process.stdout:
        while request := requests.get():
            process.stdin.write(request[0])
            process.stdin.flush()
            if request[1]:
                replies.put(read_frame(process.stdout))
    replies.put(_DIED)


def _end(process: Any, requests: "SimpleQueue[Any]", output: IO[bytes], lifeline: int | None) -> None:
    process.kill()
    process.wait()
    requests.put(None)
    output.close()
    if lifeline is not None:
        os.close(lifeline)
