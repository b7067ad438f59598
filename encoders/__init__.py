"""Kernel terms to clauses or bit-vector formulas. Nothing here imports a solver."""

# ruff: noqa: F403
from rangeroots.encoders.encoder import *
from rangeroots.encoders.formula import *
from rangeroots.encoders.gates import *
from rangeroots.encoders.options import *
from rangeroots.encoders.patterns import *
from rangeroots.encoders.sizes import *
from rangeroots.encoders.stamps import *
