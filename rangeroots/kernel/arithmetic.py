"""Simplifying constructors for products, powers, division by a term, and the choice of a term by an index."""

from collections.abc import Sequence

from rangeroots.base import BINARY, Domain, limits
from rangeroots.kernel import numbers
from rangeroots.kernel import terms as t
from rangeroots.kernel.logic import at_most, conjunction, disjunction, equal, is_true, linear, within
from rangeroots.kernel.terms import FALSE, TRUE, Const, Term


def scaled(factor: int, x: Term, constant: int = 0) -> Term:
    return linear([(factor, x)], constant)


def absolute(x: Term) -> Term:
    if x.domain.min >= 0 or x.domain.max <= 0:
        return x if x.domain.min >= 0 else scaled(-1, x)
    return t.folded(t.Absolute(x))


def _bits(x: Term) -> int:
    return max(-x.domain.min, x.domain.max).bit_length()


def product(a: Term, b: Term) -> Term:
    """a · b. A factor with two values makes it a choice, and two such factors a conjunction."""
    if b.domain.size < a.domain.size:
        a, b = b, a
    if a.domain.size == 1:
        return scaled(a.domain.min, b)
    if a.domain == b.domain == BINARY:
        return conjunction([is_true(a), is_true(b)])
    limits.check("values", _bits(a) + _bits(b), "the number of bits in a product")
    if a.domain.size == 2:
        return select(a, a.domain, [scaled(value, b) for value in a.domain])
    # 3x · y is 3 · (x · y), which has fewer bits to multiply.
    for x, y in ((a, b), (b, a)):
        if isinstance(x, t.Linear) and len(x.terms) == 1 and not x.constant:
            return scaled(x.coefficients[0], product(x.terms[0], y))
    return t.folded(t.Product(a, b))


def power(x: Term, exponent: int) -> Term:
    if x.domain.min < -1 or x.domain.max > 1:
        limits.check("values", _bits(x) * exponent, "the number of bits in a power")
    if exponent <= 1:
        return x if exponent else Const(1)
    if exponent > 2 and not x.domain.is_wide():
        pairs = [(value, value**exponent) for value in x.domain]
        return numbers.lookup(pairs, x, pairs[0][1])
    half = power(x, exponent // 2)
    return product(product(half, half), x) if exponent % 2 else product(half, half)


def is_power(x: Term, exponent: Term, result: Term) -> Term:
    """result = x^exponent, where a negative exponent gives 1 / x^-exponent rounded toward 0."""
    size, largest = absolute(x), max(-result.domain.min, result.domain.max, 1)
    flips = conjunction([at_most(x, Const(-1)), is_true(numbers.remainder(exponent, 2))])
    sign = if_else(flips, Const(-1), TRUE)
    is_unit, is_negative = is_true(size), at_most(exponent, Const(-1))
    ways = [
        conjunction([disjunction([is_unit, equal(exponent, FALSE)]), equal(result, sign)]),
        conjunction([at_most(TRUE, exponent), equal(x, FALSE), equal(result, FALSE)]),
        conjunction([is_negative, at_most(Const(2), size), equal(result, FALSE)]),
    ]
    for k in exponent.domain & Domain.between(1, largest.bit_length()):
        # Only a base of so few bits has a power that fits, and multiplying its other bits would be wasted.
        limit = 1 << -(-largest.bit_length() // k)
        raised = product(sign if k % 2 else TRUE, power(numbers.remainder(size, limit), k))
        fits = at_most(size, Const(limit - 1))
        ways.append(conjunction([equal(exponent, Const(k)), fits, equal(result, raised)]))
    return disjunction(ways)


def division(x: Term, y: Term, is_remainder: bool) -> Term:
    """Python's `x // y`, or `x % y`, and 0 where `y` is 0."""
    if not isinstance(y, Const):
        return t.folded(t.Division(x, y, is_remainder))
    if not y.value:
        return y
    sign = 1 if y.value > 0 else -1
    if is_remainder:
        return scaled(sign, numbers.remainder(scaled(sign, x), abs(y.value)))
    return numbers.quotient(scaled(sign, x), abs(y.value))


def is_unsigned(term: t.Division) -> bool:
    return term.left.domain.min >= 0 and term.right.domain.min > 0


def as_unsigned(term: t.Division) -> Term:
    """A signed division through one of a number from 0 by a number from 1, which is all that words can do.

    Negating both sides keeps the quotient. And for n < 0 < d, n // d is -1 - (-1 - n) // d.
    """
    x, y = term.left, term.right
    flips = at_most(y, Const(-1))
    n = if_else(flips, scaled(-1, x), x)
    mirrors = at_most(n, Const(-1))
    dividend = _greatest(0, n, scaled(-1, n, -1))
    divisor = _greatest(1, y, scaled(-1, y), Const(1))
    result = division(dividend, divisor, term.is_remainder)
    result = if_else(mirrors, linear([(int(term.is_remainder), divisor), (-1, result)], -1), result)
    if term.is_remainder:
        result = if_else(flips, scaled(-1, result), result)
    return if_else(within(y, Domain.single(0)), Const(0), result)


def _greatest(least: int, *options: Term) -> Term:
    """The largest of the options, which is known to be at least `least`."""
    if options[0].domain.min >= least:
        return options[0]
    values = Domain.union(option.domain for option in options).at_least(least)
    return t.folded(t.Greatest((TRUE,) * len(options), options, values))


def select(index: Term, keys: Domain, options: Sequence[Term]) -> Term:
    """The option whose key is `index`, and the first for any other index."""
    reachable = {key: x for key, x in zip(keys, options, strict=True) if key in index.domain}
    if len(reachable) < index.domain.size:
        reachable = {keys.min: options[0]} | reachable
    options = tuple(reachable.values())
    if len(set(options)) == 1:
        return options[0]
    if all(isinstance(x, Const) for x in options):
        entries = [(key, x.domain.min) for key, x in reachable.items()]
        return numbers.lookup(entries, index, options[0].domain.min)
    return t.folded(t.Select(index, Domain.of(reachable), options))


def if_else(condition: Term, then: Term, otherwise: Term) -> Term:
    return select(condition, BINARY, [otherwise, then])
