"""CPMpy's global constraints, on its default solver or one that the user names."""

from importlib import metadata
from typing import Any

from rangeroots.base.errors import ModelError, brief, one_of
from rangeroots.checking.adapters.task import unless
from rangeroots.cpmpy import register
from rangeroots.languages.cpmpy.writer import WHOLES, CpmpyWriter
from rangeroots.languages.model_file.reader import read_model

EXAMPLES = 150
_DEFAULT = "ortools"
CONSTRAINTS = WHOLES


def version(using: str | None) -> str:
    import cpmpy as cp

    register()
    solvers, (name, _, variant) = dict(cp.SolverLookup.base_solvers()), (using or _DEFAULT).partition(":")
    solver = solvers[one_of("solver of CPMpy", name, solvers)]
    # Only this one is loaded, since loading another can end the process.
    if not solver.supported() or (variant and variant not in getattr(solver, "solvernames", list)()):
        raise ModelError(f"CPMpy cannot use {brief(using)} here: is its package installed?")
    return f"CPMpy {metadata.version('cpmpy')} with {using or _DEFAULT} {solver.version()}"


def solutions(case: dict[str, Any], variant: str) -> list[dict[str, int]]:
    register()
    unless(all(entry["type"] != "set" for entry in case["variables"].values()))
    writer = CpmpyWriter(read_model(case), avoids_faults=False)
    script: dict[str, Any] = {"__name__": "case"}
    found: list[dict[str, int]] = []

    def note() -> None:
        found.append({name: int(script[own].value()) for name, own in writer.names.items()})

    try:
        exec("".join(writer.lines()), script)
        if writer.names and not writer.objective:
            script["model"].solveAll(variant or _DEFAULT, display=note)
        elif script["model"].solve(variant or _DEFAULT):
            note()
    except AssertionError as error:
        # Such as "Pumpkin only accepts Cumulative with fixed durations".
        unless("only accepts" not in str(error))
        raise
    # It enumerates its own helper variables too, which can repeat a solution.
    return list({tuple(solution.values()): solution for solution in found}.values())
