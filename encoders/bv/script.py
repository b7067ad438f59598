"""Words and clauses as SMT-LIB 2 commands in QF_BV. Propositional variable 7 is the Boolean `p7`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import assert_never

from rangeroots.base import bottom_up, limits
from rangeroots.encoders.bv import words as w
from rangeroots.encoders.bv.words import Op, Word

_BATCH = 2000


def literal_text(literal: int) -> str:
    return f"p{literal}" if literal > 0 else f"(not p{-literal})"


def clause_text(clause: Sequence[int]) -> str:
    if len(clause) <= 1:
        return f"(assert {literal_text(clause[0]) if clause else 'false'})"
    return f"(assert (or {' '.join(map(literal_text, clause))}))"


def declarations(variables: Iterable[int]) -> list[str]:
    return [f"(declare-const p{variable} Bool)" for variable in variables]


def one_assertion(declared: Iterable[str], bindings: Mapping[str, str], facts: Iterable[str]) -> str:
    """The facts as one assertion. It names terms by `let`: Z3 shows a `define-fun` in later models."""
    lets = [f"(let (({name} {body}))" for name, body in bindings.items()]
    return "\n".join([*declared, "(assert", *lets, "(and true true", *facts, ")" * (len(lets) + 2)])


def _constant(value: int, width: int) -> str:
    value %= 1 << width
    return f"(_ bv{value} {width})" if 1 < width <= 256 else f"#b{value:0{width}b}"


def _resized(text: str, width: int, wanted: int) -> str:
    if width == wanted:
        return text
    change = f"zero_extend {wanted - width}" if width < wanted else f"extract {wanted - 1} 0"
    return f"((_ {change}) {text})"


def _tree(op: str, operands: list[str]) -> str:
    """An operator on many operands as a balanced tree, since not every solver takes more than two."""
    while len(operands) > 1:
        pairs = [f"({op} {a} {b})" for a, b in zip(operands[::2], operands[1::2], strict=False)]
        operands = pairs + operands[2 * len(pairs) :]
    return operands[0]


def _expression(word: Word, args: list[str]) -> str:
    match word:
        case w.Operation():
            return _operation(word, args)
        case w.ConstantWord(width, value):
            return _constant(value, width)
        case w.VariableWord(bits=bits):
            return _tree("concat", [f"(ite p{bit} #b1 #b0)" for bit in reversed(bits)])
        case w.Slice(width, start=start):
            return f"((_ extract {start + width - 1} {start}) {args[0]})"
        case w.SumWord(width, words, factors, constant):
            terms = [_resized(text, arg.width, width) for text, arg in zip(args, words, strict=True)]
            scaled = [_scaled(factor, text, width) for factor, text in zip(factors, terms, strict=True)]
            return _tree("bvadd", scaled + [_constant(constant, width)] * (constant != 0))
    assert_never(word)


def _operation(word: w.Operation, args: list[str]) -> str:
    op = word.op
    match op:
        case Op.NOT | Op.SHIFT_UP | Op.MULTIPLY | Op.DIVIDE | Op.REMAINDER:
            return f"({op.value} {' '.join(args)})"
        case Op.AND | Op.OR:
            return _tree(op.value, args)
        case Op.CONCAT:
            return _tree(op.value, args[::-1])
        case Op.EQUAL | Op.AT_MOST:
            return f"(ite ({op.value} {args[0]} {args[1]}) #b1 #b0)"
        case Op.CHOOSE:
            return f"(ite (= {args[0]} #b1) {args[1]} {args[2]})"
        case Op.COUNT:
            bits = [f"((_ extract {i} {i}) {args[0]})" for i in range(word.args[0].width)]
            return _tree("bvadd", [_resized(bit, 1, word.width) for bit in bits])
    assert_never(op)


def _scaled(factor: int, text: str, width: int) -> str:
    size = text if abs(factor) == 1 else f"(bvmul {_constant(abs(factor), width)} {text})"
    return size if factor >= 0 else f"(bvneg {size})"


class Script:
    """Collects the commands for a `BitVectorEncoder`."""

    def __init__(self, whole_words: bool = False) -> None:
        """With `whole_words`, variables 7 to 9 are one bit-vector `v7`, and no clause can refer to them."""
        self._whole_words = whole_words
        self.num_vars = 0
        self._commands: list[str] = []
        self._names: dict[Word, str] = {}
        self._bindings: dict[str, str] = {}
        self._facts: list[str] = []
        self._size = 0

    def block(self, length: int) -> range:
        variables = range(self.num_vars + 1, self.num_vars + length + 1)
        self.num_vars += length
        word = f"(declare-const v{variables[0]} (_ BitVec {length}))"
        self._commands += [word] if self._whole_words else declarations(variables)
        return variables

    def require(self, condition: Word) -> None:
        self._facts.append(f"(= {self.name(condition)} #b1)")
        self._commands.append(f"(assert {self._facts[-1]})")

    def as_one_assertion(self) -> str:
        return one_assertion(declarations(range(1, self.num_vars + 1)), self._bindings, self._facts)

    def literal(self, condition: Word) -> int:
        name, (variable,) = self.name(condition), self.block(1)
        self._commands.append(f"(assert (= p{variable} (= {name} #b1)))")
        return variable

    def drain(self) -> Iterator[str]:
        commands, self._commands = self._commands, []
        for start in range(0, len(commands), _BATCH):
            yield "\n".join(commands[start : start + _BATCH])

    def name(self, root: Word) -> str:
        for word in bottom_up([root], attrgetter("args"), self._names):
            if isinstance(word, w.ConstantWord):
                self._names[word] = _expression(word, [])
                continue
            if isinstance(word, w.VariableWord) and self._whole_words:
                self._names[word] = f"v{word.bits[0]}"
                continue
            # A solver spends at least a clause on each bit of each operand.
            self._size += sum(arg.width for arg in word.args)
            limits.check("clauses", self._size, "the formula", "narrow the domains")
            name = self._names[word] = f"w{len(self._names)}"
            body = self._bindings[name] = _expression(word, [self._names[arg] for arg in word.args])
            self._commands.append(f"(define-fun {name} () (_ BitVec {word.width}) {body})")
        return self._names[root]
