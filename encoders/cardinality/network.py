"""Cardinality networks (Asín et al. 2011) with direct merges where those are small (Abío et al. 2013).

The expected outputs come from an odd-even merge sort, cut down to what they depend on. For k outputs that
takes O(n log² k) clauses. Any other output is a direct merge, which costs nothing until it is used.
"""

from itertools import chain

from rangeroots.encoders.cardinality.totalizer import totalizer, unary_sum
from rangeroots.encoders.gates import Gates, all_true, some_false
from rangeroots.encoders.patterns import listed_block

# From about 7 outputs on a direct merge has more clauses, but it has far fewer variables and layers.
_MOST_DIRECT = 12

Wires = list[int]


def network(gates: Gates, literals: Wires, low: int, high: int, most_direct: int = _MOST_DIRECT) -> Wires:
    size, half = len(literals), len(literals) // 2
    if min(half, high, size - low + 1) <= most_direct:
        return totalizer(gates, literals)
    a, b = (
        listed_block(gates, network, part, max(1, low - size + len(part)), min(high, len(part)), most_direct)
        for part in (literals[:half], literals[half:])
    )
    return merge(gates, a, b, low, high, most_direct)


def merge(gates: Gates, a: Wires, b: Wires, low: int, high: int, most_direct: int = _MOST_DIRECT) -> Wires:
    """The sum of two unary numbers, of which the outputs `low` to `high` are expected."""
    if not (a and b):
        return a or b
    outputs, low, high = unary_sum(gates, a, b), max(1, low), min(high, len(a) + len(b))
    if min(len(a), len(b), high - low + 1) > most_direct:
        # An input may be taken as true if the sum falls short of `low` without it.
        skip_a, skip_b = max(0, low - 1 - len(b)), max(0, low - 1 - len(a))
        a, b, skipped = a[skip_a:high], b[skip_b:high], skip_a + skip_b
        first, last = low - skipped, high - skipped
        merged = listed_block(gates, _odd_even_merge, a + b, len(a), first, last, most_direct)
        outputs[low - 1 : high] = merged[first - 1 : last]
    return outputs


def _odd_even_merge(gates: Gates, inputs: Wires, split: int, low: int, high: int, most_direct: int) -> Wires:
    a, b = inputs[:split], inputs[split:]
    odd = merge(gates, a[::2], b[::2], low // 2 + 1, high // 2 + 1, most_direct)
    even = merge(gates, a[1::2], b[1::2], max(1, low // 2), high // 2, most_direct)
    pairs = list(zip(odd[1:], even, strict=False))
    neither = gates.define_each(all_true, some_false, [(-x, -y) for x, y in pairs])
    compared = zip([-x for x in neither], gates.define_each(all_true, some_false, pairs), strict=True)
    return [odd[0], *chain.from_iterable(compared), *odd[len(even) + 1 :], *even[len(odd) - 1 :]]
