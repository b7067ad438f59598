"""A program in any language as the implementation under test: one line of JSON in, one line out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import IO, Any

from rangeroots.base import LiveLine, ModelError, brief, printable
from rangeroots.base.processes import Process
from rangeroots.checking.checks import check_predicate, check_propagator, check_solver
from rangeroots.checking.judges import Misbehaved
from rangeroots.checking.report import Report, Unsupported
from rangeroots.formats import decoded, json_text

_LONGEST_LINE = 1 << 20


def read_reply(line: bytes, key: str) -> Any:
    """The program's answer under `key`. Raises Unsupported or Misbehaved if it says anything else."""
    try:
        reply = json_text.parse(decoded(line))
    except ModelError as error:
        raise Misbehaved("garbage", f"{brief(line.decode(errors='replace'))}: {error}") from None
    if isinstance(reply, Mapping):
        if reply.get("unsupported"):
            raise Unsupported
        if "error" in reply:
            said = reply["error"]
            raise Misbehaved("crash", said if isinstance(said, str) else brief(said))
        if key in reply and (key != "holds" or isinstance(reply[key], bool)):
            return reply[key]
    raise Misbehaved("garbage", f"{brief(reply)}, where {{{key!r}: ...}} was expected")


def _next_line(output: IO[bytes]) -> bytes:
    while line := output.readline(_LONGEST_LINE):
        if line.strip():
            return line
    raise EOFError


class Program:
    """A program under test, which is started again after it fails."""

    def __init__(self, command: Sequence[str], seconds: float) -> None:
        self._command, self._seconds = command, seconds
        self._process: Process | None = Process(command)

    def ask(self, request: Mapping[str, Any], key: str) -> Any:
        process = self._process = self._process or Process(self._command)
        process.send(json_text.dumps(request, ascii_only=True).encode() + b"\n", _next_line)
        try:
            return read_reply(process.receive(self._seconds), key)
        except TimeoutError:
            trouble = Misbehaved("hang", f"nothing in {self._seconds:g} s")
        except EOFError:
            ending = f"it ended with status {process.status(1)}. {process.last_words()}"
            trouble = Misbehaved("crash", ending.strip())
        except Misbehaved as garbage:
            # More lines may follow garbage, and would be taken for later answers.
            if garbage.kind != "garbage":
                raise
            trouble = garbage
        self.close()
        raise trouble

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process = None


def program_reports(program: Program, names: Sequence[str], mode: str, **options: Any) -> Iterator[Report]:
    """A report for each constraint, or one for whole models. A terminal shows a line of progress."""

    def report(name: str | None, title: str) -> Report:
        def ask(key: str, **request: Any) -> Any:
            number = next(asked)
            line.show(lambda: f"checking {title}: question {number:,}")
            return program.ask({"constraint": name, **request}, key)

        asked = count(1)
        with LiveLine(None) as line:
            return _check(ask, name or names, mode, options)

    if options.get("together") is not None or options.get("objective"):
        return iter([report(None, "whole models")])
    return (report(name, f"{printable(name)}, {i} of {len(names)}") for i, name in enumerate(names, 1))


def _check(ask: Callable[..., Any], names: Any, mode: str, options: Mapping[str, Any]) -> Report:
    def holds(*arguments: Any, **keywords: Any) -> Any:
        listed = [list(map(list, a.items())) if isinstance(a, dict) else a for a in arguments]
        return ask("holds", arguments=listed, **keywords)

    if mode == "predicate":
        return check_predicate(names, holds, **options)
    if mode == "solver":
        return check_solver(names, lambda model: ask("solutions", model=model), **options)
    return check_propagator(names, lambda model: ask("domains", model=model), **options)
