"""The totalizer: Bailleux and Boufkhad (2003). A tree of unary sums, in O(n k) clauses for k outputs."""

from typing import TypeAlias

from rangeroots.encoders.gates import Clause, Gates
from rangeroots.encoders.patterns import listed_block

Threshold: TypeAlias = tuple[list[int], list[int], int]
"""Two unary numbers a and b, and the n of a + b >= n."""


def totalizer(gates: Gates, literals: list[int], *_: int) -> list[int]:
    if len(literals) <= 1:
        return literals
    half = len(literals) // 2
    a, b = (listed_block(gates, totalizer, part) for part in (literals[:half], literals[half:]))
    return unary_sum(gates, a, b)


def unary_sum(gates: Gates, a: list[int], b: list[int]) -> list[int]:
    return gates.define_each(reaches, falls_short, [(a, b, n) for n in range(1, len(a) + len(b) + 1)])


def reaches(unless: int, threshold: Threshold) -> list[Clause]:
    """a + b >= n: for every i + j = n - 1, a > i or b > j."""
    a, b, n = threshold
    if n > len(a) + len(b):
        return [(unless,)]
    clauses: list[Clause] = [(unless, a[i], b[n - 1 - i]) for i in range(max(0, n - len(b)), min(len(a), n))]
    if n > len(b):
        clauses.append((unless, a[n - 1 - len(b)]))
    if n > len(a):
        clauses.append((unless, b[n - 1 - len(a)]))
    return clauses


def falls_short(unless: int, threshold: Threshold) -> list[Clause]:
    """a + b < n: for every i + j = n, a < i or b < j."""
    a, b, n = threshold
    shares = range(max(0, n - 1 - len(b)), min(len(a), n - 1))
    clauses: list[Clause] = [(unless, -a[i], -b[n - 2 - i]) for i in shares]
    if n <= len(a):
        clauses.append((unless, -a[n - 1]))
    if n <= len(b):
        clauses.append((unless, -b[n - 1]))
    return clauses
