"""Starting the solver that the settings ask for."""

from collections.abc import Sequence
from random import Random

from rangeroots.backends.backend import Backend
from rangeroots.base.collector import collector_paused
from rangeroots.base.errors import ModelError, brief
from rangeroots.encoders.bv.encoder import BitVectorEncoder
from rangeroots.encoders.bv.script import Script
from rangeroots.encoders.choice import EncodingPlan
from rangeroots.encoders.cnf.representations import ORDER_BUDGET, ORDER_BUDGET_TO_OPTIMISE
from rangeroots.encoders.gates import Gates
from rangeroots.kernel.terms import Term, Var, variables_in
from rangeroots.solving import stats
from rangeroots.solving.sat import SatSolver, SmtSolver
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Solver


def _made(settings: Settings, listed: Sequence[Var]) -> Backend | Solver:
    if callable(settings.backend):
        if not isinstance(made := settings.backend(), Backend | Solver):
            raise ModelError(f"backend: expected it to make a Backend, not {brief(made)}")
        return made
    if settings.backend == "cpsat":
        from rangeroots.solving.linear import LinearSolver

        seed = {} if settings.seed is None else {"random_seed": settings.seed % 2**31}
        return LinearSolver(listed, dict(settings.parameters) | seed)
    if settings.backend == "z3":
        from rangeroots.backends.z3 import Z3Backend

        return Z3Backend()
    from rangeroots.backends.pysat import backend_for

    return backend_for(settings.solver, is_optimising=settings.is_optimising)


@collector_paused()
def new_solver(
    settings: Settings, conditions: Sequence[Term], listed: Sequence[Var] = (), asked: Sequence[Term] = ()
) -> Solver:
    """A solver that holds the conditions.

    Solutions will be blocked over the `listed` variables. Those, and the terms that will be `asked` about,
    have a say in how variables are encoded.
    """
    made = _made(settings, listed)
    try:
        solver = (
            made if isinstance(made, Solver) else _on_backend(made, settings, [*conditions, *asked], listed)
        )
        solver.add(conditions)
    except BaseException:
        made.close()
        raise
    return solver


def _on_backend(backend: Backend, settings: Settings, terms: Sequence[Term], listed: Sequence[Var]) -> Solver:
    with stats.encoding():
        variables = list(dict.fromkeys([*listed, *variables_in(terms)]))
        if settings.seed is not None:
            Random(settings.seed).shuffle(variables)
        budget = ORDER_BUDGET_TO_OPTIMISE if settings.is_optimising else ORDER_BUDGET
        plan = EncodingPlan.of(
            settings.encoding, terms, variables, None if settings.is_strong else budget, listed
        )
    solver: SatSolver
    if plan.uses_words and backend.takes_smtlib:
        solver = SmtSolver(backend, script := Script(), BitVectorEncoder(script))
    else:
        solver = SatSolver(
            backend, gates := Gates(), plan.to_gates(gates, settings.policy(), settings.presolve)
        )
    solver.declare(variables)
    return solver
