"""What a check found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import log2
from pathlib import Path
from typing import Any, NamedTuple

from rangeroots.base.errors import printable
from rangeroots.formats.files import PathLike, write_text
from rangeroots.formats.json_text import dumps
from rangeroots.languages.cpmpy.writer import CpmpyWriter
from rangeroots.languages.minizinc.writer import MiniZincWriter
from rangeroots.languages.model_file.reader import read_model
from rangeroots.languages.model_file.writer import model_text
from rangeroots.languages.writer import Writer
from rangeroots.languages.xcsp3.writer import Xcsp3Writer
from rangeroots.model import Model
from rangeroots.solving.display import value_text

KINDS = {
    "wrong answer": "it disagrees with the definition",
    "lost solution": "it loses a solution",
    "non-solution": "it admits a non-solution",
    "duplicate": "it gives a solution twice",
    "not optimal": "there is a better solution than the one it gives",
    "unsound": "it removes a value that occurs in a solution",
    "weak": "it is sound here, but weaker than the level claimed",
    "crash": "it crashes",
    "hang": "it gives no answer in time",
    "garbage": "its answer cannot be read",
}
_MOST_INPUT_LINES = 40
WRITERS: dict[str, type[Writer]] = {".mzn": MiniZincWriter, ".xml": Xcsp3Writer, ".py": CpmpyWriter}


class Unsupported(Exception):
    """Raised by an implementation under test to skip a case."""


@dataclass(frozen=True)
class Counterexample:
    """An input on which the implementation is wrong, with what was `expected` and what it `got`.

    `kind` is the sort of fault, `model` the input as a model file's dict, and `values` the assignment.
    """

    kind: str
    model: dict[str, Any]
    values: dict[str, Any]
    expected: Any
    got: Any

    def save(self, path: PathLike) -> None:
        """Writes the input to `path`: as MiniZinc (.mzn), XCSP3 (.xml), CPMpy (.py), or else JSON."""
        if not (writer := WRITERS.get(Path(path).suffix.lower())):
            return write_text(path, model_text(self.model))
        at = f" at {_text(self.values)}" if self.values else ""
        remark = printable(f"{self.kind}{at}: expected {_text(self.expected)}, got {_text(self.got)}")
        return write_text(path, writer(read_model(self.model), avoids_faults=False).lines(remark))

    def __str__(self) -> str:
        lines = str(Model.from_dict(self.model)).splitlines()
        rows = [("input", line) for line in lines[-_MOST_INPUT_LINES:]]
        rows += [("at", _text(self.values))] if self.values else []
        rows += [("expected", _text(self.expected)), ("got", _text(self.got))]
        rows += [("model file", text)] if len(text := dumps(self.model)) < 1000 else []
        return "\n".join([f"{self.kind}: {KINDS[self.kind]}", *_labelled(rows, 10)])


def _labelled(rows: list[tuple[str, str]], width: int) -> list[str]:
    """Rows of a label and a text, as aligned lines. A label that repeats is shown once."""
    labels = [label if i == 0 or rows[i - 1][0] != label else "" for i, (label, _) in enumerate(rows)]
    return [f"  {label:{width}}  {printable(text)}" for label, (_, text) in zip(labels, rows, strict=True)]


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {value_text(entry)}" for name, entry in value.items()) or "{}"
    return f"{type(value).__name__}: {value}"[:500] if isinstance(value, BaseException) else value_text(value)


class Extent(NamedTuple):
    """How large some cases are."""

    longest: int = 0
    """The most terms in a list."""
    widest: int = 0
    """The most values of a variable."""
    largest: int = 0
    """The largest number, without its sign."""

    def __str__(self) -> str:
        largest = f"{self.largest:,}" if self.largest < 10**6 else f"about 2^{round(log2(self.largest))}"
        sizes = [f"{name} of {n}" for name, n in (("lists", self.longest), ("domains", self.widest)) if n]
        return ", ".join([*sizes, f"numbers of {largest}"])


@dataclass(frozen=True)
class Report:
    """The outcome of one check. It is true, and `ok`, if cases were judged and no fault was found.

    cases, skipped: how many cases were judged, and how many were not. The same `seed` runs the same ones.
    counterexamples: a shrunk one of each kind found for each constraint. `counterexample` is the first.
    proved: whether the verdict covers every assignment, and not a sample. Only `check_cnf` proves.
    checked, unchecked: what was asked of the implementation, and what was not.
    extent: the longest list, the widest domain and the largest number of any judged case.
    """

    name: str
    cases: int
    counterexamples: list[Counterexample] = field(default_factory=list)
    skipped: int = 0
    seed: int = 0
    proved: bool = False
    checked: str = ""
    unchecked: list[str] = field(default_factory=list)
    extent: Extent | None = None

    @property
    def ok(self) -> bool:
        return self.cases > 0 and not self.counterexamples

    @property
    def counterexample(self) -> Counterexample | None:
        return self.counterexamples[0] if self.counterexamples else None

    def __bool__(self) -> bool:
        return self.ok

    def assert_ok(self) -> None:
        """Raises AssertionError with the report as its message, unless it is ok. It suits a test suite."""
        __tracebackhide__ = True
        if not self.ok:
            raise AssertionError(str(self))

    def to_dict(self) -> dict[str, Any]:
        """Returns the report as a dict that JSON can hold."""
        found = [vars(c).copy() for c in self.counterexamples]
        for entry in (entry for entry in found if isinstance(entry["got"], BaseException)):
            entry["got"] = _text(entry["got"])
        more = {"extent": self.extent and self.extent._asdict(), "ok": self.ok}
        return vars(self) | more | {"counterexample": found[0] if found else None, "counterexamples": found}

    def __str__(self) -> str:
        skipped = f", {self.skipped:,} skipped" if self.skipped else ""
        scope = f"{self.cases:,} case{'s' * (self.cases != 1)}{skipped}"
        passed = "ok, proved" if self.proved else "ok, sampled" if self.ok else "NOT CHECKED"
        verdict = "FAULT" if self.counterexamples else passed
        headline = f"{printable(self.name)}: {verdict} ({scope}, seed {self.seed})"
        return "\n".join([headline, *map(str, self.counterexamples), *(self._coverage() if self.ok else ())])

    def _coverage(self) -> list[str]:
        rows = [("checked", self.checked)] * bool(self.checked)
        rows += [("up to", str(self.extent))] * bool(self.extent)
        return _labelled(rows + [("not checked", text) for text in self.unchecked], 11)

    __repr__ = __str__


def merged(name: str, reports: Sequence[Report]) -> Report:
    """One report for several. A part in which no case was judged is named as not checked."""
    if len(reports) == 1:
        return reports[0]
    found = [counterexample for report in reports for counterexample in report.counterexamples]
    unchecked = [*dict.fromkeys(text for x in reports for text in (x.unchecked if x.cases else [x.name]))]
    extent = Extent(*map(max, Extent(), *(report.extent or Extent() for report in reports)))
    cases, skipped, first = sum(x.cases for x in reports), sum(x.skipped for x in reports), reports[0]
    return Report(name, cases, found, skipped, first.seed, False, first.checked, unchecked, extent)
