"""The k-modulo totalizer: Ogawa et al. (2013), Morgado, Ignatiev and Marques-Silva (2014).

Each node holds its count as a unary quotient and remainder by about √k. That takes O(n √k) clauses, and
propagates less than the other counters.
"""

from functools import cache
from math import isqrt

from rangeroots.encoders.cardinality.totalizer import falls_short, reaches, totalizer
from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates
from rangeroots.encoders.patterns import OnDemand, Outputs, listed_block


def modulo(gates: Gates, literals: list[int], low: int, high: int) -> Outputs:
    size = len(literals)
    if size - low + 1 < high:
        of_false = modulo(gates, [-x for x in literals], size - high + 1, size - low + 1)
        return OnDemand(lambda number: -of_false[size - 1 - number])
    # For so few outputs the carries cost more than they save.
    if high < 5 or size < 12:
        return totalizer(gates, literals)
    modulus = max(3, isqrt(high))
    digits = _digits(gates, literals, modulus)
    remainder, quotient = [TRUE, *digits[: modulus - 1]], [TRUE, *digits[modulus - 1 :], FALSE]

    def at_least(number: int) -> int:
        q, r = divmod(number + 1, modulus)
        return gates.any([quotient[q + 1], gates.all([quotient[q], remainder[r]])]) if r else quotient[q]

    return OnDemand(at_least)


@cache
def _carries(size: int, modulus: int) -> int:
    """The length of the quotient. Each node may carry, also where the true count does not."""
    return 0 if size < modulus else 1 + _carries(size // 2, modulus) + _carries(size - size // 2, modulus)


def _digits(gates: Gates, literals: list[int], modulus: int) -> list[int]:
    """The remainder, and after its `modulus - 1` literals the quotient."""
    size, half, split = len(literals), len(literals) // 2, modulus - 1
    if size < modulus:
        return totalizer(gates, literals)
    halves = literals[:half], literals[half:]
    lengths = [min(len(part), split) + _carries(len(part), modulus) for part in halves]
    a, b = (listed_block(gates, _digits, x, modulus, length=n) for x, n in zip(halves, lengths, strict=True))
    remainders, quotients, carry = (a[:split], b[:split]), (a[split:], b[split:]), gates.fresh()

    # A carry too many never lowers the count, nor does one too few raise it. So it is no gate: each direction
    # of the digits needs only the same direction of the carry, in whichever polarity it holds it.
    @cache
    def define_carry(sign: int) -> None:
        gates.add((reaches if sign > 0 else falls_short)(-sign * carry, (*remainders, modulus)))

    def unless_too(literal: int, clauses: list[Clause]) -> list[Clause]:
        return [(*clause, literal) for clause in clauses]

    def remainder_reaches(unless: int, r: int) -> list[Clause]:
        define_carry(1)
        carried = unless_too(-carry, reaches(unless, (*remainders, modulus + r)))
        return reaches(unless, (*remainders, r)) + carried

    def remainder_falls_short(unless: int, r: int) -> list[Clause]:
        define_carry(-1)
        not_carried = unless_too(carry, falls_short(unless, (*remainders, r)))
        return falls_short(unless, (*remainders, modulus + r)) + not_carried

    def quotient_reaches(unless: int, q: int) -> list[Clause]:
        define_carry(1)
        not_carried = unless_too(carry, reaches(unless, (*quotients, q)))
        return not_carried + (reaches(unless, (*quotients, q - 1)) if q > 1 else [])

    def quotient_falls_short(unless: int, q: int) -> list[Clause]:
        define_carry(-1)
        carried = unless_too(-carry, falls_short(unless, (*quotients, q - 1)) if q > 1 else [(unless,)])
        return falls_short(unless, (*quotients, q)) + carried

    remainder = gates.define_each(remainder_reaches, remainder_falls_short, range(1, modulus))
    laps = range(1, _carries(size, modulus) + 1)
    return remainder + gates.define_each(quotient_reaches, quotient_falls_short, laps)
