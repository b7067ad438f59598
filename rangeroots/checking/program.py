"""A program in any language as the implementation under test: one line of JSON in, one line out."""

import subprocess
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Self

from rangeroots.base.errors import ModelError, brief
from rangeroots.base.processes import last_words, started
from rangeroots.checking.judges import Misbehaved
from rangeroots.checking.report import Unsupported
from rangeroots.formats import json_text
from rangeroots.formats.files import decoded

_LONGEST_LINE = 1 << 20
_PIPE_BUFFER = 4096


def read_reply(line: bytes, key: str) -> Any:
    """What the program says under `key`. Raises Unsupported or Misbehaved if it says anything else."""
    try:
        reply = json_text.parse(decoded(line))
    except ModelError as error:
        raise Misbehaved("garbage", f"{brief(line.decode(errors='replace'))}: {error}") from None
    if isinstance(reply, Mapping):
        if reply.get("unsupported"):
            raise Unsupported
        if "error" in reply:
            raise Misbehaved(
                "crash", reply["error"] if isinstance(reply["error"], str) else brief(reply["error"])
            )
        if key in reply and (key != "holds" or isinstance(reply[key], bool)):
            return reply[key]
    raise Misbehaved("garbage", f"{brief(reply)}, where {{{key!r}: ...}} was expected")


class Program:
    """It is started again after it fails."""

    def __init__(self, command: Sequence[str], seconds: float) -> None:
        self._command, self._seconds = command, seconds
        self._running: tuple[subprocess.Popen[bytes], SimpleQueue[bytes], IO[bytes]] | None = None
        self._cleanup = ExitStack()

    def ask(self, request: Mapping[str, Any], key: str) -> Any:
        process, lines, errors = self._running or self._start()
        assert process.stdin
        text = json_text.dumps(request, ascii_only=True).encode() + b"\n"
        if len(text) <= _PIPE_BUFFER:
            _write(process.stdin, text)
        else:
            # A program that hangs would never read it all.
            threading.Thread(target=_write, args=(process.stdin, text), daemon=True).start()
        try:
            line = lines.get(timeout=self._seconds)
        except Empty:
            self.close()
            raise Misbehaved("hang", f"nothing in {self._seconds:g} s") from None
        if not line:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            said = last_words(errors)
            self.close()
            raise Misbehaved("crash", f"it ended with status {process.returncode}. {said}".strip())
        try:
            return read_reply(line, key)
        except Misbehaved as trouble:
            # More lines may follow, and would be taken for later answers.
            if trouble.kind == "garbage":
                self.close()
            raise

    def _start(self) -> tuple["subprocess.Popen[bytes]", "SimpleQueue[bytes]", IO[bytes]]:
        errors = self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        process = started(self._command, errors, self._cleanup)
        lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=_forward, args=(process.stdout, lines), daemon=True).start()
        self._running = process, lines, errors
        return self._running

    def close(self) -> None:
        self._cleanup.close()
        self._running = None

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _write(pipe: IO[bytes], text: bytes) -> None:
    with suppress(OSError, ValueError):
        pipe.write(text)
        pipe.flush()


def _forward(output: IO[bytes], lines: "SimpleQueue[bytes]") -> None:
    with output:
        # A program that only ever prints is cut off.
        while lines.qsize() < 100 and (line := output.readline(_LONGEST_LINE)):
            if line.strip():
                lines.put(line)
    lines.put(b"")
