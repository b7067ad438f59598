"""Z3, fed with SMT-LIB text in which propositional variable 7 is the Boolean `p7`."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import z3

# A short search also ends by the clock, since not every step of Z3 counts as effort.
_SHORT_MILLISECONDS = 300
_SHORT_EFFORT = 100_000
_NO_TIMEOUT = 2**32 - 1


@contextmanager
def _heeding_ctrl_c() -> Iterator[None]:
    try:
        yield
    except ctypes.ArgumentError as error:
        # ctypes reports whatever is raised while it converts an argument this way.
        raise KeyboardInterrupt if "KeyboardInterrupt" in str(error) else error from None


class Z3Engine:
    """One Z3 solver, in a context of its own."""

    @_heeding_ctrl_c()
    def __init__(self, logic: str) -> None:
        self._context = z3.Context()
        self._solver: Any = z3.SolverFor(logic, ctx=self._context)
        self._effort: int | None = None
        self._literals: dict[int, Any] = {}
        self._spellings: dict[int, Any] = {}
        self._assumed: list[int] = []
        self._has_news = False

    @_heeding_ctrl_c()
    def add(self, commands: str) -> None:
        self._solver.from_string(commands)
        self._has_news = True

    def solve(self, assumptions: list[int]) -> bool | None:
        return self._check(assumptions, effort=0)

    def attempt(self, assumptions: list[int], effort: int) -> bool | None:
        """A search short enough that neither the clock nor Ctrl-C need break into it."""
        return self._check(assumptions, effort)

    def solve_within(self, assumptions: list[int], effort: int) -> bool | None:
        """A limited search. New assertions are taken in first with no limit: stopped there, Z3 hangs."""
        if self._has_news:
            self._has_news = False
            self._check([1, -1], effort=0)
        return self._check(assumptions, effort)

    @_heeding_ctrl_c()
    def _check(self, assumptions: list[int], effort: int) -> bool | None:
        if effort != self._effort:
            self._effort = effort
            # Z3's own handler would swallow Ctrl-C.
            timeout = _SHORT_MILLISECONDS * (1 + effort // _SHORT_EFFORT) if effort else _NO_TIMEOUT
            self._solver.set(rlimit=effort, timeout=timeout, ctrl_c=False)
        self._assumed = assumptions
        literals = (z3.Ast * len(assumptions))(*[self._literal(literal).ast for literal in assumptions])
        context = self._context.ref()
        status = z3.Z3_solver_check_assumptions(context, self._solver.solver, len(literals), literals)
        return None if status == z3.Z3_L_UNDEF else bool(status == z3.Z3_L_TRUE)

    @_heeding_ctrl_c()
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

    @_heeding_ctrl_c()
    def core(self) -> list[int]:
        blamed = {literal.get_id() for literal in self._solver.unsat_core()}
        return [literal for literal in self._assumed if self._literal(literal).get_id() in blamed]

    @_heeding_ctrl_c()
    def counters(self) -> dict[str, int]:
        return {name: value for name, value in self._solver.statistics() if isinstance(value, int)}

    def close(self) -> None:
        self._literals, self._spellings, self._solver = {}, {}, None

    def _literal(self, literal: int) -> Any:
        if literal not in self._literals:
            atom = z3.Bool(f"p{abs(literal)}", self._context)
            self._literals[literal] = atom if literal > 0 else z3.Not(atom)
        return self._literals[literal]
