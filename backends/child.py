"""An engine in a process of its own, which can be ended at any moment and cannot take ours down."""

import sys
from math import inf
from pathlib import Path
from typing import Any

from rangeroots.backends.engines import serve
from rangeroots.backends.engines.serve import framed, read_frame
from rangeroots.base.errors import ModelError, SolverDied
from rangeroots.base.processes import Process


def addition(batch: Any) -> bytes:
    """The request that adds `batch`, and has no reply."""
    return framed(("add", (batch,), False))


class Child(Process):
    """Calls the methods of a class in `engines`, with arguments that `marshal` can write."""

    def __init__(self, module: str, name: str, *arguments: Any) -> None:
        script = Path(serve.__file__)
        try:
            super().__init__([sys.executable, "-P", str(script)], with_lifeline=True)
        except ModelError as error:
            raise SolverDied(f"the solver's process could not be started: {error}") from error
        self.send(framed((list(map(str, sys.path)), str(script.with_name(f"{module}.py")), name, arguments)))

    def tell(self, method: str, *arguments: Any) -> None:
        """Calls a method that has no reply."""
        self.send(framed((method, arguments, False)))

    def ask(self, method: str, *arguments: Any) -> None:
        self.send(framed((method, arguments, True)), read_frame)

    def reply(self, seconds: float = inf) -> Any:
        """The answer to the last `ask`. Raises TimeoutError if there is none in time."""
        try:
            return self.receive(seconds)
        except EOFError:
            ending = f"ended with status {self.status(5)}: {self.last_words()}"
            raise SolverDied(f"the solver's process {ending}") from None
