"""Text that is no model: files, JSON, clauses, linear programs, weights, and what solvers print."""

# ruff: noqa: F403
from rangeroots.formats.dimacs import *
from rangeroots.formats.files import *
from rangeroots.formats.literal_map import *
