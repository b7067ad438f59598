"""CPLEX LP and OPB files, and what solvers print for them. Column 7 is called x7 in both."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from rangeroots.base import BINARY, Domain, ModelError, brief
from rangeroots.formats.dimacs import Lines, numbered_lines

# Some readers of LP files take no line of over 255 characters.
_TERMS_IN_A_LINE = 8
# Solvers let an integer be off by 10^-5 at most.
_TOLERANCE = 1e-4
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
# CBC puts the column's number first, and both it and SCIP something after the value.
_COLUMN = re.compile(rf"(?:\*\*)?\s*(?:[0-9]+\s+)?x([0-9]{{1,10}})\s+({_NUMBER})(?:\s.*)?")
# The status is on the line after HiGHS's "Model status", after SCIP's "solution status:", or CBC's first.
_STATUS_LINE = re.compile(r"^(?:solution status:\s*)?(.*?)(?: - objective value.*)?$")
_INFEASIBLE = re.compile(r"(?:integer )?infeasible|(?:primal )?infeasible or unbounded")
_OPTIMAL = ("optimal", "optimal solution found")
_FIRST_WORDS = ("model status", "solution status", "objective value:", "# ")
# HiGHS and CBC also write values that are no solution: those of a relaxation, or of their last point.
_NO_SOLUTION = re.compile(r"# primal solution values\s+(?:infeasible|none)\b|no integer solution")
_OBJECTIVE = re.compile(rf"^objective +({_NUMBER}|[-+]?inf)\s*$", re.MULTILINE)
_BOUND = re.compile(rf"^objective_bound +({_NUMBER}|[-+]?inf)\s*$", re.MULTILINE)
Weights = Mapping[int, int]
Row = tuple[Weights, str, int]


def _terms(weights: Weights) -> Iterator[str]:
    return (f"{weight:+} x{column}" for column, weight in weights.items())


def _wrapped(words: Iterable[str]) -> str:
    left = iter(words)
    return "\n ".join(iter(lambda: " ".join(islice(left, _TERMS_IN_A_LINE)), ""))


def lp_lines(
    sense: str, objective: Weights, rows: Iterable[Row], domains: dict[int, Domain], comments: Iterable[str]
) -> Lines:
    """An LP file. Each of the `comments` must be one line."""
    yield from (f"\\ {comment}\n" for comment in comments)
    yield f"{sense.title()}\n obj: {_wrapped(_terms(objective))}\nSubject To\n"
    for number, (weights, relation, bound) in enumerate(rows, 1):
        yield f" r{number}: {_wrapped(_terms(weights))} {relation} {bound}\n"
    integers = {column: domain for column, domain in domains.items() if domain != BINARY}
    yield "Bounds\n"
    yield from (f" {domain.min} <= x{column} <= {domain.max}\n" for column, domain in integers.items())
    binaries = [c for c in domains if c not in integers]
    for title, columns in (("Generals", list(integers)), ("Binaries", binaries)):
        if columns:
            yield f"{title}\n {_wrapped(f'x{column}' for column in columns)}\n"
    yield "End\n"


def opb_lines(objective: Weights, rows: Sequence[Row], columns: int, comments: Iterable[str]) -> Lines:
    """An OPB file. Each of the `comments` must be one line."""
    equations = sum(relation == "=" for _, relation, _ in rows)
    sums = [sum(map(abs, objective.values())), *(sum(map(abs, [b, *w.values()])) for w, _, b in rows)]
    bits = max(sums).bit_length()
    yield f"* #variable= {columns} #constraint= {len(rows)} #equal= {equations} intsize= {bits}\n"
    yield from (f"* {comment}\n" for comment in comments)
    if objective:
        yield f"min: {' '.join(_terms(objective))} ;\n"
    for weights, relation, bound in rows:
        yield f"{' '.join(_terms(weights))} {relation} {bound} ;\n"


class MipSolution(NamedTuple):
    """A status as in a `Result`, and the columns. One that is left out is 0."""

    status: str
    columns: dict[int, int]
    gap: float | None = None
    """How far the objective lies from the bound, if the file says."""


def is_mip_solution(text: str) -> bool:
    first = text.strip().partition("\n")[0].strip().lower()
    return first.startswith(_FIRST_WORDS) or " - objective value" in first


def read_mip_solution(text: str) -> MipSolution:
    """The solution file of HiGHS, CBC, SCIP or Gurobi. A status that proves nothing is "sat" or "unknown"."""
    text = re.split("# dual solution|# basis", text.lower())[0]
    lines = [(number, line) for number, line in numbered_lines(text) if line and line != "model status"]
    if not lines or _COLUMN.fullmatch(lines[0][1]):
        raise ModelError("it has no status: expected the solution file of HiGHS, CBC, SCIP or Gurobi")
    said = _STATUS_LINE.sub(r"\1", lines[0][1], count=1)
    if _INFEASIBLE.fullmatch(said):
        return MipSolution("unsat", {})
    if _NO_SOLUTION.search(text):
        return MipSolution("unknown", {})
    columns = dict[int, int]()
    for number, line in lines:
        if found := _COLUMN.fullmatch(line):
            column, value = int(found[1]), float(found[2])
            if column in columns:
                raise ModelError(f"line {number}: a second value of x{column}; give the file of one run")
            if abs(value - round(value)) > _TOLERANCE:
                raise ModelError(f"line {number}: x{column} is {brief(found[2])}, which is no integer")
            columns[column] = round(value)
    if not columns and (said in _OPTIMAL or not is_mip_solution(text)):
        raise ModelError("it has no values: is the file cut short, or no solution file?")
    objective, bound = _OBJECTIVE.search(text), _BOUND.search(text)
    gap = abs(float(objective[1]) - float(bound[1])) if objective and bound else None
    return MipSolution("optimal" if said in _OPTIMAL else "sat" if columns else "unknown", columns, gap)
