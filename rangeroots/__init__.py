"""Global constraints as SAT and SMT, over RANGE and ROOTS: solve, count, and check other implementations."""

# ruff: noqa: F403
from importlib import import_module
from typing import TYPE_CHECKING

from rangeroots import catalog
from rangeroots import kinds as kinds
from rangeroots.catalog import *

__version__ = "0.2.0"

# The other public names are imported on first use, which keeps `import rangeroots` quick.
if TYPE_CHECKING:
    from rangeroots.backends.backend import *
    from rangeroots.backends.dimacs_program import *
    from rangeroots.base.errors import *
    from rangeroots.base.limits import *
    from rangeroots.catalog.registry import *
    from rangeroots.checking.adapters import *
    from rangeroots.checking.checks import *
    from rangeroots.checking.cnf.check import *
    from rangeroots.checking.report import *
    from rangeroots.counting.external import *
    from rangeroots.counting.sampling import *
    from rangeroots.covering.cover import *
    from rangeroots.embedding.encoder import *
    from rangeroots.exporting.formulas import *
    from rangeroots.expressions import *
    from rangeroots.expressions.symmetries import *
    from rangeroots.expressions.verdict import *
    from rangeroots.model import *
    from rangeroots.solving.result import *
    from rangeroots.solving.settings import *
    from rangeroots.solving.supports import *
else:
    _HOMES = {
        "backends.backend": "Backend",
        "backends.dimacs_program": "program",
        "base": "Interrupted MissingExtra ModelError ModelWarning SolverError Stop TimeLimit TooLarge limits",
        "catalog.registry": "constraint",
        "checking.adapters": "check_adapter",
        "checking.checks": "check_predicate check_propagator check_solver",
        "checking.cnf.check": "check_cnf",
        "checking.report": "Counterexample Report Unsupported",
        "counting.external": "Estimate",
        "counting.sampling": "ApproximateSample",
        "covering.cover": "Cover",
        "embedding.encoder": "Encoder",
        "exporting.formulas": "BitVectorFormula Cnf",
        "expressions": "Array BoolExpr BoolVar IntExpr IntVar SetExpr SetVar Statement",
        "expressions.functions": "all_of any_of at card compare constant if_else iff image implies largest "
        "lookup member range_of roots smallest subset total weight",
        "expressions.symmetries": "permutation relabellings reversal rotations",
        "expressions.verdict": "Verdict",
        "model": "Model load",
        "solving.result": "Result",
        "solving.settings": "Options",
        "solving.supports": "SetBounds",
    }
    _HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
    __all__ = sorted([*_HOME_OF, *catalog.__all__, "kinds"])

    def __getattr__(name: str) -> object:
        if name == "cpmpy":
            return import_module(f"{__name__}.cpmpy")
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name))

    def __dir__() -> list[str]:
        return __all__
