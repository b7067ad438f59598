"""The constraints, one family a file: each a plain definition beside its decomposition."""

# ruff: noqa: F403
from typing import TYPE_CHECKING

from rangeroots.catalog.among import *
from rangeroots.catalog.balance import *
from rangeroots.catalog.different import *
from rangeroots.catalog.extremes import *
from rangeroots.catalog.loads import *
from rangeroots.catalog.nvalue import *
from rangeroots.catalog.order import *
from rangeroots.catalog.packing import *
from rangeroots.catalog.primitives import *
from rangeroots.catalog.routes import *
from rangeroots.catalog.schedules import *
from rangeroots.catalog.sequences import *
from rangeroots.catalog.sharing import *

if not TYPE_CHECKING:
    __all__ = sorted(name for name, value in globals().items() if hasattr(value, "definition"))
