"""Cardinality networks: Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell (2011). O(n log² k) clauses.

Blocks of up to k inputs are sorted, and joined by simplified merges that keep k outputs. The sizes need
not be powers of two.
"""

from collections.abc import Sequence

from rangeroots.encoders.circuit import Circuit


def network(circuit: Circuit, literals: Sequence[int], k: int) -> list[int]:
    if len(literals) <= 1:
        return list(literals[:k])
    half = len(literals) // 2
    return _merge(circuit, network(circuit, literals[:half], k), network(circuit, literals[half:], k), k)


def _merge(circuit: Circuit, a: list[int], b: list[int], k: int) -> list[int]:
    """The first `k` outputs of an odd-even merge of two sorted lists."""
    a, b = a[:k], b[:k]
    if not a or not b:
        return a or b
    if len(a) == len(b) == 1:
        return _comparator(circuit, a[0], b[0])[:k]
    odd = _merge(circuit, a[::2], b[::2], k // 2 + 1)
    even = _merge(circuit, a[1::2], b[1::2], k // 2)
    merged = odd[:1]
    for high, low in zip(odd[1:], even, strict=False):
        merged += _comparator(circuit, high, low)
    return (merged + odd[len(even) + 1 :] + even[len(odd) - 1 :])[:k]


def _comparator(circuit: Circuit, a: int, b: int) -> list[int]:
    return [-circuit.all((-a, -b)), circuit.all((a, b))]
