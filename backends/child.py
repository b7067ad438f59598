"""An engine in a process of its own, which can be ended at any moment and cannot take ours down."""

import os
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from rangeroots.backends.engines import serve
from rangeroots.backends.engines.serve import framed, read_frame
from rangeroots.base.errors import SolverError, printable
from rangeroots.base.processes import last_words

_DIED = object()
_LONGEST_WAIT = 3600.0


def addition(batch: Any) -> bytes:
    """The request that adds `batch`, and has no reply."""
    return framed(("add", (batch,), False))


class Child:
    """A running engine, with a thread that passes requests and replies to and from its process."""

    def __init__(self, module: str, name: str, *arguments: Any) -> None:
        """Starts the class `name` of a module of `engines`, or of the file at that path."""
        script = Path(serve.__file__)
        self.is_inherited = False
        """Whether this is a fork's copy. The process then belongs to our parent, and is out of reach."""
        try:
            with ExitStack() as cleanup:
                lifeline = self._start(script, cleanup)
                self.close = weakref.finalize(self, cleanup.pop_all().close)
        except (OSError, RuntimeError) as error:
            raise SolverError(
                f"the solver's process could not be started: {printable(str(error))}"
            ) from error
        _children.add(self)
        paths = [str(path) for path in sys.path]
        self.send(
            framed(
                (
                    paths,
                    lifeline,
                    module if module.endswith(".py") else str(script.with_name(f"{module}.py")),
                    name,
                    arguments,
                )
            )
        )

    def _start(self, script: Path, cleanup: ExitStack) -> int | None:
        """Returns the child's end of a pipe that closes when we end, in whatever way."""
        self._output = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._descriptors = [self._output.fileno()]
        with ExitStack() as handed_over:
            theirs = None
            if os.name == "posix":
                theirs, ours = os.pipe()
                handed_over.callback(os.close, theirs)
                self._descriptors.append(cleanup.enter_context(open(ours, "wb", buffering=0)).fileno())
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", str(script)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._output,
                pass_fds=() if theirs is None else (theirs,),
                start_new_session=True,
            )
        self._requests: SimpleQueue[tuple[bytes, bool] | None] = SimpleQueue()
        self._replies: SimpleQueue[Any] = SimpleQueue()
        cleanup.callback(_end, process, self._requests, os.getpid())
        threading.Thread(target=_relay, args=(process, self._requests, self._replies), daemon=True).start()
        return theirs

    def _let_go(self) -> None:
        """In a fork: our copies of the pipes would keep the process alive after its parent."""
        self.is_inherited = True
        if self.close.alive:
            pipes = [pipe for pipe in (self._process.stdin, self._process.stdout) if pipe and not pipe.closed]
            # The file objects still own their numbers, so those are pointed elsewhere instead of closed.
            with open(os.devnull, "r+b") as nowhere:
                for descriptor in [*self._descriptors, *(pipe.fileno() for pipe in pipes)]:
                    os.dup2(nowhere.fileno(), descriptor, inheritable=False)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: bytes) -> None:
        self._requests.put((request, False))

    def tell(self, method: str, *arguments: Any) -> None:
        """Calls a method that has no reply."""
        self.send(framed((method, arguments, False)))

    def ask(self, method: str, *arguments: Any) -> None:
        self._requests.put((framed((method, arguments, True)), True))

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
        return last_words(self._output)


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


def _end(process: Any, requests: "SimpleQueue[Any]", owner: int) -> None:
    if os.getpid() == owner:
        process.kill()
        process.wait()
        requests.put(None)
    else:
        # Or Popen would warn that a process is still running which was never ours to wait for.
        process.returncode = 0


def _after_fork() -> None:
    for child in list(_children):
        child._let_go()


_children: "weakref.WeakSet[Child]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
