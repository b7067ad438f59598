"""What SAT, MaxSAT, pseudo-Boolean and SMT solvers print."""

import re
from typing import Any, NamedTuple

from rangeroots.base.errors import ModelError, brief
from rangeroots.formats.dimacs import LITERAL, content, literals_in
from rangeroots.formats.linear_files import is_mip_solution

_STATUSES = {
    **dict.fromkeys(["SAT", "SATISFIABLE"], "sat"),
    **dict.fromkeys(["UNSAT", "UNSATISFIABLE"], "unsat"),
    **dict.fromkeys(["UNKNOWN", "INDET", "INDETERMINATE"], "unknown"),
}
_COST = re.compile(r"o\s+(-?[0-9]{1,300})")
_SMT_NOISE = re.compile(r""""(?:[^"]|"")*"|;.*""")
# `(v3 #b01)` answers get-value, and `(define-fun v3 () (_ BitVec 2) #b01)` get-model.
_SMT_WORD = re.compile(
    r"""\(\s* (?:define-fun\s+)? \|?(?P<name>v[0-9]+)\|? \s+ (?:\(\s*\)\s* \(\s*_\s+BitVec\s+[0-9]+\s*\)\s*)?
    (?:\#(?P<digits>b[01]+|x[0-9a-fA-F]+) | \(\s*_\s+bv(?P<number>[0-9]{1,4000})\s+[0-9]+\s*\)) \s*\)""",
    re.VERBOSE,
)


class SolverOutput(NamedTuple):
    """A status as in a `Result`, the literals of the model, and a MaxSAT solver's last cost."""

    status: str
    literals: list[int]
    cost: int | None = None


def format_answered(text: str) -> str:
    """The format of the export that this seems to be an answer to."""
    lines = [line for _, line in content(text)]
    if is_mip_solution(text):
        return "lp"
    if any(re.match(r"v\s+-?x", line) for line in lines):
        return "opb"
    if any(line.startswith("(") for line in lines):
        return "smtlib"
    return "wcnf" if any(_COST.fullmatch(line) or "OPTIMUM" in line for line in lines) else "dimacs"


def _status_and_values(lines: list[tuple[int, str]], statuses: dict[str, str]) -> tuple[str, list[Any]]:
    """The status, and the words on each numbered line of values."""
    status, values = None, []
    for number, line in lines:
        words = line.split()
        said = statuses.get(" ".join(words[words[0] == "s" :]).upper())
        if said and status:
            raise ModelError(f"line {number}: a second status; give the output of one run")
        if not said and words[0] != "v" and not LITERAL.fullmatch(words[0]):
            raise ModelError(f"line {number}: expected a status, values or a comment, not {brief(line)}")
        status = said or status
        values += [] if said else [(number, words[words[0] == "v" :])]
    if status is None:
        raise ModelError("it has no status, such as 's SATISFIABLE' or 'SAT'")
    return status, values


def read_sat_output(text: str) -> SolverOutput:
    """The competition's form (`s SATISFIABLE`, `v 1 -2 0`) or MiniSat's (`SAT`, `1 -2 0`)."""
    status, values = _status_and_values(list(content(text)), _STATUSES)
    literals = [literal for number, words in values for literal in literals_in(number, words)]
    if status != "sat":
        if any(literals):
            raise ModelError(f"it gives values, although its status is {status}")
    elif literals[-1:] != [0] or 0 in literals[:-1]:
        raise ModelError("expected one list of values that ends in 0: is the output cut short?")
    return SolverOutput(status, literals[:-1])


def read_maxsat_output(text: str, *, may_be_bits: bool = True) -> SolverOutput:
    """The values are a row of bits (`v 10`), or literals as before 2020 (`v 1 -2`)."""
    lines = list(content(text))
    costs = [int(found[1]) for _, line in lines if (found := _COST.fullmatch(line))]
    others = [(number, line) for number, line in lines if not _COST.fullmatch(line)]
    status, values = _status_and_values(others, _STATUSES | {"OPTIMUM FOUND": "optimal"})
    if may_be_bits and values and all(len(words) == 1 and not words[0].strip("01") for _, words in values):
        bits = "".join(words[0] for _, words in values)
        literals = [v if bit == "1" else -v for v, bit in enumerate(bits, 1)]
    else:
        literals = [literal for number, words in values for literal in literals_in(number, words) if literal]
    if status in ("sat", "optimal") and not literals:
        raise ModelError("it has no line of values: ask the solver to print its model")
    if status == "unsat" and literals:
        raise ModelError("it gives values, although its status is unsat")
    # A solver that is stopped may give its best solution under this status.
    status = "sat" if status == "unknown" and literals else status
    return SolverOutput(status, literals, costs[-1] if costs else None)


def read_pb_output(text: str) -> SolverOutput:
    """The pseudo-Boolean competition's form, which is MaxSAT's with the literals written `x1 -x2`."""
    return read_maxsat_output(re.sub(r"(?<=[\s-])x(?=[0-9])", "", text), may_be_bits=False)


def read_smt_output(text: str) -> tuple[str, dict[str, int]]:
    """An SMT solver's status, and its bit-vectors by name."""
    text = _SMT_NOISE.sub(" ", re.sub(r"\r\n?", "\n", text))
    statuses = re.findall(r"^\s*(sat|unsat|unknown|timeout)\s*$", text, re.MULTILINE)
    if len(statuses) != 1:
        raise ModelError(f"expected one line 'sat', 'unsat' or 'unknown', and it has {len(statuses)}")
    if text.count("(") != text.count(")"):
        raise ModelError("its parentheses do not match: is the output cut short?")
    words = {
        found["name"]: int(f"0{found['digits']}", 0) if found["digits"] else int(found["number"])
        for found in _SMT_WORD.finditer(text)
    }
    return statuses[0].replace("timeout", "unknown"), words
