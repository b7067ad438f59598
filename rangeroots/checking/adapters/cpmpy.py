"""CPMpy's global constraints, on its default solver or one that the user names."""

from collections.abc import Callable
from importlib import metadata
from itertools import pairwise
from typing import Any

from rangeroots.base.errors import ModelError, brief, one_of
from rangeroots.checking.adapters.task import Task, constants, unless
from rangeroots.expressions.operators import COMPARISONS

VARIANTS = ("",)
EXAMPLES = 150
_DEFAULT = "ortools"


def _from_zero(indices: list[Any]) -> list[Any]:
    return [index - 1 for index in indices]


def _as_variables(cp: Any, xs: list[Any]) -> list[Any]:
    return [cp.intvar(x, x) if isinstance(x, int) else x for x in xs]


CONSTRAINTS: dict[str, Callable[..., Any]] = {
    "AllDifferent": lambda cp, xs: cp.AllDifferent(xs),
    "AllDifferentExcept0": lambda cp, xs: cp.AllDifferentExcept0(xs),
    "AllDifferentInterval": lambda cp, xs, k: cp.AllDifferent([x // k for x in xs]),
    "AllDifferentModulo": lambda cp, xs, mod: cp.AllDifferent([x % mod for x in xs]),
    "Among": lambda cp, xs, T, n: cp.Among(xs, constants(T)) == n,
    "AtLeast": lambda cp, xs, v, n: cp.Count(xs, v) >= n,
    "AtLeastNValue": lambda cp, xs, n: cp.NValue(xs) >= n,
    "AtMost": lambda cp, xs, v, n: cp.Count(xs, v) <= n,
    "AtMostNValue": lambda cp, xs, n: cp.NValue(xs) <= n,
    "Count": lambda cp, xs, v, op, n: COMPARISONS[op].meaning(cp.Count(xs, v), n),
    "Element": lambda cp, i, xs, v: cp.Element(xs, i - 1) == v,
    "GCC": lambda cp, xs, values, counts: cp.GlobalCardinalityCount(xs, values, counts, closed=False),
    "Max": lambda cp, v, xs: cp.Maximum(xs) == v,
    "Min": lambda cp, v, xs: cp.Minimum(xs) == v,
    "NotAllEqual": lambda cp, xs: ~cp.AllEqual(xs),
    "NValue": lambda cp, xs, n: cp.NValue(xs) == n,
    "SymmetricAllDifferent": lambda cp, xs: cp.Inverse(_from_zero(xs), _from_zero(xs)),
    "AllEqual": lambda cp, xs: cp.AllEqual(xs),
    "Circuit": lambda cp, xs: cp.Circuit(_from_zero(xs)),
    "Cumulative": lambda cp, starts, lengths, demands, c: cp.Cumulative(starts, lengths, None, demands, c),
    "Increasing": lambda cp, xs: cp.Increasing(xs),
    "Inverse": lambda cp, xs, ys: cp.Inverse(_from_zero(xs), _from_zero(ys)),
    "LexLess": lambda cp, xs, ys: cp.LexLess(xs, ys),
    "LexLessEq": lambda cp, xs, ys: cp.LexLessEq(xs, ys),
    "NoOverlap": lambda cp, starts, lengths: cp.NoOverlap(starts, lengths),
    "Regular": lambda cp, xs, transitions, accepting: cp.Regular(
        _as_variables(cp, xs), transitions, 1, accepting
    ),
    "StrictlyIncreasing": lambda cp, xs: cp.IncreasingStrict(xs),
    "Table": lambda cp, xs, rows: cp.Table(_as_variables(cp, xs), rows),
    "ValuePrecede": lambda cp, xs, values: cp.Precedence(_as_variables(cp, xs), list(dict.fromkeys(values))),
}


# These refuse an empty list at this place, with a message that says so.
_NEVER_EMPTY = {"Max": 1, "Min": 1, "Element": 1, "SymmetricAllDifferent": 0, "Inverse": 0, "Table": 1}


def version(using: str | None) -> str:
    import cpmpy as cp

    solvers, (name, _, variant) = dict(cp.SolverLookup.base_solvers()), (using or _DEFAULT).partition(":")
    solver = solvers[one_of("solver of CPMpy", name, solvers)]
    # Only this one is loaded, since loading another can end the process.
    if not solver.supported() or (variant and variant not in getattr(solver, "solvernames", list)()):
        raise ModelError(f"CPMpy cannot use {brief(using)} here: is its package installed?")
    return f"CPMpy {metadata.version('cpmpy')} with {using or _DEFAULT} {solver.version()}"


def _check_preconditions(task: Task) -> None:
    name, arguments = task.name, task.arguments
    unless("set" not in task.types.values())
    unless(name not in _NEVER_EMPTY or arguments[_NEVER_EMPTY[name]])
    # Its division rounds toward zero.
    if name in ("AllDifferentInterval", "AllDifferentModulo"):
        unless(task.has_no_negatives(0))
    # An index is a variable, and stays inside the list.
    if name == "Element":
        unless(isinstance(arguments[0], str) and task.are_indices(arguments[0], arguments[1]))
    if name in ("SymmetricAllDifferent", "Inverse"):
        unless(task.are_indices(arguments, arguments[0]))
    if name == "Circuit":
        unless(len(arguments[0]) >= 2)
    if name in ("LexLess", "LexLessEq"):
        unless(len(arguments[0]) == len(arguments[1]))


def solutions(task: Task, variant: str) -> list[dict[str, int]]:
    _check_preconditions(task)
    try:
        return _solutions(task, variant)
    except AssertionError as error:
        # Such as "Pumpkin only accepts Cumulative with fixed durations".
        unless("only accepts" not in str(error))
        raise


def _solutions(task: Task, variant: str) -> list[dict[str, int]]:
    import cpmpy as cp

    variables = {
        name: cp.boolvar(name=name)
        if task.types[name] == "bool"
        else cp.intvar(values[0], values[-1], name=name)
        for name, values in task.domains.items()
    }
    arguments = task.over(variables)
    if task.name == "Regular":
        arguments[1:] = task.automaton()
    constraint = CONSTRAINTS[task.name](cp, *arguments)
    if task.form != "plain":
        switch = variables.get("b")
        if switch is None:
            constraint = ~constraint
        else:
            constraint = switch == constraint if task.form == "reified" else switch.implies(constraint)
    gaps = [(variables[name], *pair) for name, values in task.domains.items() for pair in pairwise(values)]
    holes = [(x <= low) | (x >= high) for x, low, high in gaps if high > low + 1]
    # A variable that is in no constraint would get no value.
    anchors = [x >= task.domains[name][0] for name, x in variables.items()]
    model = cp.Model(constraint, holes, anchors)
    if not variables:
        return [{}] if model.solve(variant or _DEFAULT) else []
    found: list[dict[str, int]] = []
    model.solveAll(
        variant or _DEFAULT,
        display=lambda: found.append({name: int(x.value()) for name, x in variables.items()}),
    )
    # It enumerates its own helper variables too, which can repeat a solution.
    return list({tuple(solution.values()): solution for solution in found}.values())
