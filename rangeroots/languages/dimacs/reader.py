"""A DIMACS file as a model of Booleans, with the comments that feature models and counters agree on."""

import re
from fractions import Fraction
from functools import reduce
from operator import xor

from rangeroots.base import BINARY, ModelError, brief, collector_paused, limits, located, timed, warn
from rangeroots.expressions import BoolExpr, ModelData, any_of
from rangeroots.expressions import operators as op
from rangeroots.formats.dimacs import literals_in, numbered_lines, read_dimacs
from rangeroots.formats.weights_file import as_multiplier, as_weight

# Kconfig's tools mark the variables that they made up with a $.
_NAME = re.compile(r"c\s+(varname\s+)?([0-9]{1,10})\$?\s+(.+)")
# "c 3 variables and 1 clause" names nothing.
_PROSE = re.compile(r"(?:variable|var|clause|literal|constraint)s\b|(?:variable|clause)(?:$|,| and )")
_POWER = re.compile(r"([0-9]{1,100})(?:\*\*|\^)([0-9]{1,7})")
_NUMERIC = tuple("+-.0123456789")


class _Annotations:
    """What the comments and the lines of weights say about the variables and the count."""

    def __init__(self, text: str, num_vars: int) -> None:
        self._num_vars = num_vars
        self._named: list[tuple[int, re.Match[str]]] = []
        self.shown: set[int] | None = None
        self._weights: dict[int, int | Fraction] = {}
        self.multiplier: int | Fraction = 1
        for number, line in numbered_lines(text):
            if line.startswith(("c", "w")):
                self._read(number, line)

    def _read(self, number: int, line: str) -> None:
        match line.split():
            case ["c", "p", "show", *words]:
                self._show(number, words)
            case ["c", "ind", *words] if words[:1] and words[0].startswith(_NUMERIC):
                self._show(number, words)
            case ["w", literal, "-1"]:
                # Cachet's way to say that a variable has no weight.
                self._weigh(number, [literal, "1"])
                self._weigh(number, [str(-int(literal)), "1"])
            case ["c", "p", "weight", *words] | ["w", *words]:
                self._weigh(number, words)
            case ["c", "weights", *words] if words[:1] and words[0].startswith(_NUMERIC):
                if len(words) != 2 * self._num_vars:
                    found = f"not {len(words)} in all"
                    raise ModelError(f"line {number}: expected two weights for each variable, {found}")
                for i, weight in enumerate(timed(words)):
                    self._weigh(number, [str((i // 2 + 1) * (-1) ** i), weight])
            case ["c", "MUST", "MULTIPLY", "BY", *words]:
                with located(f"line {number}"):
                    self.multiplier *= _as_multiplier(words)
            case _ if named := _NAME.fullmatch(line):
                self._named.append((number, named))

    def _show(self, number: int, words: list[str]) -> None:
        self.shown = self.shown or set()
        self.shown.update(map(abs, self._literals(number, words)))

    def _names(self) -> dict[int, str]:
        """The variables' names. Beside `c varname` lines, other comments with a number are prose."""
        explicit = [(number, named) for number, named in self._named if named[1]]
        names: dict[int, str] = {}
        for number, named in explicit or self._named:
            variable, name = int(named[2]), named[3]
            is_name = 0 < variable <= self._num_vars and (named[1] or not _PROSE.match(name))
            if is_name and names.setdefault(variable, name) != name:
                warn(f"line {number}: variable {variable} has a name already, and keeps that")
        return names

    def _literals(self, number: int, words: list[str]) -> list[int]:
        literals = [literal for literal in literals_in(number, words) if literal]
        if (top := max(map(abs, literals), default=0)) > self._num_vars:
            raise ModelError(f"line {number}: there is no variable {top}")
        return literals

    def _weigh(self, number: int, words: list[str]) -> None:
        is_pair = len(words) >= 2 and words[2:] in ([], ["0"])
        if not (is_pair and (literals := self._literals(number, words[:1]))):
            raise ModelError(f"line {number}: expected a literal and its weight")
        with located(f"line {number}"):
            if self._weights.setdefault(literals[0], weight := as_weight(words[1])) != weight:
                raise ModelError(f"the literal {literals[0]} has another weight already")

    def weights(self) -> dict[int, dict[int, int | Fraction]]:
        """The weights by variable and value. As in the counting competition, a lone one is a probability."""
        found: dict[int, dict[int, int | Fraction]] = {}
        for literal, weight in self._weights.items():
            if -literal not in self._weights and not 0 <= weight <= 1:
                raise ModelError(f"the weight of {literal} is no probability, so {-literal} needs one too")
            other = self._weights.get(-literal, 1 - weight)
            found[abs(literal)] = {int(literal > 0): weight, int(literal < 0): other}
        return found

    def distinct_names(self) -> list[str]:
        """A different name for each variable. One without a name of its own is called like x12."""
        names = self._names()
        owners = {name: variable for variable, name in reversed(names.items())}
        for variable in timed(range(1, self._num_vars + 1)):
            if owners.get(name := names.get(variable, "")) != variable:
                if name:
                    warn(f"variables {owners[name]} and {variable} are both {brief(name)}: renamed the last")
                name = f"{name}_{variable}" if name else f"x{variable}"
                while name in owners:
                    name += "_"
                owners[name] = variable
        return sorted(owners, key=owners.__getitem__)


def _as_multiplier(words: list[str]) -> int | Fraction:
    if not words or words[1:] not in ([], ["0"]):
        raise ModelError("expected one number to multiply by, such as 8 or 2**3")
    if power := _POWER.fullmatch(words[0]):
        bits = (int(power[1]).bit_length() - 1) * int(power[2])
        limits.check("variables", bits, "the bits of the multiplier")
        return int(int(power[1]) ** int(power[2]))
    return as_multiplier(words[0])


@collector_paused()
def dimacs_model(text: str) -> ModelData:
    num_vars, clauses, parities = read_dimacs(text, warn, extended=True)
    limits.check("variables", num_vars, "the number of variables")
    comments, data = _Annotations(text, num_vars), ModelData()
    names, shown, literals = comments.distinct_names(), comments.shown, dict[int, BoolExpr]()
    for number, name in enumerate(timed(names), 1):
        x = data.declare_plain(name, "bool", BINARY)
        if shown is not None and number not in shown:
            data.amend(name, uncounted=frozenset([0]))
        literals[number], literals[-number] = x, ~x
    data.state((BoolExpr(op.OR, *map(literals.__getitem__, clause)) for clause in timed(clauses)), None)
    data.state((reduce(xor, map(literals.__getitem__, own)) if own else any_of() for own in parities), None)
    data.multiplier = comments.multiplier
    data.weights = {names[number - 1]: table for number, table in sorted(comments.weights().items())}
    return data
