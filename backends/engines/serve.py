"""The child's side of `backends.child`: builds one engine, and answers calls on it until its parent goes."""

import marshal
import os
import runpy
import sys
from contextlib import suppress
from typing import IO, Any


def framed(message: Any) -> bytes:
    data = marshal.dumps(message)
    return len(data).to_bytes(8) + data


def read_frame(stream: IO[bytes]) -> Any:
    """The next message. Raises EOFError at the end."""
    return marshal.loads(stream.read(int.from_bytes(stream.read(8))))


def _die_with_parent(lifeline: int) -> None:
    """Ends this process by SIGIO when the pipe closes. A busy solver holds the GIL, so Python cannot."""
    import fcntl
    import signal

    # SIGIO may be ignored, as on macOS, or blocked. With C's `_exit` as its handler it ends us anywhere.
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGIO])
    with suppress(ImportError):
        import ctypes

        libc = ctypes.CDLL(None)
        libc.signal(int(signal.SIGIO), libc._exit)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    try:
        os.read(lifeline, 1)
    except BlockingIOError:
        return
    sys.exit()


def _serve() -> None:
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    # What a library prints must not mix with the replies.
    os.dup2(2, 1)
    for lifeline in sys.argv[1:]:
        _die_with_parent(int(lifeline))
    sys.path[:], path, name, arguments = read_frame(requests)
    engine = runpy.run_path(path)[name](*arguments)
    while True:
        method, arguments, has_reply = read_frame(requests)
        result = getattr(engine, method)(*arguments)
        if has_reply:
            replies.write(framed(result))
            replies.flush()


if __name__ == "__main__":
    _serve()
