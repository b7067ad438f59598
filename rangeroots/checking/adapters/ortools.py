"""The constraints of OR-Tools' CP-SAT."""

from collections.abc import Callable
from importlib import metadata
from typing import Any

from rangeroots.checking.adapters.task import Task, unless

EXAMPLES = 200


def _distinct_results(model: Any, xs: list[Any], constant: int, post: Callable[..., object]) -> None:
    results = [model.new_int_var(0, x if isinstance(x, int) else max(x.proto.domain), "") for x in xs]
    for result, x in zip(results, xs, strict=True):
        post(result, x, constant)
    model.add_all_different(results)


def _own_inverse(model: Any, xs: list[Any]) -> None:
    from_zero = [model.new_int_var(0, len(xs) - 1, "") for _ in xs]
    for shifted, x in zip(from_zero, xs, strict=True):
        model.add(shifted == x - 1)
    model.add_inverse(from_zero, from_zero)


CONSTRAINTS: dict[str, Callable[..., Any]] = {
    "AllDifferent": lambda m, xs: m.add_all_different(xs),
    "AllDifferentInterval": lambda m, xs, k: _distinct_results(m, xs, k, m.add_division_equality),
    "AllDifferentModulo": lambda m, xs, mod: _distinct_results(m, xs, mod, m.add_modulo_equality),
    "Element": lambda m, i, xs, v: m.add_element(i - 1, xs, v),
    "Max": lambda m, v, xs: m.add_max_equality(v, xs),
    "Min": lambda m, v, xs: m.add_min_equality(v, xs),
    "SymmetricAllDifferent": _own_inverse,
}


def version(using: None) -> str:
    return f"OR-Tools {metadata.version('ortools')}"


def solutions(case: dict[str, Any], variant: str) -> list[dict[str, int]]:
    from ortools.sat.python import cp_model

    unless((task := Task(case)).name in CONSTRAINTS)
    if task.name in ("AllDifferentInterval", "AllDifferentModulo"):
        unless(task.has_no_negatives(0))
    if task.name in ("Max", "Min", "Element", "SymmetricAllDifferent"):
        unless(task.arguments[task.name != "SymmetricAllDifferent"])
    # A constant index is looked up in Python.
    if task.name == "Element":
        index, items, _ = task.arguments
        unless(isinstance(index, str) or 1 <= index <= len(items))
    model = cp_model.CpModel()
    variables = {
        name: model.new_int_var_from_domain(cp_model.Domain.from_values(values), name)
        for name, values in task.domains.items()
    }
    CONSTRAINTS[task.name](model, *task.over(variables))
    found: list[dict[str, int]] = []

    class Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            found.append({name: self.value(x) for name, x in variables.items()})

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    if solver.solve(model, Collector()) == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    return found
