"""One incremental solver that follows a model: solving under assumptions, and optimising."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rangeroots.core.declarations import Contents, Objective
from rangeroots.core.errors import Interrupted, SolverError, TimeLimit
from rangeroots.core.expr import BoolExpr
from rangeroots.core.kernel.logic import linear, within
from rangeroots.core.lower import lower_partial
from rangeroots.solving.oracle import Oracle
from rangeroots.solving.problem import Problem
from rangeroots.solving.result import Result
from rangeroots.solving.settings import Settings


class Session:
    def __init__(self, contents: Contents, settings: Settings) -> None:
        self.settings = settings
        self._contents = contents
        self._state: tuple[Problem, Oracle] | None = None

    def solve(self, assumed: Sequence[BoolExpr], on_solution: Callable[[Result], object] | None) -> Result:
        search = _Search(assumed, self._contents.objective, on_solution)
        try:
            problem, oracle = self._caught_up()
            with problem.blaming_size():
                search.run(problem, oracle)
        except BaseException as error:
            # The encoding may have stopped halfway.
            self.close()
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted(result=search.best) from None
            if not isinstance(error, TimeLimit):
                raise
        return search.best

    def _caught_up(self) -> tuple[Problem, Oracle]:
        if self._state:
            problem, oracle = self._state
            conditions = problem.catch_up()
            with problem.blaming_size():
                oracle.require(conditions)
        else:
            problem = Problem(self._contents, presolved=self.settings.presolve)
            with problem.blaming_size():
                self._state = problem, Oracle(self.settings, problem.conditions)
        return self._state

    def close(self) -> None:
        if self._state:
            self._state[1].close()
        self._state = None


class _Search:
    """One call of `solve`. `best` is the answer if it has to stop now."""

    def __init__(
        self,
        assumed: Sequence[BoolExpr],
        objective: Objective | None,
        report: Callable[[Result], object] | None,
    ) -> None:
        self.best = Result("unknown")
        self._assumed, self._objective, self._report = assumed, objective, report

    def run(self, problem: Problem, oracle: Oracle) -> None:
        assumptions = [oracle.literal(problem.term(constraint)) for constraint in self._assumed]
        if self._objective:
            self._optimise(problem, oracle, assumptions, self._objective)
        elif not self._finds(problem, oracle, assumptions):
            self.best = Result("unsat")

    def _finds(self, problem: Problem, oracle: Oracle, assumptions: list[int]) -> bool:
        if not oracle.is_satisfiable(assumptions):
            return False
        found = oracle.values()
        evaluate = problem.verified(found, self._assumed)
        value = int(evaluate(self._objective.term)) if self._objective else None
        self.best = Result("sat", problem.values(found), value, self.best.bound, problem.contents.owner)
        if self._report:
            self._report(self.best)
        return True

    def _optimise(
        self, problem: Problem, oracle: Oracle, assumptions: list[int], objective: Objective
    ) -> None:
        sign = 1 if objective.sense == "minimize" else -1
        term, defined = map(problem.narrowed, lower_partial(objective.term))
        cost = linear([(sign, term)])
        floor = cost.domain.min
        self.best = replace(self.best, bound=sign * floor)
        assumptions.append(oracle.literal(defined))
        if not self._finds(problem, oracle, assumptions):
            self.best = Result("unsat")
            return
        # Strides double while they succeed: good solutions come early, and a wide range takes few calls.
        stride = 1
        while (reached := sign * (self.best.objective or 0)) > floor:
            target = max(reached - stride, (floor + reached - 1) // 2)
            if self._finds(
                problem, oracle, [*assumptions, oracle.literal(within(cost, cost.domain.at_most(target)))]
            ):
                stride = 2 * max(stride, reached - sign * (self.best.objective or 0))
                if sign * (self.best.objective or 0) > target:
                    raise SolverError("the solver's answer breaks the bound on the objective")
            else:
                floor = cost.domain.ceiling(target + 1)
                self.best = replace(self.best, bound=sign * floor)
        self.best = replace(self.best, status="optimal", bound=self.best.objective)
