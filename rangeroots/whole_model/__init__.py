"""A whole model as presolved kernel terms, and what those forget: its variables, arrays and statements."""

# ruff: noqa: F403
from rangeroots.whole_model.grids import *
from rangeroots.whole_model.lowered import *
from rangeroots.whole_model.unbounded import *
