"""The Z3 backend. Formulas go as text, which Z3 takes several times faster than Python objects."""

import re
from collections.abc import Sequence
from itertools import chain
from time import monotonic

from rangeroots.backends.supervised import Supervised
from rangeroots.encoders.bv.script import clause_text, declarations

# The size of a formula that goes to a child, since Z3 ignores its clock while it bit-blasts.
_LOCAL_CHARACTERS = 400_000
# A search of hundredths of a second, in Z3's own measure of work.
_ATTEMPT_EFFORT = 60_000
# About what Z3 counts for the work in which a SAT solver has one conflict.
_EFFORT_OF_A_CONFLICT = 200

_MOST_EFFORT = 2**31
_DECLARED = re.compile(r"\(declare-const p(\d+) ")


class Z3Backend(Supervised):
    """Z3, for clauses and for bit-vectors."""

    takes_smtlib = True

    def __init__(self) -> None:
        super().__init__("smt", "Z3Engine", "QF_FD", _LOCAL_CHARACTERS)
        self._declared: set[int] = set()

    def add_clauses(self, clauses: Sequence[Sequence[int]]) -> None:
        new = set(map(abs, chain.from_iterable(clauses))) - self._declared
        self.add_smtlib("\n".join([*declarations(sorted(new)), *map(clause_text, clauses)]))

    def add_smtlib(self, commands: str) -> None:
        self._declared.update(map(int, _DECLARED.findall(commands)))
        self._add(commands, len(commands))

    def solve_within(self, assumptions: Sequence[int], conflicts: int, seconds: float) -> bool | None:
        deadline, assumed = monotonic() + seconds, list(assumptions)
        answer = self._locally(assumed, self._short_budget(), deadline)
        if answer is not None or monotonic() >= deadline:
            return answer
        effort = min(conflicts * _EFFORT_OF_A_CONFLICT, _MOST_EFFORT)
        return self._in_child(deadline, "solve_within", assumed, effort)  # type: ignore[no-any-return]

    def _short_budget(self) -> int:
        return _ATTEMPT_EFFORT
