"""Turning each way in which a command can end into a message and an exit status."""

import _thread
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from rangeroots.base.errors import ModelError, ModelWarning, SolverError, TimeLimit, printable
from rangeroots.cli.common import Status, tell


@contextmanager
def warnings_as_messages() -> Iterator[None]:
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if not issubclass(category, ModelWarning):
                show_others(message, category, *place)
                return
            tell(f"rangeroots: warning: {printable(str(message))}")

        warnings.showwarning = show  # type: ignore[assignment]
        warnings.simplefilter("default", ModelWarning)
        yield


@contextmanager
def tidying_up_on_sigterm() -> Iterator[None]:
    """Turns SIGTERM into an exit, so that someone else's program is ended and its file removed."""
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _redeliver_ctrl_c(unraisable: Any) -> None:
    """Python drops a KeyboardInterrupt that lands in a destructor or a weak reference's callback."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(unraisable)


def status_of(run: Callable[[], Status]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    earlier_hook, sys.unraisablehook = sys.unraisablehook, _redeliver_ctrl_c
    try:
        try:
            return run()
        finally:
            sys.unraisablehook = earlier_hook
            sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        return Status.INTERRUPTED
    except (ModelError, SolverError) as error:
        tell(f"rangeroots: {error}")
        return Status.BAD_INPUT if isinstance(error, ModelError) else Status.SOLVER_FAILED
    except TimeLimit as error:
        tell(str(error))
        return Status.OUT_OF_TIME
    except MemoryError:
        tell("rangeroots: too large: out of memory; narrow the domains, or split the model")
        return Status.BAD_INPUT
    except OSError as error:
        # Or Python would fail once more, flushing on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return Status.ANSWERED
        tell(f"rangeroots: {printable(str(error))}")
        return Status.BAD_INPUT


def leave(status: int, *, at_once: bool = False) -> NoReturn:
    if at_once or status in (Status.INTERRUPTED, Status.OUT_OF_TIME):
        # All is flushed, and every child ends with us. Freeing a large model would keep the user waiting.
        os._exit(status)
    sys.exit(status)
