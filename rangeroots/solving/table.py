"""The table of solvers. Each imports its package only when it starts."""

from rangeroots.backends.backend import Backend
from rangeroots.backends.pysat import backend_for, solver_named
from rangeroots.solving import cp_sat
from rangeroots.solving.solver_type import Launch, SolverType


def _pysat(launch: Launch) -> Backend:
    return backend_for(launch.solver, is_optimising=launch.is_optimising)


def _z3(_: Launch) -> Backend:
    from rangeroots.backends.z3 import Z3Backend

    return Z3Backend()


SOLVERS = [SolverType("pysat", _pysat, solver_named=solver_named), SolverType("z3", _z3), cp_sat.TYPE]
"""All solvers. The first is the one that "auto" starts with."""


def backend_names() -> list[str]:
    return ["auto", *(str(row.name) for row in SOLVERS)]
