"""Bit-blasting: words as gates."""

from operator import attrgetter
from typing import assert_never

from rangeroots.base import bottom_up, check_time
from rangeroots.encoders import arithmetic
from rangeroots.encoders.arithmetic import Bits
from rangeroots.encoders.bv import words as w
from rangeroots.encoders.bv.words import Op, Word
from rangeroots.encoders.cardinality import Counter
from rangeroots.encoders.gates import FALSE, TRUE, Gates


class Blaster:
    """The target that turns words into gates."""

    def __init__(self, gates: Gates, counter: Counter | None = None) -> None:
        """Sizes go through `counter`, or without one through a tree of adders."""
        self._gates, self._counter = gates, counter
        self._bits: dict[Word, Bits] = {}

    def block(self, length: int) -> range:
        return self._gates.block(length)

    def require(self, condition: Word) -> None:
        self._gates.require(self._blasted(condition)[0])

    def literal(self, condition: Word) -> int:
        return self._gates.use(self._blasted(condition)[0])

    def _blasted(self, root: Word) -> Bits:
        for word in bottom_up([root], attrgetter("args"), self._bits):
            check_time()
            bits = self._bits_of(word, [self._bits[arg] for arg in word.args])
            self._bits[word] = bits if len(bits) == word.width else arithmetic.resized(bits, word.width)
        return self._bits[root]

    def _bits_of(self, word: Word, args: list[Bits]) -> Bits:
        match word:
            case w.Operation(op=op):
                return self._operation(op, args, word.width)
            case w.ConstantWord(width, value):
                return arithmetic.constant_bits(value, width)
            case w.VariableWord(bits=bits):
                return list(bits)
            case w.Slice(width, start=start):
                return args[0][start : start + width]
            case w.SumWord(width, factors=factors, constant=constant):
                return arithmetic.weighted_sum(self._gates, zip(factors, args, strict=True), constant, width)
        assert_never(word)

    def _operation(self, op: Op, args: list[Bits], width: int) -> Bits:
        gates = self._gates
        match op:
            case Op.NOT:
                return [-bit for bit in args[0]]
            case Op.AND:
                return list(map(gates.all, zip(*args, strict=True)))
            case Op.OR:
                return list(map(gates.any, zip(*args, strict=True)))
            case Op.EQUAL:
                return [arithmetic.equal(gates, *args)]
            case Op.CONCAT:
                return [bit for bits in args for bit in bits]
            case Op.AT_MOST:
                return [arithmetic.at_most(gates, *args)]
            case Op.CHOOSE:
                return arithmetic.choose(gates, args[0][0], args[1], args[2])
            case Op.SHIFT_UP:
                return arithmetic.shifted_up(gates, *args)
            case Op.MULTIPLY:
                return arithmetic.multiply(gates, args[0], args[1], width)
            case Op.DIVIDE:
                return arithmetic.divide(gates, *args)[0]
            case Op.REMAINDER:
                return arithmetic.divide(gates, *args)[1]
            case Op.COUNT:
                return self._count([bit for bit in args[0] if bit != FALSE], width)
        assert_never(op)

    def _count(self, bits: Bits, width: int) -> Bits:
        gates = self._gates
        if not self._counter:
            return arithmetic.weighted_sum(gates, [(1, (bit,)) for bit in bits], 0, width)
        outputs = self._counter(gates, list(bits), 1, len(bits))
        steps = [TRUE, *(outputs[n] for n in range(len(bits))), FALSE]
        exactly = [gates.all((steps[n], -steps[n + 1])) for n in range(len(bits) + 1)]
        return [gates.any([x for n, x in enumerate(exactly) if n >> place & 1]) for place in range(width)]
