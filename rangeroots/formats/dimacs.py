"""DIMACS CNF, and WCNF as the MaxSAT Evaluation has had it since 2022."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rangeroots.base.clock import check_time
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


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1)


def content(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are no comments, with their numbers."""
    return ((number, line) for number, line in numbered_lines(text) if line and not line.startswith("c"))


def literals_in(number: int, words: Iterable[str]) -> Iterator[int]:
    for word in words:
        if not LITERAL.fullmatch(word):
            raise ModelError(f"line {number}: expected a literal, not {brief(word)}")
        yield int(word)


class Dimacs(NamedTuple):
    """The variables count from 1 to `num_vars`."""

    num_vars: int
    clauses: list[list[int]]


def _refuse(message: str) -> None:
    raise ModelError(message)


def read_dimacs(text: str, irregular: Callable[[str], None] = _refuse) -> Dimacs:
    """`irregular` is told of each fault that leaves the meaning clear."""
    lines = content(text)
    number, line = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(line)):
        raise ModelError(f"line {number}: expected 'p cnf VARIABLES CLAUSES', not {brief(line)}")
    num_vars, expected = int(header[1]), int(header[2])
    clauses: list[list[int]] = [[]]
    is_off = False
    for number, line in lines:
        check_time()
        # SATLIB's files end this way.
        if line == "%":
            if rest := [own for own, text in lines if text != "0"]:
                raise ModelError(f"line {rest[0]}: the file goes on after the '%' that ends it")
            break
        for literal in literals_in(number, line.split()):
            if abs(literal) > num_vars and not is_off:
                irregular(f"line {number}: variable {abs(literal)} is beyond the {num_vars} declared")
                is_off = True
            if literal:
                num_vars = max(num_vars, abs(literal))
                clauses[-1].append(literal)
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    else:
        # With fewer clauses than declared, the file has been cut short.
        complain = irregular if len(clauses) == expected else _refuse
        complain(f"line {number}: the last clause does not end in 0")
    if len(clauses) != expected:
        irregular(f"the header declares {expected} clauses, and there are {len(clauses)}")
    return Dimacs(num_vars, clauses)
