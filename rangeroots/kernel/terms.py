"""Kernel terms: all that an encoder has to know. Each is a total function of the variables.

A condition is an integer term over 0..1, and a set variable is a Roots over 0/1 variables, so there is one
kind of variable. Build terms with the constructors in the other files here, which simplify.

The unions at the end are closed: code that must handle every term matches on them and ends in
`assert_never`, so that mypy names any term that it forgets.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import field
from math import prod
from operator import attrgetter
from typing import NamedTuple, Protocol, TypeAlias, overload

from rangeroots.base import BINARY, EMPTY, Domain, bottom_up
from rangeroots.kernel.node import Node, term_class

# Up to this many combinations of values, the domain of a sum keeps its holes. Listing more is slow.
_EXACT_SUMS = 4096
# A product or a division with more pairs of values is a circuit on bits, and not a table of values.
_MOST_PAIRS = 1024


@term_class
class Const(Node):
    """An integer constant. As a condition, 1 is true and 0 is false."""

    value: int

    def derive(self) -> Domain:
        return Domain.single(self.value)


@term_class
class Var(Node):
    """A variable. Its `key` tells it from the others, and stays when its values are narrowed."""

    key: Hashable
    values: Domain

    def derive(self) -> Domain:
        return self.values


@term_class
class Items(Node):
    """A list of integer terms, as one node that all its users share."""

    terms: tuple[Term, ...]
    domains: Counter[Domain] = field(init=False)
    """How many of the terms have each domain."""
    has_constants: bool = field(init=False)

    def derive(self) -> Domain:
        self.domains = Counter([item.domain for item in self.terms])
        self.has_constants = any(domain.size == 1 for domain in self.domains)
        return Domain.union(self.domains)


class BooleanNode(Node):
    """The base of the conditions."""

    __slots__ = ()

    def derive(self) -> Domain:
        return BINARY


@term_class
class Not(BooleanNode):
    """The condition is false."""

    condition: Term


@term_class
class And(BooleanNode):
    """All the conditions are true."""

    conditions: tuple[Term, ...]


@term_class
class Within(BooleanNode):
    """The subject takes one of the values. Every comparison is one of these: x < y is x - y within ..-1."""

    subject: Term
    values: Domain


@term_class
class In(BooleanNode):
    """The subject is a member of a set that is not constant."""

    subject: Term
    members: SetTerm


Arc: TypeAlias = tuple[int, int, int]
"""A state, a value read there, and a state of the next layer to which that leads."""


@term_class
class Accepts(BooleanNode):
    """The values of the terms spell a path through a layered graph: an automaton or a table, unrolled.

    There is a layer of arcs for each term. The first starts at state 0, the last ends at state 0, and every
    arc lies on some path between the two.
    """

    terms: tuple[Term, ...]
    layers: tuple[tuple[Arc, ...], ...]


@term_class
class Tour(BooleanNode):
    """Going from each index to its successor makes one cycle through all. Indices count from `base`."""

    successors: tuple[Term, ...]
    base: int


class GlobalNode(BooleanNode):
    """The base of the constraints that stay whole for a solver that takes them."""

    __slots__ = ()

    def derive(self) -> Domain:
        self.has_global = True
        return BINARY


@term_class
class Table(GlobalNode):
    """The terms equal one of the rows, in which "*" is any value."""

    terms: tuple[Term, ...]
    rows: tuple[tuple[int | str, ...], ...]


@term_class
class NoOverlap(GlobalNode):
    """No length is negative, and no moment lies in two tasks."""

    starts: tuple[Term, ...]
    lengths: tuple[Term, ...]


@term_class
class Cumulative(GlobalNode):
    """No length, demand or capacity is negative, and the demands of each moment fit the capacity."""

    starts: tuple[Term, ...]
    lengths: tuple[Term, ...]
    demands: tuple[Term, ...]
    capacity: Term


class Template(NamedTuple):
    """Conditions over placeholders. One over 0..1 may stand for a condition."""

    conditions: tuple[Term, ...]
    placeholders: tuple[Var, ...]


@term_class
class Repeated(GlobalNode):
    """The template holds for each row of inputs. `terms` has the rows end to end."""

    template: Template
    terms: tuple[Term, ...]

    @property
    def rows(self) -> Iterator[tuple[Term, ...]]:
        return zip(*[iter(self.terms)] * len(self.template.placeholders), strict=True)

    def total(self, measure: Callable[[AnyTerm], int]) -> int:
        """The sum over the terms of all rows, the inputs aside."""
        once = sum(measure(term) for term in subterms(self.template.conditions) if term.args)
        return once * len(self.terms) // len(self.template.placeholders)


@term_class
class Linear(Node):
    """constant + Σ coefficient · term."""

    coefficients: tuple[int, ...]
    terms: tuple[Term, ...]
    constant: int

    @property
    def parts(self) -> list[tuple[int, Term]]:
        return list(zip(self.coefficients, self.terms, strict=True))

    @property
    def is_difference(self) -> bool:
        """Whether the sum is just `terms[0] - terms[1]`."""
        return self.coefficients == (1, -1) and not self.constant

    def derive(self) -> Domain:
        parts, constant = self.parts, self.constant
        if len(parts) == 1 and abs(parts[0][0]) == 1:
            domain = self.terms[0].domain
            return (domain if parts[0][0] > 0 else domain.negated()).shifted(constant)
        low, high = sum_bounds(parts)
        hull = Domain.between(low + constant, high + constant)
        # Each term has two values or more, so many terms have too many combinations anyway.
        is_long = len(parts) >= _EXACT_SUMS.bit_length()
        # A difference is mostly made to be compared with 0, for which its holes do not matter.
        most = _EXACT_SUMS // 64 if self.is_difference else _EXACT_SUMS
        if is_long or prod([x.domain.size for x in self.terms]) > min(most, hull.size):
            return hull
        sums = {constant}
        for factor, x in parts:
            sums = {total + factor * value for total in sums for value in x.domain}
        return Domain.of(sums)


@term_class
class Lookup(Node):
    """The entry for `key` among sorted (key, entry) pairs, or `default` if it has none."""

    key: Term
    pairs: tuple[tuple[int, int], ...]
    default: int

    def derive(self) -> Domain:
        keyless = [self.default] if len(self.pairs) < self.key.domain.size else []
        return Domain.of([value for _, value in self.pairs] + keyless)


@term_class
class Quotient(Node):
    """Division by a positive constant, rounded down."""

    dividend: Term
    divisor: int

    def derive(self) -> Domain:
        return self.dividend.domain.quotients(self.divisor)


@term_class
class Remainder(Node):
    """What division by a positive constant leaves, which is never negative."""

    dividend: Term
    divisor: int

    def derive(self) -> Domain:
        return self.dividend.domain.remainders(self.divisor)


@term_class
class Absolute(Node):
    """The distance from 0."""

    subject: Term

    def derive(self) -> Domain:
        values = self.subject.domain
        return (values | values.negated()).at_least(0)


class BinaryNode(Node):
    """The base of the functions of two integers."""

    __slots__ = ()
    left: Term
    right: Term

    def apply(self, a: int, b: int) -> int:
        raise NotImplementedError

    def hull(self) -> Domain:
        """An interval that holds all results."""
        raise NotImplementedError

    @property
    def is_small(self) -> bool:
        """Whether the operands have few enough pairs of values to go through them all."""
        return self.left.domain.size * self.right.domain.size <= _MOST_PAIRS

    def derive(self) -> Domain:
        if not self.is_small:
            return self.hull()
        if self.left is self.right:
            return Domain.of([self.apply(a, a) for a in self.left.domain])
        return Domain.of([self.apply(a, b) for a in self.left.domain for b in self.right.domain])


@term_class
class Product(BinaryNode):
    """The product of two terms, neither of them constant."""

    left: Term
    right: Term

    def apply(self, a: int, b: int) -> int:
        return a * b

    def hull(self) -> Domain:
        a, b = self.left.domain, self.right.domain
        corners = [x * y for x in (a.min, a.max) for y in (b.min, b.max)]
        return Domain.between(max(0, min(corners)) if self.left is self.right else min(corners), max(corners))


@term_class
class Division(BinaryNode):
    """Python's `left // right`, or `left % right`, by a term. Where that is 0, so is the result."""

    left: Term
    right: Term
    is_remainder: bool

    def apply(self, a: int, b: int) -> int:
        return divmod(a, b)[self.is_remainder] if b else 0

    def hull(self) -> Domain:
        a, b = self.left.domain, self.right.domain
        if self.is_remainder:
            highest = b.max - 1 if a.min < 0 else min(a.max, b.max - 1)
            return Domain.between(min(0, b.min + 1), max(0, highest))
        divisors = [y for side in (b.at_most(-1), b.at_least(1)) if side for y in (side.min, side.max)]
        corners = [x // y for x in (a.min, a.max) for y in divisors] + [0] * (0 in b)
        return Domain.between(min(corners), max(corners))


@term_class
class Select(Node):
    """The option whose key is `index`. The k-th option has the k-th of `keys`; the first is the default."""

    index: Term
    keys: Domain
    options: tuple[Term, ...]

    @property
    def cases(self) -> list[tuple[Domain, Term]]:
        """For each option, the values of the index that choose it."""
        chosen_by = [Domain.single(key) for key in self.keys]
        chosen_by[0] |= self.index.domain - self.keys
        return list(zip(chosen_by, self.options, strict=True))

    def derive(self) -> Domain:
        return Domain.union(option.domain for option in self.options)


@term_class
class Card(Node):
    """The size of a set."""

    members: SetTerm

    def derive(self) -> Domain:
        return Domain.between(int(isinstance(self.members, Values)), self.members.most)


@term_class
class Occurrences(Node):
    """How many of the items lie in `targets`: the size of a Roots, with no regard to positions.

    With `weights`, each item that lies there adds its own weight instead of 1.
    """

    items: Items
    targets: SetTerm
    weights: tuple[int, ...] | None

    @property
    def each_weight(self) -> Sequence[int]:
        return self.weights or (1,) * len(self.items.terms)

    def derive(self) -> Domain:
        items, targets = self.items, self.targets
        certain = targets.domain if isinstance(targets, SetConst) else EMPTY
        outcomes = {d: (d <= certain, bool(d & targets.domain)) for d in items.domains}
        weighted: Iterable[tuple[Domain, int]] = items.domains.items()
        if self.weights:
            weighted = zip([item.domain for item in items.terms], self.weights, strict=True)
        low = high = 0
        for domain, weight in weighted:
            surely, possibly = outcomes[domain]
            low += weight * (surely if weight > 0 else possibly)
            high += weight * (possibly if weight > 0 else surely)
        return Domain.between(low, high)


@term_class
class Extreme(Node):
    """The largest (sign 1) or smallest (sign -1) member of a set that is never empty."""

    members: SetTerm
    sign: int

    def derive(self) -> Domain:
        certain, rest = certain_part(self.members)
        floors = [certain] if certain else []
        if isinstance(rest, Values):
            floors += [item.domain for item in rest.items.terms]
        if self.sign > 0:
            return self.members.domain.at_least(max(domain.min for domain in floors))
        return self.members.domain.at_most(min(domain.max for domain in floors))


@term_class
class Greatest(Node):
    """The largest of the options whose guard holds. Encoders get each Extreme in this form.

    Whoever builds it knows that some guard always holds, and that the result lies in `values`.
    """

    guards: tuple[Term, ...]
    options: tuple[Term, ...]
    values: Domain

    def derive(self) -> Domain:
        return self.values


class SetNode(Node):
    """The base of the sets."""

    __slots__ = ("most",)
    most: int
    """How many members the set can have at once."""

    def derive(self) -> Domain:
        members, most = self.bounds()
        self.most = min(most, members.size)
        return members

    def bounds(self) -> tuple[Domain, int]:
        """The possible members of the set, and a bound on its size."""
        raise NotImplementedError


@term_class
class SetConst(SetNode):
    """A set of constants."""

    values: Domain

    def bounds(self) -> tuple[Domain, int]:
        return self.values, self.values.size


@term_class
class Roots(SetNode):
    """The indices of the items that lie in `targets`. The k-th item has the k-th of `indices`."""

    indices: Domain
    items: Items
    targets: SetTerm

    def bounds(self) -> tuple[Domain, int]:
        return self.indices, self.indices.size


@term_class
class Range(SetNode):
    """The values of the items whose index lies in `chosen`. The k-th item has the k-th of `indices`."""

    indices: Domain
    items: Items
    chosen: SetTerm

    def bounds(self) -> tuple[Domain, int]:
        return self.items.domain, self.chosen.most


@term_class
class Values(SetNode):
    """The values of all the items: a Range with no regard to positions."""

    items: Items

    def bounds(self) -> tuple[Domain, int]:
        return self.items.domain, len(self.items.terms)


@term_class
class Union(SetNode):
    """What is in either set. A constant one stands on the left."""

    left: SetTerm
    right: SetTerm

    def bounds(self) -> tuple[Domain, int]:
        return self.left.domain | self.right.domain, self.left.most + self.right.most


@term_class
class Intersection(SetNode):
    """What is in both sets. A constant one stands on the right."""

    left: SetTerm
    right: SetTerm

    def bounds(self) -> tuple[Domain, int]:
        return self.left.domain & self.right.domain, min(self.left.most, self.right.most)


@term_class
class Difference(SetNode):
    """What is in the left set and not in the right one."""

    left: SetTerm
    right: SetTerm

    def bounds(self) -> tuple[Domain, int]:
        return self.left.domain, self.left.most


Global: TypeAlias = Table | NoOverlap | Cumulative
Condition: TypeAlias = Not | And | Within | In | Accepts | Tour | Global | Repeated
Arithmetic: TypeAlias = Quotient | Remainder | Absolute | Product | Division
Aggregate: TypeAlias = Card | Occurrences | Extreme | Greatest
Number: TypeAlias = Const | Var | Linear | Lookup | Arithmetic | Select | Aggregate
Term: TypeAlias = Condition | Number
"""Whatever has an integer as its value."""
SetTerm: TypeAlias = SetConst | Roots | Range | Values | Union | Intersection | Difference
AnyTerm: TypeAlias = Term | SetTerm | Items


class Replacement(Protocol):
    """Gives for each term another of the same sort."""

    @overload
    def __call__(self, term: Items, /) -> Items: ...
    @overload
    def __call__(self, term: SetTerm, /) -> SetTerm: ...
    @overload
    def __call__(self, term: Term, /) -> Term: ...


FALSE, TRUE = Const(0), Const(1)
NOTHING = SetConst(EMPTY)


def variable(key: Hashable, domain: Domain) -> Term:
    return folded(Var(key, domain))


def folded(term: Term) -> Term:
    """An integer term, or its value if it has only one."""
    return Const(term.domain.min) if term.domain.size == 1 else term


def sum_bounds(parts: Iterable[tuple[int, Term]]) -> tuple[int, int]:
    low = high = 0
    for factor, x in parts:
        edges = x.domain.edges
        least, most = factor * edges[0], factor * (edges[-1] - 1)
        low, high = (low + least, high + most) if factor > 0 else (low + most, high + least)
    return low, high


def certain_part(members: SetTerm) -> tuple[Domain, SetTerm]:
    """A set as its constant members and the rest."""
    if isinstance(members, SetConst):
        return members.values, NOTHING
    if isinstance(members, Union) and isinstance(members.left, SetConst):
        return members.left.values, members.right
    return EMPTY, members


def unrestricted(members: SetTerm) -> SetTerm:
    """A set without the constant that it is intersected with."""
    return (
        members.left if isinstance(members, Intersection) and isinstance(members.right, SetConst) else members
    )


arguments_of = attrgetter("args")


def subterms(terms: Iterable[AnyTerm]) -> Iterator[AnyTerm]:
    """Every term under `terms` once, each after its arguments."""
    return bottom_up(terms, arguments_of)


def variables_in(terms: Iterable[AnyTerm]) -> list[Var]:
    return [term for term in subterms(terms) if isinstance(term, Var)]
