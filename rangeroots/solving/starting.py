"""Starting the solver that the settings ask for."""

from collections.abc import Sequence
from random import Random

from rangeroots.backends.backend import Backend
from rangeroots.base.collector import collector_paused
from rangeroots.encoders.cnf.representations import ORDER_BUDGET, ORDER_BUDGET_TO_OPTIMISE
from rangeroots.encoders.sizes import EncodingPlan
from rangeroots.kernel import AnyTerm, Repeated, Term, Var, variables_in, without_globals
from rangeroots.solving import stats
from rangeroots.solving.sat import SatSolver
from rangeroots.solving.settings import Settings
from rangeroots.solving.solver import Solver
from rangeroots.solving.solver_type import Launch


@collector_paused()
def new_solver(
    settings: Settings, conditions: Sequence[Term], listed: Sequence[Var] = (), asked: Sequence[Term] = ()
) -> Solver:
    """A solver that holds the conditions.

    Solutions will be blocked over the `listed` variables. Those, and the terms that will be `asked` about,
    have a say in how variables are encoded.
    """
    parameters = dict(settings.parameters)
    made = settings.backend.start(
        Launch(settings.solver, settings.seed, settings.threads, parameters, settings.is_optimising, listed)
    )
    try:
        terms = [*conditions, *asked]
        solver = made if isinstance(made, Solver) else _on_backend(made, settings, terms, listed)
        solver.add(conditions if solver is not made else without_globals(conditions, _is_no_repeat))
    except BaseException:
        made.close()
        raise
    return solver


def _is_no_repeat(term: AnyTerm) -> bool:
    return not isinstance(term, Repeated)


def _on_backend(backend: Backend, settings: Settings, terms: Sequence[Term], listed: Sequence[Var]) -> Solver:
    with stats.encoding():
        variables = list(dict.fromkeys([*listed, *variables_in(terms)]))
        if settings.seed is not None:
            Random(settings.seed).shuffle(variables)
        budget = ORDER_BUDGET_TO_OPTIMISE if settings.is_optimising else ORDER_BUDGET
        order_budget = None if settings.is_strong else budget
        plan = EncodingPlan.of(settings.encoding, terms, variables, order_budget, listed)
    solver = SatSolver(backend, settings, plan)
    solver.declare(variables)
    return solver
