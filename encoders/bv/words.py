"""A small language of unsigned bit-vectors. A condition is a word of one bit.

`Word` and `Op` are closed: the blaster and the SMT-LIB writer match on both, and end in `assert_never`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, TypeAlias

from rangeroots.base.clock import check_time


class Op(Enum):
    """An operator on words, by its name in SMT-LIB. Operands are equally wide, unless it says otherwise."""

    NOT = "bvnot"
    AND = "bvand"
    OR = "bvor"
    EQUAL = "="
    AT_MOST = "bvule"
    SHIFT_UP = "bvshl"
    MULTIPLY = "bvmul"
    DIVIDE = "bvudiv"
    REMAINDER = "bvurem"
    CHOOSE = "ite"
    """One bit, and the results if that is 1 and if it is 0."""
    CONCAT = "concat"
    """Words of any widths, the lowest first."""
    COUNT = "count"
    """How many bits of one word are 1. SMT-LIB lacks it."""


@dataclass(eq=False, slots=True)
class ConstantWord:
    """A number from 0 that fits the width."""

    width: int
    value: int
    args: ClassVar[Sequence[Word]] = ()


@dataclass(eq=False, slots=True)
class VariableWord:
    """A word made of these propositional variables, the lowest first."""

    width: int
    bits: range
    args: ClassVar[Sequence[Word]] = ()


@dataclass(eq=False, slots=True)
class Slice:
    """The bits of one word from `start` on."""

    width: int
    args: tuple[Word]
    start: int


@dataclass(eq=False, slots=True)
class SumWord:
    """constant + Σ factor · word, modulo 2^width."""

    width: int
    args: Sequence[Word]
    factors: Sequence[int]
    constant: int


@dataclass(eq=False, slots=True)
class Operation:
    """An operator applied to words."""

    width: int
    args: Sequence[Word]
    op: Op

    def __post_init__(self) -> None:
        check_time()


Word: TypeAlias = ConstantWord | VariableWord | Slice | SumWord | Operation


def width_for(highest: int) -> int:
    return max(1, highest.bit_length())


def const(value: int, width: int | None = None) -> Word:
    """A constant word, modulo 2^width if that is given."""
    width = width or width_for(value)
    return ConstantWord(width, value % (1 << width))


YES, NO = const(1), const(0)


def variable(bits: range) -> Word:
    return VariableWord(len(bits), bits)


def concat(lowest_first: Sequence[Word]) -> Word:
    if len(lowest_first) == 1:
        return lowest_first[0]
    return Operation(sum(word.width for word in lowest_first), lowest_first, Op.CONCAT)


def sliced(word: Word, start: int, width: int) -> Word:
    """`width` bits from `start` on. Those outside the word are 0."""
    first, stop = max(start, 0), min(start + width, word.width)
    if first >= stop:
        return const(0, width)
    if isinstance(word, ConstantWord):
        return const(word.value >> start if start >= 0 else word.value << -start, width)
    kept = word if stop - first == word.width else Slice(stop - first, (word,), first)
    below, above = first - start, start + width - stop
    return concat([*([const(0, below)] if below else []), kept, *([const(0, above)] if above else [])])


def resized(word: Word, width: int) -> Word:
    return word if word.width == width else sliced(word, 0, width)


def _aligned(words: Iterable[Word]) -> list[Word]:
    words = list(words)
    width = max(word.width for word in words)
    return [resized(word, width) for word in words]


def apply(op: Op, *words: Word) -> Word:
    """An operator whose operands and result have one width: that of the widest."""
    aligned = _aligned(words)
    return Operation(aligned[0].width, aligned, op)


def invert(word: Word) -> Word:
    return word.args[0] if isinstance(word, Operation) and word.op is Op.NOT else apply(Op.NOT, word)


def all_of(words: Sequence[Word]) -> Word:
    return apply(Op.AND, *words) if len(words) > 1 else words[0] if words else YES


def any_of(words: Sequence[Word]) -> Word:
    return apply(Op.OR, *words) if len(words) > 1 else words[0] if words else NO


def equal(a: Word, b: Word) -> Word:
    return Operation(1, _aligned([a, b]), Op.EQUAL)


def at_most(a: Word, b: Word) -> Word:
    return Operation(1, _aligned([a, b]), Op.AT_MOST)


def choose(condition: Word, a: Word, b: Word) -> Word:
    a, b = _aligned([a, b])
    return Operation(a.width, [condition, a, b], Op.CHOOSE)


def total(parts: Sequence[tuple[int, Word]], constant: int, width: int) -> Word:
    """constant + Σ factor · word, modulo 2^width. So it is exact whenever the true result fits."""
    if not parts:
        return const(constant, width)
    if len(parts) == 1 and (parts[0][0], constant) == (1, 0):
        return resized(parts[0][1], width)
    return SumWord(width, [word for _, word in parts], [factor for factor, _ in parts], constant)


def count(word: Word) -> Word:
    return Operation(width_for(word.width), [word], Op.COUNT) if word.width > 1 else word
