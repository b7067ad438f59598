"""Other tools as implementations under test. Each runs in a process of its own, as any program does."""

import shutil
import sys
from importlib import import_module
from typing import Any

from rangeroots.base import MissingExtra, one_of, require

ADAPTERS = ("cpmpy", "ortools", "pysat-card", "minizinc")
WITH_SOLVERS = ("cpmpy", "minizinc")


def adapter_module(adapter: str) -> Any:
    """An adapter has `CONSTRAINTS`, `VARIANTS`, `EXAMPLES`, `version(using)`, `solutions(task, variant)`.

    The solver that the user names is passed as the variant.
    """
    one_of("adapter", adapter, ADAPTERS)
    if adapter in ("cpmpy", "ortools"):
        require(adapter, f"the adapter '{adapter}'")
    if adapter == "minizinc" and not shutil.which("minizinc"):
        raise MissingExtra("the adapter 'minizinc' needs the program minizinc, from Debian or conda-forge")
    return import_module(f"{__name__}.{adapter.replace('-', '_')}")


def adapter_command(adapter: str, variant: str) -> list[str]:
    return [sys.executable, "-P", "-m", __name__, adapter, variant]
