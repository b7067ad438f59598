"""Z3, fed with SMT-LIB text in which propositional variable 7 is the Boolean `p7`."""

import math
import threading
from typing import Any

import z3

_NO_TIMEOUT = 2**32 - 1


class Engine:
    def __init__(self, logic: str) -> None:
        self._context = z3.Context()
        self._solver: Any = z3.SolverFor(logic, ctx=self._context)
        self._settings: tuple[int, bool] | None = None
        self._literals: dict[int, Any] = {}
        self._spellings: dict[int, Any] = {}
        self._assumed: list[int] = []

    def add(self, commands: str) -> None:
        self._solver.from_string(commands)

    def solve(self, assumptions: list[int]) -> bool | None:
        return self.attempt(assumptions, math.inf)

    def attempt(self, assumptions: list[int], seconds: float) -> bool | None:
        timeout = int(min(_NO_TIMEOUT, max(1, seconds * 1000 + 1)))
        settings = timeout, threading.current_thread() is threading.main_thread()
        if settings != self._settings:
            self._settings = settings
            self._solver.set(timeout=timeout, ctrl_c=settings[1])
        self._assumed = assumptions
        literals = (z3.Ast * len(assumptions))(*[self._literal(literal).ast for literal in assumptions])
        status = z3.Z3_solver_check_assumptions(
            self._context.ref(), self._solver.solver, len(literals), literals
        )
        # Z3 swallows Ctrl-C.
        if status == z3.Z3_L_UNDEF and "keyboard" in self._solver.reason_unknown():
            raise KeyboardInterrupt
        return None if status == z3.Z3_L_UNDEF else bool(status == z3.Z3_L_TRUE)

    def model(self, count: int) -> list[int]:
        if not count:
            return []
        # One word of all the variables takes one call to read, not one each.
        if count not in self._spellings:
            one, zero = (z3.BitVecVal(bit, 1, self._context) for bit in (1, 0))
            words = [z3.If(self._literal(variable), one, zero) for variable in range(1, count + 1)]
            while len(words) > 1:
                pairs = [z3.Concat(a, b) for a, b in zip(words[::2], words[1::2], strict=False)]
                words = pairs + words[2 * len(pairs) :]
            self._spellings = {count: words[0]}
        word = self._solver.model().eval(self._spellings[count], model_completion=True)
        return [v if bit == "1" else -v for v, bit in enumerate(word.as_binary_string().zfill(count), 1)]

    def core(self) -> list[int]:
        blamed = {literal.get_id() for literal in self._solver.unsat_core()}
        return [literal for literal in self._assumed if self._literal(literal).get_id() in blamed]

    def close(self) -> None:
        self._literals, self._spellings, self._solver = {}, {}, None

    def _literal(self, literal: int) -> Any:
        if literal not in self._literals:
            atom = z3.Bool(f"p{abs(literal)}", self._context)
            self._literals[literal] = atom if literal > 0 else z3.Not(atom)
        return self._literals[literal]
