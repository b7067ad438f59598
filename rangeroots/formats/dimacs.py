"""DIMACS CNF, and WCNF as the MaxSAT Evaluation has had it since 2022."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rangeroots.base.errors import ModelError, brief

LITERAL = re.compile(r"[-+]?[0-9]{1,10}")
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,10})\s+([0-9]{1,12})")


def clause_line(clause: Iterable[int]) -> str:
    return f"{' '.join(map(str, clause))} 0\n"


def dimacs_lines(
    num_vars: int, clauses: Sequence[Sequence[int]], projection: Sequence[int], comments: Iterable[str]
) -> Iterator[str]:
    """`comments` must each be one line."""
    yield f"p cnf {num_vars} {len(clauses)}\n"
    yield "c t pmc\n"
    yield f"c p show {' '.join(map(str, [*projection, 0]))}\n"
    for comment in comments:
        yield f"c {comment}\n"
    yield from map(clause_line, clauses)


def wcnf_lines(
    hard: Sequence[Sequence[int]], weights: Mapping[int, int], comments: Iterable[str]
) -> Iterator[str]:
    """Each soft clause is one literal."""
    yield from (f"c {comment}\n" for comment in comments)
    yield from (f"h {clause_line(clause)}" for clause in hard)
    yield from (f"{weight} {literal} 0\n" for literal, weight in weights.items())


def content(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are no comments, with their numbers."""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if (line := line.strip()) and not line.startswith("c"):
            yield number, line


def literals_in(number: int, words: Iterable[str]) -> Iterator[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise ModelError(f"line {number}: expected a literal, not {brief(word)}")
        yield int(word)


def read_dimacs(text: str) -> list[list[int]]:
    lines = content(text)
    number, line = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(line)):
        raise ModelError(f"line {number}: expected 'p cnf VARIABLES CLAUSES', not {brief(line)}")
    clauses: list[list[int]] = [[]]
    for number, line in lines:
        # SATLIB's files end this way.
        if line == "%":
            break
        for literal in literals_in(number, line.split()):
            if abs(literal) > int(header[1]):
                raise ModelError(f"line {number}: variable {abs(literal)} is beyond the {header[1]} declared")
            if literal:
                clauses[-1].append(literal)
            else:
                clauses.append([])
    if clauses.pop():
        raise ModelError(f"line {number}: the last clause does not end in 0")
    if len(clauses) != int(header[2]):
        raise ModelError(f"the header declares {header[2]} clauses, and there are {len(clauses)}")
    return clauses
