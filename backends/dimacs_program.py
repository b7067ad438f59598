"""Any program that solves a DIMACS file, as a backend. It is run anew for each call."""

import os
import re
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from time import monotonic
from typing import IO

from rangeroots.backends.backend import Backend
from rangeroots.base.errors import ModelError, SolverError, brief, printable
from rangeroots.base.processes import run
from rangeroots.formats.dimacs import clause_line
from rangeroots.formats.solver_output import read_sat_output

# Not every solver marks its banner and statistics as comments.
_ANSWER = re.compile(rb"\s*([sv]\s|(UN)?SAT(ISFIABLE)?\s*$|(-?[0-9]+\s+)*0\s*$)")
_STATUS_BY_EXIT = {10: "sat", 20: "unsat"}
_SPARE_BYTES, _BYTES_PER_VARIABLE = 1 << 24, 16


def program(command: Sequence[str | os.PathLike[str]]) -> Callable[[], Backend]:
    """Returns a `backend=` that runs a SAT solver's `command`, a list of words, on a DIMACS file.

    The file is the last argument, and there is no shell. A crash or a wrong model raises SolverError.
    """
    is_listed = isinstance(command, list | tuple) and all(isinstance(x, str | os.PathLike) for x in command)
    if not is_listed or not command:
        raise ModelError(f"expected a command as a list of words like ['kissat', '-q'], not {brief(command)}")
    words = [os.fspath(word) for word in command]
    # A lambda cannot go to a worker, which is killed and so would leave the program and its file behind.
    return lambda: DimacsProgram(words)


def _without_comments(room: int, output: IO[bytes]) -> bytes:
    """A solver's output without its comments. Raises EOFError if it is longer than any answer."""
    lines = []
    while line := output.readline(room):
        if not (line.startswith(b"c") and line.endswith(b"\n")):
            lines.append(line)
            if (room := room - len(line) - _BYTES_PER_VARIABLE) <= 0:
                raise EOFError
    return b"".join(lines)


class DimacsProgram(Backend):
    """Runs the program for each call. Assumptions become unit clauses, and a model is checked."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._clauses: list[Sequence[int]] = []
        self._text: list[str] = []
        self._top = 0
        self._true: set[int] = set()

    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        self._clauses += clauses
        self._text.append("".join(map(clause_line, clauses)))
        self._top = max(self._top, max(map(abs, chain.from_iterable(clauses)), default=0))

    def solve(self, assumptions: Sequence[int], seconds: float) -> bool | None:
        deadline = monotonic() + seconds
        self._top = max([self._top, *map(abs, assumptions)])
        with tempfile.TemporaryDirectory(prefix="rangeroots-") as folder:
            with open(path := os.path.join(folder, "formula.cnf"), "w", encoding="ascii") as file:
                file.write(f"p cnf {self._top} {len(self._clauses) + len(assumptions)}\n")
                file.writelines([*self._text, *(f"{literal} 0\n" for literal in assumptions)])
            read = partial(_without_comments, _SPARE_BYTES + 2 * _BYTES_PER_VARIABLE * self._top)
            try:
                ending = run([*self._command, path], deadline - monotonic(), read=read)
            except TimeoutError:
                return None
            except EOFError:
                raise self._failure("prints without end") from None
        if (literals := self._answer(*ending)) is None:
            return False
        self._true = {literal for literal in literals if literal > 0}
        model = set(self.model(self._top))
        if not model.issuperset(assumptions) or any(map(model.isdisjoint, self._clauses)):
            raise self._failure("gave values that break a clause")
        return True

    def model(self, count: int) -> list[int]:
        return [v if v in self._true else -v for v in range(1, count + 1)]

    def _answer(self, exit_status: int, output: bytes, errors: str) -> list[int] | None:
        lines = output.splitlines(keepends=True)
        complaint = printable(errors.strip().rpartition("\n")[2][-300:])
        if exit_status not in (0, *_STATUS_BY_EXIT):
            raise self._failure(f"ended with status {exit_status}. {complaint}".strip())
        try:
            answer = b"".join(filter(_ANSWER.match, lines))
            status, literals, _ = read_sat_output(answer.decode(errors="replace"))
        except ModelError as error:
            last = f", ending in {brief(lines[-1].decode(errors='replace').strip())}" if lines else ""
            said = f" ({complaint})" if complaint else ""
            raise self._failure(f"gave an answer that cannot be read{last}{said}: {error}") from None
        if status == "unknown":
            raise self._failure("gave up")
        if status != _STATUS_BY_EXIT.get(exit_status, status):
            raise self._failure(f"said {status}, but ended with status {exit_status}")
        return literals if status == "sat" else None

    def _failure(self, what: str) -> SolverError:
        return SolverError(f"the solver {brief(self._command[0])} {what}")
