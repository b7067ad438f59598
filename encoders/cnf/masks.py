"""Sets as a literal per possible member, and what Range implies beyond its definition."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from rangeroots.base import Domain, check_time
from rangeroots.encoders.cardinality.at_most_one import at_most_one
from rangeroots.encoders.cnf.integers import Integer
from rangeroots.encoders.gates import FALSE, Clause, Gates

# With more unused values than this, counting the used ones of an AllDifferent prunes too little.
_MOST_IDLE = 16
# For an integer with more values, support clauses add more to a membership than they prune.
_MOST_SUPPORTED = 32

Mask: TypeAlias = dict[int, int]


def columns(items: Sequence[Integer]) -> dict[int, list[int]]:
    """For each value in order, the literals that say an item takes it."""
    found: dict[int, list[int]] = defaultdict(list)
    for x in items:
        check_time()
        for value, literal in x.options.items():
            found[value].append(literal)
    return dict(sorted(found.items()))


def range_of(gates: Gates, items: Sequence[Integer], picked: Sequence[int]) -> Mask:
    found: dict[int, list[int]] = defaultdict(list)
    for x, pick in zip(items, picked, strict=True):
        for value, literal in x.options.items():
            found[value].append(gates.all((pick, literal)))
    return {value: gates.any(column) for value, column in sorted(found.items())}


def union(gates: Gates, a: Mask, b: Mask) -> Mask:
    return a | b | {value: gates.any((a[value], b[value])) for value in b if value in a}


def intersection(gates: Gates, a: Mask, b: Mask) -> Mask:
    return {value: gates.all((literal, b.get(value, FALSE))) for value, literal in a.items()}


def difference(gates: Gates, a: Mask, b: Mask) -> Mask:
    return {value: gates.all((literal, -b.get(value, FALSE))) for value, literal in a.items()}


def contains(mask: Mask, x: Integer) -> int:
    if x.low == x.high:
        return mask.get(x.low, FALSE)
    shared = [value for value in (x.values if x.domain.size < len(mask) else mask) if value in mask]

    def supported(unless: int, sign: int) -> list[Clause]:
        """Some value of `x` is a member, or with sign -1 is none. That makes the test domain consistent."""
        if not x.has_values or x.domain.size > _MOST_SUPPORTED:
            return []
        return [(unless, *[x.gates.all((is_v, sign * mask.get(v, FALSE))) for v, is_v in x.options.items()])]

    def inside(unless: int, _: None) -> list[Clause]:
        follows = [(unless, -x.equals(v), mask[v]) for v in shared]
        return [(unless, x.within(Domain.of(shared))), *follows, *supported(unless, 1)]

    def outside(unless: int, _: None) -> list[Clause]:
        return [(unless, -x.equals(value), -mask[value]) for value in shared] + supported(unless, -1)

    return x.gates.define(inside, outside, None)


def all_different(mask: Mask, items: Sequence[Integer], size: Integer) -> int:
    """The literal of |mask| = len(items), where the mask holds their values: no value is taken twice."""
    gates = size.gates

    def holds(unless: int, _: None) -> list[Clause]:
        clauses: list[Clause] = []
        if len(mask) - len(items) <= min(_MOST_IDLE, len(items) // 2):
            clauses.append((unless, size.at_least(len(items))))
        for value, column in columns(items).items():
            clauses += at_most_one(gates, column, unless) if value in mask else [(unless, -x) for x in column]
        return clauses

    return gates.define(holds, lambda unless, _: [(unless, -size.at_least(len(items)))], None)


def all_equal(gates: Gates, mask: Mask, items: Sequence[Integer]) -> int:
    """The literal of |mask| = 1, where the mask holds the items' values: what one takes, all take."""

    def holds(unless: int, _: None) -> list[Clause]:
        return [(unless, -taken, x.equals(value)) for value, taken in mask.items() for x in items]

    def fails(unless: int, _: None) -> list[Clause]:
        return [(unless, *[-x.equals(value) for x in items]) for value in mask]

    return gates.define(holds, fails, None)


def picks_are_covered(gates: Gates, items: Sequence[Integer], picked: Sequence[int]) -> list[Clause]:
    """The clauses that a picked item puts one of its values into the range, by the gates of `range_of`."""
    pairs = zip(items, picked, strict=True)
    varying = ((x, pick) for x, pick in pairs if x.low < x.high)
    return [(-pick, *[gates.all((pick, is_v)) for is_v in x.options.values()]) for x, pick in varying]


def covers(mask: Mask, items: Sequence[Integer]) -> list[Clause]:
    """The clauses that the values taken meet each item's domain. With a bound, that is a set cover."""
    domains = dict.fromkeys(x.domain for x in items)
    return [tuple([mask.get(value, FALSE) for value in own]) for own in domains if own.size < len(mask)]
