"""Other tools as implementations under test. Each runs in a process of its own, as any program does."""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from importlib import import_module
from typing import Any

from rangeroots.base import ModelError, located, one_of, require
from rangeroots.checking.checks import Names, definitions_named
from rangeroots.checking.program import Program, program_reports
from rangeroots.checking.report import Report, merged

ADAPTERS = {"cpmpy": ".py", "ortools": "", "pysat-card": "", "minizinc": ".mzn", "xcsp3": ".xml"}
"""The suffix of each one's language. One that has a language takes any model, and a choice of solver."""
_OF_LANGUAGES = ("using", "together", "objective")
# The first answer waits for a large library to load.
_SECONDS_TO_ANSWER = 30


def adapter_module(adapter: str) -> Any:
    """The module of an adapter, with `CONSTRAINTS`, `EXAMPLES`, `version` and `solutions`.

    It may list `VARIANTS`; otherwise `solutions` gets the solver that the user names as its variant. A
    program that an adapter starts stays in its process group, and so ends with it after a hang.
    """
    if one_of("adapter", adapter, ADAPTERS) in ("cpmpy", "ortools"):
        require(adapter, f"the adapter '{adapter}'")
    return import_module(f"{__name__}.{adapter.replace('-', '_')}")


def adapter_reports(
    adapter: str, names: Names, using: str | None, tell: Callable[[str], object], **options: Any
) -> Iterator[Report]:
    """A report for each constraint and variant. `tell` is given the name and version of the tool."""
    module, timeout = adapter_module(adapter), options.pop("timeout", None) or _SECONDS_TO_ANSWER
    chosen = list(module.CONSTRAINTS) if names is None else [x.name for x in definitions_named(names)]
    offered, options = ", ".join(module.CONSTRAINTS), {"examples": module.EXAMPLES} | options
    if not ADAPTERS[adapter]:
        if absent := [name for name in chosen if name not in module.CONSTRAINTS]:
            raise ModelError(f"the adapter '{adapter}' has no {absent[0]}; it has {offered}")
        for name in (name for name, x in {"using": using, **options}.items() if x and name in _OF_LANGUAGES):
            raise ModelError(f"{name}= or --{name} goes with the adapters cpmpy and minizinc, and with xcsp3")
    with located("--using") if using else nullcontext():
        tell(f"checking {module.version(using)}")
    for variant in getattr(module, "VARIANTS", [""]):
        command = [sys.executable, "-P", "-m", __name__, adapter, using or variant]
        with closing(Program(command, timeout)) as program:
            for report in program_reports(program, chosen, "solver", **options):
                # Not every variant can express every constraint.
                if report.cases or not variant:
                    yield replace(report, name=f"{report.name} ({variant})") if variant else report


def check_adapter(adapter: str, names: Names = None, using: str | None = None, **keywords: Any) -> Report:
    """Checks another tool, and returns one Report for the constraints in `names`, by default all it has.

    `adapter` is "minizinc", "xcsp3", "cpmpy", "ortools" or "pysat-card". `using` is the solver of one of the
    first three: for "xcsp3", its command. The `keywords` are `timeout`, the seconds for one answer, and those
    of `check_solver`. Raises MissingExtra if the tool is not installed.
    """
    return merged(adapter, list(adapter_reports(adapter, names, using, lambda _: None, **keywords)))
