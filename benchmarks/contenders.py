"""Each tool's way from a parsed model file to its answer. The clock starts after the imports."""

import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

from rangeroots import Model
from rangeroots.backends.pysat import DEFAULT_SOLVER, PySatBackend

Figures = dict[str, Any]

PEERS = {"cpmpy-cadical": "pysat:cadical195", "cpmpy-pindakaas": "pindakaas", "cp-sat": "ortools"}


def ours(document: Figures, task: str = "solve", solver: str | None = None, **options: Any) -> Figures:
    import pysat.solvers  # noqa: F401

    figures: Figures = {"clauses": 0, "solving": 0.0}

    class Timed(PySatBackend):
        def add_clauses(self, clauses: Any) -> None:
            figures["clauses"] += len(clauses)
            super().add_clauses(clauses)

        def solve(self, assumptions: Any, seconds: float) -> bool | None:
            begun = perf_counter()
            answer = super().solve(assumptions, seconds)
            figures["solving"] += perf_counter() - begun
            return answer

    start = perf_counter()
    model = Model.from_dict(document)
    if task == "encode":
        figures["clauses"] = len(model.encode("cnf").clauses)
    elif task == "count":
        figures["answer"] = model.count(progress=False, **options)
    elif "minimize" in document or "maximize" in document:
        # A search for the best encodes as it goes, in several solvers, so its time does not divide.
        result = model.solve(**({"backend": "pysat", "solver": solver, "progress": False} | options))
        answer = result.status if result.objective is None else result.objective
        figures = {"answer": answer, "values": result.values}
    else:
        result = model.solve(**({"backend": lambda: Timed(solver or DEFAULT_SOLVER)} | options))
        figures |= {"answer": result.status, "values": result.values}
    return figures | {"seconds": perf_counter() - start}


def peer(document: Figures, task: str = "solve", name: str = "cp-sat") -> Figures:
    import cpmpy as cp

    from benchmarks.peers import cpmpy_model

    warnings.simplefilter("ignore")
    cp.SolverLookup.get(PEERS[name])
    start = perf_counter()
    model, variables = cpmpy_model(document)
    solver = cp.SolverLookup.get(PEERS[name], model)
    encoded = perf_counter()
    figures: Figures = {"clauses": solver.pysat_solver.nof_clauses() if name == "cpmpy-cadical" else None}
    one_thread = {"num_workers": 1} if name == "cp-sat" else {}
    if task == "count":
        figures["answer"] = solver.solveAll(**one_thread)
    elif task == "solve":
        found = solver.solve(**one_thread)
        figures["answer"] = (
            solver.objective_value() if found and model.has_objective() else "sat" if found else "unsat"
        )
    figures |= {"seconds": perf_counter() - start, "solving": perf_counter() - encoded}
    if task == "solve" and found:
        figures["values"] = {
            key: x.value().tolist() if hasattr(x, "flat") else x.value() for key, x in variables.items()
        }
    return figures


def contender(name: str) -> tuple[Callable[..., Figures], Figures]:
    """ "rangeroots", "rangeroots:SOLVER", or one of `PEERS`."""
    if name in PEERS:
        return peer, {"name": name}
    return ours, {"solver": name.partition(":")[2] or None}
