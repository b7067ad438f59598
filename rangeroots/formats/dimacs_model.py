"""A DIMACS file as a model of Booleans, with the comments that feature models and counters agree on."""

import re
from fractions import Fraction

from rangeroots.base.clock import timed
from rangeroots.base.collector import collector_paused
from rangeroots.base.errors import ModelError, brief, located, warn
from rangeroots.base.limits import limits
from rangeroots.formats.dimacs import literals_in, numbered_lines, read_dimacs
from rangeroots.formats.weights_file import as_weight
from rangeroots.language.expr import BoolExpr
from rangeroots.language.functions import any_of
from rangeroots.language.model_data import ModelData

# Kconfig's tools mark the variables that they made up with a $.
_NAME = re.compile(r"c\s+([0-9]{1,10})\$?\s+(.+)")


class _Comments:
    """What the comments say about the variables."""

    def __init__(self, text: str, num_vars: int) -> None:
        self._num_vars = num_vars
        self.names: dict[int, str] = {}
        self.shown: set[int] | None = None
        self._weights: dict[int, int | Fraction] = {}
        for number, line in timed(numbered_lines(text)):
            match line.split() if line.startswith("c") else ():
                case ["c", "p", "show", *words] | ["c", "ind", *words] if (
                    words[:1] and words[0][-1].isdigit()
                ):
                    listed = {abs(literal) for literal in self._literals(number, words)}
                    self.shown = listed if self.shown is None else self.shown.union(listed)
                case ["c", "p", "weight", *words]:
                    self._weigh(number, words)
                case _ if (named := _NAME.fullmatch(line)) and 0 < int(named[1]) <= num_vars:
                    if self.names.setdefault(int(named[1]), named[2]) != named[2]:
                        warn(f"line {number}: variable {named[1]} has a name already, and keeps that")

    def _literals(self, number: int, words: list[str]) -> list[int]:
        literals = [literal for literal in literals_in(number, words) if literal]
        if (top := max(map(abs, literals), default=0)) > self._num_vars:
            raise ModelError(f"line {number}: there is no variable {top}")
        return literals

    def _weigh(self, number: int, words: list[str]) -> None:
        if (
            len(words) < 2
            or words[2:] not in ([], ["0"])
            or not (literals := self._literals(number, words[:1]))
        ):
            raise ModelError(f"line {number}: expected 'c p weight LITERAL WEIGHT 0'")
        with located(f"line {number}"):
            if self._weights.setdefault(literals[0], weight := as_weight(words[1])) != weight:
                raise ModelError(f"the literal {literals[0]} has another weight already")

    def weights(self) -> dict[int, dict[int, int | Fraction]]:
        """By variable and value. As in the counting competition, a lone weight is a probability."""
        found: dict[int, dict[int, int | Fraction]] = {}
        for literal, weight in self._weights.items():
            if -literal not in self._weights and not 0 <= weight <= 1:
                raise ModelError(f"the weight of {literal} is no probability, so {-literal} needs one too")
            found[abs(literal)] = {
                int(literal > 0): weight,
                int(literal < 0): self._weights.get(-literal, 1 - weight),
            }
        return found

    def distinct_names(self) -> list[str]:
        """A variable without a name of its own is called x12."""
        owners = {name: variable for variable, name in reversed(self.names.items())}
        for variable in range(1, self._num_vars + 1):
            if owners.get(name := self.names.get(variable, "")) != variable:
                if name:
                    warn(f"variables {owners[name]} and {variable} are both {brief(name)}: renamed the last")
                name = f"{name}_{variable}" if name else f"x{variable}"
                while name in owners:
                    name += "_"
                owners[name] = variable
        return sorted(owners, key=owners.__getitem__)


@collector_paused()
def dimacs_model(text: str) -> ModelData:
    num_vars, clauses = read_dimacs(text, warn)
    limits.check("variables", num_vars, "the number of variables")
    comments, data = _Comments(text, num_vars), ModelData()
    names, shown, literals = comments.distinct_names(), comments.shown, dict[int, BoolExpr]()
    for number, name in enumerate(timed(names), 1):
        x = data.declare(name, "bool", None, None)
        if shown is not None and number not in shown:
            data.amend(name, uncounted=frozenset([0]))
        literals |= {number: x, -number: ~x}
    data.state((any_of([literals[literal] for literal in clause]) for clause in timed(clauses)), None)
    data.weights = {names[number - 1]: table for number, table in sorted(comments.weights().items())}
    return data
