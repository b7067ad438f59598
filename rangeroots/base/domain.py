"""Finite sets of integers, stored as intervals so that `1..10**9` costs nothing."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from rangeroots.base.clock import check_time
from rangeroots.base.limits import limits

# With more values than this, comparing terms with each other beats going through the values.
_WIDE_DOMAIN = 512
# But a long list has many pairs, so a domain is only wide if it also has this many values per term.
_VALUES_PER_TERM = 4


class Domain:
    """An immutable set of integers. `edges` alternates a first value and the value after a last one."""

    __slots__ = ("_hash", "edges", "size")

    def __init__(self, edges: tuple[int, ...] = ()) -> None:
        self.edges = edges
        self.size = edges[1] - edges[0] if len(edges) == 2 else sum(edges[1::2]) - sum(edges[::2])
        self._hash = hash(edges)

    @staticmethod
    def between(low: int, high: int) -> Domain:
        return Domain((low, high + 1) if low <= high else ())

    @staticmethod
    @lru_cache(1024, typed=True)
    def single(value: int) -> Domain:
        return Domain((value, value + 1))

    @staticmethod
    def of(values: Iterable[int]) -> Domain:
        check_time()
        edges: list[int] = []
        for value in sorted(set(values)):
            if edges and edges[-1] == value:
                edges[-1] = value + 1
            else:
                edges += (value, value + 1)
        return Domain(tuple(edges))

    @staticmethod
    def of_spans(spans: Iterable[tuple[int, int]]) -> Domain:
        """The union of inclusive intervals."""
        check_time()
        edges: list[int] = []
        for low, high in sorted(spans):
            if edges and low <= edges[-1]:
                edges[-1] = max(edges[-1], high + 1)
            elif low <= high:
                edges += (low, high + 1)
        return Domain(tuple(edges))

    @staticmethod
    def union(domains: Iterable[Domain]) -> Domain:
        distinct = set(domains)
        if len(distinct) == 1:
            return distinct.pop()
        return Domain.of_spans({span for domain in distinct for span in domain.spans})

    @staticmethod
    def intersection(domains: Sequence[Domain]) -> Domain:
        """The values common to one domain or more. Pairing them off avoids quadratic time."""
        while len(domains) > 1:
            check_time()
            domains = [*map(Domain.__and__, domains[::2], domains[1::2]), *domains[len(domains) & ~1 :]]
        return domains[0]

    @property
    def min(self) -> int:
        return self.edges[0]

    @property
    def max(self) -> int:
        return self.edges[-1] - 1

    @property
    def spans(self) -> list[tuple[int, int]]:
        edges = self.edges
        return [(edges[i], edges[i + 1] - 1) for i in range(0, len(edges), 2)]

    def listed(self) -> list[int]:
        """The values in order; refuses a domain too large to list."""
        limits.check("values", self.size, "a domain listed value by value", "narrow it")
        return list(self)

    def is_wide(self, users: int = 1) -> bool:
        """Whether so many variables are better compared with each other than with each value."""
        return self.size > max(_WIDE_DOMAIN, _VALUES_PER_TERM * users)

    def rank(self, value: int) -> int:
        """How many values lie below a member."""
        edges = self.edges[: bisect_right(self.edges, value)]
        return value + sum(edges[1::2]) - sum(edges[::2])

    def at(self, rank: int) -> int:
        """The member with `rank` values below it."""
        edges, i = self.edges, 0
        while rank >= edges[i + 1] - edges[i]:
            rank -= edges[i + 1] - edges[i]
            i += 2
        return edges[i] + rank

    def ceiling(self, value: int) -> int:
        """The least member that is at least `value`. There must be one."""
        i = bisect_right(self.edges, value)
        return value if i & 1 else self.edges[i]

    def meets(self, low: int, high: int) -> bool:
        """Whether a member lies in `low..high`."""
        i = bisect_right(self.edges, low)
        return i & 1 == 1 or (i < len(self.edges) and self.edges[i] <= high)

    def at_least(self, low: int) -> Domain:
        edges = self.edges
        i = bisect_right(edges, low)
        return self if not edges or low <= edges[0] else Domain((low,) * (i & 1) + edges[i:])

    def at_most(self, high: int) -> Domain:
        edges = self.edges
        i = bisect_right(edges, high)
        return self if not edges or high + 1 >= edges[-1] else Domain(edges[:i] + (high + 1,) * (i & 1))

    def runs(self, within: Domain) -> list[tuple[int, int]]:
        """The spans, joined across gaps that hold no value of `within`."""
        joined: list[tuple[int, int]] = []
        for low, high in self.spans:
            if joined and not within.meets(joined[-1][1] + 1, low - 1):
                low = joined.pop()[0]
            joined.append((low, high))
        return joined

    def shifted(self, offset: int) -> Domain:
        return Domain(tuple([edge + offset for edge in self.edges])) if offset else self

    def negated(self) -> Domain:
        return Domain(tuple([1 - edge for edge in reversed(self.edges)]))

    def scaled(self, factor: int, most_listed: int) -> Domain:
        """Each value times a factor that is not 0; the hull if more than `most_listed` would need listing."""
        if factor < 0:
            return self.negated().scaled(-factor, most_listed)
        if factor == 1:
            return self
        if self.size > most_listed:
            return Domain.between(factor * self.min, factor * self.max)
        return Domain(tuple([factor * value + step for value in self for step in (0, 1)]))

    def plus(self, other: Domain, most_listed: int) -> Domain:
        """Every sum of two members; the hull if more than `most_listed` spans would need listing."""
        if len(self.edges) * len(other.edges) > 4 * most_listed:
            return Domain.between(self.min + other.min, self.max + other.max)
        spans = other.spans
        return Domain.of_spans([(a + c, b + d) for a, b in self.spans for c, d in spans])

    def multiples_over(self, factor: int) -> Domain:
        """{v : v * factor is a member}."""
        if factor < 0:
            return self.negated().multiples_over(-factor)
        if factor == 1:
            return self
        return Domain.of_spans((-(-low // factor), high // factor) for low, high in self.spans)

    def quotients(self, divisor: int) -> Domain:
        return Domain.of_spans((low // divisor, high // divisor) for low, high in self.spans)

    def remainders(self, divisor: int) -> Domain:
        spans = [(low % divisor, low % divisor + high - low) for low, high in self.spans]
        wrapped = [(0, high - divisor) for _, high in spans]
        return Domain.of_spans(spans + wrapped).at_most(divisor - 1)

    def __and__(self, other: Domain) -> Domain:
        few, many = self.edges, other.edges
        if len(few) > len(many):
            few, many = many, few
        if len(few) == 2 and many[0] >= few[0] and many[-1] <= few[1]:
            return self if many == self.edges else other
        if len(many) == 2 == len(few):
            if few[0] >= many[0] and few[1] <= many[1]:
                return self if few is self.edges else other
            start, stop = max(few[0], many[0]), min(few[1], many[1])
            return Domain((start, stop)) if start < stop else EMPTY
        if len(many) > 256:
            check_time()
        edges: list[int] = []
        for i in range(0, len(few), 2):
            start, stop = few[i], few[i + 1]
            first, last = bisect_right(many, start), bisect_left(many, stop)
            if first & 1:
                edges.append(start)
            edges += many[first:last]
            if last & 1:
                edges.append(stop)
        common = tuple(edges)
        return self if common == self.edges else Domain(common)

    def __sub__(self, other: Domain) -> Domain:
        if not (self.size and other.size):
            return self
        edges, cut = self.edges, other.edges
        if len(cut) == 2:
            first, last = bisect_left(edges, cut[0]), bisect_right(edges, cut[1])
            left = edges[:first] + cut[1 - (first & 1) : 1 + (last & 1)] + edges[last:]
            return self if left == edges else Domain(left)
        return self & Domain((min(edges[0], cut[0]) - 1, *cut, max(edges[-1], cut[-1]) + 1))

    def __or__(self, other: Domain) -> Domain:
        return Domain.union((self, other)) if self and other else self or other

    def __le__(self, other: Domain) -> bool:
        return self.edges == other.edges or (self.size < other.size and (self & other) is self)

    def __contains__(self, value: int) -> bool:
        return bisect_right(self.edges, value) & 1 == 1

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(map(range, self.edges[::2], self.edges[1::2]))

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return self.size > 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.edges == other.edges

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return ", ".join(
            f"{low}..{high}" if high > low + 1 else ", ".join(map(str, range(low, high + 1)))
            for low, high in self.spans
        )


EMPTY = Domain()
ZERO = Domain.single(0)
ONE = Domain.single(1)
BINARY = Domain.between(0, 1)
