"""Binary arithmetic on gates. A number is its list of bits, the lowest first."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import TypeAlias

from rangeroots.base.domain import Domain
from rangeroots.encoders.gates import FALSE, TRUE, Clause, Gates

Bits: TypeAlias = Sequence[int]


def constant_bits(value: int, width: int) -> list[int]:
    return [TRUE if value >> i & 1 else FALSE for i in range(width)]


def resized(bits: Bits, width: int) -> list[int]:
    return [*bits[:width], *[FALSE] * (width - len(bits))]


def _odd(unless: int, inputs: Bits) -> list[Clause]:
    if len(inputs) == 2:
        a, b = inputs
        return [(unless, a, b), (unless, -a, -b)]
    a, b, c = inputs
    return [(unless, a, b, c), (unless, a, -b, -c), (unless, -a, b, -c), (unless, -a, -b, c)]


def _even(unless: int, inputs: Bits) -> list[Clause]:
    return _odd(unless, (-inputs[0], *inputs[1:]))


def parity(gates: Gates, *inputs: int) -> int:
    """Whether an odd number of two or three literals is true."""
    varying = [literal for literal in inputs if abs(literal) != TRUE]
    gate = gates.define(_odd, _even, varying) if len(varying) > 1 else varying[0] if varying else FALSE
    return -gate if inputs.count(TRUE) & 1 else gate


def _two_true(unless: int, inputs: Bits) -> list[Clause]:
    a, b, c = inputs
    return [(unless, a, b), (unless, a, c), (unless, b, c)]


def _two_false(unless: int, inputs: Bits) -> list[Clause]:
    a, b, c = inputs
    return [(unless, -a, -b), (unless, -a, -c), (unless, -b, -c)]


def majority(gates: Gates, a: int, b: int, c: int) -> int:
    for fixed, others in ((a, (b, c)), (b, (a, c)), (c, (a, b))):
        if abs(fixed) == TRUE:
            return gates.any(others) if fixed == TRUE else gates.all(others)
    return gates.define(_two_true, _two_false, (a, b, c))


def _chosen_true(unless: int, inputs: Bits) -> list[Clause]:
    condition, a, b = inputs
    return [(unless, -condition, a), (unless, condition, b), (unless, a, b)]


def _chosen_false(unless: int, inputs: Bits) -> list[Clause]:
    return _chosen_true(unless, (inputs[0], -inputs[1], -inputs[2]))


def _choose_bit(gates: Gates, condition: int, a: int, b: int) -> int:
    if a == b or abs(condition) == TRUE:
        return b if condition == FALSE else a
    if abs(a) == TRUE:
        return gates.any((condition, b)) if a == TRUE else gates.all((-condition, b))
    if abs(b) == TRUE:
        return _choose_bit(gates, -condition, b, a)
    return gates.define(_chosen_true, _chosen_false, (condition, a, b))


def choose(gates: Gates, condition: int, a: Bits, b: Bits) -> list[int]:
    """`a` if `condition`, else `b`."""
    return [_choose_bit(gates, condition, x, y) for x, y in zip_longest(a, b, fillvalue=FALSE)]


def weighted_sum(gates: Gates, parts: Iterable[tuple[int, Bits]], constant: int, width: int) -> list[int]:
    """constant + Σ factor · number, modulo 2^width, through a tree of full adders (Eén and Sörensson)."""
    columns: list[deque[int]] = [deque() for _ in range(width + 1)]
    for factor, bits in parts:
        if factor < 0:
            constant += factor * ((1 << len(bits)) - 1)
            factor, bits = -factor, [-bit for bit in bits]
        for shift in range(min(width, factor.bit_length())):
            if factor >> shift & 1:
                for place, bit in enumerate(bits[: width - shift], shift):
                    if bit == TRUE:
                        constant += 1 << place
                    elif bit != FALSE:
                        columns[place].append(bit)
    for place, column in enumerate(columns[:width]):
        if constant >> place & 1:
            column.append(TRUE)
        while len(column) > 1:
            inputs = column.popleft(), column.popleft(), column.popleft() if column else FALSE
            column.append(parity(gates, *inputs))
            columns[place + 1].append(majority(gates, *inputs))
    return [column[0] if column else FALSE for column in columns[:width]]


def origin_of_factor(values: Domain) -> int:
    """The number from which a factor is counted. From 0 saves two rows of adders, unless it costs bits."""
    return 0 if 0 <= values.min <= values.max // 2 else values.min


def multiply(gates: Gates, a: Bits, b: Bits, width: int) -> list[int]:
    """a · b, modulo 2^width: a row of partial products for each bit of `b`, added up."""
    rows = [(1 << i, [gates.all((x, y)) for x in a[: width - i]]) for i, y in enumerate(b[:width])]
    return weighted_sum(gates, rows, 0, width)


def equal(gates: Gates, a: Bits, b: Bits) -> int:
    return gates.all([-parity(gates, x, y) for x, y in zip_longest(a, b, fillvalue=FALSE)])


def at_most(gates: Gates, a: Bits, b: Bits) -> int:
    holds = TRUE
    for x, y in zip_longest(a, b, fillvalue=FALSE):
        holds = majority(gates, -x, y, holds)
    return holds


def divide(gates: Gates, bits: Bits, divisor: Bits) -> tuple[list[int], list[int]]:
    """The quotient and the remainder, by long division. For the divisor 0 they mean nothing."""
    places = [place for place, bit in enumerate(divisor) if bit != FALSE] or [0]
    width = places[-1] + 1
    if len(places) == 1:
        return list(bits[places[0] :]), list(bits[: places[0]])
    divisor = divisor[:width]
    quotient: list[int] = []
    rest: list[int] = []
    for bit in reversed(bits):
        rest = [bit, *rest]
        fits = at_most(gates, divisor, rest)
        quotient.append(fits)
        rest = choose(gates, fits, weighted_sum(gates, [(1, rest), (-1, divisor)], 0, width), rest[:width])
    return quotient[::-1], rest


def shifted_up(gates: Gates, bits: Bits, amount: Bits) -> list[int]:
    """bits << amount, at the same width."""
    result = list(bits)
    for place, bit in enumerate(amount):
        if bit != FALSE:
            moved = resized([FALSE] * min(1 << place, len(bits)) + result, len(bits))
            result = choose(gates, bit, moved, result)
    return result
