"""CaDiCaL, writing down its reasoning."""

from collections.abc import Sequence

from pysat.solvers import Solver


class Prover:
    """For one formula."""

    def refute(self, clauses: Sequence[Sequence[int]]) -> str | None:
        """A proof in DRAT, or None if the clauses can hold."""
        with Solver(name="cadical195", bootstrap_with=clauses, with_proof=True) as solver:
            if solver.solve():
                return None
            steps = solver.get_proof()
        # Where unit propagation alone refutes the formula, the solver may write no step at all.
        return "\n".join([*steps[: steps.index("0") if "0" in steps else None], "0\n"])
