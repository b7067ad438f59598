"""DIMACS CNF, and WCNF as the MaxSAT Evaluation has had it since 2022."""

import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeAlias

from rangeroots.base import ModelError, brief, check_time, timed

LITERAL = re.compile(r"[-+]?[0-9]{1,10}")
_LITERALS = re.compile(r"(?:-?[0-9]{1,10}(?: +|$))*+")
_LONGEST_PIECE = 1 << 16
_PIECE = re.compile(rf"\S.{{0,{_LONGEST_PIECE}}}\S*")
# A comment that starts like this could be read as a projection, a weight or a name, so it gets quotes.
_DIRECTIVE = re.compile(r'$|[0-9"]|(?:p|t|ind|var|varname|weights|MUST)\b')
_CLAUSE = re.compile(r"(?:-?[1-9][0-9]{0,8} ){1,1000}0")
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,10})\s+([0-9]{1,12})")


def clause_line(clause: Iterable[int]) -> str:
    return f"{' '.join(map(str, clause))} 0\n"


Lines: TypeAlias = Iterator[str]
Span: TypeAlias = tuple[str, int, int]
"""A label, and where its clauses start and stop."""


def labelled_lines(clauses: Sequence[Sequence[int]], spans: Iterable[Span]) -> Lines:
    """Clause lines, with each label as a comment before its own. A bare `c` comes before unlabelled ones."""
    done, is_open = 0, False
    for label, start, stop in [*spans, (None, len(clauses), len(clauses))]:
        yield from ["c\n"] * (is_open and done < start)
        yield from map(clause_line, clauses[done:start])
        if label is not None:
            is_plain = label.isprintable() and label == label.strip() and not _DIRECTIVE.match(label)
            yield f"c {label if is_plain else json.dumps(label)}\n"
        yield from map(clause_line, clauses[start:stop])
        done, is_open = stop, True


def dimacs_lines(
    num_vars: int,
    clauses: Sequence[Sequence[int]],
    projection: Sequence[int],
    comments: Iterable[str],
    weights: Mapping[int, int | Fraction],
    spans: Iterable[Span] = (),
) -> Lines:
    """The lines of a file for model counters. Each comment is one line, and `weights` are by literal."""
    yield f"p cnf {num_vars} {len(clauses)}\n"
    yield "c t pwmc\n" if weights else "c t pmc\n"
    yield f"c p show {' '.join(map(str, [*projection, 0]))}\n"
    yield from (f"c p weight {literal} {_exactly(weight)} 0\n" for literal, weight in weights.items())
    yield from (f"c {comment}\n" for comment in comments)
    yield from labelled_lines(clauses, spans)


def _exactly(weight: int | Fraction) -> str:
    """A weight as text: in decimals if it has them, since not every counter reads 1/4."""
    places = weight.denominator.bit_length()
    if weight.denominator == 1 or (scaled := weight * 10**places).denominator != 1:
        return str(weight)
    return f"{Decimal(f'{scaled}e-{places}'):f}".rstrip("0")


def wcnf_lines(hard: Iterable[Iterable[int]], weights: Mapping[int, int], comments: Iterable[str]) -> Lines:
    """A WCNF file, in which each soft clause is one literal."""
    yield from (f"c {comment}\n" for comment in comments)
    yield from (f"h {clause_line(clause)}" for clause in hard)
    yield from (f"{weight} {literal} 0\n" for literal, weight in weights.items())


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, timed(io.StringIO(text, newline=None))), 1)


def content(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are no comments, with their numbers."""
    return ((number, line) for number, line in numbered_lines(text) if line and not line.startswith("c"))


def literals_in(number: int, words: Iterable[str]) -> Iterator[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise ModelError(f"line {number}: expected a literal, not {brief(word)}")
        yield int(word)


def _runs_of_literals(number: int, line: str) -> Iterator[list[int]]:
    """The literals of a line, in pieces, since one line may hold a whole file."""
    for piece in [line] if len(line) < _LONGEST_PIECE else (found[0] for found in _PIECE.finditer(line)):
        check_time()
        words = piece.split()
        yield list(map(int, words) if _LITERALS.fullmatch(piece) else literals_in(number, words))


class Dimacs(NamedTuple):
    """The contents of a DIMACS file, whose variables count from 1 to `num_vars`."""

    num_vars: int
    clauses: list[list[int]]
    parities: list[list[int]]
    """The XOR lines. An odd number of the literals of each are true."""


def _refuse(message: str) -> None:
    raise ModelError(message)


def read_dimacs(text: str, irregular: Callable[[str], None] = _refuse, *, extended: bool = False) -> Dimacs:
    """Parses DIMACS. `irregular` is told of each fault that leaves the meaning clear.

    An `extended` file may have XOR lines, and lines of weights, which are left to the caller.
    """
    lines = (pair for pair in content(text) if not (extended and pair[1][:2].rstrip() == "w"))
    number, line = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(line)):
        raise ModelError(f"line {number}: expected 'p cnf VARIABLES CLAUSES', not {brief(line)}")
    clauses, parities, unfinished = list[list[int]](), list[list[int]](), list[int]()
    for number, line in lines:
        # SATLIB's files end this way.
        if line == "%":
            if rest := [own for own, text in lines if text != "0"]:
                raise ModelError(f"line {rest[0]}: the file goes on after the '%' that ends it")
        elif not unfinished and _CLAUSE.fullmatch(line):
            clauses.append([*map(int, line[:-1].split())])
        elif extended and line[0] == "x":
            *literals, last = [*chain.from_iterable(_runs_of_literals(number, line[1:].strip()))] or [1]
            if last or unfinished or 0 in literals:
                raise ModelError(f"line {number}: an XOR line stands between clauses, and ends in its one 0")
            parities.append(literals)
        else:
            for run in _runs_of_literals(number, line):
                start = 0
                for _ in range(run.count(0)):
                    end = run.index(0, start)
                    clauses.append(unfinished + run[start:end])
                    start, unfinished = end + 1, []
                unfinished += run[start:]
    expected = int(header[2])
    if unfinished:
        # A file that was cut short ends within a line, or lacks clauses.
        clauses.append(unfinished)
        is_whole = len(clauses) + len(parities) == expected and text.rstrip(" \t").endswith(("\n", "\r"))
        (irregular if is_whole else _refuse)(f"line {number}: the last clause does not end in 0")
    if (found := len(clauses) + len(parities)) < expected:
        declared = f"the header declares {expected} clauses, and there are {found}"
        raise ModelError(f"it is cut short: {declared}. If the file is whole, mend the header")
    if expected not in (found, len(clauses)):
        irregular(f"the header declares {expected} clauses, and there are {found}")
    return Dimacs(_variable_count(int(header[1]), [*clauses, *parities], irregular), clauses, parities)


def _variable_count(declared: int, clauses: list[list[int]], irregular: Callable[[str], None]) -> int:
    beyond = {abs(x) for x in timed(set(chain.from_iterable(timed(clauses)))) if abs(x) > declared}
    if beyond:
        # A number that no clause has might be a free variable, which doubles the count, or none at all.
        is_clear = max(beyond) == declared + len(beyond)
        complaint = f"variable {max(beyond)} is beyond the {declared} that the header declares"
        (irregular if is_clear else _refuse)(f"{complaint}: mend the header")
    return declared + len(beyond)
