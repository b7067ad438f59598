"""CPLEX LP and OPB files, and what solvers print for them. Column 7 is called x7 in both."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from rangeroots.base.domain import BINARY, Domain
from rangeroots.base.errors import ModelError, brief

# Some readers of LP files take no line of over 255 characters.
_TERMS_IN_A_LINE = 8
# Solvers let an integer be off by 10^-5 at most.
_TOLERANCE = 1e-4
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
# CBC puts the column's number first, and both it and SCIP something after the value.
_COLUMN = re.compile(rf"(?:\*\*)?\s*(?:[0-9]+\s+)?x([0-9]{{1,10}})\s+({_NUMBER})(?:\s.*)?")
_MIP_STATUSES = {
    "unsat": r"(?:solution status: |integer )?infeasible\b.*|primal infeasible or unbounded",
    "optimal": r"optimal(?: - objective value.*)?|solution status: optimal solution found",
    "unknown": r"time limit reached|interrupted by user|(?:stopped on|solution status:|# objective) .*",
}


def _terms(weights: Mapping[int, int]) -> Iterator[str]:
    return (f"{weight:+} x{column}" for column, weight in weights.items())


def _wrapped(words: Iterable[str]) -> str:
    left = iter(words)
    return "\n ".join(iter(lambda: " ".join(islice(left, _TERMS_IN_A_LINE)), ""))


def lp_lines(
    sense: str,
    objective: Mapping[int, int],
    rows: Iterable[tuple[Mapping[int, int], str, int]],
    domains: Mapping[int, Domain],
    comments: Iterable[str],
) -> Iterator[str]:
    """`comments` must each be one line."""
    yield from (f"\\ {comment}\n" for comment in comments)
    yield f"{sense.title()}\n obj: {_wrapped(_terms(objective))}\nSubject To\n"
    for number, (weights, relation, bound) in enumerate(rows, 1):
        yield f" r{number}: {_wrapped(_terms(weights))} {relation} {bound}\n"
    integers = {column: domain for column, domain in domains.items() if domain != BINARY}
    yield "Bounds\n"
    yield from (f" {domain.min} <= x{column} <= {domain.max}\n" for column, domain in integers.items())
    for title, columns in (
        ("Generals", list(integers)),
        ("Binaries", [c for c in domains if c not in integers]),
    ):
        if columns:
            yield f"{title}\n {_wrapped(f'x{column}' for column in columns)}\n"
    yield "End\n"


def opb_lines(
    objective: Mapping[int, int],
    rows: Sequence[tuple[Mapping[int, int], str, int]],
    columns: int,
    comments: Iterable[str],
) -> Iterator[str]:
    """`comments` must each be one line."""
    yield f"* #variable= {columns} #constraint= {len(rows)}\n"
    yield from (f"* {comment}\n" for comment in comments)
    if objective:
        yield f"min: {' '.join(_terms(objective))} ;\n"
    for weights, relation, bound in rows:
        yield f"{' '.join(_terms(weights))} {relation} {bound} ;\n"


class MipSolution(NamedTuple):
    """A status as in a `Result`, and the columns. One that is left out is 0."""

    status: str
    columns: dict[int, int]


def is_mip_solution(text: str) -> bool:
    first = text.strip().partition("\n")[0].strip().lower()
    return first.startswith(("model status", "solution status", "# ")) or " - objective value" in first


def read_mip_solution(text: str) -> MipSolution:
    """The solution file of HiGHS, CBC, SCIP or Gurobi."""
    status, columns = None, dict[int, int]()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith(("# Dual solution", "# Basis")):
            break
        if found := _COLUMN.fullmatch(line):
            column, value = int(found[1]), float(found[2])
            if column in columns:
                raise ModelError(f"line {number}: a second value of x{column}; give the file of one run")
            if abs(value - round(value)) > _TOLERANCE and status != "unsat":
                raise ModelError(f"line {number}: x{column} is {brief(found[2])}, which is no integer")
            columns[column] = round(value)
        elif status is None:
            said = (name for name, words in _MIP_STATUSES.items() if re.fullmatch(words, line, re.IGNORECASE))
            status = next(said, None)
    if status is None:
        raise ModelError("it has no status: expected the solution file of HiGHS, CBC, SCIP or Gurobi")
    if status == "optimal" and not columns:
        raise ModelError("it has no values: is the file cut short?")
    return MipSolution("sat" if status == "unknown" and columns else status, columns)
