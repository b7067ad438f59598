"""What every layer uses: domains, errors, limits, the clock, processes, walks and array shapes."""

# ruff: noqa: F403
from rangeroots.base.cache import *
from rangeroots.base.clock import *
from rangeroots.base.collector import *
from rangeroots.base.constants import *
from rangeroots.base.domain import *
from rangeroots.base.errors import *
from rangeroots.base.extras import *
from rangeroots.base.labels import *
from rangeroots.base.limits import *
from rangeroots.base.names import *
from rangeroots.base.scheduler import *
from rangeroots.base.shapes import *
from rangeroots.base.terminal import *
from rangeroots.base.walk import *
