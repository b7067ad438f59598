"""Global constraints as SAT and SMT, over RANGE and ROOTS: solve, count, and check other implementations."""

# ruff: noqa: F403, F405
from importlib import import_module
from typing import TYPE_CHECKING

from rangeroots import catalog, kinds
from rangeroots.base.errors import *
from rangeroots.base.limits import limits
from rangeroots.catalog import *
from rangeroots.catalog.registry import constraint
from rangeroots.expressions.arrays import Array
from rangeroots.expressions.expr import BoolExpr, BoolVar, IntExpr, IntVar, SetExpr, SetVar
from rangeroots.expressions.functions import *
from rangeroots.expressions.statement import Statement

# What lies above the catalog is imported on first use, which keeps `import rangeroots` quick.
if TYPE_CHECKING:
    from rangeroots.backends.backend import Backend
    from rangeroots.backends.dimacs_program import program
    from rangeroots.checking.adapters import check_adapter
    from rangeroots.checking.checks import check_predicate, check_propagator, check_solver
    from rangeroots.checking.cnf.check import check_cnf
    from rangeroots.checking.report import Counterexample, Report, Unsupported
    from rangeroots.counting.external import Estimate
    from rangeroots.counting.sampling import ApproximateSample
    from rangeroots.covering.cover import Cover
    from rangeroots.embedding.encoder import Encoder
    from rangeroots.exporting.formulas import BitVectorFormula, Cnf
    from rangeroots.expressions.symmetries import permutation, relabellings, reversal, rotations
    from rangeroots.expressions.verdict import Verdict
    from rangeroots.model import Model, load
    from rangeroots.solving.result import Result
    from rangeroots.solving.supports import SetBounds
else:
    _HOMES = {
        "backends.backend": ("Backend",),
        "backends.dimacs_program": ("program",),
        "checking.adapters": ("check_adapter",),
        "checking.checks": ("check_predicate", "check_propagator", "check_solver"),
        "checking.cnf.check": ("check_cnf",),
        "checking.report": ("Counterexample", "Report", "Unsupported"),
        "counting.external": ("Estimate",),
        "counting.sampling": ("ApproximateSample",),
        "covering.cover": ("Cover",),
        "embedding.encoder": ("Encoder",),
        "model": ("Model", "load"),
        "exporting.formulas": ("BitVectorFormula", "Cnf"),
        "solving.result": ("Result",),
        "solving.supports": ("SetBounds",),
        "expressions.symmetries": ("permutation", "relabellings", "reversal", "rotations"),
        "expressions.verdict": ("Verdict",),
    }

    def __getattr__(name: str) -> object:
        if name == "cpmpy":
            return import_module(f"{__name__}.cpmpy")
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{home}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)


__version__ = "0.2.0"

__all__ = [
    "ApproximateSample",
    "Array",
    "Backend",
    "BitVectorFormula",
    "BoolExpr",
    "BoolVar",
    "Cnf",
    "Counterexample",
    "Cover",
    "Encoder",
    "Estimate",
    "IntExpr",
    "IntVar",
    "Interrupted",
    "MissingExtra",
    "Model",
    "ModelError",
    "ModelWarning",
    "Report",
    "Result",
    "SetBounds",
    "SetExpr",
    "SetVar",
    "SolverError",
    "Statement",
    "Stop",
    "TimeLimit",
    "TooLarge",
    "Unsupported",
    "Verdict",
    "all_of",
    "any_of",
    "at",
    "card",
    "check_adapter",
    "check_cnf",
    "check_predicate",
    "check_propagator",
    "check_solver",
    "compare",
    "constant",
    "constraint",
    "if_else",
    "iff",
    "image",
    "implies",
    "kinds",
    "largest",
    "limits",
    "load",
    "lookup",
    "member",
    "permutation",
    "program",
    "range_of",
    "relabellings",
    "reversal",
    "roots",
    "rotations",
    "smallest",
    "subset",
    "total",
    "weight",
]
__all__ += vars(catalog)["__all__"]
