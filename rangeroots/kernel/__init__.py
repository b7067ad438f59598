"""The few terms that are ever encoded, and the constructors that keep them simplified."""

# ruff: noqa: F403
from rangeroots.kernel.arithmetic import *
from rangeroots.kernel.decompose import *
from rangeroots.kernel.groups import *
from rangeroots.kernel.logic import *
from rangeroots.kernel.numbers import *
from rangeroots.kernel.rewrite import *
from rangeroots.kernel.sets import *
from rangeroots.kernel.terms import *
